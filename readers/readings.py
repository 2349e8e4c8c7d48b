"""The ways to read a table of arms. It is read only if just one of them fits all of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import quoted
from bandits.readers.arm_names import Names, arm_columns
from bandits.readers.frequencies import Tally
from bandits.readers.outcomes import HINT, Outcome, columns_flag, outcomes, row_means, suggestions
from bandits.readers.roles import HEADINGS, Roles
from bandits.readers.tables import Column, ambiguous, flag
from bandits.readers.words import key, names_a_person

_PER_PERSON = ("sessions", "views", "visits", "impressions", "total")  # One user may have several.
_ROUNDING = 0.0051  # Of a rate that is shown in whole percent.
_MOST_COMBINED = 4  # With more readings, the arms and the rewards are asked about apart.


@dataclass(frozen=True)
class Reading:
    outcome: Outcome  # Empty, if --counts gives it.
    arm: Column | None  # None, if each row is an arm with no name.
    ignored: tuple[Column, ...] = ()  # What must be set aside to ask for this reading.

    @property
    def is_log(self) -> bool:
        return "reward" in self.outcome or "loss" in self.outcome

    def described(self) -> str:
        named = {role: quoted(column.name) for role, column in self.outcome.items()}
        if self.is_log:
            role, times = "loss" if "loss" in named else "reward", named.pop("count", None)
            rows = f"as many pulls as {times} says" if times else "one pull"
            return f"a row is {rows}, with the {role} in {named[role]}"
        return " and ".join(f"{name} holds the {role}" for role, name in named.items())


def the_reading(roles: Roles, rescale: bool, counted: Sequence[Column] = ()) -> Reading:
    """`counted` are the columns of --counts."""
    found = list(_named(roles, {}, counted)) if counted else _readings(roles, rescale)
    distinct: list[Reading] = []
    for reading in found:
        for column in reading.outcome.values():
            roles.table.column(column.name, "")  # It refuses a name that two columns have.
        if not any(_agree(roles, earlier, reading) for earlier in distinct):
            distinct.append(reading)
    if len(distinct) > 1:
        raise _refusal(roles, distinct, rescale)
    return distinct[0]


def _readings(roles: Roles, rescale: bool) -> list[Reading]:
    offered = outcomes(roles)
    if not offered:
        lacking = "reward" if "count" in roles.given else "mean"
        raise roles.table.lacks(f"no column '{lacking}'", f"{HINT}{suggestions(roles)}")
    if not roles.given.keys() - {"arm"}:  # 0 or 1 out of 7 sessions may be one user's outcome.
        singles = [each["successes"] for each in offered if "trials" in each]
        offered += [{"reward": c} for c in singles if roles.is_binary(c) or _is_per_user(roles, c)]
    every = [reading for outcome in offered for reading in _named(roles, outcome)]
    found = [reading for reading in every if _suits_its_cells(roles, reading)]
    numeric = [r for r in every if all(map(roles.holds_numbers, r.outcome.values()))]
    repeated = [r for r in numeric if "mean" in r.outcome and r not in found]
    if repeated and all("mean" in reading.outcome for reading in found):
        names = tuple(dict.fromkeys(reading.arm for reading in repeated if reading.arm))
        drawn = [Reading({"reward": reading.outcome["mean"]}, reading.arm) for reading in repeated]
        return drawn + (found or [Reading(reading.outcome, None, names) for reading in repeated])
    if not found:  # An arm may have one pull; or else the error will name the cause.
        first = (numeric or every)[0]
        if first.is_log and not first.arm:
            raise roles.table.lacks(
                "no column 'arm'", f"Say which it is with --name.{suggestions(roles)}"
            )
        return [r for r in numeric if r.is_log == first.is_log and r.arm is first.arm] or [first]
    certain = [r for r in found if all(map(roles.is_certain, r.outcome, r.outcome.values()))]
    losses = [r for r in found if "loss" in r.outcome and key(r.outcome["loss"].name) == "loss"]
    found = certain + losses if certain else found
    found = [r for r in found if not any(_outweighs(roles, o, r, rescale) for o in found)] or found
    found = _checked_against_rates(roles, found)
    return [each for reading in found for each in _with_frequencies(roles, reading)]


def _named(roles: Roles, outcome: Outcome, counted: Sequence[Column] = ()) -> Iterator[Reading]:
    is_log = Reading(outcome, None).is_log
    of_pulls = is_log or ("successes" in outcome and roles.is_binary(outcome["successes"]))
    arms = arm_columns(roles, [*outcome.values(), *counted], of_pulls)
    groups = tuple(arm for arm in arms if arm and roles.repeats(arm))
    for arm in arms:
        if is_log and arm not in groups and arm not in roles.candidates("arm"):
            arm = None  # The name of a single pull is no arm's.
        yield Reading(outcome, arm, () if arm in groups else groups)


def _suits_its_cells(roles: Roles, reading: Reading) -> bool:
    """By the kind of each column. One faulty cell must not make another reading win."""
    outcome, arm = reading.outcome, reading.arm
    if not all(map(roles.holds_numbers, outcome.values())):
        return False
    if reading.is_log:
        return bool(arm and roles.repeats(arm))
    if "mean" in outcome:
        return not (arm and roles.repeats(arm)) or Names(roles.table, arm).mostly_differ
    return not roles.holds_truths(outcome["successes"])


def _outweighs(roles: Roles, one: Reading, other: Reading, rescale: bool) -> bool:
    """Whether the rest of the table shows the first to be meant, and not the second."""
    if "mean" in other.outcome:  # In a log, a mean is a running one, or the chance of the pull.
        return one.is_log and one.arm in roles.candidates("arm")
    if not other.is_log or one.is_log:
        return False
    (column,) = other.outcome.values()
    if not roles.is_binary(column) and other.arm not in roles.candidates("arm"):
        return True
    trials = one.outcome.get("trials")
    may_pay = rescale or roles.is_in_range(column) or _is_per_user(roles, column)
    return bool(trials and not (may_pay and _rows_may_be_people(roles, one.arm, trials)))


def _has_a_row_for_each_user(roles: Roles) -> bool:
    return any(names_a_person(c.heading) and not roles.repeats(c) for c in roles.table.columns)


def _is_per_user(roles: Roles, column: Column) -> bool:
    """Clicks are out of views, but a user's orders need not be out of anything."""
    doubtful = ("sessions", "visits") if "click" in key(column.name) else _PER_PERSON
    visits = any(key(each.name).endswith(doubtful) for each in roles.candidates("trials"))
    return visits and column in roles.candidates("successes") and _has_a_row_for_each_user(roles)


