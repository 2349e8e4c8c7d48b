"""What each column of a table of arms could be for, going by its heading and its kind of cell."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from bandits.readers.column_values import label_key
from bandits.readers.excerpts import is_measurement
from bandits.readers.numerals import either_way, is_number, is_truth
from bandits.readers.tables import Column, Table
from bandits.readers.words import CLOCK, DATE, key, names_an_id, without_percent, words_of

# What a column can be for, and the other headings that say so.
ROLES = {
    "arm": "name, variant, variation, version, group, test group, treatment, action, option, "
    "arm id, arm name, variant name, item id, item, ad",
    "mean": "means, mean reward, average, avg, rate, conversion rate, conv. rate, conv rate, "
    "cvr, ctr, ctr (all), probability",
    "successes": "success, conversions, converted, clicks, link clicks, wins, purchases, orders, "
    "signups",
    "trials": "n, pulls, visitors, visits, users, impressions, views, sessions, sent, total, "
    "sample size, impr.",
    "failures": "failure, losses",
    "reward": "rewards, payoff, gain, outcome, converted, conversion, click, clicked, success, "
    "revenue",
    "loss": "cost",
}
HEADINGS = {role: [role, *others.split(", ")] for role, others in ROLES.items()}
COUNTS = ("successes", "trials", "failures")
_COUNTED = {
    role: [f"{word} {name}" for word in ("total", "unique") for name in HEADINGS[role]]
    for role in COUNTS
}
for _role in COUNTS:
    HEADINGS[_role] += [f"{n} {h}" for n in ("#", "num", "number of") for h in HEADINGS[_role]]
USUAL = {name for names in (*HEADINGS.values(), *_COUNTED.values()) for name in names}

# Outcomes that are not chosen by their heading alone, but that keep another from being chosen.
_EVENTS = (
    "conver(sions?|ted)|click(s|ed)?|success(es)?|purchase[sd]?|bought|buyers|order(s|ed)?|open(s|ed)?"
    "|sign(ed)? ?ups?|subscri(bed|ptions)|retained|retention|install(s|ed)?|leads?|wins?|won"
)
_AMOUNTS = (
    "gains?|profit|earnings|income|benefit|bonus|points|payout|return|revenue|sales|spend|spent"
    "|loss(es)?|lost|penalty|punishment|fine"
)
# Up to two words may say more, as in "link clicks" and "day 7 retention", but not these.
_QUALIFIED = r"(?!(.* )?(of|per|to|non?|not|previous|prior|past|last|cumulative) )(\w+ ){0,2}"
_EVENT = re.compile(rf"{_QUALIFIED}({_EVENTS})( flag| d?\d+d?)?")
_AMOUNT = re.compile(rf"((net|amount) )?({_AMOUNTS})( amount| usd| eur| \(.\))?")
_RATE = re.compile(rf"{_QUALIFIED}({_EVENTS}|click ?through|response|completion)( rate)?( d?\d+)?")
_ROWS_LOOKED_AT = 5000


@dataclass(eq=False)
class Roles:
    table: Table
    chosen: Mapping[str, str]  # By the user, the column for each role.

    def __post_init__(self) -> None:
        self.cells = cache(lambda column: list(map(label_key, column.first(_ROWS_LOOKED_AT))))
        self.given = {
            role: self.table.column(name, "Check --name." if role == "arm" else "Check --columns.")
            for role, name in self.chosen.items()
        }
        if self.table.transposed:
            self.given["arm"] = self.table.columns[0]
        taken = {*self.given.values(), *self.table.ignored}
        self.free = [column for column in self.table.columns if column not in taken]

    def candidates(self, role: str) -> list[Column]:
        """The user's choice; else the columns headed by the role's name; else by another word."""
        if role in self.given:
            return [self.given[role]]
        free = set(self.free)
        for headings in ([role], HEADINGS[role], _COUNTED.get(role, ())):
            named = (column for column in self.table.named(headings) if column in free)
            if found := [c for c in named if role not in COUNTS or not self.is_percent(c)]:
                return found
        return []

    def is_certain(self, role: str, column: Column) -> bool:
        """A loss often stands beside a gain, so its heading does not make it the outcome."""
        return role in self.given or (key(column.name) == role != "loss")

    def rates(self) -> list[Column]:
        """Headed like "open rate", or like "opened" over percentages."""
        return [
            column
            for column in self.free
            if (named := _RATE.fullmatch(without_percent(column.name)))
            if ("rate" in named[0].split() or self.is_percent(column))
            and self.holds_numbers(column)
        ]

    def other_outcomes(self, amounts: bool) -> list[Column]:
        return [
            column
            for column in self.free
            if _EVENT.fullmatch(name := words_of(column.name))
            or (amounts and _AMOUNT.fullmatch(name))
            if self.holds_numbers(column)
        ]

    def holds_numbers(self, column: Column) -> bool:
        return any(map(is_number, self.cells(column)))

    def is_measured(self, column: Column) -> bool:
        """It holds numbers, and they are no ids, dates or names."""
        is_a_label = names_an_id(column.heading) or column in self.candidates("arm")
        return is_measurement(self.table, column) and self.holds_numbers(column) and not is_a_label

    def holds_times(self, column: Column) -> bool:
        return bool(CLOCK.fullmatch(key(column.name)) or DATE.fullmatch(column.first(1)[0]))

    def holds_truths(self, column: Column) -> bool:
        return any(map(is_truth, self.cells(column)[:100]))

    def is_percent(self, column: Column) -> bool:
        return column.percent or column.first(1)[0].endswith("%")

    def numbers(self, column: Column) -> set[float]:
        return {
            value for cell in set(self.cells(column)) if (value := either_way(cell)) is not None
        }

    def is_binary(self, column: Column) -> bool:
        return self.numbers(column) <= {0, 1}

    def is_in_range(self, column: Column) -> bool:
        return all(0 <= value <= (100 if column.percent else 1) for value in self.numbers(column))

    def repeats(self, column: Column) -> bool:
        filled = list(filter(None, self.cells(column)))
        return len(set(filled)) < len(filled)
