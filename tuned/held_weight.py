"""Exp3 with a fixed rate, on Bernoulli arms of which one takes most of the pulls.

The leader's weight is held apart from its rivals', so a round that pulls it reads no array. One
draw then gives both the arm and its loss. The distribution is that of the plain class.
"""

from math import exp
from typing import NamedTuple

import numpy as np

from bandits.algorithms.adversarial.exp3 import Exp3
from bandits.engine.compiled import Floats, Ints, Rng, compiled, in_any_run, rarely
from bandits.engine.numerics.vectors import total_of
from bandits.engine.protocols.finite import StochasticGame
from bandits.environments.reward_distributions import Bernoulli
from bandits.tuned.stepwise_weights import SMALL, Weights, even_weights, exp_of_small, position_of

_MARGIN = 2  # By which a rival must outweigh the leader to replace it.
_BURST = 9  # The most rounds for which a run that has drawn a rival waits.
_TINY = 1 / 128  # Up to here, a series of six terms is right to rounding.
_MOST_PULLS_OF_RIVALS = 1 / 5
_PLAYED, _RIVALS, _ODDS, _PULLS = range(4)


@compiled
class HeldWeightGame(NamedTuple):
    game: StochasticGame
    coins: Bernoulli
    weights: Weights  # The leader's place holds 0.
    growth: float  # exp(η)
    renewal: int  # Rounds. In so many, the weights fall by at most e^100.
    leader: Ints
    held: Floats  # Rounds played, the rivals' weight, its ratio to the leader's, uncounted pulls.
    reached: Ints  # The last round that every run has played.

    def play_until(self, last: int, player_rng: Rng, world_rng: Rng) -> None:
        while self.reached[0] < last:
            begun = self.reached[0] % self.renewal
            if begun == 0:
                self.renew()
            self.reached[0] = stop = min(last, self.reached[0] - begun + self.renewal)
            while in_any_run(self.held[_PLAYED] < stop):
                self.play_burst(min(_BURST, stop - self.held[_PLAYED]), player_rng, world_rng)

    def play_burst(self, most: float, player_rng: Rng, world_rng: Rng) -> None:
        """Pull the leader until a rival is drawn, and then that rival."""
        held, leader, eta = self.held, self.leader[0], -self.weights.rate
        odds, mean, growth = held[_ODDS], self.coins.means[leader], self.growth
        pulls, mark, goes_on = 0.0, 0.0, most > 0
        while in_any_run(goes_on):
            if goes_on:
                mark = player_rng.random() * (1 + odds)
            goes_on = goes_on & (mark < 1)
            pulls += goes_on
            lost = goes_on & (mark >= mean)
            x = eta * odds  # A loss multiplies the odds by exp(η/p), which is exp(η) exp(x).
            factor = (1 + x) + x * x * ((1 / 2 + x * (1 / 6)) + x * x * (1 / 24 + x * (1 / 120)))
            factor *= growth
            if rarely(lost & (x > _TINY)):
                factor = 1 / self.weights.fall(leader, -eta - x, 1.0, 0.0)
            odds = odds * factor if lost else odds
            goes_on = goes_on & (pulls < most)
        held[_PLAYED], held[_ODDS], held[_PULLS] = held[_PLAYED] + pulls, odds, held[_PULLS] + pulls
        if pulls < most:
            self.pull_rival(mark - 1, world_rng)

    def pull_rival(self, mark: float, world_rng: Rng) -> None:
        """The mark is in units of the leader's weight."""
        weights, held, rivals = self.weights, self.held, self.held[_RIVALS]
        weight = rivals / held[_ODDS]
        # Rounding must not carry the mark past the last rival.
        arm = position_of(weights.now, min(mark * weight, rivals * (1 - 1e-15)))
        loss = 1 - self.coins.pull(arm, world_rng)
        old = weights.now[arm]
        step = weights.rate * (weight + rivals) * loss / old
        weights.now[arm] = new = old * weights.fall(arm, step, exp_of_small(step), SMALL)
        self.game.pulls[arm] += 1
        held[_PLAYED] += 1
        if rarely(new > _MARGIN * weight):
            self.count_pulls()
            weights.now[self.leader[0]], weights.now[arm] = weight, 0.0
            self.leader[0], weight = arm, new
        self.hold(weight)

    def renew(self) -> None:
        now, leader = self.weights.now, self.leader[0]
        now[leader] = self.held[_RIVALS] / self.held[_ODDS]
        self.weights.renew()
        weight, now[leader] = now[leader], 0.0
        self.hold(weight)

    def hold(self, weight: float) -> None:
        self.held[_RIVALS] = total_of(self.weights.now)
        self.held[_ODDS] = self.held[_RIVALS] / weight

    def count_pulls(self) -> None:
        self.game.pulls[self.leader[0]] += self.held[_PULLS]
        self.held[_PULLS] = 0.0

    def width(self) -> int:
        return self.game.width()

    def measure(self, t: int, row: Floats) -> None:
        self.count_pulls()
        self.game.measure(t, row)


def held_weight_game(game: StochasticGame, n: int) -> HeldWeightGame | None:
    """None unless the rivals' pulls, which are about 1/(2ηΔ) each, will be few."""
    player, coins = game.player, game.law
    if not (type(player) is Exp3 and type(coins) is Bernoulli):
        return None
    if player.anytime or not 0 < player.eta <= _TINY:
        return None
    *rivals, best = sorted(coins.means.tolist())
    if not rivals or best == rivals[-1]:
        return None
    if sum([1 / (best - mean) for mean in rivals]) > 2 * player.eta * _MOST_PULLS_OF_RIVALS * n:
        return None
    weights = even_weights(-player.eta, player.estimated_losses)
    leader, reached = np.zeros(1, np.int64), np.zeros(1, np.int64)
    held, renewal = np.array([0, weights.now[0], 1, 0]), int(min(n, 100 / player.eta))
    return HeldWeightGame(game, coins, weights, exp(player.eta), renewal, leader, held, reached)
