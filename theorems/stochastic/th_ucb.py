"""Theorem 2.1: the pseudo-regret of (α,ψ)-UCB is logarithmic in n.

Setting: K stochastic arms whose log moment generating functions are bounded by ψ.
Algorithm: (α,ψ)-UCB with α > 2, and here ψ(λ) = σ²λ²/2, or σ²(e^λ - 1 - λ) for counts.
Guarantee: each suboptimal arm costs at most αΔ ln n / ψ*(Δ/2) + max(1, Δ) α/(α - 2).
Source: section 2.2, which prints the constant without max(1, Δ).
"""

from math import log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.stochastic.ucb import PSI_UCB_STEPS, Psi, SubGaussian, SubPoisson, ucb
from bandits.environments.stochastic.moments import least_sigma
from bandits.readers.own_arms import OwnArms
from bandits.theorems import families


def psi(s: b.Setting[b.ArmsOrAdversary]) -> Psi:
    counts = isinstance(s.instance, b.Arms) and s.instance.family == "poisson"
    return SubPoisson(s["sigma"] ** 2) if counts else SubGaussian(s["sigma"])


def usual_sigma(s: b.Setting[b.ArmsOrAdversary]) -> float:
    if isinstance(s.instance, b.Arms) and s.instance.family == "poisson":
        return sqrt(s.instance.means.max() or 1)
    return float(s.instance.sigma)


def sigma_needed(s: b.Setting[b.Arms]) -> float:
    """The usual σ always serves, so a smaller one is worked out only if it is asked for."""
    usual = usual_sigma(s)
    serves = s["sigma"] >= usual or s.instance.family == "poisson"
    return usual if serves else least_sigma(s.instance)


ASSUMPTIONS: list[b.Assumption[b.Arms]] = [
    b.Assumption(b.tex("$α > 2$"), lambda s: s["alpha"] > 2, "Use --set alpha=3", ("alpha",)),
    b.no_less_than(sigma_needed, "sigma", b.tex("$ψ$ bounds the rewards' tails")),
    b.ENOUGH_ROUNDS,
]

UCB = b.Player[b.ArmsOrAdversary](
    "(α,ψ)-UCB",
    b.tex(
        r"index: mean + $(ψ^*)^{-1}(α \ln t / T)$, with $ψ(λ) = σ^2λ^2/2$; or on Poisson arms, "
        r"$σ^2(e^λ - 1 - λ)$"
    ),
    lambda s: ucb(s.K, s["alpha"], psi(s)),
)


def bound(s: b.Setting[b.Arms]) -> float:
    alpha, conjugate = s["alpha"], psi(s).conjugate
    return sum(
        alpha * gap / conjugate(gap / 2) * log(s.n) + max(1, gap) * alpha / (alpha - 2)
        for gap in s.instance.gaps[s.instance.gaps > 0].tolist()
    )


def printed_bound(s: b.Setting[b.Arms]) -> float:
    alpha, conjugate = s["alpha"], psi(s).conjugate
    return sum(
        alpha * gap / conjugate(gap / 2) * log(s.n) + alpha / (alpha - 2)
        for gap in s.instance.gaps[s.instance.gaps > 0].tolist()
    )


BOUND = b.Bound(
    "Σ (αΔ ln n / ψ*(Δ/2) + max(1, Δ) α/(α − 2))",
    r"\sum_i \left(\frac{\alpha\Delta_i \ln n}{\psi^*(\Delta_i/2)}"
    r" + \frac{\alpha \max(1, \Delta_i)}{\alpha - 2}\right)",
    bound,
    source=b.survey(b.papers.AUER_ET_AL_2002_UCB),
)
PRINTED = b.Bound(
    "Σ (αΔ ln n / ψ*(Δ/2) + α/(α − 2))",
    r"\sum_i \left(\frac{\alpha\Delta_i \ln n}{\psi^*(\Delta_i/2)}"
    r" + \frac{\alpha}{\alpha - 2}\right)",
    printed_bound,
)
LOGARITHMIC_REGRET = b.pseudo_regret_at_most(
    BOUND, UCB, axis=b.ANYTIME, scale="log-x", printed=b.Printed(PRINTED)
)

ERRATUM = b.Erratum(
    printed=b.tex("Each suboptimal arm adds the constant $α/(α - 2)$."),
    corrected=b.tex(r"It adds $\max(1, Δ) α/(α - 2)$. Nothing changes for rewards in [0, 1]."),
    why=b.tex("The constant counts pulls, and each pull costs $Δ$, which $ψ$ allows to exceed 1."),
    scenario="wide-gap",
    brief="the printed constant lacks a factor max(1, Δ)",
)


