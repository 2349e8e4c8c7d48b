"""One inequality of a theorem: who plays, what is measured, the bound, and how to judge it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, Literal

from bandits.engine.axes import RETUNED, Axis
from bandits.engine.compiled import Floats
from bandits.engine.instance import AnyPlayer, Limits, Read_contra
from bandits.engine.parts import require, require_function
from bandits.engine.playing.named_numbers import Numbers, NumbersSampler
from bandits.engine.playing.run import Run
from bandits.engine.provenance import Source
from bandits.engine.setting import Setting
from bandits.engine.verdicts.evidence import Test


@dataclass(frozen=True)
class Player(Generic[Read_contra]):
    """An algorithm with its tuning; for a lemma, whatever computes the two sides."""

    name: str
    tuning: str
    new: Callable[[Setting[Read_contra]], AnyPlayer]
    compiled: bool = True  # False for an ordinary Python class.
    own: bool = False  # It is a user's code.
    shuffled: bool = False  # It might favour a position, so each run reorders the arms for it.

    def altered(self, name: str, tuning: str, **fields: float) -> "Player[Read_contra]":
        """The same algorithm with these fields changed, as a control may need."""
        return Player(name, tuning, lambda s: self.new(s)._replace(**fields))


@dataclass(frozen=True)
class FromPulls:
    """How a quantity follows from the arms' pulls T in one game, which lets `--exact` compute it.

    It is Σ weights[i] T[i]; or with `above`, whether that sum exceeds the level.
    """

    trial: object  # The one that it describes. A quantity that is given another trial loses it.
    weights: Callable[[Setting[Any]], Floats]
    above: Callable[[Setting[Any]], float] | None = None
    # What the trial plays on, in any order. The other two are given a setting with these arms.
    arms: Callable[[Setting[Any]], object] = lambda s: s.instance


@dataclass(frozen=True)
class FromNumbers:
    """How a quantity is read from an author's named numbers, which all their claims share."""

    sampler: NumbersSampler  # It makes the runs, in place of the trial.
    column: Callable[[Numbers, Setting[Any]], Floats]


@dataclass(frozen=True)
class Quantity(Generic[Read_contra]):
    name: str
    # One run. It returns a row for each of the run's checkpoints and a column for each comparator.
    trial: Callable[[Player, Setting[Read_contra], Run], Floats]
    limits: Callable[[Setting[Read_contra]], Limits] = lambda _: Limits()
    games: int = 1  # How many games a trial plays, for the progress bar.
    looks_inside: bool = False  # It reads the player's state, so no other player will do.
    exact: bool = False  # It is computed, not sampled, so one run is all there is.
    from_pulls: FromPulls | None = None
    from_numbers: FromNumbers | None = None

    def __post_init__(self) -> None:
        if self.from_pulls and self.from_pulls.trial is not self.trial:
            object.__setattr__(self, "from_pulls", None)


@dataclass(frozen=True)
class Bound(Generic[Read_contra]):
    text: str  # For the terminal.
    formula: str  # For figures, in the LaTeX that matplotlib's mathtext reads.
    value: Callable[[Setting[Read_contra]], float] = lambda _: 0.0
    # The trial's last column is a random term that adds to the value. The quantity's limits are
    # then those of the other columns less that term.
    random_term: bool = False
    source: Source | None = None

    def __post_init__(self) -> None:
        require(self, "formula", str, 'text, as in Bound("√n", r"\\sqrt{n}", function)')
        require_function(self, "value", "lambda s: s.n")


@dataclass(frozen=True)
class Printed(Generic[Read_contra]):
    """What the survey prints in place of a corrected claim's parts."""

    bound: Bound[Read_contra] | None = None
    player: Player[Read_contra] | None = None
    quantity: Quantity[Read_contra] | None = None
    # Where the two statements differ. By default: wherever the experiments or the bounds do.
    differs: Callable[[Setting[Read_contra]], bool] | None = None


@dataclass(frozen=True)
class Claim(Generic[Read_contra]):
    name: str
    player: Player[Read_contra]
    quantity: Quantity[Read_contra]
    test: Test
    bound: Bound[Read_contra]
    axis: Axis[Read_contra] = RETUNED
    printed: Printed[Read_contra] | None = None
    applies: Callable[[Setting[Read_contra]], bool] = lambda _: True
    # Defaults that override the scenario's.
    horizon: int | None = None
    runs: int | None = None
    scale: Literal["linear", "log-x", "log-log"] = "linear"  # Of its figure.
    blind_spot: str = ""  # Why a player who learns nothing would pass, on every scenario.
    aside: bool = False  # It is about a cited paper, and does not count towards the exit status.
    condition: str = (
        ""  # What it needs beyond the assumptions, such as "K = 2": `applies` in words.
    )
    loose: str = ""  # Why no instance that we found comes within a factor of ten of the bound.

    def __post_init__(self) -> None:
        require(self, "player", Player, 'algorithm("ucb") or algorithm(MyClass)')
        require(self, "quantity", Quantity, "one such as PSEUDO_REGRET")
        require(self, "test", Test, "one such as MEAN_AT_MOST")
        require(self, "bound", Bound, "Bound(text, formula, function)")
        require(self, "axis", Axis, "ANYTIME or RETUNED")

    def played_by(self, player: Player[Read_contra]) -> "Claim[Read_contra]":
        """The same claim made of another player, as a control needs."""
        printed = self.printed
        if printed and printed.player:  # Where that player differs no longer matters.
            printed = replace(printed, player=None, differs=None)
        return replace(self, player=player, printed=printed, loose="")

    def played_on(self, instance: Callable[[Setting], Any]) -> "Claim[Read_contra]":
        """The same bound, set against games on another instance, as an ablation may need."""

        def trial(player: Player, s: Setting, run: Run) -> Floats:
            return self.quantity.trial(player, s.on(instance(s)), run)

        def limits(s: Setting[Any]) -> Limits:
            """The runs' range is the other instance's. What makes the bound vacuous is not."""
            played = self.quantity.limits(s.on(instance(s)))
            return replace(self.quantity.limits(s), low=played.low, high=played.high)

        old = self.quantity.from_pulls
        rule = old and replace(old, trial=trial, arms=lambda s: old.arms(s.on(instance(s))))
        quantity = replace(self.quantity, trial=trial, limits=limits, from_pulls=rule)
        return replace(self, quantity=quantity, loose="")

    def as_printed(self) -> "Claim[Read_contra]":
        printed = self.printed or Printed()
        return replace(
            self,
            bound=printed.bound or self.bound,
            player=printed.player or self.player,
            quantity=printed.quantity or self.quantity,
        )
