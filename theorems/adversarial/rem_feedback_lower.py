"""Section 3.4.5: the rates for labels and for feedback graphs cannot be improved.

Setting: K Bernoulli arms near 1/2, one of them better by ε, as in Theorem 3.4.
Algorithm: any; here the Bayes-optimal one for m labels, and the players of the upper bounds.
Guarantee: pseudo-regret at least n √(ln K / m) / 16 with m labels; n √(K/m) / 20 with m labels of
    bandit feedback; and √(αn) / 20 on a graph of α cliques.
Source: section 3.4.5 gives the orders. The notes derive the constants. Audibert and Bubeck's, on
    the same arms, are 0.03 and 0.04 for the first two.
"""

from collections.abc import Callable
from dataclasses import replace
from math import log, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.adversarial.exp3 import EXP3_STEPS
from bandits.algorithms.adversarial.exp3_set import EXP3_SET_STEPS
from bandits.algorithms.adversarial.label_efficient import COIN_TOSS_STEPS, CoinToss
from bandits.algorithms.blind import oracle
from bandits.engine.protocols.feedback import GRAPH_RULES, LABEL_RULES
from bandits.environments.adversarial.adversaries import Adversary
from bandits.environments.adversarial.hard_family import HardFamily, minimax_gap
from bandits.environments.linear.finite_actions import cube, linear_adversary
from bandits.exact.hidden_coin import LIKELIEST_ARM_STEPS, wrong_pulls_seeing_all
from bandits.theorems.adversarial import rem_graph, rem_label_bandit
from bandits.theorems.adversarial.shared.hard_instances import ARMS, minimax_family
from bandits.theorems.adversarial.shared.label_efficient import asking

ENOUGH_LABELS = b.Assumption[HardFamily](
    b.tex("$K ≤ m ≤ n$"), lambda s: s.K <= s["labels"] <= s.n, "Change labels", ("K", "labels", "n")
)


def bayes_regret(player: b.Player, s: b.Setting[HardFamily], run: b.Run) -> b.Floats:
    """It is best to spend the labels at once, and always to play the arm that has paid most."""
    labels, epsilon = int(s["labels"]), sqrt(log(s.K) / s["labels"]) / 4
    granted = min(s.n, player.new(s) * labels)
    return np.array([epsilon * wrong_pulls_seeing_all(s.K, epsilon, s.n, granted)])


def on_a_random_member(
    regret: b.Quantity[b.ArmsOrAdversary],
    world: Callable[[b.Setting[HardFamily], b.Rng], b.Setting[b.ArmsOrAdversary]],
) -> b.Quantity[HardFamily]:
    """An upper bound's pseudo-regret, with its feedback, on a random member of the hard family."""

    def trial(player: b.Player, s: b.Setting[HardFamily], run: b.Run) -> b.Floats:
        return np.asarray(regret.trial(player, world(s, run.rng), run).max(axis=1))

    def limits(s: b.Setting[HardFamily]) -> b.Limits:
        return b.Limits(0, regret.limits(world(s, np.random.default_rng(0))).reach or 0, 0)

    return b.Quantity("pseudo-regret", trial, limits, looks_inside=True)


def with_few_labels(s: b.Setting[HardFamily], rng: b.Rng) -> b.Setting[b.Arms]:
    return s.on(HardFamily(s.K, minimax_gap(s.K, int(s["labels"]))).draw(rng))


def on_cliques(s: b.Setting[HardFamily], rng: b.Rng) -> b.Setting[Adversary]:
    """Each of the K arms becomes a clique of three, which always lose alike."""
    losses, means = (1 + cube(s.K)) / 2, s.instance.draw(rng).means
    chances = np.where(losses, 1 - means, means).prod(axis=1)
    triplets = s.on(linear_adversary(np.tile(np.eye(s.K), (3, 1)), losses, chances))
    return replace(triplets, values={**triplets.values, "graph": "cliques", "cliques": s.K})


def told_the_means(s: b.Setting) -> CoinToss:
    assert isinstance(s.instance, b.ArmsOrAdversary)  # It is built on the member that was drawn.
    means, _ = b.all_rewards_drawn(s.on(s.instance)).mean_gains(s.n)
    return CoinToss(oracle(means[0].round(12)), 0.0)


