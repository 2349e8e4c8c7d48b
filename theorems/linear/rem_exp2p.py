"""Section 5.6.2: with optimistic estimates, Exp2's bound holds with high probability.

Setting: N actions that span d dimensions, and linear losses in [-1, 1] chosen by an adversary.
Algorithm: Exp2.P, with John's exploration, γ = 2ηd ≤ 1/2, and a bias of ηw(x), w(x) = xᵀP⁻¹x.
Guarantee: with probability 1 - δ, the regret is at most 2√(2n (11d + 15) ln(2N/δ)).
Source: section 5.6.2 cites Bartlett and others, and gives no formula. This algorithm and its order
    are Zimmert and Lattimore's, who add John's exploration to that bias.

The proof uses exp(z) ≤ 1 + z + z² for z ≤ 5/4. Write q for the weights before mixing; w ≤ d/γ.
1. An estimate's second moment is at most w. So with probability 1 - δ/2, no action's biased
   estimates sum to more than its losses plus ln(2N/δ)/η. The claim `optimism` is this step, at δ.
2. Exponential weights lose at most ln N/η + η Σ (4w(x_t) + d/2) on those estimates. The bias that
   q receives is at most 2ηd a round.
3. The loss, less q's mean estimate, plus 4ηw(x_t), has a mean of at most 8ηd and a second moment
   of at most 15. With probability 1 - δ/2, these sum to at most ηn (8d + 15) + ln(2/δ)/η.
"""

from dataclasses import replace
from math import log, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.exp2 import Exp2, exp2
from bandits.algorithms.linear.exp2p import EXP2P_STEPS, Exp2P
from bandits.engine.protocols.convex import LINEAR_RULES
from bandits.engine.protocols.watched import Watched
from bandits.environments.linear.finite_actions import LinearAdversary, linear_adversary
from bandits.theorems.linear import th_exp2john
from bandits.theorems.linear.th_exp2john import d, explored


def eta(s: b.Setting[LinearAdversary]) -> float:
    return sqrt(2 * log(2 * s.K / s["delta"]) / (s.n * (11 * d(s) + 15)))


def new_player(s: b.Setting[LinearAdversary], slowdown: float = 1) -> Exp2P:
    return Exp2P(exp2(explored(s.instance), eta(s) / slowdown, min(1, 2 * eta(s) * d(s))))


def bound(s: b.Setting[LinearAdversary]) -> float:
    return 2 * sqrt(2 * s.n * (11 * d(s) + 15) * log(2 * s.K / s["delta"]))


