"""Chapter 2's players, against steps worked out by hand and exact computations."""

from math import ceil, log, sqrt

import numpy as np
import pytest
from support import assert_mean, play

from bandits.algorithms.stochastic.improved_ucb import improved_ucb
from bandits.algorithms.stochastic.robust_ucb import robust_ucb, room_for
from bandits.algorithms.stochastic.ucb_v import ucb_v
from bandits.environments.arms import pareto


def rng():
    return np.random.default_rng(0)


def pulls_on_constant_arms(player, rewards, rounds):
    generator = rng()
    for t in range(1, rounds + 1):
        arm = player.select(t, generator)
        player.update(arm, rewards[arm])
    return player.pulls.tolist()


def test_ucb_v_step():
    player = ucb_v(2, zeta=2)
    for arm, reward in [(0, 1), (0, 0), (0, 0.5), (1, 0.4), (1, 0.4), (1, 0.4)]:
        player.update(arm, reward)
    assert player.select(7, rng()) == 0
    level = 2 * log(7) / 3
    assert player.indices == pytest.approx([0.5 + sqrt(level / 3) + 3 * level, 0.4 + 3 * level])


def test_improved_ucb_drops_each_arm_in_the_first_phase_that_can():
    # At n = 1000 the quotas are 14, 45, 133 and 352, and twice the radius is just under d.
    assert pulls_on_constant_arms(improved_ucb(4, 1000), [1, 0, 0.4, 0.7], 1000) == [
        1000 - 14 - 45 - 133,
        14,
        45,
        133,
    ]


def test_improved_ucb_keeps_only_the_leader_after_its_last_phase():
    # 170 / 4³ is under e, so the phase with d = 1/4 is the last.
    quota = ceil(2 * log(170 / 16) * 16)
    assert pulls_on_constant_arms(improved_ucb(2, 170), [0.5, 0.51], 170) == [quota, 170 - quota]


def test_improved_ucb_favours_no_position():
    generator = rng()
    firsts = [improved_ucb(3, 100).select(1, generator) for _ in range(900)]
    assert_mean(np.eye(3)[firsts], 1 / 3)


@pytest.mark.parametrize("epsilon", [0.3, 1])
def test_robust_ucb_agrees_with_truncating_afresh_in_every_round(epsilon):
    arms, generator, u, p = pareto([0.6, -0.5], 2.2), rng(), 1.5, 1 + epsilon
    player, seen, dropped = robust_ucb(2, epsilon, u, room_for(2, 1)), [[], []], 0
    for t in range(1, 400):
        arm = player.select(t, generator)
        for i, rewards in enumerate(seen if t > 2 else []):
            x, level = np.array(rewards), 2 * log(t)
            kept = np.abs(x) <= (u * np.arange(1, len(x) + 1) / level) ** (1 / p)
            bonus = 4 * u ** (1 / p) * (level / len(x)) ** (epsilon / p)
            assert player.indices[i] == pytest.approx((x * kept).mean() + bonus)
            dropped += (~kept).sum()
        seen[arm].append(arms.law.pull(arm, generator))
        player.update(arm, seen[arm][-1])
    assert dropped > 0


def test_robust_ucb_never_writes_past_its_room():
    with pytest.raises(OverflowError):
        play(pareto([50, 50], 3).game(lambda: robust_ucb(2, 1, 1, room=0)), 100)
