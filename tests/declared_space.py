"""Draws commands from all that the results declare, and runs them with every index checked.

`python tests/declared_space.py 100 110` tries ten seeds on each result, and prints the faults.
"""

import contextlib
import json
import math
import os
import queue
import random
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

import psutil

from bandits.engine.user_io.limits import MAX_HORIZON, MAX_MAGNITUDE, MAX_SEED
from bandits.experiments.request import every_scenario
from bandits.theorems.catalogue import all_specs, all_theorems, find
from bandits.theorems.proofs.finding import proof_of

SUBJECTS = [*(each.id for each in all_theorems()), *(f"compare {name}" for name in all_specs())]
ADVERSARIES = ("mimic", "chaser", "late-switch", "waves")
# These flags choose a claim that may well be false, so a flag is then no fault.
MAY_BE_FALSE = {"--control", "--as-printed", "--algorithm"}
LARGE = 64  # A whole parameter above this may make a round dear, so it gets a short game.
LEAST_BUDGET = 10
MOST_BYTES = 8 * 2**30


def ends(parameter):
    """The least and the largest value that it accepts."""
    low = max(parameter.at_least, math.nextafter(parameter.above, math.inf))
    high = min(parameter.at_most, math.nextafter(parameter.below, -math.inf))
    return (1 / MAX_MAGNITUDE if 0 < low < 1 / MAX_MAGNITUDE else low), high


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def value_of(parameter, rng):
    if parameter.choices:
        return rng.choice(parameter.choices)
    low, high = ends(parameter)
    least = max(low, 1 if parameter.whole else 1 / MAX_MAGNITUDE)
    usual = parameter.default if isinstance(parameter.default, int | float) else 0
    value = rng.choice(
        [
            low,
            high,
            log_uniform(rng, least, high),
            rng.uniform(max(low, -10), min(high, max(low, 0) + 10)),
            (usual or 1) * log_uniform(rng, 0.1, 10),
            (usual or 1) * log_uniform(rng, 0.1, 10),
        ]
    )
    value = value if value in (low, high) else min(max(float(f"{value:.3g}"), low), high)
    return round(value) if parameter.whole else value


def means(rng):
    """With ties, near ties and both ends of [0, 1]."""
    first = rng.choice([0, 1, 0.5, round(rng.random(), 2), round(rng.random(), 2)])
    near = [abs(first - gap) for gap in (0, 1e-9, 0.01, 0.01)]
    others = (
        rng.choice([0, 1, rng.choice(near), rng.choice(near), round(rng.random(), 2)])
        for _ in range(rng.choice([0, *[1, 1, 1, 1, 2, 2, 4, 16, 44] * 4]))
    )
    return ",".join(f"{mean:.10g}" for mean in (first, *others))


def sizes(rng, is_dear, longest):
    """A horizon and the flags for the runs."""
    if is_dear:
        return rng.choice([1, 2, 5, 40]), ["--runs", rng.choice([1, 3])]
    n = rng.choice([rng.randint(1, 9), *(round(log_uniform(rng, 10, longest)) for _ in range(4))])
    runs = rng.choice([1, 2, 3, 32, 32, 32, 50, 50])
    return n, ["--runs", runs, "--seed", rng.choice([0, MAX_SEED, *rng.sample(range(999), 6)])]


def outputs(rng):
    return rng.choice(
        [["--no-plot"]] * 7 + [["--json", "--no-plot"], ["--slide"], ["--format=tex"]]
    )


def draw_race(name, rng):
    chosen = [each for each in all_specs()[name].parameters if rng.random() < 0.7]
    values = ",".join(f"{each.name}={value_of(each, rng)}" for each in chosen)
    family = rng.choice(["bernoulli"] * 3 + ["beta", "gaussian", "poisson"])
    world = ["--means", means(rng), "--set", f"family={family}"]
    world = ["--adversary", rng.choice(ADVERSARIES)] if rng.random() < 0.3 else world
    n, runs = sizes(rng, False, 30_000)
    return ["compare", f"{name}:{values}".rstrip(":"), *world, "-n", n, *runs, *outputs(rng)]


def draw_run(theorem, rng):
    commands = ["verify"] * 12 + ["sweep"] * 2 * bool(theorem.parameters) + ["demo"]
    command = rng.choice(
        commands + ["hunt"] * bool(theorem.search) + ["proof"] * 8 * bool(proof_of(theorem))
    )
    own = theorem.own_arms and not theorem.own_arms.examples and command != "hunt"
    if own and rng.random() < 0.35:
        world, plays = ["--means", means(rng)], True
        settable = [each for each in theorem.parameters if not each.for_search]
    else:
        searched = {space.name for space in theorem.search}
        scenario = rng.choice(
            [s for s in every_scenario(theorem) if command != "hunt" or s.name in searched]
        )
        world, plays = ["--scenario", scenario.name], scenario.horizon is not None
        shaped = {name for s in theorem.search if s.name == scenario.name for name in s.ranges}
        settable = [
            each
            for each in theorem.parameters
            if not each.for_own_data and (not each.for_search or each.name in shaped)
        ]
    chosen = rng.sample(settable, min(len(settable), rng.choice([0, 1, 1, 1, 2, 2, 3, 9])))
    values = {each: [value_of(each, rng)] for each in chosen}
    if command == "sweep" and chosen:
        values[chosen[0]].append(value_of(chosen[0], rng))
    is_dear = any(each.whole and max(drawn) > LARGE for each, drawn in values.items())
    n, runs = sizes(rng, is_dear, 30_000 if command == "verify" else 1000)
    if command == "verify" and not is_dear and rng.random() < 0.03:
        n, runs = MAX_HORIZON, ["--runs", 2]
    words = [command, theorem.id, *world, *runs]
    for each, drawn in values.items():
        words += ["--vary" if drawn[1:] else "--set", f"{each.name}={','.join(map(str, drawn))}"]
    if command == "sweep" and not chosen:
        words += ["--vary", f"n={n},{2 * n}"]
    elif plays:
        words += ["-n", n]
    if command == "demo":
        return [*words, "--terminal"]
    extras = {
        "verify": [
            ["--force"],
            ["--control"],
            ["--trace"],
            ["--algorithm", rng.choice([*all_specs()])],
        ],
        "proof": [["--force"], ["--control"], ["--trace"]],
        "sweep": [["--force"]],
        "hunt": [["--control"]],
    }[command] + [["--as-printed"]] * bool(theorem.erratum)
    words += rng.choice(extras) if rng.random() < 0.25 else []
    return [*words, *["--budget", LEAST_BUDGET] * (command == "hunt"), *outputs(rng)]


