"""Games of chapter 4 in which each round brings a signal: a context, or the experts' advice.

Arms and contexts count from 0. Players always receive rewards; a loss is 1 - reward.
"""

from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.probability import draw

# One row is a signal: a context, a context from each of several sets, or a table of advice.
Signals: TypeAlias = NDArray[np.int64 | np.float64]


class ContextualPolicy(Protocol):
    def select(self, t: int, signal: Any, rng: Rng) -> int:
        """The arm to pull in round t, having seen its signal."""

    def update(self, signal: Any, arm: int, reward: float) -> None:
        """Learn the reward of the arm just pulled, and of no other."""


class OffPolicyLearner(Protocol):
    """A learner who recommends, while someone else plays."""

    def recommend(self, context: int) -> Floats:
        """Its distribution over the arms, which must depend on the past alone."""

    def learn_from(self, context: int, arm: int, reward: float, probability: float) -> None:
        """Learn the reward of an arm that was drawn with this probability."""


class World(Protocol):
    """In each round it is in one situation, which fixes the signal and the law of the rewards."""

    def situation_at(self, t: int, watched_arm: int, rng: Rng) -> int:
        """An adaptive adversary reacts to the watched arm. The game says which that is."""

    def signal_index(self, situation: int) -> int:
        """Which of the game's signals the player is shown."""

    def pull(self, situation: int, arm: int, rng: Rng) -> float:
        """The arm's reward."""


class Scorer(Protocol):
    """Adds up the regret against each comparator."""

    def add_play(self, situation: int, arm: int) -> None: ...

    def comparators(self) -> int: ...

    def write_regrets(self, row: Floats) -> None: ...


class DistributionScorer(Scorer, Protocol):
    def add_distribution(self, situation: int, p: Floats) -> None:
        """Count a round in which each arm is played in proportion to p."""


class Population(Protocol):
    def next_context(self, rng: Rng) -> float:
        """A fresh draw of the context."""

    def reward_at(self, x: float, arm: int, rng: Rng) -> float:
        """A draw of the arm's reward, given the context."""


@compiled
class MeanRegrets(NamedTuple):
    """Regret in mean rewards. It has the expectation of the realised regret, and less noise."""

    plays: Floats  # By situation and arm.
    arm_means: Floats  # Likewise.
    rival_means: Floats  # By situation and comparator.

    def add_play(self, situation: int, arm: int) -> None:
        self.plays[situation, arm] += 1

    def add_distribution(self, situation: int, p: Floats) -> None:
        for i in range(len(p)):
            self.plays[situation, i] += p[i]

    def comparators(self) -> int:
        return int(self.rival_means.shape[1])

    def write_regrets(self, row: Floats) -> None:
        for rival in range(len(row)):
            row[rival] = 0.0
        for situation in range(len(self.plays)):
            for arm in range(self.plays.shape[1]):
                if self.plays[situation, arm] == 0:
                    continue
                for rival in range(len(row)):
                    gap = self.rival_means[situation, rival] - self.arm_means[situation, arm]
                    row[rival] += self.plays[situation, arm] * gap


@compiled
class ContextualGame(NamedTuple):
    """The world watches the previous play. Scores the regret against each comparator."""

    player: ContextualPolicy
    world: World
    signals: Signals
    scorer: Scorer
    previous_arm: Ints

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        situation = self.world.situation_at(t, self.previous_arm[0], world_rng)
        signal = self.signals[self.world.signal_index(situation)]
        arm = self.player.select(t, signal, player_rng)
        self.player.update(signal, arm, self.world.pull(situation, arm, world_rng))
        self.scorer.add_play(situation, arm)
        self.previous_arm[0] = arm

    def width(self) -> int:
        return self.scorer.comparators()

    def measure(self, t: int, row: Floats) -> None:
        self.scorer.write_regrets(row)


def contextual_game(
    player: ContextualPolicy, world: World, signals: Signals, scorer: Scorer
) -> ContextualGame:
    return ContextualGame(player, world, signals, scorer, np.zeros(1, dtype=np.int64))