FOR_LABELS = b.following(
    b.papers.AUDIBERT_BUBECK_2010,
    b.papers.CESA_BIANCHI_ET_AL_2005,
    place="Theorem 30",
    checked=True,
)
FOR_CLIQUES = b.weaker("only for graphs that are unions of cliques", b.papers.MANNOR_SHAMIR_2011)
OVER_LABELS = b.over("labels", "labels m", lambda s: [max(1, s["labels"] // k) for k in (2, 5)])
LABELS = b.Claim[HardFamily](
    name="labels",
    player=b.Player("Bayes-optimal", b.tex("knows $ε$; computed exactly"), lambda _: 1),
    quantity=b.Quantity("least pseudo-regret", bayes_regret, exact=True),
    test=b.EXACTLY_AT_LEAST,
    axis=OVER_LABELS,
    scale="log-x",
    bound=b.Bound(
        "n √(ln K / m) / 16",
        r"n\sqrt{\ln K/m}\,/\,16",
        lambda s: s.n * sqrt(log(s.K) / s["labels"]) / 16,
        source=FOR_LABELS,
    ),
)
BANDIT_LABELS = b.Claim[HardFamily](
    name="bandit-labels",
    player=asking(rem_label_bandit.EXP3),
    quantity=on_a_random_member(rem_label_bandit.CLAIMS[1].quantity, with_few_labels),
    test=b.MEAN_AT_LEAST,
    axis=OVER_LABELS,
    scale="log-x",
    bound=b.Bound(
        "n √(K/m) / 20",
        r"n\sqrt{K/m}\,/\,20",
        lambda s: s.n * sqrt(s.K / s["labels"]) / 20,
        source=FOR_LABELS,
    ),
)
GRAPH = b.Claim[HardFamily](
    name="graph",
    player=rem_graph.EXP3_SET,
    quantity=on_a_random_member(rem_graph.OVER_N.quantity, on_cliques),
    test=b.MEAN_AT_LEAST,
    axis=b.over("n", "horizon n", lambda s: [max(1, s.n // k) for k in (2, 5)]),
    bound=b.Bound(
        "√(αn) / 20", r"\sqrt{\alpha n}\,/\,20", lambda s: sqrt(s.K * s.n) / 20, source=FOR_CLIQUES
    ),
)
WITHOUT_BUDGET = LABELS.played_by(b.Player("no budget", "every label is granted", lambda s: s.n))
ORACLE = b.Player("oracle", "is told the means", told_the_means)


scenario = b.Scenarios(minimax_family, horizon=2000, runs=40)


LESSON = b.Lesson(
    [b.ADVERSARIAL_RULES, LABEL_RULES, GRAPH_RULES],
    [b.ANY_PLAYER, LIKELIEST_ARM_STEPS, COIN_TOSS_STEPS, EXP3_STEPS, EXP3_SET_STEPS],
    letters=r"- least pseudo-regret: that of the Bayes-optimal player, with full labels",
)

THEOREM = b.Theorem[HardFamily](
    id="rem-feedback-lower",
    number="R3.4.5e",
    title="lower bounds for labels and graphs",
    statement=b.tex(
        r"Hide one better arm among $K$. A player who may ask for $m$ rounds' losses has "
        r"pseudo-regret at least of order $n \sqrt{\ln K / m}$, or $n \sqrt{K/m}$ if a label shows "
        r"only its own loss. On a feedback graph of $α = K$ cliques, it is at least of order "
        r"$\sqrt{αn}$."
    ),
    lesson=LESSON,
    in_survey="rate",
    parameters=[
        replace(ARMS, at_most=10),
        b.Count("labels", 200, "the budget m of labels", at_most=2000),
    ],
    assumptions=[ENOUGH_LABELS],
    claims=[LABELS, BANDIT_LABELS, GRAPH],
    notes=[
        "With full labels, take ε = √(ln K / m) / 4. They carry a divergence of at most 0.14 ln K, "
        "so by Fano's inequality a round finds the good arm with probability under 3/4. The "
        "Bayes-optimal player's regret is computed exactly, so that one row covers every player.",
        "The other two are Theorem 3.4. Its proof counts only the rewards that are seen, so m may "
        "replace n in the gap. And a clique of arms that lose alike is a single arm. Each is "
        "checked for one player only.",
        "On so few arms, a player who saw every arm's loss would meet those two bounds as well. "
        "So the checks show the dependence on m and n, and do not tell √K from √(ln K).",
    ],
    idea=b.Idea("the budget of m labels", [WITHOUT_BUDGET], noticed_on="two-arms"),
    control=b.Control(
        "A player who takes a label in every round, and one who is told the means.",
        [WITHOUT_BUDGET, *(claim.played_by(ORACLE) for claim in (BANDIT_LABELS, GRAPH))],
    ),
    scenarios=[
        scenario(
            "two-arms",
            "hard: two coins, one a little better, where the bounds are tightest",
            arms=2,
        ),
        scenario("three-arms", "three coins, one a little better", arms=3),
        scenario("six-arms", "six coins, one a little better", arms=6),
    ],
)
