"""Runs that share their set-up have the numbers of runs that are set up one by one."""

import gc
from dataclasses import replace
from functools import partial, wraps
from types import FunctionType

import cloudpickle
import numpy as np
import pytest

from bandits.engine.compiling.lanes import layout
from bandits.engine.playing.experiment import Batch, Experiment
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.playing.run import Streams
from bandits.engine.playing.templates import is_only_playing, only_plays
from bandits.engine.scheduling.plan import Choices, plan
from bandits.engine.setting import Setting
from bandits.environments.adversarial.hard_family import HardFamily
from bandits.environments.arms import bernoulli
from bandits.theorems.adversarial.shared.hard_instances import AVERAGE_REGRET
from bandits.theorems.catalogue import all_theorems
from bandits.theorems.finite_arms import UCB
from bandits.theorems.trials import PSEUDO_REGRET


@pytest.mark.parametrize("seed", [0, 7, 2**32, 2**127, 2**128, 10**50])
@pytest.mark.parametrize(
    "key", [(), (0,), (3, 255), (3, 256), (2**40, 1, 9), (0, 2**32 - 1), (0, 2**32)]
)
def test_streams_start_where_numpy_would_start_them(seed, key):
    streams = Streams()
    streams.world.integers(9, dtype=np.uint32)  # It leaves half a word over.
    streams.restart(seed, key)
    states = [rng.bit_generator.state for rng in (streams.world, streams.player)]
    expected = np.random.SeedSequence(seed, spawn_key=key).generate_state(8, np.uint64)
    assert [word for each in states for word in each["state"]["state"]] == list(expected)
    assert [each["has_uint32"] for each in states] == [0, 0]


def assert_as_one_by_one(experiment, *batches):
    for runs in batches:
        together = Batch(experiment, runs).run(Monitor())
        alone = [experiment.run_once(index) for index in runs]
        np.testing.assert_array_equal(together.samples, [each.samples[0] for each in alone])
        assert together.path == alone[0].path
        for name in alone[0].tallies:
            assert np.allclose(together.tallies[name], sum(each.tallies[name] for each in alone))


@pytest.mark.parametrize(("arms", "set_ups"), [(2, 3), (11, 12), (50, 1 + 43)])
def test_runs_that_pick_the_same_member_share_a_set_up(arms, set_ups):
    built = []
    player = replace(UCB, new=lambda s: built.append(0) or UCB.new(s))
    setting = Setting(200, lambda _: HardFamily(arms, 0.25), {})
    experiment = Experiment(AVERAGE_REGRET, player, setting, (60, 200), 43, 1, 0)
    for runs in (range(24), range(24, 43)):
        Batch(experiment, runs).run(Monitor())
    assert len(built) == set_ups
    assert_as_one_by_one(experiment, range(24), range(24, 43))


@pytest.mark.parametrize(("n", "path"), [(200, "plain"), (10**6, "lazy-indices")])
def test_one_set_up_and_its_twin_serve_every_run(n, path):
    built = []
    player = replace(UCB, new=lambda s: built.append(0) or UCB.new(s))
    setting = Setting(n, lambda _: bernoulli([0.4, 0.9, 0.1]), {})
    experiment = Experiment(PSEUDO_REGRET, player, setting, (60, n), 19, 1, 0)
    assert {Batch(experiment, r).run(Monitor()).path for r in (range(8), range(8, 19))} == {path}
    assert len(built) == 2
    assert_as_one_by_one(experiment, range(8), range(8, 19))


def test_a_tally_from_outside_the_game_counts_for_every_run():
    @only_plays
    def trial(player, s, run):
        run.tally("ones", np.ones(2))
        return PSEUDO_REGRET.trial(player, s, run)

    setting = Setting(50, lambda _: bernoulli([0.4, 0.9]), {})
    experiment = Experiment(replace(PSEUDO_REGRET, trial=trial), UCB, setting, (50,), 13, 1, 0)
    assert list(Batch(experiment, range(13)).run(Monitor()).tallies["ones"]) == [13, 13]


@pytest.mark.parametrize("trial", [lambda *_: 0, partial(max, 0)])
def test_a_workers_copy_of_a_trial_is_marked_and_a_wrapper_is_not(trial):
    assert not is_only_playing(trial)
    assert is_only_playing(cloudpickle.loads(cloudpickle.dumps(only_plays(trial))))
    assert not is_only_playing(wraps(trial)(lambda: 0))


def test_a_large_family_is_not_set_up_whole():
    built = []
    player = replace(UCB, new=lambda s: built.append(0) or UCB.new(s))
    setting = Setting(200, lambda _: HardFamily(200, 0.25), {})
    Batch(Experiment(AVERAGE_REGRET, player, setting, (200,), 1000, 1, 0), range(8)).run(Monitor())
    assert len(built) == 1 + 8


def test_runs_that_the_compiler_refuses_are_not_sorted_in_vain(monkeypatch):
    def refuse(*_):
        raise layout.UnsupportedError("anything")

    walks, flattened = [], layout.flattened
    monkeypatch.setattr(layout, "flattened", lambda *a, **k: walks.append(0) or flattened(*a, **k))
    monkeypatch.setattr("bandits.engine.compiling.lanes.packing.SideBySide", refuse)
    setting = Setting(200, lambda _: HardFamily(50, 0.25), {})
    Batch(Experiment(AVERAGE_REGRET, UCB, setting, (200,), 8, 1, 0), range(8)).run(Monitor())
    assert len(walks) == 1 + 8


@pytest.mark.full_size
def test_every_marked_trial_keeps_its_promise():
    def unwrapped(trial):
        return getattr(trial, "func", trial)

    def code(trial):
        return unwrapped(trial).__code__

    theorems = all_theorems()
    trials = (each for each in gc.get_objects() if type(each) in (FunctionType, partial))
    marked = (each for each in trials if is_only_playing(each))
    left = {code(each) for each in marked if unwrapped(each).__module__.startswith("bandits.")}
    for theorem in theorems:
        if left.isdisjoint(code(claim.quantity.trial) for claim in theorem.claims):
            continue
        for check in plan(theorem, theorem.scenarios, Choices(runs=19)):
            if (trial := code(check.claim.quantity.trial)) in left:
                left.remove(trial)
                assert_as_one_by_one(check.experiments[0], range(8), range(8, 19))
    assert not left
