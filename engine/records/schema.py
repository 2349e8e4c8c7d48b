"""The record format, as types. mypy checks our code against them, and `load` checks files.

They are plain dicts at run time, and a file may hold other fields too. Any field that was added
to format 1 must be `NotRequired`. An unknown or unbounded number is null.
"""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from bandits.engine.picture import Kind, Side, Tone

Number: TypeAlias = float | None
Values: TypeAlias = dict[str, float | int | str | list[float]]  # By parameter.


class Measurement(TypedDict):
    """A quantity, the ends of its interval and its bound, at one point."""

    estimate: Number
    stderr: NotRequired[Number]
    low: Number
    high: Number
    bound: Number
    ratio: Number


class BrokenPoint(Measurement):
    x: float
    not_learning: Number


class CurvesEntry(TypedDict):
    """The same figures at each point of the claim's axis."""

    axis: str
    label: str
    along_one_run: bool
    scale: str
    x: list[float]
    estimate: list[Number]
    stderr: NotRequired[list[Number]]
    low: list[Number]
    high: list[Number]
    bound: list[Number]
    not_learning: NotRequired[list[Number]]
    broken: list[bool]


class FittedRates(TypedDict, total=False):
    """The fit that ends at each point. It is empty unless the claim is a rate."""

    estimate: list[Number]
    stderr: list[Number]
    low: list[Number]
    high: list[Number]
    bound: list[Number]


class Details(TypedDict, total=False):
    delta: float
    exceedances: float
    frequency: Number
    frequency_low: Number
    frequency_high: Number
    tolerance: float
    largest_excess: Number
    threshold: Number
    fitted_from: float


class SampledSides(TypedDict, total=False):
    """The two sides in a sample of the runs. It is empty unless the claim is about every run."""

    value: list[float]
    bound: list[Number]


class InstanceEntry(TypedDict, total=False):
    """What the instance says of itself. A user's may say anything."""

    names: list[str]
    means: object
    family: object


class TallyMeans(TypedDict, total=False):
    pulls: list[float]


class LinkEntry(TypedDict):
    """A step of a proof, or a condition that it needs."""

    name: str
    kind: str
    formula: str
    reason: str
    source: str
    verdict: str | None
    note: str
    tested_on: NotRequired[list[str]]  # If it is untested here: the scenarios on which it passes.


class PartEntry(TypedDict):
    name: str
    slack: float


class StepFigures(TypedDict):
    estimate: Number
    stderr: Number
    slack: Number
    slack_stderr: NotRequired[Number]
    noise: Number
    noise_stderr: NotRequired[Number]
    parts: list[PartEntry]


class StepEntry(LinkEntry, StepFigures):
    pass


class TrialEntry(TypedDict):
    values: Values
    runs: NotRequired[int]
    ratio: Number


class SearchEntry(TypedDict):
    scenario: str
    ranges: dict[str, list[float]]
    sizes: NotRequired[dict[str, list[int]]]  # The least and the most members of each vector.
    trials: list[TrialEntry]
    # How many of them were passed over: no run could break the bound, or it equalled the estimate.
    vacuous: NotRequired[int]
    tied: NotRequired[int]


class SourceEntry(TypedDict):
    """Whose the bound is."""

    kind: str
    text: str
    brief: str


class TailEntry(TypedDict):
    """The chance that the regret exceeds each `x` lies between `low` and `high`."""

    x: list[float]
    low: list[float]
    high: list[float]


class MapEntry(TypedDict):
    """Row i, column j is for the first arm's mean `means[i]` and the second's `means[j]`."""

    means: list[float]
    regret: list[list[Number]]
    ratio: NotRequired[list[list[Number]]]


class AdversaryEntry(TypedDict):
    """At each of these rounds, on average over the game. The inner lists are by arm."""

    rounds: list[int]
    losses: list[list[float]]
    chances: list[list[float]]  # That the player pulls the arm.
    regret: list[float]


class Result(Measurement):
    """One claim on one scenario."""

    id: str
    claim: str
    scenario: str
    statement: str
    algorithm: str
    verdict: str | None
    certified: NotRequired[bool]
    horizon: Number
    runs: int
    seed: NotRequired[int]
    path: NotRequired[str]  # "plain", "exact", "compiled", or the tuned path that played it.
    parameters: NotRequired[dict[str, Any]]
    not_learning: NotRequired[Number]
    broken_at: NotRequired[BrokenPoint | None]
    blind_spot: NotRequired[str]
    condition: NotRequired[str]
    loose: NotRequired[str]
    source: NotRequired[SourceEntry | None]
    erratum: bool
    decisive: bool
    unmet: NotRequired[list[str]]
    note: str
    quantity: str
    test: str
    relation: str
    bound_text: str
    formula: str
    tuning: NotRequired[str]
    about: str
    instance: InstanceEntry
    details: Details
    instances: SampledSides
    rates: FittedRates
    tallies: TallyMeans
    curves: CurvesEntry
    experiment: NotRequired[bool]  # It is about an author's function, which plays its own game.
    running: NotRequired[CurvesEntry]  # Of an experiment at one point: as its runs add up.
    confidence: NotRequired[Number]

    over: NotRequired[str]  # The instances that an exact result covers, in words.
    tail: NotRequired[TailEntry]
    map: NotRequired[MapEntry]
    adversary: NotRequired[AdversaryEntry]

    steps: NotRequired[list[StepEntry]]
    conditions: NotRequired[list[LinkEntry]]
    notation: NotRequired[str]

    values: NotRequired[Values]
    searches: NotRequired[list[SearchEntry]]
    command: NotRequired[str]  # It repeats the instance that a hunt found.
    proof: NotRequired["Result | None"]  # An author's chain, on the hunt's instances.
    tried: NotRequired[int]  # In that `proof`: on how many of them.


