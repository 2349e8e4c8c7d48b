"""The side-by-side compiler, against Python's own reading of the same source."""

import json
import math
import os
import platform
import re
import subprocess
import sys
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lanes_bench import alone, pending_game, side_by_side, take_these_classes  # noqa: F401
from support import verify

from bandits.algorithms.adversarial.exp3 import exp3
from bandits.algorithms.variants.beat_the_mean import beat_the_mean
from bandits.engine.compiled import compiled, rarely
from bandits.engine.compiling import native
from bandits.engine.compiling.lanes import (
    UnsupportedError,
    elementary,
    machine_code,
    packing,
)
from bandits.engine.compiling.lanes.layout import flattened
from bandits.engine.compiling.lanes.packing import SideBySide
from bandits.engine.playing import experiment, run
from bandits.engine.playing.loop import play_rounds
from bandits.engine.playing.pending_games import play_pending
from bandits.engine.playing.together import run_together, wait_for_others
from bandits.engine.scheduling.plan import Choices, plan
from bandits.engine.setting import Setting
from bandits.environments.arms import bernoulli
from bandits.environments.variants.duels import narrow_margins
from bandits.theorems.adversarial.th_exp3 import TUNED_EXP3
from bandits.theorems.adversarial.th_exp3p import EXP3P
from bandits.theorems.finite_arms import KL_UCB, MOSS, PSEUDO_REGRET, REGRET, UCB
from bandits.theorems.linear import th_ball, th_osmdnegent


@compiled
class Exits(NamedTuple):
    size: int

    def step(self, t, cells, grid, rng):
        found = 0
        for i in range(self.size):
            if rng.random() < 0.2:
                continue
            for j in range(i, len(cells)):
                if rng.random() < 0.1:
                    break
                if rng.random() < 0.03:
                    return -found
                found += j
            if i > t:
                break
            cells[i] += found
        return found + 0.5


@compiled
class Loops(NamedTuple):
    size: int

    def step(self, t, cells, grid, rng):
        count, last = 0, -1.0
        while rng.random() < 0.7 and count < self.size:
            last = rng.random()
            count += 1
        for k in range(count, 0, -1):
            cells[k] += last if k % 2 else -k // 3
        for cell in cells:
            last = max(last, min(cell, 3))
        return last + (count - 4) % 3


@compiled
class Tables(NamedTuple):
    size: int

    def step(self, t, cells, grid, rng):
        row, column = int(rng.random() * len(grid)), int(rng.random() * grid.shape[1])
        grid[row, column] += 1
        grid[t % 2][column] -= grid[row, -1] / 4
        far = column + 10**6 * (row > 0)  # Far outside the array, in the lanes that never use it.
        low, high = (row, 2.5) if not row else (column, grid[1, 0])
        cells[int(rng.random() * self.size)] += grid[0, far] if row == 0 else low * high
        if rng.random() < 0.2:
            grid[t % 2, 1:] = row
            cells[2:-2][1:] = len(cells[t % 3 :])
        return grid[row][column]


PRICES, LABELS = np.sqrt(np.arange(39.0)).reshape(13, 3), np.arange(12).reshape(2, 2, 3) % 7


@compiled
class Lookups(NamedTuple):
    """Tables that the runs share, of sizes on both sides of what is blended or permuted."""

    size: int
    prices: np.ndarray = PRICES
    labels: np.ndarray = LABELS

    def step(self, t, cells, grid, rng):
        row, column, side = int(13 * rng.random()), int(3 * rng.random()), int(2 * rng.random())
        cells[self.labels[side, 1, column]] += self.prices[row, t % 3] - self.prices[row, column]
        grid[side, 2] -= self.prices[t % 13][column] + row % 4 + (column - 1) // 2
        if rarely(row == 12):
            cells[row - 9] *= 0.5
        return cells[row % 7] / (1 + abs(cells[0]))


