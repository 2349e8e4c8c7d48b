"""An index policy, for runs side by side that are too short or too close to leap.

The leader's counts are held apart from the other arms', and it is pulled again while its index
stays above a line that bounds all theirs. The decisions are those of the plain policy.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import IndexPolicy
from bandits.engine.compiled import Floats, Ints, Rng, compiled, in_any_run, rarely
from bandits.engine.numerics.probability import random_argmax
from bandits.engine.numerics.vectors import largest
from bandits.engine.protocols.finite import StochasticGame
from bandits.environments.reward_distributions import Bernoulli
from bandits.tuned.index_lines import Lines

_BURST = 20  # The most rounds between two choices of a leader.
_ROUNDING = 1e-10  # Nearer than this, the indices themselves decide.
_PLAYED, _PULLS, _TOTAL = range(3)  # Rounds, and the leader's counts.
_TOSS = 3  # Drawn a round ahead, so that the round need not wait for it.
_STEEPEST = 4  # No slope exceeds it.
_RECENT, _LOG = 5, 6  # A round, and its logarithm.


@compiled
class HeldLeaderGame(NamedTuple):
    game: StochasticGame
    player: IndexPolicy
    lines: Lines
    bases: Floats  # Each arm's index is at most base + slope × clock.
    slopes: Floats
    leader: Ints
    held: Floats
    tosses_coins: bool
    chances: Floats

    def play_until(self, last: int, player_rng: Rng, world_rng: Rng) -> None:
        """A run whose leader falls waits for the next choice, so that all runs choose at once."""
        held, lines = self.held, self.lines
        if self.tosses_coins and held[_PLAYED] == 0:
            held[_TOSS] = world_rng.random()
        while in_any_run(held[_PLAYED] < last):
            t, goes_on = held[_PLAYED] + 1, held[_PLAYED] < last
            level = self.log_of(t)
            clock, late = lines.clock(level), lines.clock(level + _BURST / t)
            ceiling = self.choose_leader(clock, late, goes_on, player_rng)
            arm, pulls, total, toss = self.leader[0], held[_PULLS], held[_TOTAL], held[_TOSS]
            most = pulls + min(_BURST, last - held[_PLAYED])
            barrier = lines.barrier(pulls, most, clock, ceiling)
            chance = self.chances[arm] if self.tosses_coins else 0.0
            while in_any_run(goes_on):
                pulls += goes_on
                if self.tosses_coins:  # This spares each lane a visit to the table of means.
                    if goes_on:
                        total += toss < chance
                        toss = world_rng.random()
                elif goes_on:
                    total += self.game.law.pull(arm, world_rng)
                goes_on = goes_on & (pulls < most) & lines.is_above(total, pulls, barrier)
            held[_PLAYED] += pulls - held[_PULLS]
            held[_PULLS], held[_TOTAL], held[_TOSS] = pulls, total, toss

    def log_of(self, t: float) -> float:
        """By a series from a recent round. When that moves on, the steepest slope is renewed."""
        held = self.held
        s = (t - held[_RECENT]) / (t + held[_RECENT])
        if rarely(in_any_run(s > 1 / 256)):
            s, held[_RECENT], held[_LOG], held[_STEEPEST] = 0.0, t, log(t), largest(self.slopes)
        return float(held[_LOG] + s * (2 + s * s * (2 / 3 + s * s * (2 / 5))))

    def choose_leader(self, clock: float, late: float, will_pull: bool, rng: Rng) -> float:
        """Returns a ceiling on the rivals' indices until the late clock."""
        held, pulls, totals = self.held, self.game.pulls, self.player.totals
        arm, total, count = self.leader[0], held[_TOTAL], held[_PULLS]
        pulls[arm], totals[arm] = count, total
        unsure, top, ceiling = True, 0.0, 0.0
        while in_any_run(unsure):
            self.renew(arm, total, count, clock)
            new, top, second = 0, -inf, -inf
            for i in range(len(pulls)):
                index = self.bases[i] + clock * self.slopes[i]
                new = i if index > top else new
                top, second = max(top, index), max(second, min(top, index))
            total, count, ceiling = totals[new], pulls[new], second + _ROUNDING * abs(second)
            unsure, arm = new != arm, new
            if self.lines.are_exact():
                break
            barrier = self.lines.barrier(count, count, clock, ceiling)
            unsure = unsure & (not self.lines.is_above(total, count, barrier))
        if rarely(will_pull and not top > ceiling):
            arm = self.settle_a_tie(clock, rng)
            total, count, ceiling = totals[arm], pulls[arm], inf
        self.leader[0], held[_PULLS], held[_TOTAL] = arm, count, total
        return float(ceiling + (late - clock) * held[_STEEPEST])

    def renew(self, arm: int, total: float, pulls: float, clock: float) -> float:
        index = inf
        if pulls > 0:
            index, slope = self.lines.line(total, pulls, clock)
            self.bases[arm], self.slopes[arm] = index - clock * slope, slope
            self.held[_STEEPEST] = max(self.held[_STEEPEST], slope)
        return index

    def settle_a_tie(self, clock: float, rng: Rng) -> int:
        indices, i = self.player.indices, 0
        while i < len(indices):  # A `for` would be written out once for each arm.
            indices[i] = self.renew(i, self.player.totals[i], self.game.pulls[i], clock)
            i += 1
        return random_argmax(indices, rng)

    def width(self) -> int:
        return self.game.width()

    def measure(self, t: int, row: Floats) -> None:
        self.game.pulls[self.leader[0]] = self.held[_PULLS]
        self.game.measure(t, row)


def held_leader_game(game: StochasticGame, player: IndexPolicy, lines: Lines) -> HeldLeaderGame:
    arms, law = len(game.pulls), game.law
    return HeldLeaderGame(
        game,
        player,
        lines,
        bases=np.full(arms, inf),
        slopes=np.zeros(arms),
        leader=np.zeros(1, dtype=np.int64),
        held=np.zeros(7),
        tosses_coins=isinstance(law, Bernoulli),
        chances=law.means if isinstance(law, Bernoulli) else _NO_CHANCES,
    )


_NO_CHANCES = np.zeros(1)
