"""Users' `@compiled` classes: a short command against the same with ours, a round against Numba's.

Times are of the processor, on one core.
"""

import os
import subprocess
import sys
import tempfile
from math import log, sqrt
from pathlib import Path
from time import process_time
from typing import NamedTuple
from unittest import mock

import numpy as np
from targets import judged

from bandits.authoring import compiled

MEANS = np.linspace(0.5, 0.3, 10)


@compiled
class LoopUCB(NamedTuple):
    pulls: np.ndarray
    totals: np.ndarray

    def select(self, t, rng):
        if t <= len(self.pulls):
            return t - 1
        best, largest = 0, -np.inf
        for arm in range(len(self.pulls)):
            index = self.totals[arm] / self.pulls[arm] + sqrt(1.5 * log(t) / self.pulls[arm])
            if index > largest:
                best, largest = arm, index
        return best

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.totals[arm] += reward


@compiled
class ArrayUCB(NamedTuple):
    pulls: np.ndarray
    totals: np.ndarray

    def select(self, t, rng):
        if t <= len(self.pulls):
            return t - 1
        return np.argmax(self.totals / self.pulls + np.sqrt(2 * np.log(t) / self.pulls))

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.totals[arm] += reward


@compiled
class Greedy(NamedTuple):
    pulls: np.ndarray
    means: np.ndarray

    def select(self, t, rng):
        if rng.random() < 0.1:
            return rng.integers(0, len(self.pulls))
        return np.argmax(self.means)

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.means[arm] += (reward - self.means[arm]) / self.pulls[arm]


@compiled
class ArrayExp3(NamedTuple):
    losses: np.ndarray
    p: np.ndarray

    def select(self, t, rng):
        weights = np.exp(-np.sqrt(0.2 / t) * (self.losses - self.losses.min()))
        self.p[:] = weights / weights.sum()
        return min(np.searchsorted(np.cumsum(self.p), rng.random()), len(self.p) - 1)

    def update(self, arm, reward):
        self.losses[arm] += (1 - reward) / self.p[arm]


@compiled
class Thompson(NamedTuple):
    wins: np.ndarray
    losses: np.ndarray

    def select(self, t, rng):
        draws = np.empty(len(self.wins))
        for arm in range(len(draws)):
            draws[arm] = rng.beta(1 + self.wins[arm], 1 + self.losses[arm])
        return draws.argmax()

    def update(self, arm, reward):
        self.wins[arm] += reward
        self.losses[arm] += 1 - reward


def loop_ucb(arms, horizon):
    return LoopUCB(np.zeros(arms), np.zeros(arms))


def command_seconds(algorithm: str) -> float:
    words = ["compare", algorithm, "moss", "--means", ",".join(f"{m:.3f}" for m in MEANS)]
    words += ["-n", "10000", "--runs", "100", "--jobs", "1"]
    with tempfile.TemporaryDirectory() as folder:
        before = sum(os.times()[2:4])
        command = [sys.executable, "-c", "from bandits.cli.main import main; main()", *words]
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        return sum(os.times()[2:4]) - before


def nanoseconds(kind: type, n: int, runs: int = 32) -> tuple[float, float]:
    """A round's, through the wrappers that `compare` adds, and the seconds spent compiling."""
    from bandits.engine.playing.pending_games import play_pending
    from bandits.engine.playing.run import Run
    from bandits.engine.playing.shuffling import OnShuffledArms
    from bandits.environments.arms import bernoulli
    from bandits.experiments.user_code.guards import CompiledOnArms

    def new():
        player = CompiledOnArms(kind(np.zeros(len(MEANS)), np.zeros(len(MEANS))), len(MEANS))
        return OnShuffledArms(player, np.arange(len(MEANS)), np.arange(len(MEANS)))

    def seconds() -> float:
        world, checkpoints = bernoulli(MEANS), np.array([n])
        games = [Run(0, (i,), checkpoints).pending(world.game(new), 2) for i in range(runs)]
        started = process_time()
        play_pending([each._replace(batch_width=16) for each in games])
        return process_time() - started

    first, least = seconds(), min(seconds(), seconds())
    return 1e9 * least / (n * runs), first - least


def main() -> None:
    from bandits.engine.compiling.lanes import UnsupportedError, packing

    theirs = f"{Path(__file__).absolute()}:loop_ucb"
    times = np.min([[command_seconds(each) for each in (theirs, "ucb")] for _ in range(3)], axis=0)
    print(f"A short compare: {times[0]:.2f} s with a user's class, and {times[1]:.2f} s with ours")
    print(f"  ratio {judged(times[0] / times[1], at_most=1.5)}")
    print(f"{'ns a round':>32}{'s to compile':>18}\n{'lanes    Numba':>32}{'lanes  Numba':>18}")
    for kind in (LoopUCB, ArrayUCB, Greedy, ArrayExp3, Thompson):
        ours = nanoseconds(kind, 30_000)
        with mock.patch.object(packing, "entry_for", side_effect=UnsupportedError):
            numbas = nanoseconds(kind, 30_000)
        line = f"{kind.__name__:10}{ours[0]:13.1f}{numbas[0]:9.1f}{ours[1]:11.2f}{numbas[1]:7.2f}"
        print(f"{line}   times as fast: {judged(numbas[0] / ours[0], at_least=3)}", flush=True)


if __name__ == "__main__":
    main()
