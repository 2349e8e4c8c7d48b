"""The decorator `experiment`, its claims, and the `Theorem` that they make."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from bandits.engine.claim import Bound, Claim, FromNumbers, Player, Quantity
from bandits.engine.compiled import Floats
from bandits.engine.playing.named_numbers import Numbers
from bandits.engine.playing.run import Run
from bandits.engine.setting import Setting
from bandits.engine.theorem import Assumption, Control, Scenario, Space, Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain, quoted
from bandits.experiments.own_experiment.functions import OwnFunction, Ranges
from bandits.experiments.own_experiment.ranges import Real, Vector
from bandits.experiments.own_experiment.sampler import OwnSampler
from bandits.experiments.own_experiment.statistics import Statistic

Function = TypeVar("Function", bound=Callable[..., Any])

_SCENARIO = "experiment"
_ENDLESS = 1e30  # It stands for infinity, which a record cannot hold.


def experiment(*misplaced: object, **ranges: Real | Vector) -> "Callable[..., OwnExperiment]":
    """Marks a function that takes `rng` and these parameters, and returns named numbers."""
    if len(misplaced) == 1 and callable(misplaced[0]):  # It was written with no brackets.
        return OwnExperiment(misplaced[0], ranges)
    if misplaced:
        raise InputError("Give each parameter a name, as in experiment(n=Whole(100, 10, 1000)).")
    for name, each in ranges.items():
        if not isinstance(each, Real | Vector):
            raise InputError(
                f"The parameter {name} is {plain(repr(each), 40)}. Declare it as "
                "Real(default, low, high), Whole(...) or Vector(...)."
            )
    horizon = ranges.get("n")
    if horizon and (isinstance(horizon, Vector) or horizon.low < 1):
        raise InputError("n is the horizon, a whole number from 1. Rename this parameter.")
    return lambda function: OwnExperiment(function, ranges)


@dataclass(frozen=True)
class _NoInstance:
    """The function builds its own."""

    def describe(self) -> Mapping[str, object]:
        return {}


class OwnExperiment:
    """A seeded function, and claims about what it returns. It can still be called."""

    def __init__(self, function: Callable[..., Any], ranges: Ranges) -> None:
        self.function = OwnFunction(function, ranges, after_rng=True)
        self._claims: dict[bool, dict[str, Claim]] = {False: {}, True: {}}  # True for the control.
        self._assumptions: list[Assumption] = []
        self._sampler = OwnSampler(self.function)
        self._player = Player(self.function.name, "", lambda _: None, compiled=False)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function.function(*arguments, **keywords)

    def __reduce__(self) -> tuple[object, ...]:
        """A worker needs it only if another experiment calls it."""
        return OwnExperiment, (self.function.function, self.function.ranges)

    def at_most(
        self, statistic: Statistic, *, control: bool = False
    ) -> Callable[[Function], Function]:
        """Marks a function of the parameters as an upper bound on the statistic.

        A `control` is a claim that you know to be false. Only `--control` runs it.
        """
        return self._claiming(statistic, True, control)

    def at_least(
        self, statistic: Statistic, *, control: bool = False
    ) -> Callable[[Function], Function]:
        """The same, for a lower bound."""
        return self._claiming(statistic, False, control)

    def assumes(self, condition: Function) -> Function:
        """Marks a condition on the parameters. Nothing is claimed where it is false."""
        own = OwnFunction(condition, self.function.ranges)
        fix = f"Change {' or '.join(own.takes) or 'it'}"
        self._assumptions.append(Assumption(own.text, own.truth, fix, tuple(own.takes)))
        return condition

    def _claiming(
        self, statistic: Statistic, at_most: bool, control: bool
    ) -> Callable[[Function], Function]:
        if not isinstance(statistic, Statistic):
            raise InputError(
                'A claim is about a statistic, such as mean("regret"), chance("wrong"), '
                f"quantile, always or growth; and not {plain(repr(statistic), 40)}."
            )

        def declare(function: Function) -> Function:
            bound, claims = OwnFunction(function, self.function.ranges), self._claims[control]
            name = bound.name.strip("<>")
            earlier = sum(re.fullmatch(rf"{name}(-\d+)?", each) is not None for each in claims)
            name += f"-{earlier + 1}" if earlier else ""
            claims[name] = self._claim(name, statistic, bound, at_most)
            return function

        return declare

    def _claim(self, name: str, statistic: Statistic, bound: OwnFunction, at_most: bool) -> Claim:
        sampler, own, key = self._sampler, self.function, statistic.of
        measure = statistic.measure(sampler, bound, at_most)

        def column(numbers: Numbers, s: Setting) -> Floats:
            if key not in numbers:
                raise bound.missing(key, numbers)
            values = numbers[key]
            if measure.test.kind == "tail":  # A quantile is defined even if some runs never stop.
                values = np.where(np.isinf(values), np.sign(values) * _ENDLESS, values)
            fault = "is NaN or missing" if np.isnan(values).any() else ""
            fault = fault or ("is infinite" if np.isinf(values).any() else measure.fault(values, s))
            if fault:
                text = f"In a run of {own.name}{own.at(s)}, {quoted(key)} {fault}."
                raise (bound if np.isfinite(values).all() else own).mistake(text)
            return values

        def trial(_: Player, s: Setting, run: Run) -> Floats:
            return np.array([sampler.at(s)(run.rng).get(key, np.nan)])

        reading = FromNumbers(sampler, column)
        quantity = Quantity(measure.name, trial, measure.limits, from_numbers=reading)
        stated = Bound(bound.text, "", bound.number)
        claim = Claim(name, self._player, quantity, measure.test, stated, measure.axis)
        return replace(claim, scale="log-log") if measure.axis.label else claim

    def theorem(self) -> Theorem:
        own, claims, false = self.function, self._claims[False], self._claims[True]
        if not claims:
            raise own.mistake(
                f"{own.name} has no claim. Put @{own.name}.at_most(...) above a function that "
                "returns the bound."
            )
        horizon = own.ranges.get("n")
        rounds = round(horizon.default) if isinstance(horizon, Real) else None
        about = own.summary or f"your experiment {own.name}"
        ends = {name: (each.low, each.high) for name, each in own.ranges.items()}
        sizes = {name: each.size for name, each in own.ranges.items() if isinstance(each, Vector)}
        defaults = {name: each.default for name, each in own.ranges.items()}
        return Theorem(
            id=own.name.strip("<>_").replace("_", "-") or _SCENARIO,
            number="",
            title="your experiment",
            statement=own.summary,
            assumptions=tuple(self._assumptions),
            claims=list(claims.values()),
            scenarios=[Scenario(_SCENARIO, about, lambda _: _NoInstance(), horizon=rounds)],
            control=Control(f"{', '.join(false)}." if false else "None.", list(false.values())),
            parameters=[each.parameter(name) for name, each in own.ranges.items() if name != "n"],
            search=[Space(_SCENARIO, ends, sizes, start=defaults)],
            is_experiment=True,
        )
