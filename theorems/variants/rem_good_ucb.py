"""Section 7.4: Good-UCB finds nearly as many interesting items as a player who knows all.

Setting: K experts who draw items at random. No two of them share an interesting item.
Algorithm: Good-UCB, which is optimistic about the Good-Turing estimate of the missing mass.
Guarantee: E[F*(n) - F(n)] ≤ 17√(Kn ln n) + 20√(Kn) + K + K ln(n/K). It also lags little in time,
    and asks only experts whose missing mass is near the largest.
Source: Bubeck, Ernst and Garivier, JMLR 14 (2013), Theorem 4. The survey gives no formula.
"""

from dataclasses import replace
from math import isclose, log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.good_ucb import GOOD_UCB_STEPS, GoodUCB, good_ucb
from bandits.engine.numerics.vectors import largest
from bandits.engine.protocols.discovery import DISCOVERY_RULES, DULL, Seeker
from bandits.engine.protocols.watched import Watched
from bandits.environments.variants.item_collections import Collections, collections
from bandits.theorems import families
from bandits.theorems.variants.shared.assumptions import two_outcomes

C = (1 + sqrt(2)) * sqrt(3)
HORIZON, RUNS = 300_000, 31
PAPER = b.papers.BUBECK_ET_AL_2013_DISCOVERY


def items_missed(player: b.Player, s: b.Setting[Collections], run: b.Run) -> b.Floats:
    best = run.play(s.instance.comparators_game())
    return best - run.play(s.instance.game(lambda: player.new(s)))


def bound(s: b.Setting[Collections]) -> float:
    n, K = s.n, s.K
    return 17 * sqrt(K * n * log(n)) + 20 * sqrt(K * n) + K + K * log(n / K)


FEW_MISSED = b.Claim[Collections](
    name="regret",
    player=b.Player(
        "Good-UCB",
        b.tex(r"index: (items seen once) / $T$ + $C \sqrt{\ln(4t) / T}$"),
        lambda s: good_ucb(s.K, s.instance.total, s["c"]),
    ),
    quantity=b.Quantity(
        "regret in items", items_missed, lambda s: s.instance.regret_limits(s.n), games=2
    ),
    test=b.MEAN_AT_MOST,
    axis=b.ANYTIME,
    scale="log-log",
    bound=b.Bound(
        "17√(Kn ln n) + 20√(Kn) + K + K ln(n/K)",
        r"17\sqrt{Kn\ln n} + 20\sqrt{Kn} + K + K\ln(n/K)",
        bound,
        source=b.cited(PAPER, place="Theorem 4", checked=True),
    ),
    loose=(
        "or none that a default can afford, since the proof charges every request its interval's "
        "whole width. A haystack of 48 experts reaches 0.12 of the bound"
    ),
)


@b.compiled
class AboveTheLevel(NamedTuple):
    """Counts the rounds after which some expert has over so many interesting items left."""

    missing: b.Floats
    most: float

    def add_terms(self, sums: b.Floats) -> None:
        for missing in self.missing:
            if missing > self.most:
                sums[0] += 1
                return


def rounds_above_the_level(player: b.Player, s: b.Setting[Collections], run: b.Run) -> b.Floats:
    game = s.instance.game(lambda: player.new(s))
    onlooker = AboveTheLevel(game.missing, s["mass"] * s.instance.items)
    return run.play(Watched(game, onlooker, np.zeros(1)))[:, 1:]


def lagging_time(s: b.Setting[Collections]) -> float:
    def with_slack(epsilon: float) -> float:
        requests = 1 + (2 * C + 1) ** 2 * log(4 * s.n) / epsilon**2
        return float(s.instance.time_to_reach(s["mass"] - epsilon).sum() + s.K * (requests + 1))

    return min(with_slack(s["mass"] * k / 20) for k in range(1, 20))


def lag_limits(s: b.Setting[Collections]) -> b.Limits:
    in_turn = s.K * float(s.instance.time_to_reach(s["mass"]).max())
    return b.Limits(0, s.n, s.n if in_turn > 0 else 0, idle=min(s.n, in_turn))


