"""Which columns of a table of arms could say what the arms pay."""

from collections.abc import Iterator, Mapping
from itertools import permutations, product

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.user_io.errors import InputError
from bandits.readers.column_values import numbers_or_nan
from bandits.readers.roles import Roles
from bandits.readers.tables import Column, flag
from bandits.readers.words import key

Outcome = Mapping[str, Column]  # By role, the columns that say what the arms pay.

_FORMS = (("successes", "trials"), ("successes", "failures"), ("mean",), ("reward",), ("loss",))
HINT = (
    "Head the columns 'mean', or 'successes' and 'trials', or 'arm' and 'reward'; "
    "or name yours with --columns or --counts."
)
_MOST_SUGGESTED, _COLUMNS_LOOKED_AT = 4, 30


def outcomes(roles: Roles) -> list[Outcome]:
    """Those that the headings offer, each with the columns that could stand in its place."""
    asked = roles.given.keys() - {"arm", "count"}
    forms = [f for f in (_FORMS[-2:] if "count" in roles.given else _FORMS) if asked <= set(f)]
    if not forms:
        named = " and ".join(sorted(roles.given.keys() - {"arm"}))
        raise InputError(f"--columns cannot give {named}. {HINT}")
    found: list[Outcome] = [
        dict(zip(form, columns, strict=True))
        for form in forms
        for columns in product(*map(roles.candidates, form))
    ]
    if any("trials" in outcome for outcome in found):  # There may be draws as well as failures.
        found = [outcome for outcome in found if "failures" not in outcome]
    if not asked and "count" not in roles.given and not any(len(each) == 2 for each in found):
        found = [*_unheaded_summaries(roles), *found]
        if not any(roles.is_certain("mean", each["mean"]) for each in found if "mean" in each):
            found += [{"mean": column} for column in roles.rates()]
    return [*found, *(rival for outcome in found for rival in _rivals(roles, outcome))]


def _unheaded_summaries(roles: Roles) -> Iterator[Outcome]:
    """Yes beside no; two counts that a rate is the percentage of; or "converted" 200 of "count"."""
    named = {key(column.name): column for column in roles.free}
    opposites = {name: f"not {name}" for name in named} | {"yes": "no", "true": "false"}
    for name, opposite in opposites.items():
        if name in named and opposite in named and not roles.is_binary(named[opposite]):
            yield {"successes": named[name], "failures": named[opposite]}
    for mean in roles.candidates("mean") or roles.rates():
        shown = numbers_or_nan(roles.table, mean)
        for pair in () if roles.is_percent(mean) or not shown.any() else _counts_within(roles):
            if np.allclose(100 * row_means(roles, pair), shown, 0.001, 0.0051):
                yield pair
    if (size := named.get("count") or named.get("size")) and not any(
        map(roles.repeats, roles.candidates("arm"))
    ):
        for column in roles.candidates("successes"):
            if column in roles.candidates("reward") and not roles.is_binary(column):
                yield {"successes": column, "trials": size}


def _counts_within(roles: Roles) -> list[Outcome]:
    """The pairs of columns that could be successes and trials, whatever their headings."""
    numeric = [c for c in roles.free[:_COLUMNS_LOOKED_AT] if roles.is_measured(c)]
    values = {c: numbers_or_nan(roles.table, c, True) for c in numeric if not roles.is_binary(c)}
    counts = [column for column in values if (values[column] % 1 == 0).all()]
    pairs = permutations(counts, 2)
    return [{"successes": s, "trials": t} for s, t in pairs if (values[s] <= values[t]).all()]


def _rivals(roles: Roles, outcome: Outcome) -> Iterator[Outcome]:
    role, column = next(iter(outcome.items()))
    if role == "mean" or roles.is_certain(role, column):
        return
    if role == "loss" and min(values := roles.numbers(column) or {0}) < 0 >= max(values):
        yield {"reward": column}  # A loss of 5 is written −5.
    others = roles.other_outcomes(amounts=role != "successes")
    if key(column.name) == "cost":  # It is seldom what an experiment is about.
        others = [other for other in roles.free if roles.is_measured(other)]
    for other in others:
        if other in outcome.values() or roles.is_percent(other):
            continue
        if role == "successes":
            yield {**outcome, role: other}
        elif role == "loss" or roles.is_binary(other) or not roles.is_binary(column):
            is_loss = key(other.name).startswith(("los", "penalty", "punish", "fine"))
            yield {"loss" if is_loss and max(roles.numbers(other)) > 0 else "reward": other}


def row_means(roles: Roles, outcome: Outcome) -> Floats:
    """Each row's mean reward."""
    counts = "successes" in outcome
    of = {role: numbers_or_nan(roles.table, c, counts) for role, c in outcome.items()}
    if counts:
        trials = of["trials"] if "trials" in of else of["successes"] + of["failures"]
        return of["successes"] / np.where(trials > 0, trials, np.nan)
    return 1 - of["loss"] if "loss" in of else of["mean" if "mean" in of else "reward"]


def columns_flag(outcome: Outcome) -> str:
    return flag("columns", (f"{role}={column.typed}" for role, column in outcome.items()))


def suggestions(roles: Roles) -> str:
    """What the cells alone would allow. It is a guess, so it is only offered."""
    numeric = filter(roles.is_measured, roles.free[:_COLUMNS_LOOKED_AT])
    shares = [column for column in numeric if roles.is_in_range(column)]
    offers: list[Outcome] = [{"reward" if roles.is_binary(c) else "mean": c} for c in shares]
    flags = [columns_flag(each) for each in (offers + _counts_within(roles))[:_MOST_SUGGESTED]]
    return f" These would fit: {'; '.join(flags)}." if flags else ""
