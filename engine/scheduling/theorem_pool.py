"""Does several tasks at once, with a process for each core.

Compiling and drawing hold the GIL, and take most of the time when many theorems are run.
"""

import gc
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from typing import TypeVar

from bandits.engine.scheduling import processes
from bandits.engine.scheduling.progress import Progress

Item = TypeVar("Item")
Done = TypeVar("Done")

# The compiler never gives memory back, so a worker that has grown past this is replaced.
_MOST_MEGABYTES = 400


class _WorkerProgress(Progress):
    def __init__(self, position: int) -> None:
        self.position, self.sent = position, set[str]()

    def notice(self, text: str) -> None:
        if text not in self.sent:
            self.sent.add(text)
            processes.report(text)

    def update(self, fraction: float, seconds_left: float | None) -> None:
        processes.report((self.position, fraction))


def _do_and_measure(
    do: Callable[[Item, Progress], Done], item: Item, at: int
) -> tuple[Done, float]:
    done = do(item, _WorkerProgress(at))
    gc.collect(1)  # Figures are cycles that hold megabytes, and would get the worker replaced.
    return done, processes.peak_megabytes()


def in_processes(
    do: Callable[[Item, Progress], Done],
    items: Sequence[Item],
    labels: Sequence[str],
    kinds: Sequence[object],  # Two of one kind at once would each compile the code that they share.
    workers: int,
    progress: Progress,
) -> Iterator[Done]:
    """What `do` returns for each item, in order. Workers keep to different kinds if they can."""
    waiting, finished = list(range(len(items))), dict[int, Done]()
    fractions, started = [0.0] * len(items), time.monotonic()
    with processes.Pools[str | tuple[int, float]]() as pools:
        idle = [pools.start(1) for _ in range(workers)]
        busy: dict[Future[tuple[Done, float]], tuple[int, Executor]] = {}
        for position, label in enumerate(labels):
            progress.begin(label)
            try:
                while position not in finished:
                    for report in pools.poll(busy):
                        if isinstance(report, str):
                            progress.notice(report)
                        elif fractions[report[0]] < 1:
                            fractions[report[0]] = report[1]
                    for future in [future for future in busy if future.done()]:
                        at, pool = busy.pop(future)
                        (finished[at], megabytes), fractions[at] = future.result(), 1.0
                        if megabytes > _MOST_MEGABYTES:
                            pool.shutdown()
                            pool = pools.start(1)
                        idle.append(pool)
                    while idle and waiting:
                        taken, pool = [kinds[at] for at, _ in busy.values()], idle.pop()
                        waiting.remove(at := min(waiting, key=lambda i: taken.count(kinds[i])))
                        busy[pool.submit(_do_and_measure, do, items[at], at)] = at, pool
                    share = sum(fractions) / len(items)
                    left = (time.monotonic() - started) * (1 / share - 1) if share else None
                    progress.update(share, left)
            finally:
                progress.end()
            yield finished.pop(position)
