"""Section 7.2: the smaller the cumulative regret, the larger the simple regret.

Setting: two Bernoulli arms ν with means μ* > μ, and a twin ν' in which μ is raised to y > μ*.
Algorithm: any. Three are checked, each naming the arm with the larger sample mean.
Guarantee: r(ν) + r(ν') ≥ c exp(-C R(ν)), with c = min(Δ, y - μ*)/2 and C = kl(μ, y)/Δ.
Source: the survey gives r ≥ exp(-C R), from Bubeck, Munos and Stoltz. The notes derive this form.
"""

from dataclasses import replace
from functools import partial
from math import exp

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.greedy import GREEDY_STEPS
from bandits.algorithms.stochastic.ucb import UCB_STEPS
from bandits.algorithms.variants.round_robin import ROUND_ROBIN_STEPS, round_robin
from bandits.engine.numerics.probability import kl
from bandits.exact import binomial
from bandits.exact.count_policy import count_policy
from bandits.exact.law import laws
from bandits.theorems import families
from bandits.theorems.stochastic.th_lr85 import UCB
from bandits.theorems.variants.shared.assumptions import ALPHA

HORIZON, LONGEST = 50, 200  # The work grows as n⁴.


def mirrored(s: b.Setting[b.Arms]) -> float:
    worse, best = np.sort(s.instance.means).tolist()
    return float(best + min(best - worse, (1 - best) / 2))


ROUND_ROBIN = b.Player[b.HasArms](
    "round robin", "pulls the arms in turn", lambda s: round_robin(s.K)
)


def misled(better: float, worse: float, pulls: int) -> float:
    """The chance that so many pulls of each arm favour the worse one. A tie counts for half."""
    x = np.arange(pulls + 1)
    ahead = binomial.above(x, pulls, worse) + binomial.exactly(x, pulls, worse) / 2
    return float(binomial.exactly(x, pulls, better) @ ahead)


def two_sides(
    player: b.Player, s: b.Setting[b.Arms], run: b.Run, free_pulls: int = 0, with_twin: bool = True
) -> b.Floats:
    (worse, best), raised = np.sort(s.instance.means).tolist(), s["raised"]
    gap, twin_gap = best - worse, raised - best
    rounds, rows = range(1, run.checkpoints[-1] + 1), []
    policy = count_policy(player.new(s), 2, len(rounds), player.name)
    both_laws = laws(policy, [best, worse]), laws(policy, [best, raised])
    for t, law, twin in zip(rounds, *both_laws, strict=False):
        if t in run.checkpoints:
            simple = gap * law.chance_of_naming(1)
            if with_twin:
                simple += twin_gap * twin.chance_of_naming(0)
            # C R(ν) is kl(μ, y) times the expected pulls of the worse arm.
            pulls_of_worse = law.of_pulls().mean_pulls(1)
            floor = min(gap, twin_gap) / 2 * exp(-kl(worse, raised) * pulls_of_worse)
            if free_pulls:
                pulls = free_pulls * t
                simple = gap * misled(best, worse, pulls) + twin_gap * misled(raised, best, pulls)
            rows.append([simple, floor])
    return np.array(rows)


SIMPLE_REGRETS = b.Quantity[b.Arms]("simple regrets", two_sides, exact=True)
TRADE_OFF = b.Claim[b.Arms](
    name="ucb",
    player=UCB,
    quantity=SIMPLE_REGRETS,
    # Both sides can be far below the usual tolerance, and no subtraction blurs either.
    test=replace(b.EXACTLY_AT_LEAST, tolerance=0),
    axis=b.ANYTIME,
    scale="log-log",
    bound=b.Bound(
        "min(Δ, y − μ*)/2 exp(−R kl(μ, y)/Δ)",
        r"\frac{1}{2}\min(\Delta, y - \mu^*)\,e^{-\overline{R}_n \mathrm{kl}(\mu, y)/\Delta}",
        random_term=True,
        source=b.weaker(
            "it covers only two arms", b.papers.BUBECK_ET_AL_2009, b.papers.BUBECK_ET_AL_2011_PURE
        ),
    ),
)
NO_TWIN = replace(SIMPLE_REGRETS, trial=partial(two_sides, with_twin=False))
PEEKING = replace(
    TRADE_OFF,
    player=replace(UCB, name="peeking UCB"),
    quantity=replace(SIMPLE_REGRETS, trial=partial(two_sides, free_pulls=100)),
    scale="log-x",
)