@compiled
class OffPolicyGame(NamedTuple):
    """Theorem 4.3's game: arms are drawn from q_t, and the regret is that of the learner's p_t.

    The world watches the learner's favourite arm, which anyone could work out from the past.
    """

    player: OffPolicyLearner
    world: World
    signals: Ints  # Contexts, which do not depend on the watched arm.
    scorer: DistributionScorer
    samplers: Floats  # A row q for each favourite; or one row, if nothing depends on it.

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        situation = self.world.situation_at(t, 0, world_rng)
        context = self.signals[self.world.signal_index(situation)]
        p = self.player.recommend(context)
        if len(self.samplers) == 1:  # Runs side by side then read the same rows, which is faster.
            self.observe(situation, context, p, self.samplers[0], world_rng)
        else:
            favourite = self.favourite_in(p)
            reaction = self.world.situation_at(t, favourite, world_rng)
            self.observe(reaction, context, p, self.samplers[favourite], world_rng)

    def observe(self, situation: int, context: int, p: Floats, q: Floats, world_rng: Rng) -> None:
        self.scorer.add_distribution(situation, p)
        arm = draw(q, world_rng)
        self.player.learn_from(context, arm, self.world.pull(situation, arm, world_rng), q[arm])

    def favourite_in(self, p: Floats) -> int:
        favourite = 0
        for i in range(len(self.samplers)):
            if p[i] > p[favourite]:
                favourite = i
        return favourite

    def width(self) -> int:
        return self.scorer.comparators()

    def measure(self, t: int, row: Floats) -> None:
        self.scorer.write_regrets(row)


@compiled
class PopulationGame(NamedTuple):
    """Independent contexts and losses. Scores the realised loss, less t times the best risk."""

    player: ContextualPolicy
    population: Population
    best_risk: float
    total_loss: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        x = self.population.next_context(world_rng)
        arm = self.player.select(t, x, player_rng)
        reward = self.population.reward_at(x, arm, world_rng)
        self.player.update(x, arm, reward)
        self.total_loss[0] += 1 - reward

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.total_loss[0] - t * self.best_risk


CONTEXT_RULES = Passage(
    "Bandits with side information",
    r"""
    - There are $K$ arms and $n$ rounds. Each round comes with a context $s$ from a finite set,
      which the player sees.
    - An adversary gives every arm a loss $ℓ$ in [0, 1]. The player pulls one arm, and sees its loss
      alone.
    - The pseudo-regret is the player's mean total loss, less that of the best fixed mapping from
      contexts to arms.
    """,
    letters=r"""
    - $K$: the number of arms
    - $\mathcal{S}$: the set of contexts, whose size is $|\mathcal{S}|$
    - $ℓ$: an arm's loss in one round
    """,
)


CONTEXT_SETS_RULES = Passage(
    "Several context sets",
    r"""
    - Here each round shows one context from each of several sets. The player is compared with the
      best mapping from the best of the sets.
    """,
    letters=r"""
    - $Θ$: the family of context sets, whose size is $|Θ|$
    - $θ$: one member of that family
    - $\mathcal{S}_θ$: its set of contexts
    """,
)


EXPERT_RULES = Passage(
    "Bandits with expert advice",
    r"""
    - There are $K$ arms, $N$ experts and $n$ rounds. In each round every expert shows its advice, a
      distribution over the arms, which may depend on the past.
    - An adversary gives every arm a loss $ℓ$ in [0, 1]. The player pulls one arm, and sees its loss
      alone.
    - An expert's loss is the mean of the arms' losses under its advice. The regret is the player's
      total loss less the best expert's. The pseudo-regret compares their means.
    """,
    letters=r"""
    - $K$: the number of arms
    - $N$: the number of experts
    - $ξ_{j,i}$: the probability that expert $j$ gives to arm $i$ in this round
    - $ℓ$: an arm's loss in one round
    """,
)


OFF_POLICY_RULES = Passage(
    "Learning from another's pulls",
    r"""
    - Here the player only recommends a distribution $p$ over the arms. The arm is drawn from
      another distribution $q$, which may depend on the past.
    - The player sees the arm $i$, its loss and $q_i$. It is charged the mean loss under $p$.
    """,
    letters=r"""
    - $p_i$: the probability that the player recommends for arm $i$
    - $q_i$: the probability with which arm $i$ is really drawn
    """,
)


POPULATION_RULES = Passage(
    "Stochastic contextual bandits",
    r"""
    - In each of $n$ rounds a context $x$, and a loss $ℓ$ in [0, 1] for each arm, are drawn together
      from one unknown law, independently of the past.
    - The player sees $x$, pulls one arm, and sees its loss alone.
    - A policy maps contexts to arms. The regret is the player's total loss, less $n$ times the mean
      loss of the best policy in a given class. The pseudo-regret is its mean.
    """,
    letters=r"""
    - $K$: the number of arms
    - $x$: the context
    - $ℓ$: an arm's loss in one round
    """,
)