SOURCE = b.following(
    b.papers.ZIMMERT_LATTIMORE_2022, b.papers.BARTLETT_ET_AL_2008, place="Theorem 6"
)
CLAIM = b.Claim[LinearAdversary](
    name="high-probability",
    player=b.Player(
        "Exp2.P", b.tex(r"$η = \sqrt{2 \ln(2N/δ) / n(11d + 15)}$, $γ = 2ηd$"), new_player
    ),
    quantity=b.REGRET,
    test=b.WITH_PROBABILITY,
    axis=b.over("n", "horizon n", lambda s: [max(1, s.n // 3)]),
    bound=b.Bound(
        "2√(2n (11d + 15) ln(2N/δ))", r"2\sqrt{2n\,(11d + 15)\ln(2N/\delta)}", bound, source=SOURCE
    ),
)


@b.compiled
class Overestimate(NamedTuple):
    """Keeps the most by which an action's total estimate exceeds its total loss."""

    gains: b.Floats
    estimated_losses: b.Floats
    losses: b.Floats

    def add_terms(self, sums: b.Floats) -> None:
        sums[0] = -np.inf
        for x in range(len(self.gains)):
            self.losses[x] += 1 - self.gains[x]
            sums[0] = max(sums[0], self.estimated_losses[x] - self.losses[x])


@b.only_plays
def overestimate(player: b.Player, s: b.Setting[LinearAdversary], run: b.Run) -> b.Floats:
    policy: Exp2P | Exp2 = player.new(s)
    weights = policy.learner if isinstance(policy, Exp2P) else policy
    game = s.instance.game(lambda: policy)
    excess = Overestimate(game.gains, weights.estimated_losses, np.zeros(s.K))
    return run.scored(run.play(Watched(game, excess, np.zeros(1))), lambda rows: rows[:, [-1]])


OPTIMISM = replace(
    CLAIM,
    name="optimism",
    quantity=b.Quantity("largest estimate − loss", overestimate, looks_inside=True),
    bound=b.Bound(
        "ln(N/δ) / η",
        r"\ln(N/\delta)\,/\,\eta",
        lambda s: log(s.K / s["delta"]) / eta(s),
        source=SOURCE,
    ),
    blind_spot="it is about the estimates, and holds for any distributions that explore enough",
)
UNBIASED = b.Player[LinearAdversary](
    "Exp2", "as Exp2.P, with no bias", lambda s: new_player(s).learner
)
SLOW = b.Player[LinearAdversary](
    "slow Exp2.P", b.tex("$η/20$"), lambda s: new_player(s, slowdown=20)
)


def comeback(s: b.Setting) -> LinearAdversary:
    """The second action falls behind, loses as much as the first for long, and then wins."""
    vectors = s["scale"] * np.array([[-1, 1], [1, 1], [1, -1]])
    return linear_adversary(np.eye(2), vectors, np.eye(3), switches=[s.n // 8, 3 * s.n // 4])


def tied_axes(s: b.Setting) -> LinearAdversary:
    """Each axis gains 1, and is played so often that its bias is small beside its noise."""
    axes = np.eye(int(s["d"]))
    return linear_adversary(np.vstack([axes, -axes[0]]), [-s["scale"] * np.ones(len(axes))], [1])


_SHAPE = {each.name: each for each in th_exp2john.THEOREM.parameters}
scenario = b.Scenarios[LinearAdversary](horizon=3000, runs=160)

LESSON = b.Lesson(
    [LINEAR_RULES],
    [EXP2P_STEPS],
    letters=r"""
    - largest estimate − loss: the most by which an action's $\tilde{L}(x)$ exceeds its true total
      loss
    """,
)

THEOREM = b.Theorem[LinearAdversary](
    id="rem-exp2p",
    number="R5.6.2",
    title="linear bandits with high probability",
    statement=b.tex(
        r"On $N$ actions that span $d$ dimensions, with linear losses in [−1, 1], Exp2 on "
        r"optimistic estimates has regret of order $\sqrt{nd \ln(N/δ)}$ with probability $1 - δ$, "
        r"against any adversary. That rests on optimism: with probability $1 - δ$, no action's "
        r"total estimate exceeds its total loss by more than $\ln(N/δ) / η$."
    ),
    lesson=LESSON,
    in_survey="mention",
    parameters=[
        b.DELTA,
        replace(_SHAPE["d"], default=2),
        replace(_SHAPE["actions"], default=5),
        replace(_SHAPE["gap"], default=0.8),
        _SHAPE["scale"],
    ],
    assumptions=[
        th_exp2john.BOUNDED_LOSSES,
        b.Assumption(b.tex("$γ ≤ 1/2$"), lambda s: 4 * eta(s) * d(s) <= 1, "Raise -n", ("n",)),
    ],
    claims=[CLAIM, OPTIMISM],
    notes=[
        b.tex(
            r"The survey gives no formula, and cites Bartlett and others, whose order is "
            r"$d^{3/2} \sqrt{n}$. The player here is Zimmert and Lattimore's Algorithm 3, for "
            r"which they state the order. The module's docstring derives the constants."
        ),
        b.tex(
            "With no bias, a neglected action's estimate errs by order $n^{3/4}$. The optimism "
            "claim notices that at once. The regret bound is looser, and plain Exp2 keeps it on "
            "the default scenarios. It breaks with --ablate --scenario comeback -n 4000000."
        ),
    ],
    idea=b.Idea.of(UNBIASED, [CLAIM, OPTIMISM], "the bias in the estimates", noticed_on="cube"),
    control=b.Control.of(SLOW, [CLAIM], "The same player, with a rate 20 times too small."),
    scenarios=[
        scenario(
            "cube", b.tex("a square's corners; the loss is a random $±e_i$"), th_exp2john.noisy_cube
        ),
        scenario("needle", "hard: one action loses −1, and all the rest 1", th_exp2john.needle),
        scenario("flat", "adaptive: punishes the last action", th_exp2john.flat_chaser),
        scenario("pyramid", "hard: as needle, in more dimensions", th_exp2john.needle, d=5),
        scenario(
            "tied",
            "hard: d orthogonal actions tie for best, so all estimates are noisy",
            tied_axes,
            d=8,
        ),
    ],
    search=[
        b.Space("needle", {"n": (1000, 10_000), "d": (1, 4), "scale": (0.05, 1)}),
        b.Space(
            scenario(
                "comeback",
                "an action that wins in the end is long neglected",
                comeback,
                horizon=10_000,
            ),
            {"n": (1000, 10_000), "scale": (0.05, 1)},
        ),
    ],
    opening=b.Opening("needle"),
)
