"""Theorem 4.7: the Banditron classifies nearly as well as any linear classifier, up to n^(2/3).

Setting: any sequence of n ≥ 8K unit vectors with labels 1..K. Only right or wrong is revealed.
Algorithm: the Banditron with γ = (K/n)^(1/3); beside it the Perceptron, which sees the labels.
Guarantee: for every matrix U, mistakes are bounded by its hinge loss L and its norm, as below.
Source: section 4.4, which prints the labels as -1 and +1.
"""

from collections.abc import Callable
from dataclasses import replace
from math import cbrt, sqrt

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.contextual.banditron import BANDITRON_STEPS, Banditron, banditron
from bandits.algorithms.contextual.perceptron import PERCEPTRON_STEPS, perceptron
from bandits.engine.protocols.multiclass import MULTICLASS_RULES
from bandits.environments.contextual import labelled_examples
from bandits.environments.contextual.hinge_comparator import Classification, Formula
from bandits.environments.contextual.labelled_examples import Examples
from bandits.readers.own_examples import OwnExamples

HORIZON, RUNS = 40_000, 30
OWN_HORIZON = 200_000  # On handwritten digits, the bound is under n only from about 130,000.


def has_unit_norms(s: b.Setting[Classification]) -> bool:
    return bool(np.allclose(np.linalg.norm(s.instance.data.features, axis=1), 1, 0, 1e-10))


def tuned_banditron(s: b.Setting[Classification]) -> Banditron:
    # γ exceeds 1 only under --force, where p would not be a distribution.
    return banditron(s.K, s.instance.data.dimension, gamma=min(1, cbrt(s.K / s.n)))


def banditron_bound(n: int, K: int, L: float, norm: float) -> float:
    return (
        L
        + (1 + norm * sqrt(2 * L / n)) * cbrt(K * n**2)
        + 2 * norm**2 * cbrt(K**2 * n)
        + sqrt(2) * norm * cbrt(sqrt(K) * n)
    )


def perceptron_bound(n: int, K: int, L: float, norm: float) -> float:
    return L + 2 * norm**2 + norm * sqrt(2 * L)


def at_best_U(formula: Formula) -> Callable[[b.Setting[Classification]], float]:
    return lambda s: float(s.instance.best(formula, s.n).bound)


@b.only_plays
def supervised_mistakes(player: b.Player, s: b.Setting[Classification], run: b.Run) -> b.Floats:
    return run.play(s.instance.supervised_game(lambda: player.new(s)))


def limits(s: b.Setting[Classification]) -> b.Limits:
    return b.Limits(0, s.n, s.n, idle=s.n * (1 - 1 / s.K))


BANDITRON = b.Claim[Classification](
    name="banditron",
    player=b.Player("Banditron", b.tex("$γ = (K/n)^{1/3}$"), tuned_banditron),
    quantity=b.Quantity("expected mistakes", b.play_the_instance, limits),
    test=b.MEAN_AT_MOST,
    bound=b.Bound(
        "L + (1 + ‖U‖√(2L/n)) ∛(Kn²) + 2‖U‖² ∛(K²n) + √2‖U‖ ∛(n√K)",
        r"\inf_U\,\left[L_n(U) + \left(1 + \Vert U\Vert\sqrt{2\bar{L}_n(U)}\right) K^{1/3} n^{2/3}"
        r" + 2\Vert U\Vert^2 K^{2/3} n^{1/3} + \sqrt{2}\Vert U\Vert K^{1/6} n^{1/3}\right]",
        at_best_U(banditron_bound),
        source=b.survey(b.papers.KAKADE_ET_AL_2008),
    ),
)
PERCEPTRON = b.Claim[Classification](
    name="perceptron",
    player=b.Player(
        "Perceptron", "is told each label", lambda s: perceptron(s.K, s.instance.data.dimension)
    ),
    quantity=b.Quantity("mistakes", supervised_mistakes, limits),
    test=b.EVERY_RUN_AT_MOST,
    # The bound holds at every n along one run. Each reading needs its own U, so they are few.
    axis=replace(b.RETUNED, along_one_run=True),
    horizon=4000,
    bound=b.Bound(
        "L + 2‖U‖² + ‖U‖√(2L)",
        r"\inf_U\,\left[L_n(U) + 2\Vert U\Vert^2 + \Vert U\Vert\sqrt{2n\bar{L}_n(U)}\right]",
        at_best_U(perceptron_bound),
        source=b.survey(),
    ),
)

RESTLESS = BANDITRON.player.altered("restless Banditron", b.tex("$γ = 1/2$"), gamma=0.5)
GREEDY = BANDITRON.player.altered("greedy Banditron", b.tex("$γ = 0$"), gamma=0.0)
HALF_THE_BOUND = b.Bound[Classification](
    f"({PERCEPTRON.bound.text}) / 2",
    f"({PERCEPTRON.bound.formula})/2",
    lambda s: PERCEPTRON.bound.value(s) / 2,
)


def classification(data: Examples, s: b.Setting) -> Classification:
    return Classification(data, s.n, {"banditron": banditron_bound, "perceptron": perceptron_bound})