def own_arms(own: OwnArms, s: b.Setting) -> b.Arms:
    given = s.values["sigma"]  # Until it is set, it is read from the arms being built here.
    return own.as_arms(str(s.value("family")), sigma=1 if callable(given) else s["sigma"])


GAUSSIANS = b.Scenario(
    "gaussians",
    "unit-variance Gaussian arms, of which one leads by the gap",
    lambda s: b.gaussian([0] * (int(s["arms"]) - 1) + [s["gap"]]),
)

LESSON = b.Lesson(
    [b.STOCHASTIC_RULES],
    [PSI_UCB_STEPS],
    why=r"""
    Chernoff's bound makes every index lie above its arm's mean, but for a chance that falls like a
    power of $t$. After $α \ln n/ψ^*(Δ_i/2)$ pulls, a poor arm's bonus is under half of its gap, so
    it can lead again only if some confidence bound fails. For $α > 2$ those failures add up to a
    constant.
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="th-ucb",
    number="2.1",
    title="pseudo-regret of (α,ψ)-UCB",
    statement=b.tex(
        r"On arms whose log moment generating functions are bounded by $ψ$, (α,ψ)-UCB with $α > 2$ "
        r"has logarithmic pseudo-regret. The sum runs over the arms with a gap $Δ > 0$. For "
        r"rewards in [0, 1], each term is $2α \ln n / Δ + α/(α - 2)$."
    ),
    lesson=LESSON,
    parameters=[
        b.Parameter("alpha", 3.0, "the exploration rate α", at_least=0),
        b.Parameter(
            "sigma",
            usual_sigma,
            "the σ in ψ: by default 1/2 for rewards in [0, 1], and else the largest deviation",
            above=0,
        ),
        b.FAMILY,
        *families.SHAPE,
    ],
    assumptions=ASSUMPTIONS,
    claims=[LOGARITHMIC_REGRET],
    erratum=ERRATUM,
    notes=[
        "The survey's introduction has rewards in [0, 1]. This theorem asks only for the bound ψ, "
        "so it covers Gaussian and Poisson rewards too. Only there can a gap exceed 1."
    ],
    idea=b.Idea("the bonus that makes the index optimistic", noticed_on="two-arms"),
    control=b.Control(
        "UCB with no bonus, which can settle on a wrong arm for good.",
        [LOGARITHMIC_REGRET.played_by(b.GREEDY)],
    ),
    scenarios=[
        b.Scenario(
            "two-arms",
            "Bernoulli arms with means 0.9 and 0.8",
            lambda _: b.bernoulli([0.9, 0.8]),
            horizon=10**8,
            runs=50,
        ),
        b.Scenario(
            "ratings",
            "one to five stars: the best arm divides opinion, and a dull one never varies",
            lambda _: b.discrete(
                [0, 0.25, 0.5, 0.75, 1], [[3, 0, 0, 1, 6], [0, 1, 0, 0, 0], [4, 3, 2, 1, 0]]
            ),
        ),
        b.Scenario(
            "beta", "Beta arms with means 0.7, 0.5 and 0.3", lambda _: b.beta([0.7, 0.5, 0.3])
        ),
        b.Scenario(
            "noisy",
            "hard: ten Bernoulli arms near 1/2, where ψ is tight",
            lambda _: b.bernoulli([0.65] + [0.35] * 9),
            horizon=10**5,
            runs=160,
        ),
        b.Scenario(
            "poisson",
            "counts with means 1.5 and 0.5, for which ψ is not quadratic",
            lambda _: b.poisson([1.5, 0.5]),
            horizon=3000,
        ),
        b.Scenario("wide-gap", "unit-variance Gaussians 20 apart", lambda _: b.gaussian([20, 0])),
    ],
    own_arms=b.OwnData(own_arms),
    search=[
        families.space(alpha=(2.01, 20)),
        b.Space(
            GAUSSIANS,
            {"n": (100, 10_000), "arms": (2, 32), "gap": (0.01, 100), "alpha": (2.01, 20)},
        ),
    ],
    opening=b.Opening("beta", horizon=10**5, on_site=True),
)

SPECS = [b.proved_by("ucb", THEOREM, LOGARITHMIC_REGRET, ["alpha", "sigma"])]
