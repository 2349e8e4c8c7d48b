"""Games on a convex set, where the player sees the loss's gradient, or some of its values.

Each scores the player's total loss. The comparator's is subtracted once the game is over.
"""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.vectors import dot
from bandits.engine.protocols.changing import Schedule


class Learner(Protocol):
    def next_point(self) -> Floats:
        """x_t. It is a function of the past, so an adversary can predict it."""

    def descend(self, gradient: Floats) -> None:
        """Learn ∇ℓ_t(x_t)."""


class BanditLearner(Protocol):
    def ask(self, rng: Rng, points: Floats) -> None:
        """Fill each row with a point at which to see the loss. The first is the one played."""

    def learn(self, points: Floats, feedback: Floats) -> None:
        """Learn what the protocol reveals of the loss at those points."""


class ConvexOpponent(Protocol):
    def choose_loss(self, t: int, rng: Rng) -> None:
        """Fix ℓ_t, before the player has drawn."""

    def foresee(self, x: Floats) -> None:
        """Change ℓ_t at will, knowing the move of a deterministic player."""

    def value_at(self, x: Floats) -> float:
        """ℓ_t(x)."""

    def gradient_at(self, x: Floats, gradient: Floats) -> None:
        """Write ∇ℓ_t(x)."""

    def mean_at(self, x: Floats) -> float:
        """The mean of ℓ_t(x) over the opponent's draw in this round."""


@compiled
class GradientGame(NamedTuple):
    """Scores the total loss, and then how often each of the opponent's losses came up."""

    player: Learner
    opponent: ConvexOpponent
    counts: Floats  # The opponent keeps these.
    gradient: Floats
    total: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.opponent.choose_loss(t, world_rng)
        x = self.player.next_point()
        self.opponent.foresee(x)
        self.total[0] += self.opponent.value_at(x)
        self.opponent.gradient_at(x, self.gradient)
        self.player.descend(self.gradient)

    def width(self) -> int:
        return 1 + len(self.counts)

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.total[0]
        for j in range(len(self.counts)):
            row[1 + j] = self.counts[j]


@compiled
class ValueGame(NamedTuple):
    """One-point or two-point feedback. Scoring ℓ_t by its mean leaves pseudo-regret as it is."""

    player: BanditLearner
    opponent: ConvexOpponent
    points: Floats  # A row for each value that the player may see.
    feedback: Floats
    total: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.opponent.choose_loss(t, world_rng)
        self.player.ask(player_rng, self.points)
        for k in range(len(self.points)):
            self.feedback[k] = self.opponent.value_at(self.points[k])
        self.total[0] += self.opponent.mean_at(self.points[0])
        self.player.learn(self.points, self.feedback)

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.total[0]


@compiled
class SemiBanditGame(NamedTuple):
    """Section 5.4: play v in {0, 1}^d, and see the losses where v is 1.

    Each coordinate loses 0 or 1. Scoring by the means leaves pseudo-regret as it is.
    """

    player: BanditLearner
    opponent: Schedule  # Of each coordinate's mean loss.
    means: Floats
    points: Floats  # One row: the action.
    feedback: Floats
    total: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.opponent.assign_means(t, self.means)
        self.player.ask(player_rng, self.points)
        action = self.points[0]
        for i in range(len(action)):
            lost = action[i] > 0 and world_rng.random() < self.means[i]
            self.feedback[i] = 1.0 if lost else 0.0
        self.total[0] += dot(self.means, action)
        self.player.learn(self.points, self.feedback)

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.total[0]


LINEAR_RULES = Passage(
    "Linear bandits",
    r"""
    - The actions are a known set of vectors in $d$ dimensions. In each of $n$ rounds an adversary,
      who may react to earlier moves, picks a loss vector $ℓ_t$.
    - Without seeing it, the player picks an action $x$, and pays $ℓ_t · x$. It sees only that
      number.
    - The regret is the player's total loss less that of the best fixed action. The pseudo-regret
      compares their means.
    """,
    letters=r"""
    - $d$: the dimension
    - $x$: an action
    - $ℓ_t$: the loss vector of round $t$
    """,
)


GRADIENT_RULES = Passage(
    "Online convex optimisation",
    r"""
    - In each of $n$ rounds the player picks a point $x_t$ of a compact convex set $K$, and an
      adversary picks a convex loss $ℓ_t$.
    - The player pays $ℓ_t(x_t)$, and sees the gradient $∇ℓ_t(x_t)$.
    - The regret against a point $x$ of $K$ is $Σ_t (ℓ_t(x_t) - ℓ_t(x))$.
    """,
    letters=r"""
    - $K$: the convex set
    - $x_t$, $x$: the player's point in round $t$, and any point of the set
    - $ℓ_t$: the loss function of round $t$
    """,
)


VALUE_RULES = Passage(
    "Convex bandits",
    r"""
    - In each of $n$ rounds an adversary picks a convex loss $ℓ_t$ on a convex set $K$ in $d$
      dimensions.
    - Without seeing it, the player picks a point and pays the loss there. It sees only that value
      or, with two-point feedback, also the value at one more point of its choice.
    - The pseudo-regret is the player's mean total loss, less that of the best fixed point of $K$.
    """,
    letters=r"""
    - $K$: the convex set
    - $d$: the dimension
    - $ℓ_t$: the loss function of round $t$
    - $G$: the losses' Lipschitz constant: no gradient is longer
    - $r$, $R$: the radii of a ball inside $K$ and of a ball around it, both centred at 0
    """,
)


SEMI_BANDIT_RULES = Passage(
    "Combinatorial semi-bandits",
    r"""
    - An action picks $m$ of $d$ coordinates, and the player knows which such sets are allowed. In
      each of $n$ rounds an adversary gives every coordinate a loss in [0, 1].
    - The player picks an action, and pays the sum of its coordinates' losses. It sees each of those
      losses, and no others.
    - The pseudo-regret is the player's mean total loss, less that of the best fixed action.
    """,
    letters=r"""
    - $d$: the number of coordinates
    - $m$: the number that an action picks
    - $K$: the convex hull of the actions, as vectors of zeros and ones
    - $ℓ_t(i)$: the loss of coordinate $i$ in round $t$
    """,
)