def draw(subject, seed):
    """A subject's commands do not change when another result is added."""
    rng, (first, _, name) = random.Random(f"{subject} {seed}"), subject.partition(" ")
    return [str(word) for word in (draw_race(name, rng) if name else draw_run(find(first), rng))]


def at_the_ends(subject):
    """Each parameter alone at each end of its range, on every scenario, with the proof if any."""
    first, _, name = subject.partition(" ")
    theorem = None if name else find(first)
    for parameter in (theorem or all_specs()[name]).parameters:
        for value in parameter.choices or ends(parameter):
            text = f"{parameter.name}={round(value) if parameter.whole else value}"
            is_dear = parameter.whole and value > LARGE
            n, rest = "40" if is_dear else "300", ["--runs", "3" if is_dear else "32", "--no-plot"]
            if name:
                yield ["compare", f"{name}:{text}", "-n", n, *rest]
            elif parameter.for_own_data:
                yield ["verify", first, "--means", "0.6,0.5", "--set", text, "-n", n, *rest]
            elif not parameter.for_search:
                for scenario in theorem.scenarios:
                    given = ["--scenario", scenario.name, *["-n", n] * bool(scenario.horizon)]
                    for command in ["verify", "proof"][: 1 + bool(proof_of(theorem))]:
                        yield [command, first, *given, "--set", text, *rest]


class Ending(NamedTuple):
    status: int | str
    out: str
    err: str


def fault(words, ending):
    """None for a verdict that is not flagged, or a clear refusal."""
    status, out, err = ending
    if "Traceback" in err or "Warning: " in err:
        return err
    if status == 2:
        is_clear = [line.startswith("Error: ") for line in err.splitlines()[-1:]] == [True]
        return None if is_clear else f"an unclear refusal: {err}"
    if status == 1 and MAY_BE_FALSE.isdisjoint(words):
        return f"a true result is flagged: {out}"
    return None if status in (0, 1) else f"it ended with {status}: {err}"


class CheckedProcess:
    """Runs one command after another. A crash or a hang ends that command, and not the tests."""

    def __init__(self):
        self._process = None

    def run(self, words, seconds=600):
        if not self._process:
            self._start()
        print(json.dumps(words), file=self._process.stdin, flush=True)
        try:
            line = self._lines.get(timeout=seconds)
        except queue.Empty:
            self.close()
            return Ending("no answer", "", "")
        return Ending(*json.loads(line)) if line else Ending(f"a crash ({self.close()})", "", "")

    def close(self):
        if process := self._process:
            self._process = None
            with contextlib.suppress(psutil.NoSuchProcess):
                for each in psutil.Process(process.pid).children(recursive=True):
                    each.kill()
            process.kill()
            process.stdin.close()
            return process.wait()
        return None

    def _start(self):
        self._process = process = subprocess.Popen(
            [sys.executable, "-W", "always::RuntimeWarning", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "NUMBA_BOUNDSCHECK": "1"},
        )
        self._lines = lines = queue.Queue()

        def listen():
            with process.stdout:
                for line in process.stdout:
                    lines.put(line)
            lines.put("")

        threading.Thread(target=listen, daemon=True).start()


def serve():
    from support import command

    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    for line in sys.stdin:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            print(json.dumps(command(*json.loads(line))), flush=True)


def search(first, last, seconds=30):
    """Seed -1 stands for the ends of every range."""
    commands = (
        words
        for seed in range(first, last)
        for subject in SUBJECTS
        for words in (at_the_ends(subject) if seed < 0 else [draw(subject, seed)])
    )
    with contextlib.closing(CheckedProcess()) as process:
        for words in commands:
            started, ending = time.monotonic(), process.run(words, seconds)
            took = time.monotonic() - started
            found = ending.status != "no answer" and fault(words, ending)  # It may only be long.
            print(f"{ending.status}\t{took:.1f} s\tbandits {shlex.join(words)}")
            for line in (found or (ending.err if ending.status == 2 else "")).splitlines():
                print(f"{'FAULT' if found else ''}\t{line}")
            sys.stdout.flush()


if __name__ == "__main__":
    search(*map(int, sys.argv[1:])) if sys.argv[1:] else serve()
