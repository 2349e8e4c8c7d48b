"""Chapter 1 and section 7.1: on Markovian arms, pulling the largest Gittins index is optimal.

Setting: K known Markov chains. Only the arm that is pulled moves, and rewards are discounted.
Algorithm: pull the arm whose state has the largest index, which depends on that arm alone.
Guarantee: from every start, its expected discounted reward is the largest possible.
Source: chapter 1, quoting Gittins (1979). There is no constant.
"""

from collections.abc import Callable

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.variants.gittins import GITTINS_STEPS, gittins
from bandits.environments.variants import markov_arms
from bandits.environments.variants.markov_arms import MARKOV_RULES, MarkovChain, RandomChains
from bandits.theorems.variants.shared.pictures import break_even_and_best_moves


def both_values(player: b.Player, s: b.Setting[RandomChains], run: b.Run) -> b.Floats:
    """The index policy's value and the best one, at the start where they differ most."""
    chains, index = s.instance.draw(run.rng), player.new(s)
    problem = markov_arms.joint_problem(chains, s["drift"])
    indices = markov_arms.by_joint_state([index(chain) for chain in chains])
    leaders = indices == indices.max(axis=0)
    value = problem.value_of(leaders / leaders.sum(axis=0), s["discount"])
    best = problem.best_value(s["discount"])
    start = np.abs(best - value).argmax()
    return np.array([value[start], best[start]])


OPTIMAL = b.Claim[RandomChains](
    name="optimal",
    player=b.Player(
        "Gittins index",
        "the best ratio of discounted reward to discounted time",
        lambda s: lambda chain: gittins(chain.rewards, chain.moves, s["discount"]),
    ),
    quantity=b.Quantity("value of the index policy", both_values),
    test=b.EVERY_RUN_EQUAL,
    axis=b.ONE_POINT,
    bound=b.Bound(
        "the best value",
        r"V^*\ \mathrm{(by\ value\ iteration)}",
        random_term=True,
        source=b.cited(b.papers.GITTINS_1979, b.papers.GITTINS_JONES_1974),
    ),
)
MYOPIC = b.Player[RandomChains](
    "myopic index", "the next mean reward", lambda _: lambda chain: chain.rewards
)


def believed(pulls: int, rng: b.Rng) -> MarkovChain:
    successes, failures = rng.uniform(0.5, 3, 2)
    return markov_arms.beliefs(successes, failures, pulls - 1)


def scenario(
    name: str, about: str, draw: Callable[[int, b.Rng], MarkovChain], **sizes: int
) -> b.Scenario[RandomChains]:
    def instance(s: b.Setting) -> RandomChains:
        return RandomChains(draw, int(s["arms"]), int(s["states"]))

    return b.Scenario(name, about, instance, horizon=None, runs=31, parameters=dict(sizes))


LESSON = b.Lesson(
    [MARKOV_RULES],
    [GITTINS_STEPS],
    letters=r"- $V^*$: the largest value of any policy",
)

THEOREM = b.Theorem[RandomChains](
    id="rem-gittins",
    number="R7.1d",
    title="the Gittins index is optimal",
    statement=b.tex(
        "Let each arm be a known Markov chain that moves only when it is pulled, and discount "
        "round $t$ by $γ^t$. Then each state has an index, computed from its own arm alone, such "
        "that pulling the largest index earns as much in expectation as any policy can."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.Parameter("discount", 0.9, "the discount γ", at_least=0, at_most=0.999),
        b.Count("arms", 3, "the number of arms K", at_least=2, at_most=9),
        b.Count("states", 4, "the states of each arm", at_least=2, at_most=31),
        b.Fraction("drift", 0.0, "the chance that an idle arm moves"),
    ],
    assumptions=[
        b.Assumption(
            "that an arm moves only when it is pulled",
            lambda s: s["drift"] == 0,
            "Leave drift unset",
            ("drift",),
        )
    ],
    claims=[OPTIMAL],
    notes=[
        "Chapter 1 says only that Gittins found an optimal greedy policy. It does not mention the "
        "discount, which the theorem needs.",
        "Nothing is sampled but the chains. The policy's value solves a linear system, and the "
        "best value comes from value iteration on the states of all arms together, which knows "
        "nothing of indices. Each run shows the start at which the two differ most.",
        "In bayesian, a state is a Beta posterior, which stops learning after states − 1 pulls.",
    ],
    idea=b.Idea("the index's look ahead to later states", noticed_on="projects"),
    control=b.Control("The arm whose next reward is largest.", [OPTIMAL.played_by(MYOPIC)]),
    scenarios=[
        scenario("random", "three random chains of four states", markov_arms.random_chain),
        scenario("bayesian", "two Bernoulli arms with Beta priors", believed, arms=2, states=5),
        scenario(
            "projects",
            "hard: chains of stages, where one that pays little may lead to one that pays well",
            markov_arms.project,
        ),
    ],
    pictures=break_even_and_best_moves,
)
