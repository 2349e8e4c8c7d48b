"""Theorem 5.7: a 0-potential removes the logarithm from the semi-bandit bound.

Setting: actions in {0, 1}^d with m ones each; the player sees the losses where its action is 1.
Algorithm: OSMD with ψ(u) = (-u)^(-q) and q > 1. For m = 1 this is INF.
Guarantee: (sup F - F(x_1))/η + (η/2) Σ E[estimate_t(i)² / (ψ⁻¹)'(x_t(i))]; with η tuned,
    q √(2mdn/(q - 1)).
Source: section 5.4, which prints η without n.
"""

from dataclasses import replace
from math import inf, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import POWER_STEPS, Entropy, PowerPotential
from bandits.algorithms.linear.osmd import OSMD, OSMD_STEPS
from bandits.algorithms.linear.semi_bandit_estimate import SEMI_BANDIT_STEPS
from bandits.engine.protocols.convex import SEMI_BANDIT_RULES
from bandits.environments.linear.comparator import range_of
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.environments.timetables import steady
from bandits.theorems.linear.shared import semi_bandits as shared
from bandits.theorems.linear.shared.semi_bandits import SemiBandits, sizes


def tuned_osmd(s: b.Setting[SemiBandits], n: int) -> OSMD:
    """Only a forced run has q ≤ 1, for which there is no tuning."""
    (m, d), q = sizes(s), s["q"]
    eta = sqrt(2 * (m / d) ** (1 - 2 / q) / ((q - 1) * n)) if q > 1 else s["eta"]
    return shared.semi_bandit_osmd(s, PowerPotential(q), eta)


def bound(s: b.Setting[SemiBandits]) -> float:
    (m, d), q = sizes(s), s["q"]
    return q * sqrt(2 / (q - 1) * m * d * s.n)


def first_term(s: b.Setting[SemiBandits]) -> float:
    if s["q"] <= 1:  # F is then unbounded.
        return inf
    return range_of(PowerPotential(s["q"]), s.instance.domain) / s["eta"]


def largest_variance(s: b.Setting[SemiBandits]) -> float:
    """The most that q Σ x_i^(1/q) can be: by Hölder's inequality, or as x_i^(1/q) ≤ x_i."""
    (m, d), q = sizes(s), s["q"]
    return float(q * max(m, m ** (1 / q) * d ** (1 - 1 / q)))


SOURCE = b.survey(b.papers.AUDIBERT_ET_AL_2011)
TUNED = b.Claim[SemiBandits](
    name="tuned",
    player=b.Player(
        "tuned OSMD",
        b.tex(r"$η = \sqrt{2 (m/d)^{1 - 2/q} / ((q - 1) n)}$"),
        lambda s: tuned_osmd(s, s.n),
    ),
    quantity=shared.PSEUDO_REGRET,
    test=b.MEAN_AT_MOST,
    bound=b.Bound("q √(2mdn/(q − 1))", r"q\sqrt{2mdn/(q-1)}", bound, source=SOURCE),
    printed=b.Printed(
        player=b.Player(
            "OSMD, printed η",
            b.tex(r"$η = \sqrt{2 (m/d)^{1 - 2/q} / (q - 1)}$"),
            lambda s: tuned_osmd(s, n=1),
        ),
        differs=lambda s: s.n > 1 and s["q"] > 1,
    ),
)
ANY_RATE = shared.any_rate_claim(
    lambda s: PowerPotential(s["q"]),
    b.Bound(
        "(sup F − F(x₁))/η + (η/2) Σ E[estimate(i)² / (ψ⁻¹)'(x(i))]",
        r"\frac{\sup F - F(x_1)}{\eta}"
        r" + \frac{\eta}{2}\Sigma\,\mathbb{E}[\tilde\ell_t(i)^2 / (\psi^{-1})'(x_t(i))]",
        first_term,
        random_term=True,
        source=SOURCE,
    ),
    largest_variance,
)


@b.only_plays
def balanced_terms(player: b.Player, s: b.Setting[SemiBandits], run: b.Run) -> b.Floats:
    """The least over η of (sup F - F(x_1))/η + (η/2) V, for the variance V that the run met."""
    learner: OSMD = player.new(s)
    spread = max(0, range_of(learner.descent.mirror, s.instance.domain))
    table = shared.regret_and_variance(learner, s, run)
    return run.scored(table, lambda rows: np.sqrt(2 * spread * rows[:, -1:]))


