"""Theorem 4.6: a class of VC dimension d is learned from bandit feedback at the rate √(dn).

Setting: two arms, independent draws of context and losses, and thresholds or intervals as policies.
Algorithm: VE, which covers the class on its first n′ contexts and then runs Exp4.P.
Guarantee: with a = d ln(en/d) and b = ln(3/δ), regret at most c√(n(a + b)) with probability 1 - δ.
Source: section 4.3, which leaves c unstated. The explicit bound is derived from its proof.
"""

from dataclasses import replace
from math import ceil, e, log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.ve import VE, VE_STEPS, ve
from bandits.engine.protocols.contextual import POPULATION_RULES
from bandits.environments.contextual.contexts_on_a_line import ContextLine, line
from bandits.theorems.contextual.shared import instances

WINDOW = 9


def log_cover_size(s: b.Setting[ContextLine]) -> float:
    """The survey's d ln(en/d), which is a for short."""
    d = s.instance.vc_dimension
    return d * log(e * s.n / d)


def log_confidence(s: b.Setting) -> float:
    """The survey's ln(3/δ), which is b for short."""
    return log(3 / s["delta"])


ASSUMPTIONS: list[b.Assumption[ContextLine]] = [
    b.Assumption(b.tex("$n > d$"), lambda s: s.n > s.instance.vc_dimension, "Raise -n", ("n",)),
    b.Assumption(
        b.tex("$n ≥ 2a + b$ (so $n' ≤ n$)"),
        lambda s: s.n >= 2 * log_cover_size(s) + log_confidence(s),
        "Raise -n or delta",
        ("n", "delta"),
    ),
]


def forecaster(s: b.Setting[ContextLine]) -> VE:
    sample_size = ceil(sqrt(s.n * (2 * log_cover_size(s) + log_confidence(s))))
    # n′ exceeds n only under --force.
    return ve(s.n, min(s.n, sample_size), s["delta"], s.instance.intervals)


def explicit_bound(s: b.Setting[ContextLine]) -> float:
    n, a, b = s.n, log_cover_size(s), log_confidence(s)
    return 1 + 2 * sqrt(n * (2 * a + b)) + sqrt(n * b / 2) + 5.15 * sqrt(2 * n * (a + b))


def printed_rate(s: b.Setting[ContextLine]) -> float:
    return sqrt(s.n * (log_cover_size(s) + log_confidence(s)))


def settles(s: b.Setting[ContextLine]) -> float:
    """Regret grows linearly until Exp4.P can tell the arms apart."""
    return 50 * WINDOW * (log_cover_size(s) + log_confidence(s)) / s["gap"] ** 2


