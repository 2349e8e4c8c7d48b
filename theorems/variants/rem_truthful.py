"""Section 7.6: an auction that explores first is truthful, and has regret of order n^(2/3).

Setting: K advertisers with private values in [0, 1] for a click, and unknown click rates.
Algorithm: show each ad m times for free, and then hold a second-price auction for the rest.
Guarantee: no bid earns more than the true value does, whatever the clicks. Welfare regret is at
    most (3/2) (K ln K)^(1/3) n^(2/3) + K; and no choice of m always keeps it under n^(2/3)/8.
Source: section 7.6 poses the question. The notes derive the constants.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import ceil, log
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.explore_then_auction import AUCTION_STEPS, ExploreThenAuction
from bandits.exact.votes import chance_of_a_wrong_majority

BIDS = np.linspace(0, 2, 41)  # As multiples of the value.
PAPERS = b.papers.BABAIOFF_ET_AL_2009, b.papers.DEVANUR_KAKADE_2009


class Ads(NamedTuple):
    values: b.Floats
    rates: b.Floats

    @property
    def arms(self) -> int:
        return len(self.values)

    @property
    def gaps(self) -> b.Floats:
        return np.asarray((self.values * self.rates).max() - self.values * self.rates)

    def describe(self) -> dict[str, object]:
        return self._asdict()


def free_rounds(s: b.Setting[Ads]) -> int:
    return min(ceil((s.n / s.K) ** (2 / 3) * (log(s.K) / 8) ** (1 / 3)), s.n // s.K)


AUCTION = b.Player[Ads](
    "explore, then auction",
    b.tex(r"$m = ⌈(n/K)^{2/3} (\ln K / 8)^{1/3}⌉$ free rounds each"),
    lambda s: ExploreThenAuction(free_rounds(s)),
)


def welfare_regret(player: b.Player, s: b.Setting[Ads], run: b.Run) -> b.Floats:
    auction, gaps = player.new(s), s.instance.gaps
    clicks = run.rng.binomial(auction.free, s.instance.rates)
    winner, _ = auction.award(s.instance.values, clicks, run.player_rng.random(s.K))
    sold = s.n - s.K * auction.free
    return np.array([auction.free * gaps.sum() + sold * gaps[winner]])


def limits(s: b.Setting[Ads]) -> b.Limits:
    worst = s.n * float(s.instance.gaps.max())
    return b.Limits(0, worst, worst, idle=s.n * float(s.instance.gaps.mean()))


DECADES = b.over("n", "horizon n", lambda s: [s.n // 10**k for k in (1, 2, 3) if s.n >= 10**k])
WELFARE = b.Claim[Ads](
    name="welfare",
    player=AUCTION,
    quantity=b.Quantity("welfare regret", welfare_regret, limits, looks_inside=True),
    test=b.MEAN_AT_MOST,
    axis=DECADES,
    scale="log-log",
    bound=b.Bound(
        "(3/2) (K ln K)^(1/3) n^(2/3) + K",
        r"\frac{3}{2}(K\ln K)^{1/3}n^{2/3} + K",
        lambda s: 1.5 * (s.K * log(s.K)) ** (1 / 3) * s.n ** (2 / 3) + s.K,
        source=b.following(*PAPERS),
    ),
)


def shown_equally(free: int, rates: b.Floats, rng: b.Rng) -> Callable[[b.Floats], b.Floats]:
    """Each ad's clicks in the free rounds, as a function of the bids."""
    clicks = rng.binomial(free, rates).astype(float)
    return lambda bids: clicks


def utilities(
    player: b.Player,
    s: b.Setting[Ads],
    run: b.Run,
    explore: Callable[..., Callable[[b.Floats], b.Floats]] = shown_equally,
) -> b.Floats:
    """What one advertiser earns from a sold click by its best false bid, and by the true one.

    Its rivals bid at random. How many clicks are free, and how many come later, is left out:
    in this auction no bid affects either.
    """
    auction, (values, rates) = player.new(s), s.instance
    clicks, priorities = explore(auction.free, rates, run.rng), run.player_rng.random(s.K)
    ad, bids = run.rng.integers(s.K), values * run.rng.random(s.K)

    def utility(bid: float) -> float:
        bids[ad] = bid
        winner, price = auction.award(bids, clicks(bids), priorities)
        return float(values[ad] - price) if winner == ad else 0.0

    return np.array([max(map(utility, values[ad] * BIDS[BIDS != 1])), utility(values[ad])])


