"""What the minimax lower bound and its lemma share: every forecaster against the hard family."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3 import EXP3_STEPS
from bandits.algorithms.adversarial.exp3p import EXP3P_STEPS
from bandits.algorithms.blind import UNIFORM_STEPS, Blind, oracle
from bandits.algorithms.greedy import GREEDY_STEPS
from bandits.algorithms.stochastic.kl_ucb import KL_UCB_STEPS
from bandits.algorithms.stochastic.moss import MOSS_STEPS
from bandits.algorithms.stochastic.thompson import THOMPSON_STEPS
from bandits.algorithms.stochastic.ucb import UCB_STEPS
from bandits.engine.user_io.limits import MAX_ARMS
from bandits.environments.adversarial.hard_family import HardFamily, minimax_gap
from bandits.exact.hidden_coin import LIKELIEST_ARM_STEPS, wrong_pulls
from bandits.theorems.adversarial.th_exp3 import ANYTIME_EXP3, TUNED_EXP3
from bandits.theorems.adversarial.th_exp3p import EXP3P

SOURCE = b.survey(b.papers.AUER_ET_AL_2002_EXP3, b.papers.BUBECK_2010)
ARMS = b.Count("arms", 2, "the number of arms K", at_least=2, at_most=MAX_ARMS)

_STOCHASTIC = [b.UCB, b.KL_UCB, b.MOSS, b.THOMPSON]
FORECASTERS = [*_STOCHASTIC, TUNED_EXP3, ANYTIME_EXP3, EXP3P, b.GREEDY, b.UNIFORM]

WHY_OPTIMAL = (
    "For K = 2 none does, as a pull of either arm tells as much. For more arms that is credited, "
    "second-hand, to Rodman (1978). Backward induction confirms it in the tests, on up to 20 arms "
    "and 11 to 60 rounds."
)
NOTES = [
    "Each run hides the good arm at a random position. The average over positions is what the "
    "proof bounds, and the maximum over positions is at least as large.",
    "The row bayes is the exact regret of pulling the arm that is likeliest to be the good one. "
    "If no forecaster does better on average, that one row covers them all. " + WHY_OPTIMAL,
]


class Family(b.Instance, Protocol):
    def draw(self, rng: b.Rng) -> b.Playable:
        """A random member."""


class HasEpsilon(b.Instance, Protocol):
    @property
    def epsilon(self) -> float:
        """The most that a round can cost."""


@b.only_plays
def regret_on_a_random_member(player: b.Player, s: b.Setting[HardFamily], run: b.Run) -> b.Floats:
    arms = s.instance.member(run.pick(s.K))
    return b.play(arms.game(lambda: player.new(s.on(arms))), run)


def on_a_random_world(player: b.Player, s: b.Setting[Family], run: b.Run) -> b.Floats:
    """For a family of other games than K arms. Only an oracle is told which member was drawn."""
    world = s.instance.draw(run.rng)
    return run.play(world.game(lambda: player.new(s.on(world) if player.name == "oracle" else s)))


def bayes_regret(player: b.Player, s: b.Setting[HardFamily], run: b.Run) -> b.Floats:
    """The average regret of pulling the likeliest arm, after some free pulls."""
    epsilon, free = s.instance.epsilon, player.new(s)
    before, after = (wrong_pulls(s.instance.arms, epsilon, n, run) for n in (free, free + s.n))
    return np.array([[epsilon * max(0, after - before)]])


def limits(s: b.Setting[HasEpsilon]) -> b.Limits:
    return b.Limits(low=0, high=s.n * s.instance.epsilon, reach=0)


AVERAGE_REGRET = b.Quantity[HardFamily](
    "pseudo-regret",
    regret_on_a_random_member,
    limits,
    from_pulls=b.FromPulls(
        regret_on_a_random_member, lambda s: s.instance.gaps, arms=lambda s: s.instance.member(0)
    ),
)
LEAST_REGRET = replace(AVERAGE_REGRET, trial=bayes_regret, exact=True)
BAYES = b.Player("Bayes-optimal", b.tex("knows $ε$; computed exactly"), lambda _: 0)
PEEKING_BAYES = b.Player("peeking Bayes", b.tex("sees $100 n$ pulls for free"), lambda s: 100 * s.n)


def told_the_means(s: b.Setting) -> Blind:
    assert isinstance(s.instance, b.Arms)  # The trial builds the player on the member that it drew.
    return oracle(s.instance.means)


def on_every_forecaster(bound: b.Bound[HardFamily], axis: b.Axis) -> list[b.Claim[HardFamily]]:
    def sampled(player: b.Player[b.HasArms]) -> b.Claim[HardFamily]:
        name = player.name.lower().replace(" ", "-").replace(".", "")
        return b.Claim(name, player, AVERAGE_REGRET, b.MEAN_AT_LEAST, bound, axis)

    exact = b.Claim("bayes", BAYES, LEAST_REGRET, b.EXACTLY_AT_LEAST, bound, axis)
    return [exact, *map(sampled, FORECASTERS)]


def peeking_control(claims: list[b.Claim[HardFamily]]) -> b.Control[HardFamily]:
    exact, sampled = claims[:2]
    told = b.Player(b.ORACLE.name, b.ORACLE.tuning, told_the_means)
    return b.Control(
        "Players who peek: one is told the means, and one sees 100 n pulls for free.",
        [exact.played_by(PEEKING_BAYES), replace(sampled, name="oracle", player=told)],
    )


def minimax_family(s: b.Setting) -> HardFamily:
    return HardFamily(int(s["arms"]), minimax_gap(int(s["arms"]), s.n))


def scenarios(
    family: Callable[[b.Setting], HardFamily], *, horizon: int, runs: tuple[int, int, int]
) -> list[b.Scenario[HardFamily]]:
    """On 2, 5 and 20 arms, with these numbers of runs."""
    scenario = b.Scenarios(family, horizon=horizon)
    return [
        scenario("two-arms", "hard: two coins, one better by ε", runs=runs[0]),
        scenario("five-arms", "five coins, one better by ε", runs=runs[1], arms=5),
        scenario("twenty-arms", "20 coins, one better by ε", runs=runs[2], arms=20),
    ]


LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [
        b.ANY_PLAYER,
        LIKELIEST_ARM_STEPS,
        UCB_STEPS,
        KL_UCB_STEPS,
        MOSS_STEPS,
        THOMPSON_STEPS,
        EXP3_STEPS,
        EXP3P_STEPS,
        GREEDY_STEPS,
        UNIFORM_STEPS,
    ],
    letters=r"""
    - $ε$: the good arm's lead
    - $ℓ$: an arm's loss in one round: 1 less its reward
    """,
)
