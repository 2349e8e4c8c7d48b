"""Section 3.4.5: on a feedback graph, the independence number α takes the place of K.

Setting: K arms with losses in [0, 1], against any adversary. Pulling an arm shows the losses of
    its neighbours in a known, undirected graph, and its own.
Algorithm: Exp3 with each seen loss divided by P_i, the probability of i and its neighbours.
Guarantee: pseudo-regret at most √(2αn ln K).
Source: section 3.4.5 gives the estimate and the order. The constant follows thus, as in Alon,
    Cesa-Bianchi, Gentile and Mansour, who call the algorithm Exp3-SET.

Theorem 3.1's proof gives ln K / η + (η/2) Σ_t Σ_i p_i/P_i. To bound the inner sum, take the arm
with the least P_i and delete it with its neighbours: their terms add up to at most 1, and deleting
only raises the others' terms. Repeat. The arms taken are independent, so there are at most α.
"""

from dataclasses import replace
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3_set import EXP3_SET_STEPS, Exp3Set, exp3_set
from bandits.engine.protocols.feedback import GRAPH_RULES, GraphFeedback
from bandits.engine.user_io.limits import MAX_ARMS
from bandits.environments.adversarial.adversaries import Adversary, chaser, oblivious, switching
from bandits.environments.adversarial.feedback_graphs import SHAPES, Graph, feedback_graph
from bandits.theorems.adversarial.shared import scenarios

HORIZON, RUNS = 5000, 60


def graph(s: b.Setting[b.HasArms]) -> Graph:
    return feedback_graph(str(s.value("graph")), s.K, int(s["cliques"]))


def tuned_exp3_set(s: b.Setting[b.HasArms]) -> Exp3Set:
    return exp3_set(graph(s).neighbours, sqrt(2 * log(s.K) / (graph(s).independence * s.n)))


EXP3_SET = b.Player("Exp3-SET", b.tex(r"$η = \sqrt{2 \ln K / αn}$"), tuned_exp3_set)


@b.only_plays
def pseudo_regret(player: b.Player, s: b.Setting[b.ArmsOrAdversary], run: b.Run) -> b.Floats:
    observer = player.new(s)
    game = b.all_rewards_drawn(s).game(lambda: observer)
    feedback = GraphFeedback(observer, graph(s).neighbours, game.gains)
    return run.play(game._replace(player=feedback))


OVER_N = b.Claim[b.ArmsOrAdversary](
    name="over-n",
    player=EXP3_SET,
    quantity=b.Quantity(
        "pseudo-regret", pseudo_regret, lambda s: b.all_rewards_drawn(s).pseudo_regret_limits(s.n)
    ),
    test=b.MEAN_AT_MOST,
    bound=b.Bound(
        "√(2αn ln K)",
        r"\sqrt{2\alpha n\ln K}",
        lambda s: sqrt(2 * graph(s).independence * s.n * log(s.K)),
        source=b.following(b.papers.ALON_ET_AL_2013, b.papers.MANNOR_SHAMIR_2011),
    ),
)
OVER_ALPHA = replace(
    OVER_N,
    name="over-alpha",
    bound=replace(OVER_N.bound, text="√(2αn ln K), from full information to bandit"),
    axis=b.over("cliques", "cliques α", lambda s: np.unique(np.geomspace(1, s.K, 5).round())),
    applies=lambda s: s.value("graph") == "cliques",
    condition="the graph is a union of cliques",
)
UNWEIGHTED = b.Player[b.HasArms](
    "unweighted",
    b.tex("takes every $P_i$ to be 1"),
    lambda s: tuned_exp3_set(s)._replace(graph=feedback_graph("cliques", s.K).neighbours),
)


def with_no_edges(player: b.Player, s: b.Setting[b.ArmsOrAdversary], run: b.Run) -> b.Floats:
    """The same losses as a bandit problem, to which the player is then tuned."""
    bandit = replace(s.on(s.instance), values={**s.values, "graph": "cliques", "cliques": s.K})
    return pseudo_regret(player, bandit, run)


AS_A_BANDIT = replace(OVER_N.quantity, trial=with_no_edges)


def heavy_losses(s: b.Setting) -> Adversary:
    """Twelve arms. The gap is such that never finding the good one costs three times the bound."""
    independence = feedback_graph(str(s.value("graph")), 12, int(s["cliques"])).independence
    gap = min(1, 3 * sqrt(2 * independence * log(12) / s.n))
    return oblivious([[0] * 11 + [gap]])


scenario = b.Scenarios[b.ArmsOrAdversary](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson([b.ADVERSARIAL_RULES, GRAPH_RULES], [EXP3_SET_STEPS])

THEOREM = b.Theorem[b.ArmsOrAdversary](
    id="rem-graph",
    number="R3.4.5c",
    title="feedback graphs",
    statement=b.tex(
        r"If a pull also shows the losses of the arm's neighbours in a graph with independence "
        r"number $α$, Exp3 has pseudo-regret of order $\sqrt{αn \ln K}$ against any adversary. The "
        r"graph is known and undirected. A complete one is full information, and one with no edges "
        r"is the bandit problem."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        b.Parameter("graph", "cliques", "the feedback graph", choices=SHAPES),
        b.Count("cliques", 2, "how many disjoint cliques that graph has", at_most=MAX_ARMS),
        *scenarios.SHAPE,
    ],
    assumptions=[b.UNIT_REWARDS, b.ENOUGH_ROUNDS],
    claims=[OVER_N, OVER_ALPHA],
    notes=[
        b.tex(
            "The survey gives the estimate and the order. The constant comes from Theorem 3.1's "
            "proof, with $Σ p_i/P_i ≤ α$ in place of $K$."
        ),
        "Each arm is its own neighbour. Arms are dealt to the cliques in turn, and the first arm "
        "is the star's hub. α is the number of cliques, ⌊K/2⌋ for the ring, or K − 1 for the star.",
    ],
    idea=b.Idea(
        "the sight of the neighbours' losses",
        [replace(claim, quantity=AS_A_BANDIT) for claim in (OVER_N, OVER_ALPHA)],
        noticed_on="cliques",
    ),
    control=b.Control.of(
        UNWEIGHTED,
        [OVER_N, OVER_ALPHA],
        "Losses that are not divided by the chance of seeing them, so well-watched arms look bad.",
    ),
    scenarios=[
        scenario(
            "cliques",
            "hard: twelve arms in cliques, of which all but one lose 1 every round",
            heavy_losses,
            cliques=3,
        ),
        scenario(
            "star",
            "six Bernoulli arms; the best is the hub, which every pull shows",
            lambda _: switching([[0.6] + [0.3] * 5], switches=[]),
            graph="star",
        ),
        scenario(
            "ring",
            "adaptive: on a ring of six, punishes the arm pulled most of late",
            lambda _: chaser(arms=6),
            graph="ring",
        ),
    ],
    own_arms=replace(scenarios.OWN_ROUNDS, runs=RUNS),
    search=scenarios.search(cliques=(1, 32)),
    featured=("over-alpha", ""),
)
