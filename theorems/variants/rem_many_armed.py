"""Section 7.5: with infinitely many arms, regret of order n^max(1/2, β/(1 + β)) is achievable.

Setting: a new Bernoulli arm is within ε of the best possible mean with probability of order ε^β.
Algorithm: UCB-V on the arms drawn so far: about (t / ln t)^min(β/2, β/(1 + β)) of them.
Guarantee: that order, up to logarithmic factors.
Source: the survey, from Wang, Audibert and Munos. It gives no constant, so the rate is tested.
"""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, log, sqrt

import bandits.theorems.declarations as b
from bandits.algorithms.variants.growing_ucb import GROWING_UCB_STEPS, growing_ucb
from bandits.engine.protocols.changing import RESERVOIR_RULES
from bandits.engine.user_io.formatting import count
from bandits.environments.variants.reservoir import Reservoir

MOST_ARMS = 10**6
ALLOWANCE, WINDOW = 0.1, 30


def growth(s: b.Setting) -> float:
    return min(s["beta"] / 2, s["beta"] / (1 + s["beta"]))


def exponent(s: b.Setting) -> float:
    return max(1 / 2, s["beta"] / (1 + s["beta"]))


def logarithms(s: b.Setting) -> float:
    """The power of ln n at which the two costs of the notes balance."""
    beta = s["beta"]
    return 1 / 2 if beta < 1 else 3 / 2 if beta == 1 else 1 / (1 + beta)


def rate(s: b.Setting, power: float) -> float:
    return float(s.n ** exponent(s) * log(2 * s.n) ** power)


def settles(s: b.Setting, plain_pace: bool = False) -> float:
    """Until the poor arms can be dismissed in a small share of the rounds, regret is linear.

    And the best of K arms falls short by order K^(-1/β) only for large K. Before that, the
    exponent is too high by about growth/(2β²K).
    """
    exploration = s["zeta"] * log(2 * s.n)
    more_arms = exploration ** growth(s) if plain_pace else 1
    dismissed = min(100 * s["zeta"] * more_arms / s["best"] ** 2, 1e12) ** (1 / (1 - exponent(s)))
    # Measured: near β = 1, where the power of the logarithm jumps, it takes this long.
    dismissed = max(dismissed, min(400 * s["zeta"] / s["best"] ** 2, 1e12) ** 2)
    enough_arms = growth(s) / (s["beta"] ** 2 * ALLOWANCE)
    drawn = enough_arms ** (1 / growth(s)) * (1 if plain_pace else exploration)
    return float(max(dismissed, sqrt(WINDOW) * drawn))


def regret(power: Callable[[b.Setting[Reservoir]], float]) -> b.Quantity[Reservoir]:
    def limits(s: b.Setting[Reservoir]) -> b.Limits:
        """It is vacuous while the logarithms and the allowance would let linear regret pass."""
        middle = max(1, s.n / sqrt(WINDOW))
        linear_passes = exponent(s) + power(s) / log(2 * middle) + ALLOWANCE >= 1
        return b.Limits(0, s.n * s["best"], reach=0 if linear_passes else None)

    return b.Quantity("regret", b.play_the_instance, limits)


POWER = r"n^{\max(1/2,\ \beta/(1+\beta))}"
POLYNOMIAL_REGRET = b.Claim[Reservoir](
    name="regret",
    player=b.Player(
        "growing UCB-V",
        b.tex(r"UCB-V with $E ≈ ζ \ln t$, on $(t/E)^{\min(β/2, β/(1 + β))}$ arms"),
        lambda s: growing_ucb(s.K, s["zeta"], growth(s)),
    ),
    quantity=regret(logarithms),
    test=b.Rate("exponent", at_most=True, allowance=ALLOWANCE, window=WINDOW, settles=settles),
    axis=b.ANYTIME,
    scale="log-log",
    bound=b.Bound(
        "n^max(1/2, β/(1 + β)) ln^k(2n)",
        POWER + r"\ln^k(2n)",
        lambda s: rate(s, logarithms(s)),
        source=b.following(b.papers.WANG_ET_AL_2008),
    ),
)
PLAIN_PACE = replace(
    POLYNOMIAL_REGRET,
    name="plain-pace",
    player=b.Player(
        "plain pace",
        b.tex(r"the same, on $t^{\min(β/2, β/(1 + β))}$ arms"),
        lambda s: growing_ucb(s.K, s["zeta"], growth(s), plain_pace=True),
    ),
    quantity=regret(lambda _: 2),
    test=b.Rate("exponent", True, ALLOWANCE, WINDOW, lambda s: settles(s, plain_pace=True)),
    bound=b.Bound(
        "n^max(1/2, β/(1 + β)) ln²(2n)",
        POWER + r"\ln^2(2n)",
        lambda s: rate(s, 2),
        source=b.cited(b.papers.WANG_ET_AL_2008),
    ),
)
CLAIMS = [POLYNOMIAL_REGRET, PLAIN_PACE]
FEW_ARMS = b.Player[Reservoir](
    "UCB on three arms", "draws no more", lambda s: growing_ucb(min(3, s.K), s["zeta"], growth=1)
)


