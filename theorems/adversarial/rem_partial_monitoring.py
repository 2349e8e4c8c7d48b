"""Section 3.4.5: a game of partial monitoring whose minimax regret is of order n^(2/3).

Setting: two outcomes. Two actions each guess one, lose 1 if wrong, and show nothing. A third always
    loses 1, and reveals the outcome.
Algorithm: reveal with probability ε, and otherwise follow Hedge on the two guesses.
Guarantee: pseudo-regret at most 3 (ln 2 / 2)^(1/3) n^(2/3). No player's is always under n^(2/3)/3.
Source: section 3.4.5 defines partial monitoring, and states no result. The game and its rate are
    from Cesa-Bianchi, Lugosi and Stoltz. The notes derive the constants.
"""

from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.forced_reveals import FORCED_REVEALS_STEPS, ForcedReveals
from bandits.algorithms.adversarial.hedge import hedge
from bandits.engine.protocols.feedback import REVEALING_RULES, GraphFeedback
from bandits.environments.adversarial.adversaries import Adversary
from bandits.environments.linear.finite_actions import linear_adversary
from bandits.exact.votes import least_regret_with_paid_votes

HORIZON = 10_000
LOSSES = [[0, 1, 1], [1, 0, 1]]  # By outcome and action.
SHOWS = np.outer([0.0, 0, 1], np.ones(3))  # The last action shows every loss, and the rest none.


def forced_reveals(s: b.Setting, epsilon: float) -> ForcedReveals:
    return ForcedReveals(hedge(2, sqrt(2 * log(2) / (epsilon * s.n))), epsilon)


FORCED_REVEALS = b.Player(
    "forced reveals",
    b.tex(r"$ε = (\ln 2 / 2n)^{1/3}$, $η = \sqrt{2ε \ln 2 / n}$"),
    lambda s: forced_reveals(s, (log(2) / (2 * s.n)) ** (1 / 3)),
)


@b.only_plays
def pseudo_regret(player: b.Player, s: b.Setting[Adversary], run: b.Run) -> b.Floats:
    observer = player.new(s)
    game = s.instance.game(lambda: observer)
    return run.play(game._replace(player=GraphFeedback(observer, SHOWS, game.gains)))


def bayes_regret(player: b.Player, s: b.Setting, run: b.Run) -> b.Floats:
    """The least average regret when either outcome may be the likelier. A reveal is a vote."""
    return np.array([least_regret_with_paid_votes(s.n, s.n ** (-1 / 3), player.new(s), run)])


UPPER = b.Claim[Adversary](
    name="upper",
    player=FORCED_REVEALS,
    quantity=b.Quantity("pseudo-regret", pseudo_regret, b.pseudo_regret_limits, looks_inside=True),
    test=b.MEAN_AT_MOST,
    scale="log-log",
    bound=b.Bound(
        "3 (ln 2 / 2)^(1/3) n^(2/3)",
        r"3(\ln 2/2)^{1/3}n^{2/3}",
        lambda s: 3 * (log(2) / 2) ** (1 / 3) * s.n ** (2 / 3),
        source=b.weaker(
            "for one game, where the paper has this rate for every finite game that can be learnt",
            b.papers.CESA_BIANCHI_ET_AL_2006,
        ),
    ),
)
LOWER = b.Claim(
    name="lower",
    player=b.Player("Bayes-optimal", "knows the bias; computed exactly", lambda _: 1),
    quantity=b.Quantity("least pseudo-regret", bayes_regret, exact=True),
    test=b.EXACTLY_AT_LEAST,
    scale="log-log",
    bound=b.Bound(
        "n^(2/3) / 3",
        r"n^{2/3}/3",
        lambda s: s.n ** (2 / 3) / 3,
        source=b.following(b.papers.CESA_BIANCHI_ET_AL_2006, b.papers.CESA_BIANCHI_LUGOSI_2006),
    ),
    applies=lambda s: s["bias"] == s.n ** (-1 / 3),
    condition=b.tex("the bias is $n^{-1/3}$"),
)
FREE_REVEALS = LOWER.played_by(b.Player("free reveals", "", lambda _: 0))
THRIFTY = b.Player(
    "thrifty player", b.tex("$ε = 1/n^{2/3}$"), lambda s: forced_reveals(s, s.n ** (-2 / 3))
)


def biased(s: b.Setting, switch: float = 1) -> Adversary:
    """After this share of the rounds, the other outcome is the likelier."""
    chances = 0.5 + s["bias"] * (np.eye(2) - 0.5)
    return linear_adversary(np.eye(3), LOSSES, chances, [int(switch * s.n)])


scenario = b.Scenarios[Adversary](horizon=HORIZON, runs=40)

LESSON = b.Lesson(
    [REVEALING_RULES],
    [FORCED_REVEALS_STEPS],
    letters=r"""
    - least pseudo-regret: that of the best player there is, who knows how much likelier one outcome
      is, but not which
    """,
)

THEOREM = b.Theorem[Adversary](
    id="rem-partial-monitoring",
    number="R3.4.5d",
    title="partial monitoring with a revealing action",
    statement=b.tex(
        "Two actions guess a binary outcome, and never learn if they were right. A third reveals "
        "the outcome, and always loses 1. Revealing at random gives pseudo-regret of order "
        "$n^{2/3}$, and no player does better: a rate that bandit feedback never forces."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.Fraction(
            "bias",
            lambda s: s.n ** (-1 / 3),
            b.tex("how much likelier one outcome is: by default $n^{-1/3}$"),
        )
    ],
    assumptions=[b.Assumption(b.tex("$n ≥ 8$"), lambda s: s.n >= 8, "Raise -n", ("n",))],
    claims=[UPPER, LOWER],
    notes=[
        "The survey states no result. The rate is this game's: other games of partial monitoring "
        "have a minimax regret of 0, or of order √n or n.",
        "Reveals cost εn, and Hedge on losses divided by ε costs ln 2 / η + ηn / 2ε.",
        b.tex(
            r"For the lower bound, one outcome has probability $(1 + Δ)/2$, with $Δ = n^{-1/3}$. "
            r"By Pinsker's inequality, $m$ reveals on average leave a regret of at least "
            r"$m/2 + nΔ(1 - Δ\sqrt{1.1m})/2$, which is over $0.36 n^{2/3}$. The Bayes-optimal "
            r"player's regret is computed exactly. No player does better on average, so that one "
            r"row covers them all."
        ),
    ],
    idea=b.Idea("the price of revealing the outcome", [FREE_REVEALS], noticed_on="faint"),
    control=b.Control(
        b.tex("A player who reveals only $n^{1/3}$ times; and one for whom revealing is free."),
        [UPPER.played_by(THRIFTY), FREE_REVEALS],
    ),
    scenarios=[
        scenario(
            "faint",
            b.tex("hard: a hidden coin with a bias of $n^{-1/3}$, barely worth finding"),
            biased,
        ),
        scenario("clear", "a hidden coin with a bias of 0.5", biased, bias=0.5),
        scenario(
            "reversal",
            "one outcome for a third of the game, and then the other",
            lambda s: biased(s, switch=1 / 3),
            bias=1.0,
        ),
    ],
    search=[
        b.Space("faint", {"n": (8, HORIZON)}),
        b.Space("clear", {"n": (100, HORIZON), "bias": (0.01, 1)}),
        b.Space("reversal", {"n": (100, HORIZON), "bias": (0.01, 1)}),
    ],
    opening=b.Opening("clear"),
)