@compiled
class Draws(NamedTuple):
    size: int

    def step(self, t, cells, grid, rng):
        for _ in range(20):
            cells[1] += rng.standard_normal()
        if rng.random() < 0.5:
            cells[2] += rng.beta(0.5, t) + rng.poisson(3.0) + rng.binomial(100 * t, 0.3)
        u = rng.random()
        cells[3] += math.exp(-40 * u) + math.log(u) + math.log1p(u) + u**1.5 + math.lgamma(9 * u)
        return math.ceil(5 * u) + math.copysign(math.sqrt(u), 0.5 - u)


@compiled
class Fails(NamedTuple):
    size: int

    def step(self, t, cells, grid, rng):
        if rng.random() < 0.1:
            raise OverflowError("Too many: é.")
        return 0.0


@pytest.mark.parametrize("width", sorted({4, machine_code.vector_width()}))
@pytest.mark.parametrize("kind", [Exits, Loops, Tables, Lookups, Draws])
def test_a_run_has_the_same_numbers_in_any_lane_and_at_any_width(kind, width, monkeypatch):
    monkeypatch.setattr(packing, "vector_width", lambda: width)
    piece, runs = kind(5), range(4)
    expected = [alone(piece, index, thorough=False) for index in runs]
    np.testing.assert_allclose(expected, [alone(piece, index) for index in runs], 1e-11, 1e-11)
    assert [alone(piece, index, thorough=True) for index in runs] == expected
    assert side_by_side(piece, runs, 4) == expected
    assert side_by_side(piece, runs, 8, thorough=True) == expected
    assert side_by_side(piece, [9, 3, 2, 1, 0, 7], 16)[4:0:-1] == expected
    assert side_by_side(piece, range(28, -1, -1), 32, thorough=True)[:-5:-1] == expected


@compiled
class Bytes(NamedTuple):
    flags: np.ndarray
    counts: np.ndarray

    def step(self, t, cells, grid, rng):
        i = int(5 * rng.random())
        self.flags[i] = not self.flags[i]
        self.counts[i] += 3
        first, _, last = (self.flags[0], 0) + (self.counts[4],)  # noqa: RUF005
        return float(first) + float(last)


def test_arrays_of_bytes_stay_in_place():
    def piece():
        return Bytes(np.zeros(5, bool), np.full(5, 120, np.uint8))

    expected = [alone(piece(), index) for index in range(3)]
    assert [alone(piece(), index, thorough=False) for index in range(3)] == expected
    assert side_by_side(piece, range(3), 8) == expected
    with pytest.raises(UnsupportedError, match="share"):
        side_by_side(piece(), range(3), 8)


@compiled
class Views(NamedTuple):
    whole: np.ndarray
    row: np.ndarray

    def step(self, t, cells, grid, rng):
        i = int(3 * rng.random())
        if i:
            self.whole[i - 1, int(3 * rng.random())] += t
        self.row[i] /= 2
        return self.row[i] - self.whole[i % 2, 0]


@pytest.mark.parametrize("thorough", [False, True])
def test_arrays_that_overlap_are_not_copied_apart(thorough):
    def piece():
        return Views(whole := np.zeros((2, 3)), whole[1])

    assert side_by_side(piece, range(3), 16, thorough) == [alone(piece(), i) for i in range(3)]


def test_large_arrays_stay_in_place_unless_they_are_swept():
    def piece():
        return Views(np.zeros((2, 10**5)), np.zeros(3))

    assert side_by_side(piece, range(3), 8) == [alone(piece(), i) for i in range(3)]
    with pytest.raises(UnsupportedError, match="swept"):
        side_by_side(lambda: Bytes(np.zeros(5, bool), np.zeros(10**6, np.uint8)), range(3), 8)


def test_an_exception_keeps_its_class_and_message():
    with pytest.raises(OverflowError, match="Too many: é"):
        side_by_side(Fails(0), range(3), 8)