def scaled(features: b.Floats, labels: b.Ints, s: b.Setting) -> Classification:
    data = labelled_examples.examples(s["norm"] * features, labels, int(s["classes"]))
    return classification(data, s)


def clustered(s: b.Setting) -> Classification:
    K, d = int(s["classes"]), int(s["dimension"])
    return scaled(*labelled_examples.clusters(K, d, s["spread"], s["noise"]), s)


def coordinates(s: b.Setting) -> Classification:
    return scaled(*labelled_examples.orthogonal(int(s["classes"]), int(s["dimension"])), s)


def own_shape(own: OwnExamples) -> dict[str, b.Default[Classification]]:
    return {"classes": own.examples.classes, "dimension": own.examples.dimension, "norm": 1.0}


def own_examples(own: OwnExamples, s: b.Setting) -> Classification:
    for name, value in own_shape(own).items():
        if s[name] != value:
            raise b.InputError(f"{name} shapes only the built-in examples. Leave out --set {name}.")
    return classification(own.examples, s)


scenario = b.Scenarios[Classification](horizon=HORIZON, runs=RUNS)

LESSON = b.Lesson(
    [MULTICLASS_RULES],
    [BANDITRON_STEPS, PERCEPTRON_STEPS],
    letters=r"""
    - $U$: any matrix with a row for each label; $‖U‖$ is the root of the sum of its squared entries
    - $L_n(U)$: its total hinge loss. A round adds how far the true label's entry in $Ux$ is from
      leading all others by 1
    - $\bar{L}_n(U)$: that total, divided by $n$
    """,
    why=r"""
    On average the Banditron's update is the Perceptron's, so each mistake moves $W$ along $U$ by at
    least 1 less the hinge loss. But $W$ cannot grow fast: a mistake adds about $K/γ$ to its squared
    length. Comparing the two bounds the mistakes, and exploring adds $γn$ more.
    """,
)

THEOREM = b.Theorem[Classification](
    id="th-banditron",
    number="4.7",
    title="mistakes of the Banditron",
    statement=b.tex(
        r"Told only whether each prediction was right, the Banditron makes $O(n^{2/3})$ more "
        r"mistakes than the cumulative hinge loss $L$ of any matrix $U$. The Perceptron, told the "
        r"labels, makes $O(\sqrt{n})$ more. Each bound is taken at the best $U$ that a search "
        r"finds."
    ),
    lesson=LESSON,
    parameters=[
        b.Count("classes", 3, "the number of labels K", at_least=2, at_most=100),
        b.Count("dimension", 5, "the number of features d", at_most=256),
        b.Parameter("spread", 0.4, "the radius of each cluster", at_least=0, below=1),
        b.Fraction("noise", 0.0, "the share of wrong labels in the clusters"),
        b.Parameter("norm", 1.0, "a factor on every example", above=0),
    ],
    assumptions=[
        b.Assumption(b.tex("$n ≥ 8K$"), lambda s: s.n >= 8 * s.K, "Raise -n", ("n", "K")),
        b.Assumption(b.tex("$‖x‖ = 1$"), has_unit_norms, "Scale each example to norm 1", ("norm",)),
    ],
    claims=[BANDITRON, PERCEPTRON],
    erratum=b.Erratum(
        printed="The labels are −1 and +1.",
        corrected=b.tex("They are 1, …, $K$."),
        why=b.tex("The algorithm and the proof have $K$ classes."),
        kind="misprint",
    ),
    notes=[
        "Any U gives a valid bound. The record has the U used at the final horizon, with its "
        "hinge loss and norm, under instance.comparators; a U of over 1,000 entries is left out.",
        "Each scenario is a fixed list of examples, repeated until round n.",
    ],
    idea=b.Idea(
        "the random guesses that make its update unbiased",
        [BANDITRON.played_by(GREEDY)],
        noticed_on="compass",
    ),
    control=b.Control(
        "A Banditron that keeps γ at 1/2, and the Perceptron held to half of its bound.",
        [BANDITRON.played_by(RESTLESS), replace(PERCEPTRON, bound=HALF_THE_BOUND)],
    ),
    scenarios=[
        scenario("separable", "three clusters with a margin", clustered),
        scenario("noisy", "three clusters, with 5% of labels wrong", clustered, noise=0.05),
        scenario(
            "orthogonal",
            "hard: two orthogonal examples and ten labels, so exploring nearly always errs",
            coordinates,
            classes=10,
            dimension=2,
        ),
        scenario(
            "compass",
            "a label for each point of the compass, where greedy guesses go round for ever",
            lambda s: scaled(*labelled_examples.on_a_circle(int(s["classes"])), s),
            horizon=HORIZON // 4,
            classes=4,
            dimension=2,
        ),
    ],
    own_arms=b.OwnData(
        own_examples,
        horizon=lambda own: max(OWN_HORIZON, own.rows),
        runs=RUNS,
        examples=True,
        parameters=own_shape,
    ),
    search=[
        b.Space("orthogonal", {"n": (100, HORIZON), "classes": (2, 12), "dimension": (1, 8)}),
        b.Space(
            "separable",
            {"n": (100, HORIZON), "classes": (2, 5), "spread": (0, 0.9), "noise": (0, 0.3)},
        ),
    ],
    opening=b.Opening(on_site=True),
)