def _rows_may_be_people(roles: Roles, arm: Column | None, trials: Column) -> bool:
    """A row for each arm and day sums up many, and so does one that counts visitors."""
    if _has_a_row_for_each_user(roles):
        return True
    days = filter(roles.holds_times, roles.free)
    for day in filter(roles.repeats, days if arm else ()):
        if len(set(zip(roles.cells(day), roles.cells(arm), strict=True))) == len(roles.cells(day)):
            return False
    return key(trials.name).endswith(_PER_PERSON)


def _checked_against_rates(roles: Roles, found: list[Reading]) -> list[Reading]:
    """A rate that equals successes over trials is accounted for, and tells which the trials are."""
    means = [reading for reading in found if "mean" in reading.outcome]
    summaries = [reading for reading in found if "successes" in reading.outcome]
    for mean in means if summaries else ():
        rate = row_means(roles, mean.outcome)
        errors = [
            min(
                np.nanmax(abs(row_means(roles, each.outcome) - rate / by), initial=0)
                for by in (1, 100, 0.01)
            )
            for each in summaries
        ]
        best = summaries[int(np.argmin(errors))].outcome["successes"]
        if min(errors) <= _ROUNDING:
            ranked = zip(summaries, errors, strict=True)
            worse = [
                r for r, error in ranked if r.outcome["successes"] is best and error > min(errors)
            ]
            found = [reading for reading in found if reading is not mean and reading not in worse]
        elif np.nanmax(rate) > 1:  # It is the average of something else.
            found = [reading for reading in found if reading is not mean]
    return found