def test_runs_that_are_not_built_alike_are_sorted_into_groups():
    pieces = [Loops(5), Exits(5), Loops(4), Loops(5), Exits(5), Loops(5), Exits(5), Tables(5)]
    pending_games = [pending_game(piece, index) for index, piece in enumerate(pieces)]
    pending_games = [
        each._replace(checkpoints=pending_games[0].checkpoints) for each in pending_games
    ]
    with pytest.raises(UnsupportedError, match="alike"):
        flattened([each.arguments for each in pending_games])
    play_pending(pending_games)
    for index, each in enumerate(pending_games):
        assert list(each.table.ravel()) == alone(pieces[index], index, False)[: each.table.size]


def test_an_array_that_only_some_runs_hold_twice_is_not_copied_apart():
    one, other, third = np.zeros((3, 2)).copy()
    with pytest.raises(UnsupportedError, match="alike"):
        flattened([(one, one), (other, third)])


def test_the_others_go_on_after_a_trial_that_failed():
    def trial(games):
        for game in range(games):
            wait_for_others(game)
        return 1 / games

    with pytest.raises(ZeroDivisionError):
        run_together([partial(trial, 1), partial(trial, 0)], print)
    for _ in range(2):
        played = []
        assert run_together([partial(trial, 2), partial(trial, 1)], played.append) == [0.5, 1]
        assert played == [[0, 0], [1]]


def test_damaged_machine_code_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("BANDITS_CACHE", str(tmp_path))
    found = []
    for _ in range(2):
        monkeypatch.setattr(machine_code, "_ready", {})
        found.append(side_by_side(Loops(5), range(3), 8))
        (path,) = tmp_path.glob("compiled/*")
        path.write_bytes(path.read_bytes()[:200].ljust(path.stat().st_size, b"\xcc"))
    assert found[0] == found[1]


@given(st.floats(-700, 700), st.floats(-1074, 1023))
def test_exp_and_log_are_within_two_last_places(x, power):
    y = 2.0**power
    assert abs(elementary.exp(x) - math.exp(x)) <= 2 * math.ulp(math.exp(x))
    assert abs(elementary.log(y) - math.log(y)) <= 2 * math.ulp(math.log(y))
    assert abs(elementary.log1p(y) - math.log1p(y)) <= 2 * math.ulp(math.log1p(y))


def on_three_arms(player, quantity=PSEUDO_REGRET, means=(0.5, 0.45, 0.2)):
    return quantity, player, Setting(8000, lambda _: bernoulli(means), {})


def first_scenario(theorem):
    check = plan(theorem, theorem.scenarios[:1], Choices(horizon=8000))[0].experiments[-1]
    return check.quantity, check.player, check.setting


GAMES = {
    "ucb": on_three_arms(UCB),
    "moss": on_three_arms(MOSS),
    "kl-ucb": on_three_arms(KL_UCB),
    "exp3": on_three_arms(TUNED_EXP3),
    "held exp3": on_three_arms(
        replace(TUNED_EXP3, new=lambda s: exp3(3, 0.007)), means=(0.2, 0.5, 0.1)
    ),
    "realised": on_three_arms(EXP3P, REGRET),
    **{each.id: first_scenario(each) for each in (th_ball.THEOREM, th_osmdnegent.THEOREM)},
}


@pytest.mark.parametrize("game", GAMES)
def test_runs_side_by_side_have_the_numbers_of_runs_alone(game, monkeypatch):
    for module in (experiment, run):
        monkeypatch.setattr(module, "MANY_ROUNDS", 0)
    runs = experiment.Experiment(*GAMES[game], (99, 8000), 256, 0, 0)
    together = experiment.Batch(runs, range(27)).run(run.Monitor()).samples
    alone = [runs.run_once(index).samples[0] for index in range(27)]
    np.testing.assert_array_equal(together, alone)


def test_runs_that_begin_alike_are_set_up_twice_in_all_and_others_once_each():
    def pulls(new_player):
        built = []
        player = replace(TUNED_EXP3, new=lambda s: built.append(0) or new_player(len(built)))
        runs = experiment.Experiment(*on_three_arms(player), (8000,), 16, 0, 0)
        together = experiment.Batch(runs, range(16)).run(run.Monitor()).tallies["pulls"]
        return len(built), together, runs

    built, together, runs = pulls(lambda _: exp3(3, 0.01))
    assert built == 2
    assert together.tolist() == sum(runs.run_once(i).tallies["pulls"] for i in range(16)).tolist()
    assert pulls(lambda count: exp3(3, 0.01 + count / 1e6))[0] == 2 + 16


