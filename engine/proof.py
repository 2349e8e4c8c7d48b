"""What a proof declares: a chain of quantities, from the measured one to the bound."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import SimpleNamespace
from typing import Any, Generic, NamedTuple, TypeAlias

from bandits.engine.claim import Player, Quantity
from bandits.engine.instance import AnyPlayer, Built_co, Read_contra
from bandits.engine.playing.run import Run
from bandits.engine.setting import Setting
from bandits.engine.theorem import Scenario
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import quoted, unknown
from bandits.engine.verdicts.evidence import FEWEST_RUNS, ROUNDING

# One run: each term's sum over the rounds, the auditor's closing values, `n`, `bound` and the
# setting `s`. A value may be an array, with an entry for each comparator.
Totals: TypeAlias = SimpleNamespace
Reading: TypeAlias = Callable[[Totals], Any]

IDENTITY = "identity"  # Equal in every run.
INEQUALITY = "inequality"  # In order in every run.
ALGEBRA = "algebra"  # In order, by a computation on the parameters.
CONDITIONAL = "conditional"  # Equal once each round is summed over the player's draw.
EXPECTATION = "expectation"  # In order on average over the runs.
TAIL = "tail"  # In order, except with a given probability.
MARTINGALE = "martingale"  # For a condition: a sum with steps in [-1, 1], and its variance.
KINDS = (IDENTITY, INEQUALITY, ALGEBRA, CONDITIONAL, EXPECTATION, TAIL, MARTINGALE)


class Comparison(NamedTuple):
    left: str
    relation: str
    right: str

    def __str__(self) -> str:
        return " ".join(self).replace("<=", "≤")


class Split(NamedTuple):
    """A landmark that divides a step's slack into two named parts. It is not a link."""

    value: Reading
    below: str
    above: str


@dataclass(frozen=True)
class Step:
    """A quantity of the chain, and the link that leads to it from the one before.

    Without a `value`, the quantity is the claim's bound. Among a chain's conditions, `value` gives
    the two sides, and `rounds` alone is enough.
    """

    name: str
    kind: str
    value: Reading | None = None
    formula: str = ""
    reason: str = ""
    source: str = ""  # Where the survey takes this step.
    rounds: str = ""  # What must hold of the terms in every round: "a <= b, c = 0".
    chance: Reading | None = None  # For a tail: the probability with which it may fail.
    # For an expectation: a constant that no run's slack exceeds. The test is then valid for any
    # distribution.
    most_slack: Reading | None = None
    noise: Reading | None = None  # The part of the rise that only swaps a term for its mean.
    split: Split | None = None
    relative: bool = False  # Its sides are chances, so no difference is too small to count.
    # Terms to replace for a second, relative comparison of the two sides: a rare one by its
    # computed mean, and a large one that both share by 0. None where that cannot be computed.
    exactly: Callable[[Totals], Mapping[str, float] | None] | None = None
    # For a tail: the probability that it fails, computed from the totals and the run's slack.
    computed_chance: Callable[[Totals, float], float] | None = None
    cited: bool = False  # That chance is what another result allows: it can break, but not pass.

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise unknown("kind of step", str(self.kind), KINDS)
        if self.kind == CONDITIONAL and not self.comparisons:
            raise InputError(f'Step {quoted(self.name)} checks nothing. Give it rounds="a = b".')
        if self.kind == TAIL and not self.chance:
            raise InputError(f"Step {quoted(self.name)} is a tail. Give it a chance of failing.")
        for option, given, kinds in (
            ("relative", self.relative, (IDENTITY, INEQUALITY, ALGEBRA)),
            ("exactly", self.exactly, (INEQUALITY, ALGEBRA, EXPECTATION)),
            ("computed_chance", self.computed_chance, (TAIL,)),
        ):
            if given and self.kind not in kinds:
                raise InputError(
                    f"Step {quoted(self.name)} cannot take {option}, which is for the kind "
                    f"{' or '.join(kinds)}."
                )

    @cached_property
    def comparisons(self) -> list[Comparison]:
        texts = self.rounds.split(",") if self.rounds else []
        found = [re.fullmatch(r"\s*(\w+)\s*(<=|=)\s*(\w+)\s*", text) for text in texts]
        if not all(found):
            raise InputError(f'Cannot read rounds={quoted(self.rounds)}. Write "a <= b, c = 0".')
        return [Comparison(*match.groups()) for match in found if match]