SHORT_LAG = replace(
    FEW_MISSED,
    name="lag",
    quantity=b.Quantity("rounds to reach the level", rounds_above_the_level, lag_limits),
    bound=b.Bound(
        "T*(λ − ε) + K (2 + (2C + 1)² ln(4n) / ε²)",
        r"T^*(\lambda - \epsilon) + K\,(2 + (2C+1)^2\ln(4n)/\epsilon^2)",
        lagging_time,
        source=b.weaker(
            "it bounds the mean time to one level, where theirs holds with high "
            "probability for all levels at once",
            PAPER,
            place="Theorem 5",
            checked=True,
        ),
    ),
    applies=lambda s: lagging_time(s) < (lag_limits(s).idle or 0),
    condition=b.tex("the bound is below both $n$ and the time that asking in turn takes"),
    horizon=10**6,
    loose="",
)


@b.compiled
class Shortfall(NamedTuple):
    """Passes on a player's choices, and keeps the largest shortfall, in units of the width."""

    player: Seeker
    missing: b.Floats
    items: int
    requests: b.Floats
    worst: b.Floats

    def select(self, t: int, rng: b.Rng) -> int:
        expert = self.player.select(t, rng)
        behind, asked = largest(self.missing) - self.missing[expert], self.requests[expert]
        if behind and asked:
            width = 2 * C * sqrt(log(4 * t) / asked) + 1 / asked
            self.worst[0] = max(self.worst[0], behind / self.items / width)
        self.requests[expert] += 1
        return expert

    def see(self, expert: int, item: int) -> None:
        self.player.see(expert, item)

    def add_terms(self, sums: b.Floats) -> None:
        sums[0] = self.worst[0]


def largest_shortfall(player: b.Player, s: b.Setting[Collections], run: b.Run) -> b.Floats:
    game = s.instance.game(lambda: player.new(s))
    onlooker = Shortfall(game.player, game.missing, game.items, np.zeros(s.K), np.zeros(1))
    return run.play(Watched(game._replace(player=onlooker), onlooker, np.zeros(1)))[:, 1:]


GOOD_CHOICES = replace(
    FEW_MISSED,
    name="choices",
    quantity=b.Quantity("shortfall / width", largest_shortfall, lambda _: b.Limits(low=0)),
    test=b.WITH_PROBABILITY,
    scale="log-x",
    bound=b.Bound(
        "1", "1", lambda _: 1, source=b.following(PAPER, place="Proposition 1", checked=True)
    ),
    horizon=150_000,
    loose="",
)
CLAIMS = [FEW_MISSED, SHORT_LAG, GOOD_CHOICES]


@b.compiled
class CountsAllFinds(NamedTuple):
    """Good-UCB, but an item still counts after it has been seen again."""

    player: GoodUCB

    def select(self, t: int, rng: b.Rng) -> int:
        return self.player.select(t, rng)

    def see(self, expert: int, item: int) -> None:
        self.player.see(expert, DULL if item == DULL or self.player.sightings[item] else item)


ALL_FINDS = b.Player[Collections](
    "UCB on finds",
    b.tex(r"index: (items found) / $T$ + $C \sqrt{\ln(4t) / T}$"),
    lambda s: CountsAllFinds(FEW_MISSED.player.new(s)),
)
IN_TURN = b.Player[Collections](
    "experts in turn",
    "a bonus so large that the estimate never matters",
    lambda s: good_ucb(s.K, s.instance.total, c=1e12),
)


def experts(
    name: str, about: str, shares: list[float], items: int, horizon: int = HORIZON
) -> b.Scenario[Collections]:
    def instance(s: b.Setting) -> Collections:
        return collections(shares, int(s["items"]))

    return b.Scenario(
        name, about, instance, horizon=horizon, runs=RUNS, parameters={"items": items}
    )


LESSON = b.Lesson(
    [DISCOVERY_RULES],
    [GOOD_UCB_STEPS],
    letters=r"""
    - $F(n)$, $F^*(n)$: the items found in $n$ rounds by Good-UCB, and by a player who always asks
      the expert with the largest missing mass
    - $T^*(λ)$: the mean time that this other player takes to bring every missing mass down to $λ$
    - $λ$, $ε$: a level for the missing masses, and any margin under it
    - shortfall / width: the most by which the mass of the expert asked falls short of the largest,
      over $2C\sqrt{\ln(4t)/T_i} + 1/T_i$
    """,
)

