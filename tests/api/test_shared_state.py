"""The functions leave the caller's process as it was, from any thread or pool."""

import gc
import multiprocessing
import os
import random
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import bandits
from bandits.engine.playing import together
from bandits.engine.user_io.process_state import ignoring_warnings, overriding, printing_to

ROOT = Path(__file__).parents[2]
MY_UCB = f"{ROOT / 'examples' / 'my_ucb.py'}:MyUCB"


class Erratic:
    def __init__(self, arms, horizon):
        self.rng = np.random.default_rng()

    def select(self, t, rng):
        return int(random.random() + np.random.random() + self.rng.random() < 1)

    def update(self, arm, reward):
        pass


def state():
    generators = random.getstate(), np.random.get_state()[1].tolist(), np.random.default_rng
    settings = dict(dict.items(matplotlib.rcParams))
    return settings, generators, sys.stdout, list(warnings.filters), dict(os.environ)


def test_plots_in_many_threads_leave_the_settings_and_are_alike():
    found = bandits.load(ROOT / "tests" / "records" / "th-ucb.json")
    expected = found.plot()._repr_png_()
    with matplotlib.rc_context({"font.size": 31, "lines.linewidth": 9}):
        before = state()
        with ThreadPoolExecutor(8) as threads:
            pictures = list(threads.map(lambda _: found.plot()._repr_png_(), range(8)))
        assert state() == before
    assert pictures == [expected] * 8


@pytest.mark.full_size
def test_hunts_in_many_threads_repeat_and_leave_everything():
    def hunt(_=None):
        sizes = {"horizon": 40, "runs": 4, "budget": 6, "jobs": 1}
        found = bandits.hunt(
            "th-ucb", algorithm=Erratic, scenario="one-good-arm", parameters={"arms": 2}, **sizes
        )
        return [result["searches"] for result in found.record["results"]]

    expected, before = hunt(), state()
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(hunt, range(3))) == [expected] * 3
    assert state() == before


def test_changes_may_end_in_any_order():
    table, filters = {"kept": 0}, list(warnings.filters)
    for key in ("kept", "new"):
        changes = [overriding(table, key, 1), ignoring_warnings(), overriding(table, key, 2)]
        for change in (changes := [*changes, ignoring_warnings()]):
            change.__enter__()
        changes[0].__exit__(None, None, None)
        assert table[key] == 2
        for change in changes[1:]:
            change.__exit__(None, None, None)
    assert (table, warnings.filters) == ({"kept": 0}, filters)


def test_another_threads_output_is_not_diverted(capsys):
    with printing_to(sys.stderr):
        print("ours")
        other = threading.Thread(target=print, args=["theirs"])
        other.start(), other.join()
    assert capsys.readouterr() == ("theirs\n", "ours\n")


def in_a_pool():
    verified = bandits.verify("th-ucb", algorithm=MY_UCB, means=[1, 0], horizon=50, runs=4)
    checked = bandits.check(MY_UCB, against="ucb")
    return len(verified.rows), bool(checked), multiprocessing.current_process().daemon


@pytest.mark.skipif(sys.platform != "linux", reason="a spawned Python cannot import this module")
@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_they_run_inside_a_multiprocessing_pool():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(in_a_pool).get(300) == (1, True, True)


def test_no_greenlet_is_left_behind():
    def greenlets_after_a_call():
        bandits.verify("th-two-point", scenario="cones", horizon=200, runs=32)
        gc.collect()
        return sum(type(each) is together._Trial for each in gc.get_objects())

    assert greenlets_after_a_call() == greenlets_after_a_call()