def _with_frequencies(roles: Roles, reading: Reading) -> list[Reading]:
    """The reading, or in its place or beside it, the one in which a row stands for many pulls."""
    role, column = next(iter(reading.outcome.items()))
    if "count" in roles.given:
        return [replace(reading, outcome={role: column, "count": roles.given["count"]})]
    if not reading.arm or not (reading.is_log or "trials" in reading.outcome):
        return [reading]
    tally = Tally(roles.table, reading.arm, column)
    if reading.is_log:
        times, is_sure = tally.count_column(HEADINGS["trials"])
        reading = replace(reading, ignored=(*reading.ignored, times)) if times else reading
    elif "successes" in roles.given:
        return [reading]
    else:
        times, is_sure = tally.counts_in(
            reading.outcome["trials"], column in roles.candidates("reward")
        )
    if not times:
        return [reading]
    frequencies = Reading(
        {role if reading.is_log else "reward": column, "count": times}, reading.arm
    )
    return [frequencies] if is_sure else [frequencies, reading]


def _agree(roles: Roles, one: Reading, other: Reading) -> bool:
    """They give the same arms, as a group's name and its number do, or a reward and 1 − loss."""
    if one.outcome.get("count") is not other.outcome.get("count"):
        return False
    if one.arm is not other.arm:
        rows = range(len(roles.cells(roles.table.columns[0])))
        names = [roles.cells(arm) if arm else rows for arm in (one.arm, other.arm)]
        if not len(set(names[0])) == len(set(names[1])) == len(set(zip(*names, strict=True))):
            return False
    if one.outcome == other.outcome:
        return True
    rates = row_means(roles, one.outcome), row_means(roles, other.outcome)
    return bool(np.allclose(*rates, equal_nan=True) and np.isfinite(rates[0]).any())


def _refusal(roles: Roles, found: list[Reading], rescale: bool) -> InputError:
    table, first = roles.table, found[0]
    arms_differ = any(reading.arm is not first.arm for reading in found)
    outcomes_differ = any(reading.outcome != first.outcome for reading in found)
    if arms_differ and outcomes_differ and len(found) > _MOST_COMBINED:
        same_rewards = [reading for reading in found if reading.outcome == first.outcome]
        same_arms = [reading for reading in found if reading.arm is first.arm]
        if len(same_rewards) > 1 < len(same_arms):
            return InputError(
                "\n".join(str(_refusal(roles, each, rescale)) for each in (same_rewards, same_arms))
            )
    ways = []
    for reading in found:
        said, flags, arm = [], [], reading.arm
        if arms_differ:
            said.append(f"{quoted(arm.name)} names the arms" if arm else "each row is an arm")
            flags += [flag("name", [arm.typed])] if arm else []
        if outcomes_differ:
            said.append(reading.described())
            flags.append(columns_flag(reading.outcome))
        if reading.ignored and (reading.is_log or not arm):
            ignored = [c for c in table.columns if c in table.ignored or c in reading.ignored]
            flags.append(flag("ignore", (column.typed for column in ignored)))
        if reading.is_log and not (
            rescale or roles.is_in_range(next(iter(reading.outcome.values())))
        ):
            flags += ["--rescale"] * outcomes_differ
        ways.append(f"{', and '.join(said)}, add {' '.join(flags)}")
    what = " and ".join(
        ["which the arms are"] * arms_differ + ["what the rewards are"] * outcomes_differ
    )
    return ambiguous(f"{table.source} leaves open {what}", *ways)