class MarkEntry(TypedDict):
    kind: Kind
    points: list[list[float]]
    tone: Tone
    text: str
    side: Side


class PictureEntry(TypedDict):
    title: str
    window: list[float]
    marks: list[MarkEntry]
    x_label: str


class ErratumEntry(TypedDict, total=False):
    printed: str
    corrected: str
    why: str
    scenario: str
    kind: str
    same_as: str
    brief: str
    others: list["ErratumEntry"]


class IdeaEntry(TypedDict):
    name: str
    noticed_on: str
    unnoticed: str


class DrawingEntry(TypedDict, total=False):
    featured: list[str]  # A claim and a scenario.
    pictures: list[PictureEntry]
    marked: NotRequired[list[str]]  # Its texts that have formulas, which stand between $ signs.


class TheoremEntry(DrawingEntry):
    number: NotRequired[object]  # An author's is kept as it was given.
    heading: str
    statement: NotRequired[str]
    assumptions: NotRequired[list[str]]
    erratum: NotRequired[ErratumEntry | None]
    control: NotRequired[str]
    idea: NotRequired[IdeaEntry | None]
    command: NotRequired[str]
    algorithm: NotRequired[str | None]  # What played in place of the theorem's own.
    remarks: NotRequired[list[str]]
    slips: NotRequired[list[str]]
    notes: NotRequired[list[str]]


FitEntry = TypedDict(
    "FitEntry",
    {
        "from": float,
        "to": float,
        "ends": list[float],
        "exponent": float,
        "low": Number,
        "high": Number,
        "bound_exponent": Number,
        "misfit": float,
    },
)


class SweepCurve(TypedDict):
    claim: str
    decisive: bool
    fits: list[FitEntry]
    largest_at: NotRequired[float | str]
    peaks: NotRequired[bool]
    minimax_gap: Number


class SweepEntry(TypedDict):
    parameter: str
    about: NotRequired[str]
    curves: list[SweepCurve]


class HuntEntry(TypedDict, total=False):
    budget: int
    seed: int


class Versioned(TypedDict):
    format: int


RecordKind = Literal["verify", "compare", "proof", "sweep", "hunt"]


class Record(Versioned):
    kind: RecordKind
    versions: NotRequired[dict[str, str]]
    computed: NotRequired[Literal["law", "worst pair", "worst case", "worst adversary"]]
    control: bool
    ablated: NotRequired[bool]  # The control takes the result's idea away.
    as_printed: bool
    false_alarm_rate_per_result: NotRequired[float]
    false_alarm_rate_per_link: NotRequired[float]
    theorems: dict[str, TheoremEntry]
    results: list[Result]
    sweep: NotRequired[SweepEntry]
    hunt: NotRequired[HuntEntry]


class CheckResult(TypedDict):
    """One player of `bandits check`."""

    player: str
    against: str | None
    verdict: str
    first_round: int | None
    fitted: dict[str, float]
    student: NotRequired[str]  # The same in all of one student's results.
    path: NotRequired[str]
    identified: NotRequired[str | None]
    cause: NotRequired[str | None]
    summary: NotRequired[str]
    evidence: NotRequired[str]
    history: NotRequired[list[dict[str, Any]]]  # The columns depend on the protocol.
    arms: NotRequired[list[dict[str, Any]]]
    notes: NotRequired[list[str]]
    read_as: NotRequired[str | None]
    rounds: NotRequired[int]


class SkippedFile(TypedDict):
    """A file or folder that is behind no result of `bandits check`."""

    path: str
    reason: str
    student: str | None  # Whose it is, or may be.


class CheckRecord(Versioned):
    """It is about code, and has no theorem."""

    kind: Literal["check"]
    versions: NotRequired[dict[str, str]]
    seed: NotRequired[int]
    false_alarm_rate: NotRequired[float]
    against: NotRequired[list[str]]
    results: list[CheckResult]
    skipped: NotRequired[list[SkippedFile]]
