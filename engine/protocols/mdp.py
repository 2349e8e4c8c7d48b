"""A Markov decision process, from section 7.1: an action pays, and moves the player on."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.numerics.probability import draw

REGRET, PLANS, PESSIMISM = range(3)  # The columns of the score.


class Planner(Protocol):
    def select(self, t: int, state: int, rng: Rng) -> int:
        """The action to take in round t."""

    def arrive(self, state: int, action: int, reward: float, next_state: int) -> None:
        """Learn what that action paid, and where it led."""

    def plans_made(self) -> float:
        """How many policies it has computed."""

    def hoped_for(self) -> float:
        """The mean reward a round that its present plan counts on."""


@compiled
class MDPGame(NamedTuple):
    """Rewards are Bernoulli, and regret is scored on their means, against the best gain.

    The gain of a policy is its mean reward a round, in the long run.
    """

    player: Planner
    rewards: Floats  # By state and action.
    moves: Floats  # By state, action and next state.
    best_gain: float
    state: Ints
    score: Floats

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        state = self.state[0]
        action = self.player.select(t, state, player_rng)
        mean = self.rewards[state, action]
        self.state[0] = draw(self.moves[state, action], world_rng)
        self.player.arrive(state, action, 1.0 if world_rng.random() < mean else 0.0, self.state[0])
        self.score[REGRET] += self.best_gain - mean
        self.score[PESSIMISM] = max(self.score[PESSIMISM], self.best_gain / self.player.hoped_for())

    def width(self) -> int:
        return 3

    def measure(self, t: int, row: Floats) -> None:
        row[REGRET], row[PESSIMISM] = self.score[REGRET], self.score[PESSIMISM]
        row[PLANS] = self.player.plans_made()


MDP_RULES = Passage(
    "Markov decision processes",
    r"""
    - There are $S$ states and $A$ actions. In each of $n$ rounds the player sees its state and
      takes an action.
    - It earns a reward in [0, 1] and moves to another state. The laws of both depend on the state
      and the action, and are unknown.
    - A policy's gain is its mean reward a round, in the long run. The regret is $n$ times the best
      gain, less the mean rewards of the actions taken.
    """,
    letters=r"""
    - $S$, $A$: the numbers of states and of actions
    - $D$: the diameter: the mean time that the quickest policy needs between the two farthest
      states
    """,
)
