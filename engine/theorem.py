"""What a theorem module declares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any, Generic, Literal

from bandits.engine.claim import Claim, Player
from bandits.engine.instance import Built_co, InstanceT, Read_contra
from bandits.engine.lesson import Lesson
from bandits.engine.parts import require, require_each, require_function
from bandits.engine.picture import Picture
from bandits.engine.provenance import InSurvey, Paper, Source
from bandits.engine.setting import Default, Parameter, Setting, Value
from bandits.engine.user_io.errors import InputError

if TYPE_CHECKING:
    from bandits.engine.proof import Proof

DEFAULT_HORIZON = 10_000
DEFAULT_RUNS = 200


@dataclass(frozen=True)
class Assumption(Generic[Read_contra]):
    text: str
    holds: Callable[[Setting[Read_contra]], bool]
    fix: str
    involves: tuple[str, ...] = ()  # The parameters, or "n" or "K", to quote in a refusal.

    def __post_init__(self) -> None:
        require_function(self, "holds", "lambda s: s.n > 10")


def no_less_than(
    least: Callable[[Setting[InstanceT]], float], name: str, text: str
) -> Assumption[InstanceT]:
    """The parameter is a constant of the instance, such as G, which may only be overstated."""
    fix = f"Leave {name} unset or raise it"
    return Assumption(text, lambda s: least(s) <= s[name] * (1 + 1e-12), fix, (name,))


@dataclass(frozen=True)
class Scenario(Generic[Built_co]):
    name: str
    about: str
    instance: Callable[[Setting], Built_co]
    horizon: int | None = DEFAULT_HORIZON  # None where no rounds are played.
    runs: int = DEFAULT_RUNS
    parameters: dict[str, Default[Built_co]] = field(default_factory=dict)
    # The same instance built from parameters, which a demo plays so that sliders can change it.
    sliding: "Scenario[Built_co] | None" = None

    def __post_init__(self) -> None:
        require_function(self, "instance", "lambda s: bernoulli([0.9, 0.8])")


@dataclass(frozen=True)
class Scenarios(Generic[InstanceT]):
    """Makes scenarios with these defaults. Any other keyword sets a parameter, as in `arms=5`."""

    instance: Callable[[Setting], InstanceT] | None = None
    horizon: int | None = DEFAULT_HORIZON
    runs: int = DEFAULT_RUNS

    def __call__(
        self,
        name: str,
        about: str,
        instance: Callable[[Setting], InstanceT] | None = None,
        horizon: int | None = None,
        runs: int | None = None,
        **parameters: Default[InstanceT],
    ) -> Scenario[InstanceT]:
        if not (build := instance or self.instance):
            raise InputError(f"The scenario {name} needs a function that builds its instance.")
        return Scenario(name, about, build, horizon or self.horizon, runs or self.runs, parameters)


@dataclass(frozen=True)
class Space(Generic[Built_co]):
    """A family of instances for `hunt` to search: a scenario, and what may vary in it.

    A scenario that the theorem does not list is run by `verify` only when it is asked for.
    """

    scenario: Scenario[Built_co] | str  # Or the name of one that the theorem lists.
    # The ends for "n" and for parameters. A range is searched on a log scale if it starts above 0.
    ranges: Mapping[str, tuple[float, float]]
    sizes: Mapping[str, tuple[int, int]] = field(default_factory=dict)  # Each vector's lengths.
    start: Mapping[str, Value] = field(default_factory=dict)  # By default, each range's middle.

    @property
    def name(self) -> str:
        return self.scenario if isinstance(self.scenario, str) else self.scenario.name


@dataclass(frozen=True)
class OwnData(Generic[Built_co]):
    """How a user's data become an instance, and the size to run it at."""

    instance: Callable[[Any, Setting], Built_co]
    horizon: int | Callable[[Any], int] = DEFAULT_HORIZON
    runs: int = DEFAULT_RUNS
    # The instance that plays a table of rounds in order. Without one, its columns are resampled.
    replay: Callable[[Any, Setting], Built_co] | None = None
    examples: bool = False  # It takes labelled examples, and no arms.
    parameters: Callable[[Any], dict[str, Default[Built_co]]] = (
        lambda _: {}
    )  # Those that the data fix.

    @property
    def flags(self) -> tuple[str, ...]:
        return ("--examples",) if self.examples else ("--means", "--arms", "--rewards", "--losses")


@dataclass(frozen=True)
class Control(Generic[Read_contra]):
    """False claims that look like the true ones. They show that the checks can fail."""

    about: str
    claims: Sequence[Claim[Read_contra]]

    def __post_init__(self) -> None:
        require_each(self, "claims", Claim)

    @staticmethod
    def of(
        player: Player[InstanceT], claims: Sequence[Claim[InstanceT]], about: str
    ) -> "Control[InstanceT]":
        """The same claims, made of a broken player."""
        return Control(about, [claim.played_by(player) for claim in claims])


@dataclass(frozen=True)
class Idea(Generic[Read_contra]):
    """The ingredient that a result is about. An *ablation* runs its claims without it."""

    name: str  # It follows "without": "the bias β in the estimates".
    without: Sequence[Claim[Read_contra]] = ()  # By default the control's claims, which lack it.
    # One of these two is given: a scenario that flags the ablation, or why no feasible run can.
    noticed_on: str = ""
    unnoticed: str = ""

    @staticmethod
    def of(
        player: Player[InstanceT], claims: Sequence[Claim[InstanceT]], name: str, noticed_on: str
    ) -> "Idea[InstanceT]":
        """The same claims, made of a player who lacks it."""
        return Idea(name, [claim.played_by(player) for claim in claims], noticed_on)


