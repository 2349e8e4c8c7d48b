"""Section 7.3: dueling bandits have regret of order (K/Δ) ln n.

Setting: K totally ordered arms. The player picks two, and learns only which of them won.
Algorithm: Beat the Mean, in sweeps: successive elimination on wins against a random survivor.
Guarantee: regret at most 8(K - 1) ln(Kn²)/Δ + 4K - 2, with Δ the best arm's least advantage.
Source: the survey gives the order, from Yue and others. The notes derive the bound.
"""

from dataclasses import replace
from math import log
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.beat_the_mean import (
    BEAT_THE_MEAN_STEPS,
    BeatTheMean,
    beat_the_mean,
)
from bandits.engine.numerics.probability import kl
from bandits.engine.protocols.dueling import DUELING_RULES
from bandits.environments.variants import duels
from bandits.environments.variants.duels import Duels
from bandits.theorems import families
from bandits.theorems.variants.shared.assumptions import two_outcomes

HORIZON, RUNS = 10**6, 50


ASSUMPTIONS: list[b.Assumption[Duels]] = [
    b.ENOUGH_ROUNDS,
    b.ONE_BEST_ARM,
    b.Assumption(
        "that no arm does better than the best against any opponent",
        lambda s: bool((s.instance.advantages <= s.instance.gaps + 1e-12).all()),
        "Order the arms as in section 7.3",
    ),
]


def level(s: b.Setting[Duels]) -> float:
    return log(s.K * float(s.n) ** 2)


def least_gap(s: b.Setting[Duels]) -> float:
    return float(np.sort(s.instance.gaps)[1])


def rounds_to_decide(s: b.Setting[Duels]) -> float:
    """Roughly, until one arm is left."""
    return s.K * level(s) / max(least_gap(s), 1e-12) ** 2


@b.only_plays
def regret(player: b.Player, s: b.Setting[Duels], run: b.Run) -> b.Floats:
    game, decided = s.instance.game(lambda: player.new(s)), rounds_to_decide(s)
    return run.play_in_strides(game, work=lambda t: min(t, decided))


def bound(s: b.Setting[Duels]) -> float:
    n, K, gap = float(s.n), s.K, least_gap(s)
    return 8 * (K - 1) * log(K * n**2) / gap + 4 * K - 2


def lower_bound(s: b.Setting[Duels]) -> float:
    gap = least_gap(s)
    return (s.K - 1) * gap / kl(0.5 - gap, 0.5 + gap) * log(s.n)


def has_equal_margins(s: b.Setting[Duels]) -> bool:
    margins = np.abs(s.instance.advantages[np.triu_indices(s.K, 1)])
    return bool(np.ptp(margins) < 1e-12 and margins[0] < 0.5)


LOGARITHMIC_REGRET = b.Claim[Duels](
    name="regret",
    player=b.Player(
        "Beat the Mean",
        b.tex(r"after $T$ sweeps, drops an arm that is $\sqrt{T \ln(Kn^2)}$ wins behind"),
        lambda s: beat_the_mean(s.K, level(s)),
    ),
    quantity=b.Quantity("regret", regret, lambda s: s.instance.regret_limits(s.n)),
    test=b.MEAN_AT_MOST,
    scale="log-x",
    bound=b.Bound(
        "8(K − 1) ln(Kn²)/Δ + 4K − 2",
        r"\frac{8(K-1)}{\Delta}\ln(Kn^2) + 4K - 2",
        bound,
        source=b.following(b.papers.YUE_JOACHIMS_2011, b.papers.YUE_ET_AL_2009),
    ),
)
NO_SLOWER = replace(
    LOGARITHMIC_REGRET,
    name="lower",
    quantity=b.Quantity(
        "mean regret", regret, lambda s: replace(s.instance.regret_limits(s.n), reach=0)
    ),
    test=b.Rate("slope", at_most=False, allowance=0.5, settles=rounds_to_decide),
    bound=b.Bound(
        "(K − 1) Δ ln n / kl(1/2 − Δ, 1/2 + Δ)",
        r"(K-1)\Delta\ln n\,/\,\mathrm{kl}(\frac{1}{2}-\Delta, \frac{1}{2}+\Delta)",
        lower_bound,
        source=b.following(b.papers.YUE_ET_AL_2009, b.papers.KOMIYAMA_ET_AL_2015),
    ),
    applies=has_equal_margins,
    condition=b.tex("every duel has the same margin $Δ < 1/2$"),
    loose=(
        "Beat the Mean waits until a lead is safe with probability 1 − 1/n by Azuma's inequality, "
        "which takes about 32 times the duels that the bound asks for"
    ),
)


