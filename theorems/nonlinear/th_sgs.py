"""Theorem 6.3: stochastic golden search has pseudo-regret of order √n ln n.

Setting: arms in [0, 1], with a unimodal mean loss μ whose slope lies between C_L and C_H.
Algorithm: SGS with ε_s = C_L φ^-(s+3), where φ is the golden ratio.
Guarantee: pseudo-regret at most about 752 (C_H / C_L) √n ln(6n); `bound` has it in full.
Source: section 6.3, which asks for the least slope only at a distance from the minimiser.
"""

from dataclasses import replace
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.nonlinear.golden_search import (
    GOLDEN_SEARCH_STEPS,
    PHI,
    GoldenSearch,
    plays_per_point,
)
from bandits.engine.protocols.stages import LINE_RULES, play_in_stages
from bandits.environments.nonlinear.valleys import Bowl, Valley
from bandits.theorems.nonlinear.shared import unimodal


def bound(s: b.Setting) -> float:
    C_H, C_L = s["c_h"], s["c_l"]
    m = 1 + C_L**2 * s.n
    bracket = 2 * PHI / (PHI - 1) * sqrt(m) + log(m, PHI) ** 2 / 4
    return C_H / C_L**2 * 8 * PHI**6 * log(6 * s.n) * bracket


def bound_by_stages(s: b.Setting) -> float:
    """The proof's sum, before it overestimates the number of stages."""
    total, left, stage = 0.0, s.n, 0
    while left:
        stage += 1
        length = min(left, 4 * plays_per_point(unimodal.epsilon(s["c_l"], stage), s.n))
        total += length * (2 / PHI**stage + stage / s.n)
        left -= length
    return s["c_h"] * total


def pseudo_regret(player: b.Player, s: b.Setting[Valley | Bowl], run: b.Run) -> b.Floats:
    return np.array([play_in_stages(player.new(s), s.instance, s.n, run.player_rng, run.rng)])


