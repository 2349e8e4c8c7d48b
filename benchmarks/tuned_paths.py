"""What each tuned path gains over the classes as written, in CPU time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from time import process_time

import numpy as np
from rounds import RACES, THOUSAND_ARMS, on_arms
from targets import judged

from bandits.engine.playing.experiment import Batch, Experiment
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.playing.run import PLAIN
from bandits.engine.scheduling.plan import Choices, plan
from bandits.theorems.adversarial.th_exp3 import TUNED_EXP3
from bandits.theorems.catalogue import all_theorems
from bandits.theorems.finite_arms import UCB, UNIFORM

LONGEST = 10**7  # Played plainly, a longer game would take too long to time.
LONG = [
    *(race.ours for race in RACES),
    on_arms(UNIFORM),
    on_arms(UCB, np.array([0.9, 0.8]), LONGEST),
    replace(on_arms(TUNED_EXP3, THOUSAND_ARMS), runs=8),
]


def defaults() -> Iterator[Experiment]:
    for theorem in all_theorems():
        checks = plan(theorem, theorem.scenarios, Choices())
        yield from {
            each for check in checks for each in check.experiments if not each.quantity.exact
        }


def seconds(experiment: Experiment) -> float:
    """For all its runs, from the better of two batches. A first one compiles."""
    runs = min(experiment.runs, 64)
    batch, monitor, times = Batch(experiment, range(runs)), Monitor(), []
    for _ in range(3):
        started = process_time()
        batch.run(monitor)
        times.append(process_time() - started)
    return min(times[1:]) * experiment.runs / runs


def gains(experiments: Iterator[Experiment] | list[Experiment]) -> dict[str, float]:
    plain, tuned = defaultdict[str, float](float), defaultdict[str, float](float)
    for each in experiments:
        if each.rounds_per_run <= LONGEST and (path := each.run_once(0).path) != PLAIN:
            tuned[path] += seconds(each)
            plain[path] += seconds(replace(each, plain=True))
    return {path: plain[path] / tuned[path] for path in tuned}


def main() -> None:
    usual, long = gains(defaults()), gains(LONG)
    print(f"Plain over tuned{'defaults':>14}{'long':>8}  the larger")
    for path in sorted({*usual, *long}):
        both = usual.get(path, np.nan), long.get(path, np.nan)
        print(f"  {path:20}{both[0]:8.2f}{both[1]:8.2f}  {judged(np.nanmax(both), at_least=1.5)}")


if __name__ == "__main__":
    main()
