"""Whole commands, in wall time and peak memory. Name some sections to run only those."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from targets import judged

from bandits.theorems.catalogue import all_theorems

BANDITS = str(Path(sys.executable).with_name("bandits"))
HERE = Path(__file__).resolve().parent
BASELINE = str(HERE.parent / "build/baseline/bin/bandits")  # Commit b1a9c5b.
IMPORTS = [sys.executable, "-c", "import numba, matplotlib.figure"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    cpu_seconds: float


def bandits(arguments: str) -> list[str]:
    return [BANDITS, *arguments.split()]


def seconds(*commands: list[str], repeats: int = 5) -> list[float]:
    """The best of several turns each, taken in alternation."""
    best = [float("inf")] * len(commands)
    for _ in range(repeats):
        for position, command in enumerate(commands):
            started = time.perf_counter()
            subprocess.run(command, capture_output=True, check=True)
            best[position] = min(best[position], time.perf_counter() - started)
    return best


def watched(command: list[str], **environment: str) -> Cost:
    """Memory is summed over the command's processes, with shared pages counted once."""
    started, peak, used = time.perf_counter(), 0, os.times()
    quiet = subprocess.DEVNULL
    process = psutil.Popen(command, env=os.environ | environment, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_full_info().pss for member in family))
        time.sleep(0.25)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    cpu_seconds = sum(os.times()[2:4]) - sum(used[2:4])
    return Cost(time.perf_counter() - started, peak / 1e6, cpu_seconds)


def start_up() -> None:
    imports, verify, helping = seconds(IMPORTS, bandits("verify th-ucb"), bandits("--help"))
    print(f"Importing Numba and matplotlib takes {imports:.2f} s. Beside that:")
    print(f"  verify th-ucb  {verify:.2f} s  {judged(verify / imports, at_most=3)}")
    print(f"  --help         {helping:.2f} s  {judged(helping / imports, at_most=0.5)}")


def first_use() -> None:
    cold = []
    for turn in range(3):
        os.environ["BANDITS_CACHE"], usual = f"cache-{turn}", os.environ["BANDITS_CACHE"]
        cold += seconds(bandits("verify th-ucb"), repeats=1)
        os.environ["BANDITS_CACHE"] = usual
    warm, far = seconds(bandits("verify th-ucb"), bandits("verify th-ucb --means 0.9,0.8 -n 1e15"))
    print(f"verify th-ucb takes {warm:.2f} s. Beside that:")
    print(f"  from an empty cache  {min(cold):.2f} s  {judged(min(cold) / warm, at_most=2.5)}")
    print(f"  to n = 1e15          {far:.2f} s  {judged(far / warm, at_most=2)}")


def rounds() -> None:
    """A round's cost through `compare`: what 1,000 runs take beyond what 8 do."""
    means = ",".join(f"{0.5 - 0.05 * arm:.2f}" for arm in range(10))
    print("Nanoseconds a round, now and in the baseline, and the gain")
    for spec in ("ucb", "moss", "kl-ucb", "thompson", "exp3", "exp3p"):
        line = f"compare {spec} --means {means} -n 1e5 --no-plot --jobs 1 --runs".split()
        programs = BANDITS, BASELINE
        times = seconds(*([p, *line, runs] for p in programs for runs in ("8", "1000")), repeats=3)
        now, before = ((times[i + 1] - times[i]) / 992e5 * 1e9 for i in (0, 2))
        print(f"  {spec:10}{now:6.1f}{before:7.1f}  {judged(before / now, at_least=0.9)}")


def jobs() -> None:
    long = "verify th-ucb --means 0.9,0.8 -n 1e12 --runs 500 --no-plot --jobs"
    one, two = seconds(bandits(f"{long} 1"), bandits(f"{long} 2"), repeats=2)
    print(f"--jobs 1 / --jobs 2: {one:.1f} s / {two:.1f} s = {judged(one / two, at_least=1.8)}")


def memory() -> None:
    exp3 = "verify th-exp3 --means 0.9,0.8 --no-plot"
    seconds(
        bandits(exp3), *(bandits(f"{exp3} --runs 10 -n {n}") for n in ("1e6", "1e7")), repeats=1
    )
    short, long = (watched(bandits(f"{exp3} --runs 10 -n {n}")).megabytes for n in ("1e6", "1e7"))
    print(f"Peak memory at n = 1e7 / 1e6: {long:.0f} MB, {judged(long / short, at_most=1.1)}")
    few, many = (watched(bandits(f"{exp3} -n 100 --runs {r}")).megabytes for r in ("3e3", "3e4"))
    print(f"Peak memory at 30,000 / 3,000 runs: {many:.0f} MB, {judged(many / few, at_most=10)}")


def interruption() -> None:
    seconds(bandits("verify th-exp3 --means 0.9,0.8 --no-plot"), repeats=1)
    endless = bandits("verify th-exp3 --means 0.9,0.8 -n 1e9")
    with subprocess.Popen(endless, stderr=subprocess.DEVNULL) as process:
        time.sleep(4)
        started = time.perf_counter()
        process.send_signal(signal.SIGINT)
    print(f"Seconds from Ctrl-C to exit: {judged(time.perf_counter() - started, at_most=1)}")


def everything() -> None:
    """What `make all-figures` runs, now and in the baseline, each from an empty cache."""
    line = ["verify", "--all", "--slide", "--format", "png,pdf"]
    before = watched([BASELINE, *line], BANDITS_CACHE="empty-then")
    now = watched([BANDITS, *line], BANDITS_CACHE="empty-now")
    print(f"Every figure: {now.seconds:.0f} s, and {before.seconds:.0f} s in the baseline")
    print(f"  ratio     {judged(now.seconds / before.seconds, at_most=0.9)}")
    if before.cpu_seconds:  # Windows does not count children's.
        print(f"  CPU time  {judged(now.cpu_seconds / before.cpu_seconds, at_most=0.9)}")
    print(f"  GB        {judged(now.megabytes / 1000, at_most=1)}")


def set_up() -> None:
    command = [sys.executable, str(HERE / "set_up_share.py"), "verify", "--all"]
    for cache in ("an empty", "a full"):
        printed = subprocess.check_output(command, env=os.environ | {"BANDITS_CACHE": "set-up"})
        spent = json.loads(printed.splitlines()[-1])
        parts = ", ".join(f"{name} {seconds:.0f}" for name, seconds in spent.items())
        print(f"CPU seconds of verify --all from {cache} cache: {parts}")
        print(f"  set-up / all  {judged(spent['set-up'] / spent['all'], at_most=0.15)}")


def slowest() -> None:
    subprocess.run(bandits("warm"), capture_output=True, check=True)
    each = {t.id: watched(bandits(f"verify {t.id}")).seconds for t in all_theorems()}
    print("The slowest once compiled, in seconds:")
    for name in sorted(each, key=each.__getitem__, reverse=True)[:5]:
        print(f"  {name:20}{judged(each[name], at_most=10)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["BANDITS_CACHE"] = "cache"
        for section in (
            start_up,
            first_use,
            rounds,
            jobs,
            memory,
            interruption,
            everything,
            set_up,
            slowest,
        ):
            if section.__name__ in sys.argv or len(sys.argv) == 1:
                section()
