"""`--rewards FILE` and `--losses FILE`: a row for each round, and a column for each arm."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.user_io.formatting import count, listing, plural
from bandits.environments.adversarial.replay import ReplayedTable, recording
from bandits.environments.arms import Arms
from bandits.environments.stochastic.resampling import resampled
from bandits.readers.column_values import in_unit_range, read_numbers, skip_missing
from bandits.readers.formats.opening import DataSource
from bandits.readers.measured_columns import measured_columns, refuse_likely_ids, without_margins
from bandits.readers.other_columns import refuse_other_columns
from bandits.readers.own_arms import Observed, OwnArms, check_arm_count
from bandits.readers.tables import Expected


@dataclass(frozen=True, eq=False)
class OwnRounds(OwnArms):
    rewards: Floats  # By round and arm.

    @property
    def rows(self) -> int:
        return len(self.rewards)

    def observed(self) -> Observed:
        return self.rewards.mean(axis=0), np.full(len(self.names), self.rows)

    def as_adversary(self) -> ReplayedTable:
        return self._recording

    @cached_property
    def _recording(self) -> ReplayedTable:
        return recording(self.rewards, self.names)

    @cached_property
    def _arms(self) -> Arms:
        return resampled(list(self.rewards.T), self.names)


def read(source: DataSource, losses: bool) -> OwnRounds:
    table = source.read(Expected([*source.ignore, *source.keep], arms_across=True))
    table.ignore_and_keep(source.ignore, source.keep)
    columns = measured_columns(table, clocks=False)
    hint = "Each arm is a column of numbers; a log with a row for each pull goes to --arms."
    check_arm_count(len(columns), table.source, " ".join([hint, *table.remarks_given(columns)]))
    are_all_percent = all(column.percent for column in columns)
    for column in columns:  # Among other arms, percent_fee is a name.
        is_a_name = "percent" in column.name.lower() and not are_all_percent
        column.percent = source.percent or (column.percent and not is_a_name)
    if source.skip_missing:
        skip_missing(table, columns, [])
    numbers = read_numbers(table, columns, otherwise="--ignore the column")
    columns, numbers = without_margins(table, columns, numbers)
    refuse_likely_ids(table, columns, numbers, "an arm")
    refuse_other_columns(table, columns, numbers)
    mapping = in_unit_range(table, columns, numbers, source.rescale, ", or --ignore the column")
    if losses:
        np.subtract(1, numbers, out=numbers)
        mapping.append("A reward is 1 − loss.")
    names = tuple(column.title for column in columns)
    said = (
        f"Read {plural(len(numbers), 'row')} of {'losses' if losses else 'rewards'} "
        f"for {count(len(names))} arms from {table.source}: {listing(names)}."
    )
    remarks = [said, *table.remarks_given(columns), *mapping]
    return OwnRounds(source.about, remarks, names, numbers)