@b.compiled
class AgainstAll(NamedTuple):
    """Beat the Mean, but an arm that has been dropped still serves as an opponent."""

    player: BeatTheMean

    def select_pair(self, t: int, rng: b.Rng) -> tuple[int, int]:
        arm = self.player.left.next_arm(t, rng)
        return arm, arm if self.settled() else int(rng.random() * len(self.player.left.order))

    def update(self, arm: int, won: float) -> None:
        self.player.update(arm, won)

    def settled(self) -> bool:
        return self.player.settled()


AGAINST_ALL = b.Player[Duels](
    "against all", "any arm may be the opponent", lambda s: AgainstAll(beat_the_mean(s.K, level(s)))
)


def told_the_best(s: b.Setting[Duels]) -> BeatTheMean:
    player = beat_the_mean(s.K, level(s))
    player.left.order[:], player.left.alive[0] = s.instance.gaps.argmin(), 1
    return player


ORACLE = b.Player[Duels]("oracle", "is told the best arm", told_the_best)
HASTY = b.Player[Duels](
    "hasty Beat the Mean",
    b.tex(r"drops an arm $\sqrt{T/4}$ wins behind"),
    lambda s: beat_the_mean(s.K, 1 / 4),
)

scenario = b.Scenarios[Duels](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [DUELING_RULES],
    [BEAT_THE_MEAN_STEPS],
    letters=r"- $Δ$: the least positive gap",
)

THEOREM = b.Theorem[Duels](
    id="rem-dueling",
    number="R7.3",
    title="dueling bandits",
    statement=b.tex(
        r"When the player picks two arms and sees only which wins, eliminating the arms that win "
        r"least against a random survivor has regret of order $(K/Δ) \ln n$. Here the best arm "
        r"beats every other with probability at least $1/2 + Δ$. Where all margins are equal, no "
        r"player who does well on every instance has a smaller order."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=families.SHAPE,
    assumptions=ASSUMPTIONS,
    claims=[LOGARITHMIC_REGRET, NO_SLOWER],
    notes=[
        "The survey gives only the order. The algorithm is a simpler form of Yue and Joachims' "
        "Beat the Mean: it plays in sweeps and erases no duels. The bound needs less than the "
        "survey's two properties, and its Δ is no smaller than the survey's.",
        "Let L = ln(Kn²), and let an arm's lag be the sum, over its T sweeps, of the best arm's "
        "chance of winning less its own. By Azuma's inequality, with probability 1 − 1/n the best "
        "arm is never dropped and each lag is at most 2√(TL) + 1. Since the survivors win half of "
        "their duels, the lags add up to half the regret, which is also at least Δ Σ T. "
        "Cauchy-Schwarz then bounds that half by 4(K − 1)L/Δ + 2(K − 1). Failure adds at most 2.",
        b.tex(
            r"The lower bound is a limit, for players whose regret is always $o(n^a)$, and is "
            r"derived as Theorem 2.2 is. Where every duel has the margin $Δ$, reversing an arm's "
            r"duels with the better arms makes it the best. So it must fight "
            r"$\ln n / \mathrm{kl}(1/2 - Δ, 1/2 + Δ)$ of them, each of which costs $Δ$ or more. "
            r"That is about $(K - 1) \ln n / 8Δ$ in all. Komiyama and others prove about four "
            r"times as much, for players who must also do well without the survey's second "
            r"property."
        ),
    ],
    idea=b.Idea(
        "drawing the opponents from the survivors alone",
        [LOGARITHMIC_REGRET.played_by(AGAINST_ALL)],
        noticed_on="close-race",
    ),
    control=b.Control(
        "A margin with no logarithm in it, which often drops the best arm; and a player who is "
        "told that arm.",
        [LOGARITHMIC_REGRET.played_by(HASTY), NO_SLOWER.played_by(ORACLE)],
    ),
    scenarios=[
        scenario(
            "rewards",
            "the larger reward wins, on means 0.9, 0.6, 0.4 and 0.1",
            lambda _: duels.comparing_rewards([0.9, 0.6, 0.4, 0.1]),
        ),
        scenario(
            "league",
            "six players, each with twice the odds of the next",
            lambda _: duels.bradley_terry(-log(2) * np.arange(6)),
        ),
        scenario(
            "narrow",
            "hard: five arms, and every duel is won 60 to 40",
            lambda _: duels.narrow_margins(5, 0.1),
        ),
        scenario(
            "close-race",
            "hard: means 1 and 0.975 take long to part, and meanwhile a duel with mean 0 is costly",
            lambda _: duels.comparing_rewards([1, 0.975, 0]),
            horizon=400_000,
            runs=31,
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: duels.comparing_rewards(two_outcomes(own).means), horizon=HORIZON, runs=RUNS
    ),
    search=[
        families.one_good_arm(
            "the larger reward wins, and one mean leads by the gap",
            lambda means, s: duels.comparing_rewards(means),
            {"n": (100, 100_000), "arms": (2, 32), "gap": (0.002, 1)},
        )
    ],
)
