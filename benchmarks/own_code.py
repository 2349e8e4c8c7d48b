"""A plain class through `compare`, against a bare Python loop of it: one core, ten arms."""

import os
import random
import subprocess
import sys
import tempfile
from math import log, sqrt
from time import process_time

import numpy as np
import psutil
from targets import judged

MEANS = np.linspace(0.1, 0.9, 10).round(3).tolist()
HORIZON, RUNS, MORE_RUNS = 100_000, 100, 300


class Lists:
    def __init__(self, arms, horizon):
        self.pulls, self.totals = [0] * arms, [0] * arms

    def select(self, t, rng):
        if t <= len(self.pulls):
            return t - 1
        pairs = zip(self.totals, self.pulls)  # noqa: B905
        indices = [s / n + sqrt(1.5 * log(t) / n) for s, n in pairs]
        return indices.index(max(indices))

    def update(self, arm, reward):
        self.pulls[arm] += 1
        self.totals[arm] += reward


class Arrays(Lists):
    def __init__(self, arms, horizon):
        self.pulls, self.totals = np.zeros(arms), np.zeros(arms)

    def select(self, t, rng):
        if t <= len(self.pulls):
            return t - 1
        return int(np.argmax(self.totals / self.pulls + np.sqrt(1.5 * np.log(t) / self.pulls)))


class Beta(Arrays):
    def select(self, t, rng):
        return int(np.argmax(rng.beta(1 + self.totals, 1 + self.pulls - self.totals)))


class Choice:
    def __init__(self, arms, horizon):
        self.losses, self.eta = np.zeros(arms), sqrt(2 * log(arms) / (arms * horizon))

    def select(self, t, rng):
        weights = np.exp(-self.eta * (self.losses - self.losses.min()))
        self.p = weights / weights.sum()
        return rng.choice(len(weights), p=self.p)

    def update(self, arm, reward):
        self.losses[arm] += (1 - reward) / self.p[arm]


def bare_round(cls: type) -> float:
    player, rng, coin = cls(len(MEANS), HORIZON), np.random.default_rng(0), random.random
    started = process_time()
    for t in range(1, HORIZON + 1):
        arm = player.select(t, rng)
        player.update(arm, float(coin() < MEANS[arm]))
    return (process_time() - started) / HORIZON


def whole_command(cls: type, runs: int) -> float:
    """The CPU seconds of all its processes, from an empty cache, with its figure."""
    sizes = ["-n", str(HORIZON), "--runs", str(runs), "--jobs", "1"]
    arguments = [f"{__file__}:{cls.__name__}", "--means", ",".join(map(str, MEANS)), *sizes]
    before = sum(psutil.Process().cpu_times()[2:4])
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "bandits", "compare", *arguments]
        fresh = {**os.environ, "BANDITS_CACHE": folder}
        subprocess.run(command, env=fresh, cwd=folder, check=True, capture_output=True)
    return float(sum(psutil.Process().cpu_times()[2:4]) - before)


def main(*only: str) -> None:
    for cls in [globals()[name] for name in only] or (Lists, Arrays, Beta, Choice):
        bare, short, long = bare_round(cls), whole_command(cls, RUNS), whole_command(cls, MORE_RUNS)
        further = (long - short) / ((MORE_RUNS - RUNS) * HORIZON)
        print(f"{cls.__name__}: {bare * 1e9:,.0f} ns in Python, {further * 1e9:,.0f} compiled")
        print(f"  10^7 rounds in {short:.1f} s: {judged(bare * RUNS * HORIZON / short, 5)}")
        print(f"  each further round: {judged(bare / further, 15)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