def reservoir(s: b.Setting) -> Reservoir:
    arms = ceil(s.n ** growth(s))
    if arms > MOST_ARMS:
        raise b.InputError(f"{count(arms)} arms would not fit in memory. Lower -n or beta.")
    return Reservoir(s["best"], s["beta"], arms)


scenario = b.Scenarios(reservoir, horizon=300_000, runs=31)


LESSON = b.Lesson(
    [RESERVOIR_RULES],
    [GROWING_UCB_STEPS],
    letters=r"- $k$: 1/2 for $β < 1$, 3/2 for $β = 1$, and $1/(1 + β)$ for $β > 1$",
)

THEOREM = b.Theorem[Reservoir](
    id="rem-many-armed",
    number="R7.5",
    title="many-armed bandits",
    statement=b.tex(
        r"If a new arm is ε-optimal with probability of order $ε^β$, then UCB on a set of arms "
        r"that grows at the right pace has regret of order $n^{\max(1/2, β/(1 + β))}$, up to "
        r"logarithmic factors, against the best mean that an arm can have. Below, $k$ is 1/2 for "
        r"$β < 1$, 3/2 for $β = 1$, and $1/(1 + β)$ for $β > 1$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        b.Parameter(
            "beta", 1.0, "the exponent β: how rare good arms are", at_least=0.05, at_most=10
        ),
        b.Parameter("best", 1.0, "the best mean that an arm can have", above=0, at_most=1),
        b.Parameter("zeta", 1.2, "the exploration rate ζ", at_least=0),
    ],
    assumptions=[
        b.Assumption(b.tex("$ζ > 1$"), lambda s: s["zeta"] > 1, "Use --set zeta=1.2", ("zeta",))
    ],
    claims=CLAIMS,
    notes=[
        "The survey gives the exponent, with no logarithm and no constant, so only the rate is "
        "tested. The algorithm follows its description, with the index of UCB-V.",
        b.tex(
            r"The power $k$ comes from a balance of two costs, which is not a full proof. The best "
            r"of $K$ arms costs about $n K^{-1/β}$. Dismissing the rest costs $Σ \ln n / Δ$, at "
            r"most about $K \ln n$ for $β > 1$, $K \ln n \ln K$ for $β = 1$, and $K^{1/β} \ln n$ "
            r"for $β < 1$. The pace balances the two. It counts $t / \ln t$. The plain pace counts "
            r"$t$ itself, as the paper does, and pays up to $\ln^2 n$. That second test is the "
            r"weaker: at these horizons, the two logarithms add about 0.18 to the exponent."
        ),
        b.tex(
            "On scarce, the plain pace's regret is still nearly linear at the default horizon, "
            "above what the rate allows. It has $E^{3/5}$ times as many arms to dismiss, so its "
            "verdict is inconclusive until about $n = 10^7$."
        ),
    ],
    idea=b.Idea("new arms as the rounds go by", noticed_on="uniform"),
    control=b.Control.of(
        FEW_ARMS, CLAIMS, "UCB that stops drawing after three arms, and so has linear regret."
    ),
    scenarios=[
        scenario("plentiful", "β = 3/4: good arms are common", beta=0.75),
        scenario("uniform", "β = 1: means are uniform on [0, 1]", beta=1),
        scenario(
            "scarce", "hard: β = 3/2, so many poor arms must be tried for each good one", beta=1.5
        ),
    ],
)
