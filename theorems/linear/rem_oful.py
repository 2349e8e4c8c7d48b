"""Section 5.6.3: in stochastic linear bandits, regret on a polytope is polylogarithmic in n.

Setting: finitely many actions x of length 1 in R^d, which pay θ·x plus σ-subgaussian noise.
Algorithm: OFUL, with a ridge λ ≥ 1 and a limit S on the length of θ.
Guarantee: with probability 1 - δ its ellipsoid always holds θ, and then both bounds below hold.
Source: section 5.6.3 gives an order. The algorithm and the argument in the notes are those of
    Abbasi-Yadkori, Pál and Szepesvári.
"""

from dataclasses import replace
from functools import partial
from math import log, log1p, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.oful import OFUL, OFUL_STEPS, oful
from bandits.engine.protocols.confidence import LINEAR_STOCHASTIC_RULES, REGRET, STRAIN
from bandits.environments.linear.finite_actions import cube
from bandits.environments.linear.linear_arms import LinearArms, along_the_axes, linear_arms
from bandits.environments.stochastic.moments import least_sigma


def length_of_theta(s: b.Setting[LinearArms]) -> float:
    return float(np.linalg.norm(s.instance.theta))


def tuned_oful(s: b.Setting[LinearArms], share: float = 1) -> OFUL:
    return oful(s.instance.actions, s["lambda"], share * s["norm"], share * s["sigma"], s["delta"])


def G(s: b.Setting[LinearArms]) -> float:
    """The most that ln det(A/λ) can be after n rounds."""
    return s.instance.d * log1p(s.n / (s.instance.d * s["lambda"]))


def beta(s: b.Setting[LinearArms]) -> float:
    return s["norm"] * sqrt(s["lambda"]) + s["sigma"] * sqrt(2 * log(1 / s["delta"]) + G(s))


def bound_on_a_polytope(s: b.Setting[LinearArms]) -> float:
    return 8 * beta(s) ** 2 * G(s) / s.instance.least_gap


def score(column: int, player: b.Player, s: b.Setting[LinearArms], run: b.Run) -> b.Floats:
    table = run.play(s.instance.game(lambda: player.new(s)))
    return run.scored(table, lambda rows: rows[:, [column]])


PAPER = b.papers.ABBASI_YADKORI_ET_AL_2011
ANY_GAP = b.Claim[LinearArms](
    name="any-gap",
    player=b.Player(
        "OFUL",
        b.tex(r"$A = λI + Σ xx^\top$; radius $S\sqrt{λ} + σ \sqrt{2 \ln(1/δ) + \ln \det(A/λ)}$"),
        tuned_oful,
    ),
    quantity=b.Quantity(
        "regret",
        b.only_plays(partial(score, REGRET)),
        lambda s: s.instance.rewards.pseudo_regret_limits(s.n),
        looks_inside=True,
    ),
    test=b.WITH_PROBABILITY,
    axis=b.ANYTIME,
    scale="log-log",
    bound=b.Bound(
        "β √(8nG)",
        r"\beta_n\sqrt{8nG_n}",
        lambda s: beta(s) * sqrt(8 * s.n * G(s)),
        source=b.following(PAPER, b.papers.DANI_ET_AL_2008),
    ),
)
POLYTOPE = replace(
    ANY_GAP,
    name="polytope",
    bound=b.Bound(
        "8β²G / Δ",
        r"8\beta_n^2 G_n/\Delta",
        bound_on_a_polytope,
        source=b.weaker(
            "it has d² ln² n, where the paper has ln² n + d ln n, up to terms in ln ln n", PAPER
        ),
    ),
    applies=lambda s: s.instance.family != "sphere",
    condition="the actions are a polytope's vertices",
)
ELLIPSOID = replace(
    ANY_GAP,
    name="ellipsoid",
    quantity=b.Quantity(
        "worst error / radius",
        b.only_plays(partial(score, STRAIN)),
        lambda _: b.Limits(low=0),
        looks_inside=True,
    ),
    scale="log-x",
    bound=b.Bound("1", "1", lambda _: 1, source=b.cited(PAPER)),
    horizon=1000,
    runs=400,
    blind_spot="an ellipsoid that never shrinks always holds θ; the regret bounds catch it",
)
CLAIMS = [POLYTOPE, ANY_GAP, ELLIPSOID]
# Not exactly 0, as the game divides by the radius.
GREEDY = b.Player("greedy least squares", "no bonus", partial(tuned_oful, share=1e-12))


def on_the_cube(s: b.Setting) -> LinearArms:
    d = int(s["d"])
    return linear_arms("cube", cube(d), np.resize([1.0, -1.0], d), s["length"], s["noise"])


def on_the_simplex(s: b.Setting) -> LinearArms:
    towards = np.array([1.0] * (int(s["d"]) - 1) + [3])
    return linear_arms("simplex", np.eye(len(towards)), towards, s["length"], s["noise"])


def on_the_sphere(s: b.Setting) -> LinearArms:
    points = np.random.default_rng(0).normal(size=(int(s["actions"]), int(s["d"])))
    return linear_arms("sphere", points, np.ones(int(s["d"])), s["length"], s["noise"])


def on_a_segment(s: b.Setting) -> LinearArms:
    end = np.ones(int(s["d"]))
    return linear_arms("segment", np.array([end, -end]), end, s["length"], s["noise"])


RUNS = 160
scenario = b.Scenarios[LinearArms](horizon=5000, runs=RUNS)

