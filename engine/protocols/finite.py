"""Games on K arms with bandit feedback: the two protocols of the survey's first chapter.

Arms count from 0 and rounds from 1. Players always receive rewards; a loss is 1 - reward.
"""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.vectors import dot, scale_into


class Policy(Protocol):
    def select(self, t: int, rng: Rng) -> int:
        """The arm to pull in round t."""

    def update(self, arm: int, reward: float) -> None:
        """Learn the reward of the arm just pulled, and of no other."""


class RewardLaw(Protocol):
    def pull(self, arm: int, rng: Rng) -> float:
        """A fresh draw from the arm's distribution."""


class Opponent(Protocol):
    def assign(self, t: int, gains: Floats, rng: Rng) -> None:
        """Write every arm's gain for round t, before the player has drawn."""

    def observe(self, arm: int, gain: float) -> None:
        """See the player's move, once the round is over."""


@compiled
class StochasticGame(NamedTuple):
    """Scores weighted sums of the pull counts. With weights Δ_i, the mean is the pseudo-regret."""

    player: Policy
    law: RewardLaw
    weights: Floats  # A row for each score, a column for each arm.
    pulls: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        arm = self.player.select(t, player_rng)
        self.player.update(arm, self.law.pull(arm, world_rng))
        self.pulls[arm] += 1

    def width(self) -> int:
        return len(self.weights)

    def measure(self, t: int, row: Floats) -> None:
        for score in range(len(self.weights)):
            row[score] = dot(self.weights[score], self.pulls)


@compiled
class AdversarialGame(NamedTuple):
    """Scores the regret against each arm."""

    player: Policy
    opponent: Opponent
    gains: Floats
    # The gains themselves or, for pseudo-regret with less noise, an oblivious opponent's means.
    scored: Floats
    regrets: Floats
    pulls: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        self.opponent.assign(t, self.gains, world_rng)
        arm = self.player.select(t, player_rng)
        gain = self.gains[arm]
        self.player.update(arm, gain)
        self.opponent.observe(arm, gain)
        self.pulls[arm] += 1
        for i in range(len(self.gains)):
            self.regrets[i] += self.scored[i] - self.scored[arm]

    def width(self) -> int:
        return len(self.regrets)

    def measure(self, t: int, row: Floats) -> None:
        scale_into(row, 1.0, self.regrets)


STOCHASTIC_RULES = Passage(
    "Stochastic bandits",
    r"""
    - There are $K$ arms. Each has its own law of rewards, which the player does not know.
    - In each of $n$ rounds the player pulls one arm, and sees only its reward: a fresh draw from
      that arm's law.
    - The pseudo-regret is $Σ_i Δ_i \mathbb{E}[T_i]$ after round $n$: what the player earns less, on
      average, than one who always pulls the best arm.
    """,
    letters=r"""
    - $K$: the number of arms
    - $μ_i$: the mean reward of arm $i$
    - $μ^*$: the largest mean reward
    - $Δ_i$: the gap of arm $i$, $μ^* - μ_i$. In a bound, sums over $i$ run over the arms with a
      positive gap
    - $T_i$: the number of pulls of arm $i$ so far
    """,
)


ADVERSARIAL_RULES = Passage(
    "Adversarial bandits",
    r"""
    - There are $K$ arms and $n$ rounds. In each round an adversary gives every arm a gain $g$ in
      [0, 1], or equally a loss $ℓ = 1 - g$. It may react to the player's earlier moves; if it does
      not, it is oblivious.
    - Without seeing these, the player pulls one arm, and then sees the gain of that arm alone.
    - The regret against an arm is the player's total loss less that arm's. The regret is the
      largest of these, and the expected regret is its mean. The pseudo-regret takes the means
      first, and then the largest.
    """,
    letters=r"""
    - $K$: the number of arms
    - $g$, $ℓ$: an arm's gain and its loss in one round
    """,
)


NAMING_RULES = Passage(
    "Naming the best arm",
    r"""
    - After the last round the player names one arm. It errs if that is not the best, and its simple
      regret is the mean gap of the arm that it names.
    """,
)