THEOREM = b.Theorem[Collections](
    id="rem-good-ucb",
    number="R7.4",
    title="discovery with Good-UCB",
    statement=b.tex(
        r"Each request to one of $K$ experts gives a random item, and an interesting item counts "
        r"only once. Good-UCB finds nearly as many as a player who always asks the expert most "
        r"likely to give a new one. The regret is the difference, $F^*(n) - F(n)$. An expert's "
        r"chance of giving a new one is its missing mass. Good-UCB brings every missing mass down "
        r"to $λ$ not long after the time $T^*$ that the other player takes to reach a slightly "
        r"lower level. With probability $1 - δ$, the mass of the expert that it asks never falls "
        r"short of the largest by more than the width $2C \sqrt{\ln(4t) / T} + 1/T$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.Parameter("c", C, "the exploration constant C", at_least=0),
        b.Count("items", 10**6, "each expert's items", at_most=10**8),
        b.Parameter("mass", 0.7, "the level λ for the missing mass", above=0, below=1),
        replace(b.DELTA, default=0.25),
        *families.SHAPE,
    ],
    assumptions=[
        b.ENOUGH_ROUNDS,
        b.Assumption(
            b.tex(r"$C = (1 + \sqrt{2})\sqrt{3}$"),
            lambda s: isclose(s["c"], C, rel_tol=1e-3),
            "Leave c unset",
            ("c",),
        ),
        b.Assumption(
            b.tex("$δ ≥ 1/16$"), lambda s: s["delta"] >= 1 / 16, "Raise delta", ("delta",)
        ),
    ],
    claims=CLAIMS,
    notes=[
        "The survey gives no formula. The index and C are the paper's, which assumes, as here, "
        "that no two experts share an interesting item.",
        "The lag is the guarantee that the survey describes. Its constants follow from the paper's "
        "interval: in all but K rounds on average, each missing mass is within the bonus, plus "
        "1/T, of its estimate. While some mass is above λ, an expert is then asked only if its own "
        "is above λ − ε, or if twice its bonus plus 1/T is above ε. We take the best ε on a grid. "
        "The mean of T* is exact: a new item takes 1 / (missing mass) requests on average.",
        "Each expert draws uniformly from items of its own. Your own means are read as the shares "
        "of them that are interesting.",
        "The regret bound is wide: on running-dry, asking in turn keeps it too. The claim choices "
        "is the step of its proof that needs the estimate. In round t, each of Kt intervals fails "
        "with probability at most 1/(16t³), which sums to under 1/16 over t > K. The default δ is "
        "1/4, since 1/16 takes four times the runs to confirm.",
    ],
    see_also=[b.papers.GOOD_1953],
    idea=b.Idea(
        "the Good-Turing estimate, which counts only the items seen once",
        [GOOD_CHOICES.played_by(ALL_FINDS)],
        noticed_on="running-dry",
    ),
    control=b.Control.of(IN_TURN, CLAIMS, "Asking the experts in turn."),
    scenarios=[
        experts(
            "running-dry",
            "the best of three experts runs low on new items, and the second catches up",
            [0.9, 0.5, 0.05],
            items=150_000,
        ),
        experts(
            "needle",
            "four experts, with 90%, 2%, 2% and 2% of items interesting",
            [0.9, 0.02, 0.02, 0.02],
            items=10**6,
        ),
        experts(
            "rivals",
            "hard: four experts, with 80%, 70%, 70% and 0% of items interesting",
            [0.8, 0.7, 0.7, 0],
            items=3 * 10**6,
            horizon=10**6,
        ),
        experts(
            "haystack",
            "hard: eight experts, of whom only one has any interesting items",
            [1.0] + [0.0] * 7,
            items=3 * 10**6,
            horizon=100_000,
        ),
    ],
    own_arms=b.OwnData(
        lambda own, s: collections(two_outcomes(own).means, int(s["items"])),
        horizon=HORIZON,
        runs=RUNS,
    ),
    search=[
        families.one_good_arm(
            "experts of whom one has a larger share of interesting items, by the gap",
            lambda means, s: collections(means, int(s["items"])),
            {"n": (30_000, HORIZON), "arms": (2, 6), "gap": (0.2, 1), "level": (0, 1)},
            horizon=HORIZON,
            runs=RUNS,
        ),
        b.Space("needle", {"mass": (0.66, 0.74)}),
    ],
    opening=b.Opening("needle"),
)
