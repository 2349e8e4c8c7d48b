"""`--examples FILE --label COLUMN`: a row for each example, and a column for each feature."""

from dataclasses import dataclass

import numpy as np

from bandits.engine.compiled import Floats, Ints
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, listing, plural, quoted
from bandits.engine.user_io.limits import MAX_LABELS
from bandits.environments.contextual.labelled_examples import Examples
from bandits.readers.column_values import label_key, read_labels, read_numbers, skip_missing
from bandits.readers.formats import libsvm, stored_tables
from bandits.readers.formats.opening import DataSource
from bandits.readers.measured_columns import holds_categories, measured_columns, refuse_likely_ids
from bandits.readers.own_arms import Observed, Own
from bandits.readers.tables import Column, Expected, Table
from bandits.readers.words import BRACKETED_PERCENT, says_percent

_LARGEST_SHARE = 0.99  # Of the squared norms, that one feature may have without a remark.


@dataclass(frozen=True, eq=False)
class OwnExamples(Own):
    examples: Examples

    @property
    def rows(self) -> int:
        return len(self.examples.labels)

    def observed(self) -> Observed:
        """A label pays 1 on its own examples."""
        examples = np.bincount(self.examples.labels)
        return examples / self.rows, examples


def read(source: DataSource, label: object) -> OwnExamples:
    """`label` is a column's name, or the labels themselves."""
    named = [label] if isinstance(label, str) else []
    table = source.read(Expected([*named, *source.ignore, *source.keep], labelled=True))
    labelled = _label_column(table, label)
    table.ignore_and_keep(source.ignore, source.keep)
    table.ignored.add(labelled)
    numeric, worded = _feature_columns(table)
    for column in numeric:  # A feature may be in any unit, so humidity_pct stays as it is.
        column.percent &= bool(BRACKETED_PERCENT.search(column.name)) or not says_percent(
            column.name
        )
    if source.skip_missing:
        skip_missing(table, numeric, [labelled, *worded])
    names, labels, merged = read_labels(table, labelled)
    if not 2 <= len(names) <= MAX_LABELS:
        raise InputError(
            f"Column {quoted(labelled.name)} of {table.source} has "
            f"{plural(len(names), 'distinct label')}. "
            f"Give --label a column with 2 to {count(MAX_LABELS)}."
        )
    codes = {column: _codes_of(column) for column in worded}
    copies = [c for c in worded if c not in table.kept and _gives_the_label(codes[c], labels)]
    if numeric and copies:
        codes = {column: each for column, each in codes.items() if column not in copies}
        merged.append(f"The label is repeated in {listing(c.title for c in copies)}.")
    if not numeric and not codes:
        hint = "Give a column of numbers or categories besides the label."
        raise table.lacks("no features", hint)
    features, scaling = _unit_features(table, numeric, list(codes.values()))
    used, width = sorted([*numeric, *codes], key=lambda column: column.number), features.shape[1]
    remarks = [
        f"Read {count(len(labels))} examples from {table.source}, with "
        f"{plural(width, 'feature')} and {count(len(names))} labels: {listing(names, 10)}. "
        f"The label is in {quoted(labelled.name)}, and the features in "
        f"{listing(column.title for column in used)}.",
        *table.remarks_given([labelled, *used]),
    ]
    if codes:
        categorical = listing(column.title for column in codes)
        remarks.append(f"Made a 0 or 1 feature of each category in {categorical}.")
    remarks += merged + scaling
    return OwnExamples(source.about, remarks, names, Examples(features, labels, len(names)))


def _label_column(table: Table, label: object) -> Column:
    if label is None and libsvm.REMARK in table.remarks:
        return table.columns[0]
    if label is None:
        raise InputError("--examples needs to know the labels. Add --label COLUMN.")
    if isinstance(label, str):
        return table.column(label, "Check --label.")
    given = stored_tables.from_memory(label, "label")
    if len(given.rows) != len(table.rows) or sum(c.number > 0 for c in given.columns) != 1:
        raise InputError(
            f"label must be a column's name, or one label for each of the {count(len(table.rows))} "
            f"rows of {table.source}."
        )
    column = given.columns[-1]
    column.number, column.heading = table.columns[-1].number + 1, "label"
    table.columns.insert(0, column)  # At the end, its heading would make column 1 an index.
    return column


def _feature_columns(table: Table) -> tuple[list[Column], list[Column]]:
    """The columns of numbers, and those of categories."""
    measured = measured_columns(table, clocks=True)
    candidates = [column for column in table.columns if column not in table.ignored]
    worded = [c for c in candidates if holds_categories(table, c, alone=not measured)]
    in_words = set(worded)
    return [column for column in measured if column not in in_words], worded


def _unit_features(
    table: Table, numeric: list[Column], codes: list[Ints]
) -> tuple[Floats, list[str]]:
    """The numbers, then the one-hot categories, with each row scaled to norm 1; and remarks."""
    features = read_numbers(table, numeric, otherwise="--ignore the column")
    refuse_likely_ids(table, numeric, features, "a feature")
    if codes:
        width = len(numeric) + sum(int(each.max()) + 1 for each in codes)
        stored_tables.check_size(len(features), width, table.source)
        features = np.hstack([features, *(e[:, None] == np.arange(e.max() + 1) for e in codes)])
    norms = np.hypot.reduce(features, axis=1, initial=0)
    for position in np.flatnonzero(norms == 0)[:1]:
        raise InputError(
            f"{table.source}, row {table.rows[position]} has only zero features, so it cannot have "
            "norm 1. Remove the row, or add a column of ones."
        )
    features /= norms[:, None]
    remarks = [] if np.allclose(norms, 1, 0, 1e-9) else ["Scaled each example to norm 1."]
    shares = np.einsum("ij,ij->j", features, features)[: len(numeric)] / len(features)
    for at in np.flatnonzero(shares > _LARGEST_SHARE) if features.shape[1] > 1 else ():
        remarks.append(
            f"{quoted(numeric[at].title)} is so large that the other features hardly count. "
            "Scale it down, or --ignore it."
        )
    return features, remarks


def _codes_of(column: Column) -> Ints:
    """Each row's category, from 0. A missing cell is a category too."""
    seen, codes = column.distinct()
    return np.unique([label_key(cell) for cell in seen], return_inverse=True)[1][codes]


def _gives_the_label(codes: Ints, labels: Ints) -> bool:
    """It is the label under other names, as a species is beside its number."""
    classes = labels.max() + 1
    return bool(codes.max() + 1 == classes == len(np.unique(codes * classes + labels)))