PSEUDO_REGRET = b.Quantity(
    "pseudo-regret", pseudo_regret, lambda s: s.instance.pseudo_regret_limits(s.n)
)
DECADES = b.over("n", "horizon n", lambda s: [s.n // 10**k for k in range(6) if s.n >= 10**k])

CLOSED_FORM = b.Claim[Valley](
    name="closed-form",
    player=unimodal.SGS,
    quantity=PSEUDO_REGRET,
    test=b.MEAN_AT_MOST,
    axis=DECADES,
    scale="log-log",
    bound=b.Bound(
        "8φ⁶ (C_H/C_L²) ln(6n) (2φ√m/(φ − 1) + log_φ²(m)/4)",
        r"\frac{C_H}{C_L^2}8\varphi^6\ln(6n)\left[\frac{2\varphi}{\varphi-1}\sqrt{1+C_L^2n}"
        r"+\frac{1}{4}\log_\varphi^2(1+C_L^2n)\right]",
        bound,
        source=b.survey(b.papers.YU_MANNOR_2011),
    ),
    printed=b.Printed(differs=unimodal.overstated),
    loose=(
        "the proof counts the stages without the factor 8φ⁶ ln 6n in their lengths, and so loses "
        "its square root, about 60"
    ),
)
BY_STAGES = replace(
    CLOSED_FORM,
    name="by-stages",
    bound=b.Bound(
        "C_H Σ T_s (2/φ^s + s/n), from the proof",
        r"C_H\,\Sigma_s\,T_s\,(2/\varphi^s + s/n)\ \mathrm{(from\ the\ proof)}",
        bound_by_stages,
        source=b.following(),
    ),
    printed=None,
    applies=lambda s: not unimodal.overstated(s),
    condition=b.tex("$μ$ is no flatter near $x^*$ than far from it"),
    loose="",
)
CLAIMS = [CLOSED_FORM, BY_STAGES]


class Stalling(GoldenSearch):
    def keep_right(self, x_b: float, x_b_prime: float) -> None:
        self.a = self.b = x_b


STALLING = b.Player("stalling SGS", "as SGS", lambda s: unimodal.golden_search(s, Stalling))


def fixed_epsilon(s: b.Setting) -> GoldenSearch:
    """After 80 stages the interval is a point, to rounding, so one stage plays out the game."""
    first = unimodal.epsilon(s["c_l"], 1)
    return GoldenSearch(s.n, lambda stage: first if stage <= 80 else 1 / sqrt(s.n))


FIXED_EPSILON = b.Player("SGS with ε fixed", b.tex("$ε_s = ε_1$"), fixed_epsilon)

MISPRINTS = (
    b.Erratum(
        printed=b.tex(r"The section measures pseudo-regret from $\max μ$."),
        corrected=b.tex(r"It is measured from $\min μ$."),
        why=b.tex("These are losses, and the proof compares with the minimiser $x^*$."),
        kind="misprint",
    ),
    b.Erratum(
        printed=b.tex("Step 4 of the search sets $x_A = x_B$."),
        corrected=b.tex("It also sets $x_B = x_B'$."),
        why=b.tex(
            "Otherwise $x_B$ sits on $x_A$, and a stage that takes step 4 again removes nothing."
        ),
        kind="misprint",
    ),
)

LESSON = b.Lesson(
    [LINE_RULES],
    [GOLDEN_SEARCH_STEPS],
    letters=r"""
    - $C_L$, $C_H$: the least and the largest slope of $μ$, on either side of $x^*$
    - $T_s$: the number of rounds in stage $s$
    - $m$: $1 + C_L^2 n$
    """,
    why=r"""
    Each stage shrinks the interval by the factor $φ$, and most likely keeps $x^*$ inside (Lemma
    6.4). So a round of stage $s$ costs about $C_H/φ^s$, while the stage lasts about
    $φ^{2s} \ln n/C_L^2$ rounds. The last stage dominates the sum, and it ends when its length
    reaches $n$.
    """,
)

THEOREM = b.Theorem[Valley](
    id="th-sgs",
    number="6.3",
    title="pseudo-regret of stochastic golden search",
    statement=b.tex(
        r"If the mean loss $μ$ on [0, 1] is unimodal, with a slope between $C_L$ and $C_H$ on each "
        r"side of its minimiser, stochastic golden search has pseudo-regret of order "
        r"$(C_H / C_L) \sqrt{n} \ln n$. Below, $φ$ is the golden ratio and $m = 1 + C_L^2 n$."
    ),
    lesson=LESSON,
    parameters=[
        *unimodal.PARAMETERS,
        b.Parameter(
            "c_h",
            lambda s: s.instance.steepest,
            b.tex("the Lipschitz constant $C_H$: by default μ's"),
            above=0,
        ),
    ],
    assumptions=[
        *unimodal.ASSUMPTIONS,
        b.no_less_than(lambda s: s.instance.steepest, "c_h", b.tex("μ's slope ≤ $C_H$")),
    ],
    claims=CLAIMS,
    erratum=replace(unimodal.ERRATUM, others=MISPRINTS),
    notes=[
        *unimodal.NOTES,
        b.tex(
            "The sum over stages from which the proof gets the closed form is much tighter, and "
            "is checked too. $T_s$ is the length of stage $s$, which is cut short at round $n$."
        ),
    ],
    idea=b.Idea(
        "stages that lengthen as the points draw together",
        [claim.played_by(FIXED_EPSILON) for claim in CLAIMS],
        noticed_on="v-shape",
    ),
    control=b.Control.of(
        STALLING, CLAIMS, b.tex("SGS with step 4 as printed, which leaves $x_B$ on top of $x_A$.")
    ),
    scenarios=unimodal.scenarios(
        horizon=10**12, shallow_horizon=10**14, cliff_horizon=10**15, runs=40
    ),
    search=[
        b.Space(
            "v-shape",
            {"n": (10**6, 10**14), "slope": (0.01, 1), "minimiser": (0, 1), "floor": (0, 0.5)},
        ),
        b.Space("v-shape", {"n": (10**6, 10**14), "slope": (0.01, 1), "c_l": (0.01, 1)}),
    ],
    opening=b.Opening(on_site=True),
)
