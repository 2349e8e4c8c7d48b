"""Compiles ahead of time, by starting each game that a result's commands would play."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from bandits.demo.playback import Playback
from bandits.demo.request import DemoRequest
from bandits.engine.playing.experiment import Batch, Experiment
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.scheduling.plan import Choices
from bandits.engine.scheduling.progress import Progress
from bandits.engine.scheduling.threads import CalledOffError
from bandits.engine.theorem import Opening, Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import cache_folder
from bandits.experiments.proof import plan_proofs
from bandits.experiments.request import Request, Task, tasks_for

_SECONDS_OF_PLAY = 0.01  # Enough for a trial of several short games to reach them all.


class _StopsEarly(Monitor):
    seconds = 0.0

    def advance(self, rounds: float, seconds: float) -> None:
        self.seconds += seconds
        if self.seconds > _SECONDS_OF_PLAY:
            raise CalledOffError


def require_a_cache() -> Path:
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"Cannot write to the cache at {folder} ({error.strerror}), so nothing would be kept. "
            "Set BANDITS_CACHE to a folder of your own."
        ) from None
    return folder


def warm_up(theorem: Theorem, progress: Progress) -> list[str]:
    """Returns the commands that the result has."""
    import bandits.figures.files  # noqa: F401  # Its first import lists the machine's fonts.

    jobs: dict[str, list[Callable[[], object]]] = {
        "verify": _starts(theorem, tasks_for),
        "proof": _starts(theorem, lambda request: [each.task for each in plan_proofs(request)]),
        "demo": [partial(Playback, request) for request in _requests(theorem)],
    }
    everything = [job for each in jobs.values() for job in each]
    for done, job in enumerate(everything):
        progress.update(done / len(everything), None)
        # A game is stopped once it has compiled, and not every demo has a view of its proof.
        with suppress(CalledOffError, InputError):
            job()
    return [command for command, each in jobs.items() if each]


def _starts(theorem: Theorem, plan: Callable[[Request], list[Task]]) -> list[Callable[[], object]]:
    experiments: list[Experiment] = []
    for choices in (Choices(), Choices(control=True), Choices(as_printed=True)):
        request = Request([theorem], choices, named=True)
        with suppress(InputError):  # It has no proof, or no erratum.
            experiments += [e for task in plan(request) for c in task.checks for e in c.experiments]
    # Runs that are left over when the rest go side by side are played alone.
    return [
        partial(Batch(each, range(runs)).run, _StopsEarly())
        for each in dict.fromkeys(experiments)
        for runs in {1, min(each.runs, each.batch_width)}
        if each.player.compiled and not each.quantity.exact
    ]


def _requests(theorem: Theorem) -> Iterator[DemoRequest]:
    """What a demo opens with on each scenario, and what its keys can switch to."""
    choices = Choices(parameters=(theorem.opening or Opening()).parameters, runs=1)
    for scenario in (each for each in theorem.scenarios if each.horizon):
        opening = DemoRequest(theorem, scenario, choices)
        for claim, control, proving in product(opening.claims(), (False, True), (False, True)):
            yield replace(opening, claim=claim.name, proving=proving).changed(control=control)
