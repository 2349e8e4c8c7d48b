"""`--arms FILE`: a table of means, of counts, of successes and trials, or of pulls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, listing, quoted, unknown
from bandits.readers import column_values
from bandits.readers.arm_names import Names
from bandits.readers.formats.opening import DataSource
from bandits.readers.formats.stored_tables import check_size
from bandits.readers.outcomes import outcomes
from bandits.readers.own_arms import Counts, Means, OwnArms, Samples, check_arm_count, typed_number
from bandits.readers.readings import Reading, the_reading
from bandits.readers.roles import HEADINGS, ROLES, USUAL, Roles
from bandits.readers.tables import BREAK, Column, Expected, Table, ambiguous, flag
from bandits.readers.transposing import transposed
from bandits.readers.words import SUMMARY, key

_UNTRIED = ", so there is no mean. Remove it, or choose the others with --rows"


def read(source: DataSource, scores: Mapping[str, str], chosen: Mapping[str, str]) -> OwnArms:
    """`scores` names the columns that count outcomes, and `chosen` the column for each role."""
    for role in chosen.keys() - ROLES.keys() - {"count"}:
        raise unknown("role", role, [*ROLES, "count"])
    if scores and chosen.keys() - {"arm"}:
        raise InputError("--counts and --columns both say where the rewards are. Keep one.")
    counted = [*scores, *(chosen[role] for role in ("successes", "failures") if role in chosen)]
    table = source.open(Expected([*scores, *chosen.values(), *source.ignore], counted, USUAL))
    table.ignore_and_keep(source.ignore, source.keep)
    table = _with_arms_in_rows(table, scores, chosen)
    for column in table.columns:  # psql prints true and false so.
        if set(column.first(100)) - {""} == {"t", "f"} and key(column.name) not in HEADINGS["arm"]:
            column.text = BREAK.join({"t": "true", "f": "false"}.get(c, c) for c in column.cells())
    source.leave_out_margins(table, next(iter(Roles(table, chosen).candidates("arm")), None))
    roles = Roles(table, chosen)
    columns = [table.column(name, "Check --counts.") for name in scores]
    reading = the_reading(roles, source.rescale or source.percent, columns)
    if source.percent and (scores or "successes" in reading.outcome):
        raise InputError(f"{table.source} holds counts, and no percentages. Leave out --percent.")
    reader = _Reader(table, source, reading)
    if scores:
        return reader.counts(scores, columns)
    if "mean" in reading.outcome:
        return reader.means([*roles.candidates("trials"), *table.named(["count", "size"])])
    return reader.pulls() if reading.is_log else reader.summary()


def _with_arms_in_rows(table: Table, scores: Mapping[str, str], chosen: Mapping[str, str]) -> Table:
    """The table as it is, or transposed: whichever has the columns that a reading needs."""

    def offered(each: Table) -> list[str]:
        try:
            if scores:
                return [each.column(name, "").name for name in scores]
            first = outcomes(Roles(each, chosen))[:1]
        except InputError:
            return []
        return [f"{role}={column.typed}" for outcome in first for role, column in outcome.items()]

    upright, typed = offered(table), {key(name) for name in (*scores, *chosen.values())}
    turned = None if (upright and typed) or "arm" in chosen else transposed(table, typed)
    across = offered(turned) if turned else []
    # An arm may be named "rate". But a column named Average may be that of the other columns.
    is_margin = [
        bool(SUMMARY.fullmatch(key(each[0].partition("=")[2])))
        for each in (upright, across)
        if each
    ]
    if not (turned and across) or (upright and len(across) == 1 and is_margin != [True, False]):
        if table.kept:
            raise InputError("--keep is for a table with a column for each arm. Leave it out.")
        return table
    if upright and not upright[0].startswith("reward="):  # Outcome may head the rows yes and no.
        raise ambiguous(
            f"{table.source} has known names both over its columns and beside its rows",
            f"each row is an arm, add {flag('columns', upright)}",
            f"each column is an arm, add {flag('columns', across)}",
        )
    return turned


@dataclass(frozen=True)
class _Reader:
    table: Table
    source: DataSource
    reading: Reading

    def means(self, sizes: Sequence[Column]) -> Means:
        """The first of `sizes` says how many observations each mean rests on."""
        table, column = self.table, self.reading.outcome["mean"]
        column.percent |= self.source.percent
        means = self._numbers([column])[:, 0]
        names = Names(table, self.reading.arm)
        check_arm_count(len(means), table.source)
        remarks = self._remarks(
            f"{count(len(means))} arms", names.of_rows, [column], "means", sizes[:1]
        )
        remarks += names.kept_apart()
        remarks += [column_values.rescaled(means, table.source)] if self.source.rescale else []
        observed = (
            column_values.numbers_or_nan(table, sizes[0], counts=True) if sizes else means * np.nan
        )
        labels = replace(table, columns=table.columns[:1] * table.transposed)  # Without the cells.
        heading = replace(column, text="", stored=None)
        return Means(
            self.source.about,
            remarks,
            names.of_rows,
            means,
            lambda arm: labels.place(arm, heading),
            observed,
        )

    def counts(self, scores: Mapping[str, str], columns: list[Column]) -> Counts:
        values = np.array([typed_number(s, "--counts", "no=0,yes=1") for s in scores.values()])
        counts = self._numbers(columns, counts=True)
        names = Names(self.table, self.reading.arm)
        if names.mostly_differ:
            arms, shown, totals = np.arange(len(counts)), names.of_rows, counts
            said = names.kept_apart()
        else:
            arms, shown, (totals, said) = names.arms, names.of_arms, self._added_up(names, counts)
        check_arm_count(len(totals), self.table.source)
        for position in np.flatnonzero(totals.sum(axis=1)[arms] == 0)[:1]:
            raise InputError(
                f"{self.table.source}, {self.table.row_names([position])} has only zero counts, "
                "so no mean. Remove it."
            )
        remarks = self._remarks(f"{count(len(totals))} arms", shown, columns, "counts") + said
        remarks += [column_values.rescaled(values, "--counts")] if self.source.rescale else []
        return Counts(self.source.about, remarks, shown, values, totals)

    def summary(self) -> Counts:
        (_, successes), (other, trials) = self.reading.outcome.items()
        columns = [successes, trials]
        counts = self._numbers(columns, counts=True)
        if other == "trials":
            counts[:, 1] -= counts[:, 0]
            what = f", more than its {quoted(trials.name)}. Correct one of them"
            self.table.refuse_any([successes], counts[:, 1] < 0, what)
        names = Names(self.table, self.reading.arm)
        totals, said = self._added_up(names, counts)
        check_arm_count(len(totals), self.table.source)
        untried = totals.sum(axis=1)[names.arms] == 0
        self.table.refuse_any([trials], untried, _UNTRIED)
        what = f"{count(len(totals))} arms and {count(totals.sum())} trials"
        remarks = self._remarks(what, names.of_arms, columns, f"successes and {other}") + said
        remarks += ["Successes are 0 or 1, so nothing was rescaled."] if self.source.rescale else []
        return Counts(self.source.about, remarks, names.of_arms, np.array([1.0, 0.0]), totals)

    def pulls(self) -> OwnArms:
        """Each row is one pull, or as many as its count says."""
        table, arm, times = self.table, self.reading.arm, self.reading.outcome.get("count")
        assert arm, "A log is read only if it names its arms."
        role, reward = next(iter(self.reading.outcome.items()))
        reward.percent |= self.source.percent
        used = [reward, times] if times else [reward]
        if self.source.skip_missing:
            column_values.skip_missing(table, used, [arm])
        names, arms, remarks = column_values.read_labels(table, arm)
        if times:  # In the file's order, as in any other summary.
            order = np.unique(arms, return_index=True)[1].argsort()
            names, arms = tuple(names[at] for at in order), order.argsort()[arms]
        check_arm_count(len(names), table.source)
        numbers = column_values.read_numbers(table, [reward])
        remarks += column_values.in_unit_range(table, [reward], numbers, self.source.rescale)
        rewards = 1 - numbers[:, 0] if role == "loss" else numbers[:, 0]
        remarks += ["A reward is 1 − loss."] if role == "loss" else []
        remarks = [*table.remarks_given([arm, *used]), *remarks]
        where = (
            f"{count(len(names))} arms from {table.source}: {listing(names, 6)}. "
            f"The arm is in {quoted(arm.name)} and the {role} in {quoted(reward.name)}."
        )
        if times is None:
            pulls = np.bincount(arms)
            least = f"The least pulled arm has {count(pulls.min())} to resample."
            remarks.insert(0, f"Read {count(len(arms))} pulls of {where} {least}")
            samples = np.split(rewards[np.argsort(arms, kind="stable")], np.cumsum(pulls)[:-1])
            return Samples(self.source.about, remarks, names, samples)
        scores, outcomes = np.unique(rewards, return_inverse=True)
        check_size(len(names), len(scores), table.source)
        totals = np.zeros((len(names), len(scores)))
        np.add.at(totals, (arms, outcomes), self._frequencies(times))
        untried = totals.sum(axis=1)[arms] == 0
        table.refuse_any([times], untried, _UNTRIED)
        often = f"How often each {role} came up is in {quoted(times.name)}."
        remarks.insert(0, f"Read a frequency table of {where} {often}")
        return Counts(self.source.about, remarks, names, scores, totals)

    def _frequencies(self, column: Column) -> Floats:
        """Counts if they can be, which settles 1,200; and else shares."""
        try:
            return column_values.read_numbers(self.table, [column], counts=True)[:, 0]
        except InputError:
            shares = column_values.read_numbers(self.table, [column])
        self.table.refuse_any([column], shares < 0, ". A frequency is 0 or more")
        return shares[:, 0]

    def _numbers(self, columns: list[Column], counts: bool = False) -> Floats:
        if self.source.skip_missing:
            column_values.skip_missing(self.table, columns, self._named)
        return column_values.read_numbers(self.table, columns, counts)

    def _added_up(self, names: Names, counts: Floats) -> tuple[Floats, list[str]]:
        """An export often has a row for each arm and day."""
        if not names.repeat:
            return counts, []
        for arm in self._named:
            blank = np.array([not cell for cell in arm.cells()])
            self.table.refuse_any([arm], blank, ". Fill it in, or add --skip-missing")
        totals = np.column_stack([np.bincount(names.arms, each) for each in counts.T])
        return totals.astype(float), [f"Added up {count(len(counts))} rows by arm."]

    @property
    def _named(self) -> list[Column]:
        return [self.reading.arm] if self.reading.arm else []

    def _remarks(
        self,
        what: str,
        arms: Sequence[str],
        used: list[Column],
        held: str,
        shown: Sequence[Column] = (),
    ) -> list[str]:
        headings = listing(quoted(column.name) for column in used)
        named = self._named
        where = "the header" if self.table.transposed else listing(quoted(c.title) for c in named)
        names = f" and names in {where}: {listing(arms, 6)}" if named else ""
        said = f"Read {what} from {self.table.source}, with {held} in {headings}{names}."
        return [said, *self.table.remarks_given([*used, *named, *shown])]