EXPLICIT = b.Claim[ContextLine](
    name="explicit",
    player=b.Player(
        "VE",
        b.tex(
            r"$n' = ⌈\sqrt{n(2a + b)}⌉$; then Exp4.P on $M = |F'| + 1$ experts for $T = n - n'$ "
            r"rounds, with $β = \sqrt{\ln(3M/δ) / 2T}$, $η = 0.95 \sqrt{\ln M / 2T}$, "
            r"$γ = 1.05 \sqrt{2 \ln M / T}$"
        ),
        forecaster,
    ),
    quantity=b.Quantity(
        "regret", b.play_the_instance, lambda s: s.instance.regret_limits(s.n, s["delta"])
    ),
    test=b.WITH_PROBABILITY,
    # Rounds are slow, so the horizons are few.
    axis=b.Axis("n", "horizon n", lambda s: [max(1, s.n // 3**k) for k in (1, 2, 3)]),
    bound=b.Bound(
        "1 + 2√(n(2a+b)) + √(nb/2) + 5.15 √(2n(a+b))",
        r"1 + 2\sqrt{n(2a+b)} + \sqrt{nb/2} + 5.15\sqrt{2n(a+b)}\ \ \mathrm{(from\ the\ proof)}",
        explicit_bound,
        source=b.following(),
    ),
)
RATE = replace(
    EXPLICIT,
    name="rate",
    quantity=b.Quantity(
        "mean regret", b.play_the_instance, lambda s: s.instance.regret_limits(s.n)
    ),
    test=b.Rate("exponent", at_most=True, allowance=0.1, window=WINDOW + 1, settles=settles),
    bound=b.Bound(
        "√(n(a + b))",
        r"\sqrt{n(a+b)}",
        printed_rate,
        source=b.survey(b.papers.BEYGELZIMER_ET_AL_2011),
    ),
    # The plainest instance is enough to fit an exponent.
    applies=lambda s: len(s.instance.pieces.right_ends) == 2,
    condition="the better arm changes just once along the line",
    scale="log-log",
)


def interval(s: b.Setting) -> ContextLine:
    cuts = [s["boundary"] / 2, (1 + s["boundary"]) / 2]
    return line(cuts, [-s["gap"], s["gap"], -s["gap"]], intervals=True)


def misfit(s: b.Setting) -> ContextLine:
    """Arm 1 is also better on an interval below the threshold, which no policy can make use of."""
    cuts = [s["boundary"] * share for share in (0.3, 0.5, 1)]
    return line(cuts, [s["gap"] * sign for sign in (-1, 1, -1, 1)], intervals=False)


scenario = b.Scenarios[ContextLine](horizon=27_000, runs=80)

LESSON = b.Lesson(
    [POPULATION_RULES],
    [VE_STEPS],
    letters=r"""
    - $d$: the VC dimension of the class of policies
    - $a$, $b$: $d \ln(en/d)$ and $\ln(3/δ)$
    - $c$: some constant
    """,
    why=r"""
    By Sauer's lemma the class can label the first $n'$ contexts in at most $(en/d)^d$ ways, so
    Exp4.P has few experts. One of them agrees with the best policy on those contexts, and the order
    of the contexts is random, so it seldom disagrees later: in about $an/n'$ rounds. The choice of
    $n'$ balances that against the $n'$ rounds spent exploring.
    """,
)

THEOREM = b.Theorem[ContextLine](
    id="th-ve",
    number="4.6",
    title="regret of VE on a VC class",
    statement=b.tex(
        r"On two arms with independent contexts and losses, VE competes with any class of policies "
        r"of VC dimension $d$. With $a = d \ln(en/d)$ and $b = \ln(3/δ)$, its regret is at most "
        r"$c\sqrt{n(a + b)}$ with probability at least $1 - δ$, for some constant $c$."
    ),
    lesson=LESSON,
    parameters=[
        replace(b.DELTA, default=0.1),
        replace(instances.GAP, default=0.8),
        b.Parameter("boundary", 0.5, "where the better arm changes", above=0, below=1),
    ],
    assumptions=ASSUMPTIONS,
    claims=[EXPLICIT, RATE],
    notes=[
        "The survey gives no value for c, and does not define Exp4.P. The explicit bound is "
        "for the Exp4.P of rem-exp4p. Theorem 5 of Beygelzimer and others (2011) has "
        "9√(2n(a + ln(2/δ))), for their own Exp4.P.",
        "Only two classes are run: thresholds (d = 1) and intervals (d = 2) on a line.",
        "The printed rate is checked by the exponent of the mean regret, fitted from n/9 to n, "
        "which lower-order terms may raise by 0.1.",
    ],
    idea=b.Idea("the cover built on the first n′ contexts", noticed_on="threshold"),
    control=b.Control.of(
        b.Player(
            "hasty VE", b.tex("$n' = 1$"), lambda s: ve(s.n, 1, s["delta"], s.instance.intervals)
        ),
        [EXPLICIT, RATE],
        "VE that builds its cover from one context, and so keeps only the constant policies.",
    ),
    scenarios=[
        scenario(
            "threshold",
            "hard: thresholds (d = 1), where every wrong arm costs 1",
            lambda s: line([s["boundary"]], [-s["gap"], s["gap"]], intervals=False),
            gap=1,
        ),
        scenario("interval", "intervals (d = 2), with noisy losses", interval),
        scenario("misfit", "thresholds, of which none fits the losses", misfit),
    ],
    search=[
        b.Space(
            name,
            {"n": (100, 12_000), "gap": (0.05, 1), "boundary": (0.02, 0.98), "delta": (0.1, 0.9)},
        )
        for name in ("threshold", "interval")
    ],
)