def pair(arms: b.Arms, s: b.Setting, longest: float = LONGEST) -> b.Arms:
    if arms.arms != 2 or arms.family != "bernoulli":
        raise b.InputError("This result is computed on two Bernoulli arms. Give two means.")
    if s.n > longest:
        raise b.InputError(f"This result sums over every history. Use -n {longest} or less.")
    return arms


def scenario(name: str, about: str, means: list[float]) -> b.Scenario[b.Arms]:
    return b.Scenario(name, about, lambda s: pair(b.bernoulli(means), s), horizon=HORIZON)


LESSON = b.Lesson(
    [b.STOCHASTIC_RULES, b.NAMING_RULES],
    [b.ANY_PLAYER, GREEDY_STEPS, UCB_STEPS, ROUND_ROBIN_STEPS],
    letters=r"""
    - $μ$, $Δ$, $y$: with no index, the second arm's mean, its gap, and its mean in the twin
    - $\overline{R}_n$, $R$: the pseudo-regret on the first instance
    - $c$, $C$: constants that depend on the means
    - simple regrets: their sum over the two instances, when the arm with the larger sample mean is
      named
    """,
)

THEOREM = b.Theorem[b.Arms](
    id="rem-simple-regret",
    number="R7.2a",
    title="simple against cumulative regret",
    statement=b.tex(
        r"Take two Bernoulli arms with means $μ^* > μ$, and a twin instance in which $μ$ is raised "
        r"to $y > μ^*$. For any player with pseudo-regret $R$ on the first, the simple regrets on "
        r"the two add up to at least $c \exp(-CR)$. So logarithmic pseudo-regret rules out "
        r"exponentially small simple regret."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        ALPHA,
        b.Parameter(
            "raised",
            mirrored,
            "the twin's mean y: by default μ* + Δ, or halfway from μ* to 1 if that is less",
            above=0,
            below=1,
        ),
        *families.SHAPE,
    ],
    assumptions=[
        b.ONE_BEST_ARM,
        b.Assumption(
            b.tex("$μ^* < y < 1$"),
            lambda s: s.instance.means.max() < s["raised"] < 1,
            "Set raised between the best mean and 1",
            ("raised",),
        ),
    ],
    claims=[
        replace(TRADE_OFF, name="greedy", player=b.GREEDY),
        TRADE_OFF,
        replace(TRADE_OFF, name="round-robin", player=ROUND_ROBIN),
    ],
    notes=[
        "The survey says that r ≥ exp(−CR) always. That cannot hold instance by instance: a player "
        "who always pulls and names the first arm has r = R = 0 whenever that arm is best. So "
        "the bound is for a pair of instances.",
        "The two laws of play are kl(μ, y) R/Δ apart in divergence. By the Bretagnolle-Huber "
        "inequality, the two chances of naming the wrong arm add up to at least half of the "
        "exponential of minus that.",
        "Both sides are computed exactly, by summing over every history, which limits the check "
        f"to two arms and n ≤ {LONGEST}.",
    ],
    idea=b.Idea("the twin instance", [replace(TRADE_OFF, quantity=NO_TWIN)], noticed_on="close"),
    control=b.Control(
        "UCB that names an arm after 100n more pulls of each, which cost it nothing.", [PEEKING]
    ),
    scenarios=[
        scenario("clear", "means 0.5 and 0.1", [0.5, 0.1]),
        scenario("rare", "means 0.1 and 0.05", [0.1, 0.05]),
        scenario("close", "hard: means 0.5 and 0.48, too close to tell apart", [0.5, 0.48]),
    ],
    own_arms=b.OwnData(lambda own, s: pair(own.as_arms(), s), horizon=HORIZON),
    search=[
        families.one_good_arm(
            "two Bernoulli arms, a gap apart",
            lambda means, s: pair(b.bernoulli(means), s),
            {"n": (2, HORIZON), "gap": (0.002, 0.9), "level": (0, 0.99), "alpha": (0.1, 20)},
            horizon=HORIZON,
        )
    ],
    featured=("ucb", "rare"),
    opening=b.Opening(claim="ucb", view="two regrets"),
)
