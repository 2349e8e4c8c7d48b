"""A mistake changes a step of an algorithm. Mistakes in different steps can be made together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from math import inf
from typing import Any, TypeAlias

from bandits.engine.check_entry import Constant
from bandits.engine.compiled import Floats
from bandits.engine.instance import AnyPlayer
from bandits.experiments.check.mistakes.cells import GameCells

_Step: TypeAlias = Callable[[Any], Any] | None
_OfTwo: TypeAlias = Callable[[Any, Any], Any] | None
_ABOUT = {"cause", "words", "deliberate", "same_as", "remaps", "free", "power", "ties"}


@dataclass(frozen=True, eq=False)
class Mistake:
    cause: str  # Its short name, for the record.
    words: str  # What follows "except that".
    _: KW_ONLY
    deliberate: bool = False  # Some textbooks do this on purpose.
    same_as: str = ""  # A SPEC of ours that it amounts to.
    remaps: bool = False  # It only misuses a constant, so that a fitted one would prove nothing.
    free: Sequence[Constant] = ()  # Its own constants.
    power: float = 1  # It raises the bonus to this; 0 if the index is no longer linear in that.
    ties: bool = False  # Its leaders nearly always tie, so it matters that the first is taken.

    # The steps of a mean. Here m is the mean, n the count, x the reward and c the cells.
    counted: _OfTwo = None  # n, from the pulls and t.
    mean: Callable[[float, float, float, int], float] | None = None  # The new m, from m, x, n, t.
    first_mean: float | None = None
    phantom: Callable[[Floats, GameCells], Any] | None = None  # Which arms count a pull too many.
    read: Callable[[Floats, Floats, GameCells], Any] | None = (
        None  # What is used for m, from m and n.
    )

    # The steps of an index.
    untried: float | None = inf  # That of an arm with no pulls. If None, the formula gives it.
    stale: Callable[[GameCells], Any] | None = None  # The round in which it was last renewed.
    timed: Callable[[Floats, GameCells], Any] | None = None  # What is used for t.
    logged: Callable[[Floats, Floats, GameCells], Any] | None = (
        None  # The log's argument, from ours, n.
    )
    divisor: Callable[[Floats, Floats, GameCells], Any] | None = None  # The bonus's, from m and n.
    level: _Step = None  # What is used for ln t / n.
    bound: _OfTwo = None  # KL-UCB's, from m and the level.
    index: Callable[[Floats, Floats, Floats], Any] | None = None  # From m, the bonus and n.
    adds_up: bool = False  # A renewed index is added to the old one.
    picked: Callable[[Floats, GameCells], Any] | None = None  # What is maximised, from the indices.
    excuses: _OfTwo = None  # The rounds in which any pull passes, from n and m by round and arm.

    # The steps of ε-greedy and softmax.
    schedule: Callable[[Mapping[str, Any], Floats], Any] | None = (
        None  # ε or the temperature, by t.
    )
    used: _Step = None  # What that is turned into.
    explored: slice | None = None  # The arms.
    spares_leader: bool = False  # It explores only the other arms.

    # The steps of Thompson sampling.
    credited: _Step = None  # The successes or the failures by arm, from the true ones.
    tallied: _OfTwo = None  # What is added to the prior's parameters, from those.
    prior: tuple[float, float] = (1, 1)
    posterior: _OfTwo = None  # The law, from the parameters.

    # The steps of exponential weights. The last three replace our class's methods.
    heard: _OfTwo = None  # What is learnt from in place of the reward, from that and its chance.
    scaled: _OfTwo = None  # Likewise, from that and K.
    select: Callable[..., int] | None = None
    update: Callable[..., None] | None = None
    baseline: Callable[..., float] | None = None

    # The draw.
    lags: bool = False  # It is from the chances of the round before.
    drawn: _Step = None  # The law that it draws from, given the chances.
    never_draws: bool = False  # It takes the likeliest arm.

    @cached_property
    def steps(self) -> frozenset[str]:
        """Those that it changes."""
        names = Mistake.__dataclass_fields__.keys() - _ABOUT
        return frozenset(k for k in names if getattr(self, k) != getattr(NO_MISTAKE, k))

    @cached_property
    def key(self) -> tuple[object, ...]:
        """The same for mistakes that play alike."""
        changes = (getattr(self, step) for step in sorted(self.steps - {"explored"}))
        return self.steps, self.ties, str(self.explored), *changes

    @cached_property
    def before_the_draw(self) -> "Mistake":
        if not (self.lags or self.drawn):
            return self
        return replace(self, lags=False, drawn=None, never_draws=False, ties=False)

    def along_with(self, other: "Mistake") -> "Mistake":
        return replace(
            self,
            **{step: getattr(other, step) for step in other.steps},
            cause=f"{self.cause}, and {other.cause}",
            words=f"{self.words}; and {other.words}",
            deliberate=self.deliberate and other.deliberate,
            same_as="",
            remaps=self.remaps or other.remaps,
            free=[*self.free, *other.free],
            power=self.power * other.power,
            ties=self.ties or other.ties,
        )

    def made_by(self, ours: AnyPlayer) -> AnyPlayer:
        methods = {k: getattr(self, k) for k in self.steps & {"select", "update", "baseline"}}
        return type("Mistaken", (type(ours),), methods)(*ours) if methods else ours


NO_MISTAKE = Mistake("", "")
