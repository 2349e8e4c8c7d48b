"""UCRL2: follow the best policy of the best MDP that the data allow, until some count doubles.

After N tries of an action in a state, its mean reward is taken to lie within
√(3.5 ln(2SAt/δ) / N) of the sample's, and the law of the next state within
√(14 S ln(2At/δ) / N) in the L1 norm.

Parameters: `states` (S); `actions` (A); `delta` (δ); a `scale` on both radii; the `growth` of a
    count, as a share of itself, that ends an episode.
Source: section 7.1, quoting Jaksch, Ortner and Auer.
"""

from math import inf, log, sqrt
from typing import NamedTuple

import numpy as np

from bandits.engine.algorithm import Floats, Ints, Passage, Rng, compiled, implements
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.protocols.mdp import Planner

EPISODES, GAIN = range(2)
_MOST_SWEEPS = 10_000  # Reached only with a scale near 0, when the sample MDP may be periodic.


@compiled
def best_mean_within(counts: Floats, radius: float, values: Floats, rising: Ints) -> float:
    """The largest mean of the values, over laws within this L1 distance of the sample's.

    It moves half of the radius, in mass, from the worst states to the best.
    """
    tries, best = 0.0, float(values[rising[-1]])
    for count in counts:
        tries += count
    mean, movable = best, radius / 2
    for state in rising:
        mass = counts[state] / max(1.0, tries)
        mean -= max(0.0, mass - movable) * (best - values[state])
        movable = max(0.0, movable - mass)
    return mean


@implements(Planner)
class UCRL2(NamedTuple):
    delta: float
    scale: float
    growth: float
    tries: Floats  # By state and action.
    totals: Floats
    arrivals: Floats  # By state, action and next state.
    allowed: Floats  # The tries at which this episode ends.
    policy: Ints
    values: Floats
    rising: Ints  # The states, by their values.
    worth: Floats  # Of each action, by state.
    summary: Floats  # The number of episodes, and the optimistic gain of this one.

    def select(self, t: int, state: int, rng: Rng) -> int:
        if self.tries[state, self.policy[state]] >= self.allowed[state, self.policy[state]]:
            self.plan(t, rng)
        return int(self.policy[state])

    def arrive(self, state: int, action: int, reward: float, next_state: int) -> None:
        self.tries[state, action] += 1
        self.totals[state, action] += reward
        self.arrivals[state, action, next_state] += 1

    def plan(self, t: int, rng: Rng) -> None:
        """Value iteration, until every state's value grows at one rate, to within 1/√t."""
        states, actions = self.tries.shape
        for state in range(states):
            self.values[state] = 0.0
        for _ in range(_MOST_SWEEPS):
            self.look_ahead(t)
            least, most = inf, -inf
            for state in range(states):
                self.policy[state] = random_argmax(self.worth[state], rng)
                gain = self.worth[state, self.policy[state]] - self.values[state]
                least, most = min(least, gain), max(most, gain)
                self.values[state] += gain
            if most - least < 1 / sqrt(t):
                break
        self.summary[EPISODES] += 1
        self.summary[GAIN] = least + 1 / sqrt(t)
        for state in range(states):
            for action in range(actions):
                tries = self.tries[state, action]
                self.allowed[state, action] = tries + max(1.0, self.growth * tries)

    def look_ahead(self, t: int) -> None:
        states, actions = self.tries.shape
        rising, values = self.rising, self.values
        for place in range(1, states):  # An insertion sort, which compiles far sooner than NumPy's.
            while place > 0 and values[rising[place]] < values[rising[place - 1]]:
                rising[place], rising[place - 1] = rising[place - 1], rising[place]
                place -= 1
        reward_radius = self.scale * sqrt(3.5 * log(2 * states * actions * t / self.delta))
        move_radius = self.scale * sqrt(14 * states * log(2 * actions * t / self.delta))
        for state in range(states):
            for action in range(actions):
                tries = max(1.0, self.tries[state, action])
                reward = min(1.0, self.totals[state, action] / tries + reward_radius / sqrt(tries))
                self.worth[state, action] = reward + best_mean_within(
                    self.arrivals[state, action], move_radius / sqrt(tries), values, rising
                )

    def plans_made(self) -> float:
        return float(self.summary[EPISODES])

    def hoped_for(self) -> float:
        return float(self.summary[GAIN])


def ucrl2(states: int, actions: int, delta: float, scale: float = 1, growth: float = 1) -> UCRL2:
    tries, totals, allowed, worth = np.zeros((4, states, actions))
    return UCRL2(
        float(delta),
        float(scale),
        float(growth),
        tries,
        totals,
        np.zeros((states, actions, states)),
        allowed,
        policy=np.zeros(states, dtype=np.int64),
        values=np.zeros(states),
        rising=np.arange(states, dtype=np.int64),
        worth=worth,
        summary=np.zeros(2),
    )


UCRL2_STEPS = Passage(
    "UCRL2",
    r"""
    - An episode starts in round $t$. For a state and action with $N$ tries (at least 1), allow any
      mean reward up to 1 within $\sqrt{3.5 \ln(2SAt/δ)/N}$ of the sample's.
    - Allow any law of the next state within $\sqrt{14 S \ln(2At/δ)/N}$ of the sample's, in the sum
      of absolute differences.
    - Run value iteration, always with the best reward and law allowed. Stop when the states' values
      rise by amounts within $1/\sqrt{t}$ of each other.
    - Follow the policy that this gives, until it calls for an action whose tries in that state have
      doubled since the episode began. Then start another.
    """,
    letters=r"- $N$: the tries of an action in a state",
    code=[UCRL2],
)