@pytest.mark.parametrize("plain", [{"NUMBA_CPU_NAME": "generic"}, {"NUMBA_ENABLE_AVX": "0"}])
def test_the_plainest_processor_gives_the_same_numbers(plain, tmp_path):
    asked = ["th-exp3", "--scenario", "waves", "-n", "3000", "--runs", "11", "--jobs", "1"]
    code = "from bandits.cli.main import main; main()"
    command = [
        sys.executable,
        "-c",
        code,
        "verify",
        *asked,
        "--json",
        "--no-plot",
        "--out",
        tmp_path,
    ]
    done = subprocess.run(command, env=os.environ | plain, capture_output=True, check=True)
    theirs, ours = json.loads(done.stdout), verify(*asked)[1]
    assert [r["curves"] for r in theirs["results"]] == [r["curves"] for r in ours["results"]]


@pytest.mark.parametrize(
    ("triple", "processor", "width"),
    [
        ("arm64-apple-darwin", "", 4),
        ("aarch64-linux-gnu", "", 4),
        ("x86_64-pc-windows-msvc", "", 4),
        ("x86_64-pc-windows-msvc", "skylake-avx512", 8),
    ],
)
@pytest.mark.parametrize("kind", [Lookups, Draws])
def test_the_code_assembles_for_other_machines(triple, processor, width, kind, monkeypatch):
    llvm = native.llvm
    llvm.initialize_all_targets(), llvm.initialize_all_asmprinters()
    try:
        target = llvm.Target.from_triple(triple)
    except RuntimeError:
        pytest.skip(f"this LLVM was built without {triple}")
    made = []

    def assemble(loop, layout):
        made.append(machine_code._assembled(machine_code.translated(loop, layout), layout))

    monkeypatch.setattr(native, "target_machine", partial(target.create_target_machine, processor))
    monkeypatch.setattr(packing, "vector_width", lambda: width)
    monkeypatch.setattr(packing, "entry_for", assemble)
    SideBySide(
        play_rounds, flattened([pending_game(kind(5), i).arguments for i in range(3)]), 16, True
    )
    assert len(made[0]) > 1000


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="AVX is x86's")
@pytest.mark.parametrize("processor", ["", "skylake-avx512"])
def test_no_avx_instruction_is_written_where_they_are_forbidden(processor, monkeypatch):
    def uses_avx(allowed):
        monkeypatch.setattr(native, "MAY_USE_AVX", allowed)
        found = []

        def assemble(loop, layout):
            module = native.llvm.parse_assembly(machine_code.translated(loop, layout))
            found.append(native.target_machine().emit_assembly(module))

        monkeypatch.setattr(packing, "entry_for", assemble)
        runs = flattened([pending_game(Lookups(5), i).arguments for i in range(3)])
        SideBySide(play_rounds, runs, 8, False)
        return bool(re.search(r"^\s+v[a-z]+\s|%[yz]mm", found[0], re.M))

    monkeypatch.setenv("NUMBA_CPU_NAME", processor)
    monkeypatch.setattr(native, "processor", native.processor.__wrapped__)
    monkeypatch.setattr(packing, "vector_width", machine_code.vector_width.__wrapped__)
    assert not uses_avx(False)
    assert not processor or uses_avx(True)


def test_slow_bookkeeping_does_not_shrink_the_slices(monkeypatch):
    """By a clock that only the estimate of the work moves."""
    clock, asked = [0.0], []
    monkeypatch.setattr("bandits.engine.playing.pending_games.perf_counter", lambda: clock[0])

    def work(t):
        clock[0] += 1
        asked.append(t)
        return t

    game = narrow_margins(2, 1e-6).game(lambda: beat_the_mean(2, 100))
    run.Run(0, (0,), np.array([100_000])).play_in_strides(game, work)
    assert len(asked) < 20