LESSON = b.Lesson(
    [LINEAR_STOCHASTIC_RULES],
    [OFUL_STEPS],
    letters=r"""
    - $G_n$: $d \ln(1 + n/(dλ))$, which bounds $\ln \det(A/λ)$
    - $β_n$: $S\sqrt{λ} + σ \sqrt{2 \ln(1/δ) + G_n}$, which bounds the radius
    - $Δ$: the least positive gap
    - worst error / radius: the largest distance from $\hat{θ}$ to $θ$ in any round, in the norm of
      $A$, over that round's radius
    """,
)

THEOREM = b.Theorem[LinearArms](
    id="rem-oful",
    number="R5.6.3",
    title="OFUL on stochastic linear bandits",
    statement=b.tex(
        r"Let action $x$ pay $θ·x$ plus noise. With probability at least $1 - δ$, OFUL's ellipsoid "
        r"holds $θ$ in every round. The gaps that it plays then sum to order $d \sqrt{n} \ln n$; "
        r"and to order $d^2 \ln^2 n / Δ$ on a polytope whose best vertex leads by $Δ$. Below, "
        r"$G = d \ln(1 + n/dλ)$ and $β = S\sqrt{λ} + σ \sqrt{2 \ln(1/δ) + G}$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        b.DELTA,
        b.Parameter("lambda", 1.0, "the ridge λ", at_least=1e-4, at_most=1e6),
        b.Parameter(
            "norm", length_of_theta, "the limit S on θ's length: by default exact", above=0
        ),
        b.Parameter(
            "sigma",
            lambda s: s.instance.rewards.sigma,
            "the σ that OFUL is told: by default the noise's own",
            above=0,
        ),
        b.Count("d", 3, "the dimension", at_least=2, at_most=12),
        b.Count("actions", 32, "the points on the sphere", at_least=2, at_most=4096),
        b.Parameter("length", 1.0, "the length of θ", at_least=1e-6, at_most=1000),
        b.Parameter("noise", 0.5, "the Gaussian noise's deviation", at_least=1e-3, at_most=1000),
    ],
    assumptions=[
        b.Assumption(b.tex("$λ ≥ 1$"), lambda s: s["lambda"] >= 1, "Raise lambda", ("lambda",)),
        b.no_less_than(length_of_theta, "norm", b.tex("θ's length ≤ $S$")),
        b.no_less_than(lambda s: least_sigma(s.instance.rewards), "sigma", "σ-subgaussian noise"),
    ],
    claims=CLAIMS,
    notes=[
        "The survey says that on a polytope the regret is logarithmic in n. That means a power of "
        "ln n: the cube of it in Dani, Hayes and Kakade (2008), and the square here.",
        "For the radius, let Z = Σ (noise) x. Then exp(u·Z/σ − Σ (u·x)²/2) is a supermartingale "
        "for each u. Average it over u ~ N(0, I/λ). By Ville's inequality, with probability "
        "1 − δ, ZᵀA⁻¹Z ≤ σ² (2 ln(1/δ) + ln det(A/λ)) in every round. The ridge adds S√λ to the "
        "estimate's error.",
        "While the ellipsoid holds θ, a round's gap is r ≤ 2βw, where "
        "w² = xᵀA⁻¹x ≤ 1/λ ≤ 1. So w² ≤ 2 ln(1 + w²), and these logarithms sum to ln det(A/λ) ≤ G. "
        "Thus Σ r² ≤ 8β²G. Cauchy and Schwarz give one bound, and r ≤ r²/Δ the other.",
        "The regret bounds come close only in the first rounds. By n = 5,000 they are 30 times the "
        "regret or more, so the ellipsoid is the sharp check.",
        "The survey speaks of losses, which are these rewards with their sign changed. On the "
        "sphere Δ is tiny, so the bound for polytopes is left out.",
        "Your own K arms become the K unit vectors. The parameters d, actions, length and noise "
        "shape only the built-in scenarios.",
    ],
    idea=b.Idea(
        "the bonus that makes the index optimistic",
        [POLYTOPE.played_by(GREEDY), ANY_GAP.played_by(GREEDY)],
        noticed_on="simplex",
    ),
    control=b.Control.of(
        b.Player("narrow OFUL", "a tenth of the radius", partial(tuned_oful, share=0.1)),
        CLAIMS,
        "OFUL with a tenth of its radius, which can settle on a wrong action for good.",
    ),
    scenarios=[
        scenario("cube", "the eight vertices of a cube", on_the_cube),
        scenario(
            "simplex",
            "two orthogonal actions that both pay, with little noise",
            on_the_simplex,
            d=2,
            noise=0.1,
        ),
        scenario(
            "sphere",
            "hard: 32 points on a sphere, several of them nearly best, with heavy noise",
            on_the_sphere,
            noise=1,
        ),
        scenario(
            "segment",
            "hard: two opposite actions and little noise, so the first guess can cost all of 2βw",
            on_a_segment,
            horizon=1000,
            noise=0.01,
        ),
    ],
    own_arms=b.OwnData(lambda own, _: along_the_axes(own.as_arms()), horizon=20_000, runs=RUNS),
    search=[
        b.Space(name, {"n": (500, 10_000), "d": (2, 5), "length": (0.1, 10), "noise": (0.01, 2)})
        for name in ("sphere", "simplex")
    ],
    opening=b.Opening("simplex"),
)
