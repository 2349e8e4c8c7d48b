"""A demo's sliders: the parameters that its runs read, each with stops around its default."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor, log10

from bandits.demo.request import DemoRequest
from bandits.engine.scheduling.plan import Check, setting_for
from bandits.engine.setting import Parameter, as_number
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count

MOST_PARAMETERS = 3
_ROUND_NUMBERS = (1, 1.5, 2, 2.5, 3, 4, 5, 7)
_SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "eta": "η"}
_SYMBOLS |= {"sigma": "σ", "c_l": "C_L", "c_h": "C_H"}


@dataclass(frozen=True)
class Slider:
    name: str
    about: str
    stops: Sequence[float]
    position: int
    default: float | None  # At this stop the parameter is left unset, to follow the others.
    outside: bool  # It takes part in an assumption that is broken.

    @property
    def labels(self) -> list[str]:
        symbol = _SYMBOLS.get(self.name, self.name)
        return [f"{symbol} = {count(x) if x >= 1000 else f'{x:.3g}'}" for x in self.stops]

    def moved(self, request: DemoRequest, position: int) -> DemoRequest:
        value = self.stops[position]
        if self.name == "n":
            return request.changed(horizon=int(value))
        given = {name: x for name, x in request.choices.parameters.items() if name != self.name}
        moved = {} if value == self.default else {self.name: value}
        return request.changed(parameters=given | moved)


def sliders_for(
    request: DemoRequest, check: Check, read: set[str], horizons: list[int]
) -> list[Slider]:
    """Only for the parameters that were read, since any other would change nothing."""
    broken = {name for assumption in check.unmet for name in assumption.involves}
    assumed = {name for each in request.theorem.assumptions for name in each.involves}
    usable = [each for each in request.theorem.parameters if each.name in read and not each.choices]
    added = [each for each in check.theorem.parameters if each not in request.theorem.parameters]
    # The first that a theorem declares is its main one; then come those that it assumes things of.
    ranked = usable[:1] + sorted(usable[1:], key=lambda each: each.name not in assumed)
    sliders = []
    for parameter in (*added, *ranked[:MOST_PARAMETERS]):
        name, value = parameter.name, check.setting[parameter.name]
        others = {key: given for key, given in request.choices.parameters.items() if key != name}
        unset = replace(request.choices, parameters=others)
        setting = setting_for(check.theorem, check.scenario, check.claim, unset)
        default = replace(setting, printed=check.setting.printed)[name]
        stops = sorted({*_stops(parameter, default), default, value})
        position = stops.index(value)
        about = parameter.about
        if name in check.scenario.parameters and callable(parameter.default):
            about += f", but {default:.3g} in this scenario"  # In place of the usual rule.
        sliders.append(Slider(name, about, stops, position, default, name in broken))
    if horizons:
        rounds = sorted({*horizons, check.setting.n})
        position = rounds.index(check.setting.n)
        about = "the number of rounds, called the horizon"
        sliders.append(Slider("n", about, rounds, position, None, "n" in broken))
    return sliders


def horizons_around(n: int, most: int) -> list[int]:
    rounds = (step * 10**power for power in range(1, 16) for step in (1, 2, 5))
    return [n, *(t for t in rounds if n / 100 <= t <= min(10 * n, most))]


def _stops(parameter: Parameter, default: float) -> Iterator[float]:
    size = abs(default) or 1
    if min(parameter.at_most, parameter.below) <= 1 and size >= 0.1:
        candidates = [step / 20 for step in range(21)]
    else:
        powers = range(floor(log10(size)) - 2, floor(log10(size)) + 3)
        rounds = (float(f"{step}e{power}") for power in powers for step in _ROUND_NUMBERS)
        reach = 8 if parameter.whole else 30
        candidates = [0, *(x for x in rounds if size / 30 <= x <= size * reach)]
    for candidate in candidates:
        with contextlib.suppress(InputError):  # It is outside the range.
            yield as_number(parameter.read(candidate))