TRUTHFUL = b.Claim[Ads](
    name="truthful",
    player=AUCTION,
    quantity=b.Quantity("utility of the best lie", utilities),
    test=b.EVERY_RUN_AT_MOST,
    axis=b.ONE_POINT,
    bound=b.Bound(
        "utility of the truth",
        r"\mathrm{utility\ of\ the\ truth}",
        random_term=True,
        source=b.following(*PAPERS),
    ),
    runs=100,
    blind_spot="an auction that ignores the bids is truthful too; the bound on welfare catches it",
)


def least_worst_regret(player: b.Player, s: b.Setting[Ads], run: b.Run) -> b.Floats:
    """The least over m of the larger regret on two instances, of which one rises with m."""
    gap, unpaid = s.n ** (-1 / 3), player.new(s)

    def on_close_rates(m: int) -> float:
        wrong = chance_of_a_wrong_majority(2 * (m + unpaid), gap)
        return float(gap * (m + (s.n - 2 * m) * wrong))

    # The other regret falls for as long as it is the larger, so the least is where they cross.
    m = bisect_left(range(s.n // 2), True, key=lambda m: m / 2 >= on_close_rates(m))
    return np.array([min(max(k / 2, on_close_rates(k)) for k in (max(0, m - 1), m))])


PRICE = b.Claim[Ads](
    name="price",
    player=b.Player("the best m", "computed exactly", lambda _: 0),
    quantity=b.Quantity("worse of two regrets", least_worst_regret, exact=True),
    test=b.EXACTLY_AT_LEAST,
    axis=DECADES,
    scale="log-log",
    bound=b.Bound(
        "n^(2/3) / 8",
        r"n^{2/3}/8",
        lambda s: s.n ** (2 / 3) / 8,
        source=b.weaker(
            "it covers two ads and auctions that explore first, not every deterministic mechanism",
            *PAPERS,
        ),
    ),
    applies=lambda s: s.K == 2,
    condition=b.tex("$K = 2$"),
)


def shown_by_bid(free: int, rates: b.Floats, rng: b.Rng) -> Callable[[b.Floats], b.Floats]:
    """The larger half of the bids get twice the free rounds, so a bid can move an estimate."""
    first, more = rng.binomial(free, rates, (2, len(rates)))
    return lambda bids: np.where(bids > np.median(bids), (first + more) / 2, first)


BY_BID = replace(TRUTHFUL.quantity, trial=partial(utilities, explore=shown_by_bid))


class UnadjustedPrice(ExploreThenAuction):
    def award(self, bids: b.Floats, clicks: b.Ints, priorities: b.Floats) -> tuple[int, float]:
        runner_up, winner = np.lexsort((priorities, bids * clicks))[-2:]
        return int(winner), float(bids[runner_up])


def ads(values: list[float], rates: list[float]) -> Ads:
    return Ads(np.array(values), np.array(rates))


def close_rates(s: b.Setting) -> Ads:
    """The gap is about what m free rounds can resolve, and the third ad makes those costly."""
    gap = min(0.5, 2 * s.n ** (-1 / 3))
    return ads([1, 1, 0.1], [0.5 + gap / 2, 0.5 - gap / 2, 0.5])


scenario = b.Scenarios[Ads](horizon=10**6, runs=40)

AUCTION_GAME_RULES = b.Passage(
    "An auction for clicks",
    r"""
    - Each of $K$ advertisers has a private value in [0, 1] for a click, and makes one bid. Nobody
      knows the ads' click rates.
    - In each of $n$ rounds the mechanism shows one ad, sees whether it is clicked, and may charge
      for the click. An advertiser's utility is the value of its clicks, less what it pays.
    - Welfare is the mean value of all the clicks. The regret is how far it falls short of always
      showing the ad with the largest product of value and rate.
    """,
    letters=r"- $K$: the number of advertisers",
)
LESSON = b.Lesson(
    [AUCTION_GAME_RULES],
    [AUCTION_STEPS],
    letters=r"- worse of two regrets: at the best $m$, on two instances that the notes give",
)

THEOREM = b.Theorem[Ads](
    id="rem-truthful",
    number="R7.6",
    title="the price of exploring first, to be truthful",
    statement=b.tex(
        r"Advertisers bid for clicks whose rates are unknown. If each ad is first shown $m$ times "
        r"for free, and the other rounds go by a second-price auction, then no false bid ever "
        r"pays. Welfare, the value of the clicks, falls short of the best ad's by order $n^{2/3}$. "
        r"With two ads, no choice of $m$ does better. That is the price of a deterministic "
        r"mechanism, not of truthfulness: a randomised one can be truthful in expectation, with "
        r"regret near $\sqrt{n}$."
    ),
    lesson=LESSON,
    in_survey="mention",
    assumptions=[
        b.Assumption(
            b.tex("$n ≥ 8$ and $n ≥ K$"), lambda s: s.n >= max(8, s.K), "Raise -n", ("n", "K")
        )
    ],
    claims=[WELFARE, TRUTHFUL, PRICE],
    notes=[
        "The survey gives no result. Truthfulness is tried on 40 false bids, from 0 to twice the "
        "value, and utility is the value of a click less its price.",
        "The free rounds cost at most (K − 1)m. Each other round costs at most the expected "
        "largest overestimate of value × rate, which is at most √(ln K / 2m) by Hoeffding's lemma.",
        b.tex(
            r"The price is taken on two instances of its own. With values 1 and 0 and rates 1/2, "
            r"the free rounds cost $m/2$. With equal values and rates $(1 ± Δ)/2$, where "
            r"$Δ = n^{-1/3}$, Pinsker's inequality puts the regret at $nΔ(1 - Δ\sqrt{2.2m})/2$ or "
            r"more. Split at $m = n^{2/3}/4$."
        ),
        "The randomised mechanism is that of Babaioff, Kleinberg and Slivkins (2010), which the "
        "survey cites in the same sentence. It is not run here. The auction here draws lots only "
        "to break ties.",
    ],
    see_also=[b.papers.BABAIOFF_ET_AL_2010],
    idea=b.Idea(
        "exploration that ignores the bids",
        [replace(TRUTHFUL, quantity=BY_BID)],
        noticed_on="five-ads",
    ),
    control=b.Control(
        "An auction that shows each ad only once; one that charges the "
        "runner-up's bid, whatever the rates; and one that sees n more rounds of each ad, unpaid.",
        [
            WELFARE.played_by(
                b.Player("hasty auction", b.tex("$m = 1$"), lambda _: ExploreThenAuction(1))
            ),
            TRUTHFUL.played_by(
                replace(
                    AUCTION, name="unadjusted price", new=lambda s: UnadjustedPrice(free_rounds(s))
                )
            ),
            PRICE.played_by(
                b.Player("peeking auction", b.tex("sees $n$ rounds of each ad"), lambda s: s.n)
            ),
        ],
    ),
    scenarios=[
        scenario(
            "two-ads",
            "two ads, of which the one that values a click less earns more",
            lambda _: ads([1, 0.6], [0.2, 0.9]),
        ),
        scenario(
            "five-ads",
            "values fall as rates rise",
            lambda _: ads([1, 0.9, 0.8, 0.3, 0.1], [0.1, 0.3, 0.6, 0.7, 0.9]),
        ),
        scenario("close", b.tex("hard: two rates that are $2n^{-1/3}$ apart"), close_rates),
        scenario(
            "duds",
            "hard: one ad has a click rate of 0.99, and 15 with 0.01 waste their free rounds",
            lambda _: ads([1] * 16, [0.99] + [0.01] * 15),
        ),
    ],
)
