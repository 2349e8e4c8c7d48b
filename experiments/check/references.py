"""One of our algorithms as the thing to compare with: its tuning, and the games that test it."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from bandits.algorithms.index_policy import Index
from bandits.engine import algorithm
from bandits.engine.algorithm import declares, rate_of, retuned
from bandits.engine.check_entry import CheckEntry, CheckOptions, Constant
from bandits.engine.instance import AnyPlayer, HasArms
from bandits.engine.setting import Default, Setting
from bandits.engine.user_io.formatting import number
from bandits.experiments.check.game_families import ARMS, BY_NAME, GameFamily, PlayedGame
from bandits.experiments.check.mistakes.mistake import NO_MISTAKE, Mistake

# What a player's moves are compared with: indices, quotas, a law, a law that depends on hidden
# coins, or a law around a hidden guess.
Kind: TypeAlias = Literal["index", "quotas", "law", "coins", "guess"]
OWN = -1.0  # In place of a constant: whatever the player's attribute of that name holds.
RATES = ("eta", "gamma", "beta")  # Fields of our classes, which a SPEC may set here.
_GREEK = (*RATES, "alpha", "delta", "epsilon", "sigma", "tau", "xi", "zeta")


@dataclass(frozen=True, eq=False)
class Reference(CheckOptions):
    entry: CheckEntry
    build: Callable[[Setting[HasArms]], AnyPlayer]  # From an instance of its game family.
    defaults: Mapping[str, Default]
    family: str = ""  # Shared by algorithms that people mistake for each other.
    given: frozenset[str] = frozenset()  # Those of the values that the user fixed.
    estimated: bool = False  # A value was fitted to frequencies, and so is not exact.
    binary: bool = False  # Rewards are only ever 0 or 1.
    # The conventions that `forms` may change.
    shift: int = 0  # Added to t.
    unpulled: float = np.inf  # The index of an arm that has not been pulled.
    ties: slice = field(default_factory=lambda: slice(None))  # Which of the tied it may take.
    fields: Mapping[str, object] = field(default_factory=dict)  # Of our class.
    mistake: Mistake = NO_MISTAKE  # Ours is made to commit it.

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def game_family(self) -> GameFamily:
        return BY_NAME[self.entry.game]

    @property
    def stands_for(self) -> str:
        """The SPEC that this textbook variant also satisfies."""
        return self.entry.variant_of if self.entry.equivalent else ""

    @cached_property
    def kind(self) -> Kind:
        player = self.sample()
        for exposed, kind in _KINDS.items():
            if declares(player, exposed):
                return kind
        raise TypeError(
            f"{type(player).__name__} declares nothing that `check` can compare. Add one of these "
            f"to its `@implements`: {', '.join(each.__name__ for each in _KINDS)}."
        )

    @property
    def to_fit(self) -> list[Constant]:
        return [each for each in self.free if each.name not in self.given]

    def in_each_form(self) -> list["Reference"]:
        return [replace(self, **form) for form in ({}, *self.forms)]

    def having(self, **values: float) -> "Reference":
        return replace(self, values={**self.values, **values})

    @property
    def key(self) -> tuple[object, ...]:
        form = self.shift, self.unpulled, str(self.ties), self.binary, self.tolerance
        changes = *self.fields.items(), self.clock, self.mistake.key
        games = len(self.stages), *self.stages[-1]
        return (self.name, tuple(sorted(self.values.items())), *form, *changes, *games)

    def setting(self, arms: int, horizon: int, values: Mapping[str, float]) -> Setting[HasArms]:
        instance = self.game_family.instance(arms)
        return Setting(horizon, lambda _: instance, {**self.defaults, **values})

    def new(self, arms: int, horizon: int, own: Mapping[str, float] = {}) -> AnyPlayer:
        """Without its mistake."""
        values = self._resolved(own)
        player = self.build(self.setting(arms, horizon, values))
        if self.fields:
            player = player._replace(**self.fields)
        for name, value in values.items():
            rate = name.removesuffix("_factor")
            if rate in RATES and name not in self.defaults:
                value *= 1 if name == rate else rate_of(player, rate) or 0
                player = retuned(player, rate, min(value, 1) if rate == "gamma" else value)
        if "bonus_factor" in values:
            player = player._replace(rule=_Scaled(player.rule, values["bonus_factor"]))
        return player

    def sample(self) -> AnyPlayer:
        """To look at, and not to play: it is made only once."""
        return self._sample

    @cached_property
    def _sample(self) -> AnyPlayer:
        return self.new(self.stages[0][0].arms, 100)

    def rate(self, name: str) -> float | None:
        return rate_of(self.sample(), name)

    def tuned_rate(self, name: str, arms: int, horizon: int) -> float | None:
        return rate_of(replace(self, values={}).new(arms, horizon), name)

    def quick(self, arms: int, horizon: int, own: Mapping[str, float]) -> AnyPlayer:
        """With lists for arrays where that changes nothing: uncompiled, they are much faster."""
        player = self.new(arms, horizon, own)
        needs_arrays = self.entry.needs_arrays or self.game_family is not ARMS
        return self.mistake.made_by(player if needs_arrays else _on_lists(player))

    def time(self, t: int, arms: int, horizon: int) -> float:
        t = max(1, t + self.shift)
        return self.clock(t, arms, horizon) if self.clock else t

    def unmet(
        self, names: Sequence[str], arms: int, horizon: int, own: Mapping[str, float]
    ) -> list[str]:
        """What the theorem asks of these constants and does not get."""
        s = self.setting(arms, horizon, self._resolved(own))
        return [a.text for a in self.assumptions if set(a.involves) & set(names) and not a.holds(s)]

    def constants(self, own: Mapping[str, float]) -> dict[str, Any]:
        return {**self.defaults, **self._resolved(own)}

    def _resolved(self, own: Mapping[str, float]) -> dict[str, float]:
        return {k: own.get(k, 1.0) if v == OWN else v for k, v in self.values.items()}

    @property
    def spec(self) -> str:
        """As it would be typed."""
        pairs = [f"{name}={value:g}" for name, value in self.values.items() if name in self.given]
        if self.binary:
            pairs.append("rewards=binary")
        return ":".join([self.name, ",".join(pairs)]).rstrip(":")

    @staticmethod
    def symbol(name: str) -> str:
        return unicodedata.lookup(f"GREEK SMALL LETTER {name}") if name in _GREEK else name

    def in_words(self, values: Mapping[str, Any], game: PlayedGame | None = None) -> str:
        words = (self._in_words(name, value, game) for name, value in values.items())
        return " and ".join(filter(None, words))

    def _in_words(self, name: str, value: float, game: PlayedGame | None) -> str:
        symbol = self.symbol(name.removesuffix("_factor")).replace("bonus", "the bonus")
        if name.endswith("_factor"):
            return f"{symbol} multiplied by {'about ' if self.estimated else ''}{value:.3g}"
        if value != OWN:
            short = value == int(value) or (
                float(f"{value:.2g}") == value and (name != "alpha" or value < 1)
            )
            sign = "≈" if self.estimated else "="
            return f"{symbol} {sign} {f'{value:g}' if short else number(value)}"
        assert game
        (size, horizon, *_), own = game.shape, game.own[name]
        tuned = not isinstance(self.defaults.get(name), float)
        due = tuned and self.tuned_rate(name, size, horizon)
        if due and abs(own / due - 1) < 1e-6:
            return ""
        where = f"{'K' if 'arms' in self.game_family.sizes(3) else 'd'} = {size} and n = {horizon}"
        instead = f" in place of {due:.3g}" if due else ""
        return f"its own {symbol} ({own:.3g}{instead} when {where})"

    def constants_in_words(self, arms: int, horizon: int, own: Mapping[str, float] = {}) -> str:
        """Those that it uses in a game of this size."""
        s, player = self.setting(arms, horizon, self._resolved(own)), self.new(arms, horizon, own)
        rates = {name: rate for name in RATES if (rate := rate_of(player, name))}
        rates = {} if is_anytime(player) else rates
        words = self.in_words({c.name: s[c.name] for c in self.free if c.name in s.values} | rates)
        untried = self.fields.get("first_mean", self.unpulled)
        convention = f"an untried arm counted as {untried:g}" if untried != np.inf else ""
        return " and ".join(filter(None, [words, convention]))


class _Scaled(NamedTuple):
    rule: Index
    factor: float

    def exploration(self, t: int) -> float:
        return self.rule.exploration(t)

    def value(self, mean: float, pulls: float, exploration: float) -> float:
        return mean + self.factor * (self.rule.value(mean, pulls, exploration) - mean)


def _on_lists(part: AnyPlayer) -> AnyPlayer:
    if isinstance(part, np.ndarray):
        return part.tolist()
    return type(part)(*[_on_lists(each) for each in part]) if isinstance(part, tuple) else part


def is_anytime(player: object) -> bool:
    return declares(player, algorithm.MayBeAnytime) and player.anytime


_KINDS: dict[type, Kind] = {
    algorithm.HasQuotas: "quotas",
    algorithm.HasGuess: "guess",
    algorithm.HasPosterior: "coins",
    algorithm.ExploresAtRandom: "law",
    algorithm.HasLaw: "law",
    algorithm.HasDistribution: "law",
    algorithm.WeightsByExpert: "law",
    algorithm.EstimatesGradient: "law",
    algorithm.HasIndices: "index",
}
