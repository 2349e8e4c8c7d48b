"""Plays a long table of gains in order, at a cost that does not grow with its length."""

from dataclasses import dataclass, field

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.instance import Limits
from bandits.environments.adversarial import adversary_moves
from bandits.environments.adversarial.adversaries import Adversary

_BLOCK = 256


class RunningSums:
    """The sum of a table's first n rows, where the table starts over after its last."""

    def __init__(self, table: Floats) -> None:
        self.table = table
        blocks = np.add.reduceat(table, np.arange(0, len(table), _BLOCK))
        self._before = np.concatenate([0 * blocks[:1], np.cumsum(blocks, axis=0)])

    def upto(self, n: int) -> Floats:
        passes, rest = divmod(n, len(self.table))
        last_block = self.table[rest - rest % _BLOCK : rest].sum(axis=0)
        return np.asarray(passes * self._before[-1] + self._before[rest // _BLOCK] + last_block)


@dataclass(frozen=True, eq=False, kw_only=True)
class ReplayedTable(Adversary):
    gains: RunningSums
    _extremes: dict[int, RunningSums] = field(default_factory=dict)
    _by_state: dict[int, list[RunningSums]] = field(default_factory=dict)

    def pseudo_regret_limits(self, n: int) -> Limits:
        return self.limits_against(self.gains.upto(n), n)

    def gains_by_state(self, n: int, states: int) -> Floats:
        """Each arm's total gain in n rounds, in each of the states that the rows take in turn."""
        table, totals = self.gains.table, np.zeros((states, self.arms))
        if states not in self._by_state:
            firsts = range(min(states, len(table)))
            self._by_state[states] = [RunningSums(table[first::states]) for first in firsts]
        passes, rest = divmod(n, len(table))
        for state, sums in enumerate(self._by_state[states]):
            totals[state] = sums.upto(passes * len(sums.table) + len(range(state, rest, states)))
        return totals

    def limits_against(self, totals: Floats | float, n: int, m: int = 1) -> Limits:
        """Limits on the regret of m arms a round, against comparators who gain these totals."""
        if m not in self._extremes:
            ranked = np.sort(self.gains.table, axis=1)
            ends = [ranked[:, -m:].sum(axis=1), ranked[:, :m].sum(axis=1)]
            self._extremes[m] = RunningSums(np.column_stack(ends))
        best, worst = self._extremes[m].upto(n)
        rounding = 1e-12 * n * m  # These are differences of large sums.
        most = totals - worst
        idle = float(np.max(totals) - m * self.gains.upto(n).mean())
        return Limits(totals - best - rounding, most + rounding, float(np.max(most)), idle)


def recording(table: Floats, names: tuple[str, ...]) -> ReplayedTable:
    gains = RunningSums(table)
    means = gains.upto(len(table)) / len(table)
    about = {"family": "replay", "rows": len(table), "means": means, "names": names}
    return ReplayedTable(
        table.shape[1], lambda _: adversary_moves.Replay(table), about, gains=gains
    )