@dataclass(frozen=True)
class Erratum:
    """A correction to a statement, or to a definition that the statement rests on."""

    printed: str
    corrected: str
    why: str
    # The counterexample. A misprint of notation has none: every run reads it as it was meant.
    scenario: str = ""
    # In an error the mathematics is wrong. Beside a misprint, the proof leads to the right formula.
    kind: Literal["error", "misprint"] = "error"
    same_as: str = ""  # The id of the result whose defect it shares, if it is no new one.
    brief: str = ""  # A few words for a slide, such as "the printed bound swaps N and K".
    others: Sequence["Erratum"] = ()  # Misprints of notation that the same result has besides.

    @property
    def label(self) -> str:
        is_notation = self.kind == "misprint" and not self.scenario
        return "misprint of notation" if is_notation else self.kind


@dataclass(frozen=True)
class Growth:
    """A panel of the demo: the final regret at each horizon, beside another result's."""

    label: str
    rate: str
    exponent: float
    beside: str  # That result's id. It declares a `Growth` too.


@dataclass(frozen=True)
class Opening:
    """Where the demo starts, if the control would not visibly fail at the defaults."""

    scenario: str = ""
    parameters: Mapping[str, Value] = field(default_factory=dict)  # On every scenario.
    claim: str = ""
    # These two change the opening scenario alone.
    horizon: int | None = None
    shape: Mapping[str, Value] = field(default_factory=dict)
    control: str = ""  # The control's scenario, if the best picture is one that it survives.
    on_site: bool | str = False  # The result's page plays it: as it opens, or on this scenario.
    view: Growth | Literal["two regrets"] | None = None  # One that no player's state calls for.


@dataclass(frozen=True)
class Theorem(Generic[InstanceT]):
    id: str
    number: str  # "2.1" for a theorem, "L3.1" for a lemma, "R2.4.1a" for a result quoted in 2.4.1.
    title: str
    statement: str
    assumptions: Sequence[Assumption[InstanceT]]
    claims: Sequence[Claim[InstanceT]]
    scenarios: Sequence[Scenario[InstanceT]]
    control: Control[InstanceT]
    parameters: Sequence[Parameter[InstanceT]] = ()
    own_arms: OwnData[InstanceT] | None = None
    erratum: Erratum | None = None
    notes: Sequence[str] = ()  # How the statement is read, or checked, where that needs saying.
    search: Sequence[Space[InstanceT]] = ()
    # Set when it is loaded from a user's file.
    file: str = ""
    digest: str = ""
    proof: "Proof[InstanceT] | None" = (
        None  # For your own theorem. Ours are found in the `proofs` folders.
    )
    # The claim and the scenario for its slide, if not the first. Either may be left as "".
    featured: tuple[str, str] = ("", "")
    pictures: Callable[[], Sequence[Picture]] | None = None  # One or two, if it is geometric.
    opening: Opening | None = None
    idea: Idea[InstanceT] | None = None
    in_survey: InSurvey = "formula"
    see_also: Sequence[Paper] = ()  # What its notes cite, beyond its bounds' sources.
    lesson: Lesson = Lesson()  # noqa: RUF009
    is_experiment: bool = False  # It is an author's function, with no player and no rounds to show.

    def __post_init__(self) -> None:
        lists = {"assumptions": Assumption, "claims": Claim, "scenarios": Scenario}
        for name, kind in {**lists, "parameters": Parameter, "search": Space}.items():
            require_each(self, name, kind)
        require(self, "lesson", Lesson, "Lesson(rules, steps, letters, why)")
        require(self, "control", Control, 'Control("None.", []), or one with false claims')

    def ablated(self) -> "Theorem[InstanceT]":
        """The theorem whose control is to take its idea away."""
        if not self.idea:
            raise InputError(f"{self.id} declares no idea to take away. Leave out --ablate.")
        claims = self.idea.without or self.control.claims
        return replace(self, control=Control(f"The same, without {self.idea.name}.", claims))

    def claims_under(self, control: bool) -> Sequence[Claim[InstanceT]]:
        return self.control.claims if control else self.claims

    @property
    def sources(self) -> list[Source]:
        return [claim.bound.source for claim in self.claims if claim.bound.source]

    @property
    def reference(self) -> str:
        """How a command names it."""
        return self.file or self.id

    @property
    def view(self) -> Growth | str | None:
        """These views play the catalogue's results, so a user's copy of one has none."""
        return self.opening.view if self.opening and not self.file else None

    @property
    def families(self) -> list[Scenario[InstanceT]]:
        """The scenarios that only `search` names."""
        known = {scenario.name for scenario in self.scenarios}
        given = (space.scenario for space in self.search if isinstance(space.scenario, Scenario))
        return list({each.name: each for each in given if each.name not in known}.values())

    @property
    def chapter(self) -> int:
        return int(self.number.lstrip("LR").partition(".")[0])

    @property
    def heading(self) -> str:
        if not self.number:
            return f"{self.id}: {self.title}"
        if self.number.startswith("R"):
            place = self.number[1:].rstrip(ascii_lowercase)
            return f"{'Section' if '.' in place else 'Chapter'} {place}: {self.title}"
        kind = "Lemma" if self.number.startswith("L") else "Theorem"
        return f"{kind} {self.number.removeprefix('L')}: {self.title}"