# A step of each kind, which need not name it.


@dataclass(frozen=True)
class Identity(Step):
    kind: str = field(default=IDENTITY, kw_only=True)


@dataclass(frozen=True)
class Inequality(Step):
    kind: str = field(default=INEQUALITY, kw_only=True)


@dataclass(frozen=True)
class Algebra(Step):
    kind: str = field(default=ALGEBRA, kw_only=True)


@dataclass(frozen=True)
class Conditional(Step):
    kind: str = field(default=CONDITIONAL, kw_only=True)


@dataclass(frozen=True)
class Expectation(Step):
    kind: str = field(default=EXPECTATION, kw_only=True)


@dataclass(frozen=True)
class Tail(Step):
    kind: str = field(default=TAIL, kw_only=True)


class ProofContext(NamedTuple, Generic[Built_co]):
    """Who plays a run. Constants are read from `stock`, the result's own player, not `player`."""

    player: Player
    stock: Player
    s: Setting[Built_co]
    run: Run


@dataclass(frozen=True)
class Chain(Generic[Read_contra]):
    # It gives an auditor (see `proving/audit.py`) or, if no rounds are played, the totals by name.
    watch: Callable[[ProofContext[Read_contra]], Any]
    steps: Sequence[Step]  # The first is the measured quantity, and has no link.
    conditions: Sequence[Step] = ()
    notation: str = ""  # What the formulas' letters stand for.
    claims: Sequence[str] = ()  # The names of those that it proves, if not all.
    applies: Callable[[Setting[Read_contra]], bool] = lambda _: True
    tolerance: float = ROUNDING
    any_player: bool = False  # It reads only the moves, so `--algorithm` may choose the player.
    compiled: bool = True
    quantities: Sequence[Quantity[Read_contra]] = ()  # Those that it starts from, if not any.
    ends_early: bool = False  # It is there to test its links, and stops short of a bound.
    # The only comparator that its links are about. With None, they are checked against each.
    comparator: Callable[[Setting[Read_contra]], int | None] = lambda _: None

    @property
    def links(self) -> list[Step]:
        return [*self.steps, *self.conditions]


@dataclass(frozen=True)
class Bug(Generic[Read_contra]):
    """A fault that stays under the bound, and that a link catches. It is the proof's control."""

    about: str
    plant: Callable[
        [AnyPlayer, Setting[Read_contra]], AnyPlayer
    ]  # From a fresh player to the faulty one.
    caught_by: str


@dataclass(frozen=True)
class Proof(Generic[Read_contra]):
    chains: Sequence[Chain[Read_contra]]  # A check gets the first that applies to it.
    bug: Bug[Read_contra] | None = None
    horizon: int = 10_000  # The longest by default: every round is played and checked.
    runs: int = FEWEST_RUNS
    sizes: Mapping[str, tuple[int, int]] = field(
        default_factory=dict
    )  # For a scenario that differs.
    # What it runs unless others are asked for: the result's scenarios by name, and any of its own.
    # An author's proof names none, and runs them all.
    scenarios: Sequence[str | Scenario[Any]] = ()
    left_out: Sequence[str] = ()  # Scenarios that are too large for it.
    most_rounds: int | None = None  # If it sums over all histories.
    # What is audited, for a lemma whose claim has no algorithm to plant a bug in.
    subject: Callable[[Setting[Read_contra]], Any] | None = None
    slips: Sequence[str] = ()  # In the printed proof, not the statement.
    notes: Sequence[str] = ()  # Where the chain departs from the page.


def measured(name: str, value: Reading, formula: str) -> Step:
    return Step(name, IDENTITY, value, formula)