LOG_FREE = b.Claim[SemiBandits](
    name="log-free",
    player=ANY_RATE.player,
    quantity=b.Quantity("balanced any-rate bound", balanced_terms, looks_inside=True),
    test=b.EVERY_RUN_AT_MOST,
    bound=TUNED.bound,
    axis=b.ANYTIME,
    runs=31,
    applies=lambda s: s["q"] > 1,
    condition=b.tex("$q > 1$"),
    blind_spot="it is about the potential, and holds wherever the player's points are",
)
ENTROPIC = b.Player[SemiBandits](
    "entropic OSMD", b.tex("a fixed $η$"), lambda s: shared.semi_bandit_osmd(s, Entropy(), s["eta"])
)


def five_arms(s: b.Setting) -> SemiBanditWorld:
    return SemiBanditWorld(shared.choose_m_of(5, s), steady([0.3, 0.5, 0.5, 0.5, 0.5]))


HEAVY_LOSSES, LATE_SWITCH, PATHS = shared.SCENARIOS

LESSON = b.Lesson(
    [SEMI_BANDIT_RULES],
    [OSMD_STEPS, POWER_STEPS, SEMI_BANDIT_STEPS],
    letters=r"""
    - sums in a bound: over the rounds and the coordinates
    - balanced any-rate bound: the two terms of the second bound, at the best $η$
    """,
    why=r"""
    Lemma 5.3 bounds each step's divergence by a weighted square of the estimates. With this
    potential, Hölder's inequality puts the range of $F$ under a multiple of $m^{1 - 1/q} d^{1/q}$,
    and a round's mean square under one of $m^{1/q} d^{1 - 1/q}$. Their product is $md$, with no
    logarithm.
    """,
)

THEOREM = b.Theorem[SemiBandits](
    id="th-osmdzero",
    number="5.7",
    title="semi-bandits with a 0-potential",
    statement=b.tex(
        r"With the potential $ψ(u) = (-u)^{-q}$, OSMD has semi-bandit pseudo-regret of order "
        r"$\sqrt{mdn}$, with no logarithm. For $q = 2$ the bound is $2\sqrt{2mdn}$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("q", 2.0, "the potential's exponent", at_least=0.1, at_most=100),
        *shared.PARAMETERS,
    ],
    assumptions=[
        b.Assumption(b.tex("$q > 1$"), lambda s: s["q"] > 1, "Use --set q=2", ("q",)),
        shared.UNIT_LOSSES,
    ],
    claims=[TUNED, ANY_RATE, LOG_FREE],
    erratum=b.Erratum(
        printed=b.tex(r"$η = \sqrt{2 (m/d)^{1 - 2/q} / (q - 1)}$, whatever the horizon."),
        corrected=b.tex(r"$η = \sqrt{2 (m/d)^{1 - 2/q} / ((q - 1) n)}$. The bound is right."),
        why=b.tex(
            "The variance term is summed over $n$ rounds, so the $η$ that balances it shrinks "
            "with $n$."
        ),
        scenario="five-arms",
        brief="the printed rate lacks a factor 1/√n",
        kind="misprint",
    ),
    notes=[
        shared.NOTE,
        "This bound is under Theorem 5.6's only if ln(d/m) > 4, and at these sizes the tuned "
        "entropy's regret meets it too. So the log-free claim checks the proof's step: the two "
        "terms of the any-rate bound, balanced by the best η, stay under the tuned bound. With the "
        "entropy they do not, on many items.",
    ],
    idea=b.Idea(
        "the power potential, which removes the entropy's ln(d/m)",
        [LOG_FREE.played_by(ENTROPIC)],
        noticed_on="many-items",
    ),
    control=shared.control(TUNED, ANY_RATE),
    scenarios=[
        replace(HEAVY_LOSSES, runs=60),
        replace(
            LATE_SWITCH,
            about=f"{LATE_SWITCH.about}; q = 3",
            horizon=1000,
            runs=150,
            parameters={"m": 3, "q": 3.0},
        ),
        replace(PATHS, horizon=1000, runs=60),
        b.Scenario(
            "five-arms",
            "INF on Bernoulli losses 0.3, 0.5, 0.5, 0.5 and 0.5",
            five_arms,
            horizon=100_000,
            runs=24,
        ),
        replace(
            HEAVY_LOSSES,
            name="many-items",
            about="hard: one of many items never loses, and all the rest always do",
            horizon=1500,
            runs=31,
            parameters={"d": 100, "gap": 1.0},
        ),
    ],
    own_arms=shared.OWN_ARMS,
    search=[
        b.Space(name, {**shared.RANGES, "q": (1.1, 8)}) for name in ("heavy-losses", "late-switch")
    ],
)
