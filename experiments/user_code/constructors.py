"""Decides what each argument of a user's constructor is given."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from inspect import Parameter
from typing import Any

from bandits.engine.user_io.errors import InputError

# Names are compared in lower case, without underscores.
_COUNT = "(n|nb|no|num|number|total)?(of)?"
_SIZES = {
    "arms": rf"k|(k|{_COUNT})(arm|action|bandit|machine|lever|class|label)(s|es)?(count|num|n)?",
    "horizon": rf"n|t|.*horizon|(max|{_COUNT})(time)?"
    "(t|time|budget|(round|step|trial|play|iter|iteration|episode)s?)",
    "dimension": rf"d|{_COUNT}(dim|dimension|feature)s?",
    "project": "proj.*",
    "seed": "(random|rng)?seed|randomstate",
}
_TUNING = (
    "c|lr|xi|rho|tau|zeta|eta|lam|rng|ucb.*|.*(alpha|beta|gamma|delta|sigma|lambda|eps|explor|conf"
    "|rate|scale|prior|seed|random|temp|init|window|bonus|const|coef|decay|toler|stepsize).*"
)
_TABLES = "counts|values|weights"  # As in UCB1(counts, values), which `initialize` then fills.
_LEAST_HORIZON = 100  # A default below this is some other number.
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def squashed(name: str) -> str:
    return name.lower().replace("_", "")


def names_size(name: str, size: str) -> bool:
    return bool(re.fullmatch(_SIZES.get(size, rf"{_COUNT}{size}"), squashed(name)))


def required(argument: Parameter) -> bool:
    return argument.default is Parameter.empty


@dataclass(frozen=True)
class Constructor:
    arguments: Sequence[Parameter]
    sizes: Mapping[str, str]  # The size that an argument takes, by the argument's name.
    spare: Sequence[str]  # The sizes that go to its *args.

    @staticmethod
    def read(
        factory: Callable[..., Any],
        sizes: Sequence[str],
        reserved: Collection[str] = (),
        told_later: bool = False,
    ) -> "Constructor":
        """Each size goes to the argument that is named for it, or else to the one in its place.

        A player who is `told_later` how many arms there are need not take them first.
        """
        try:
            every = list(inspect.signature(factory).parameters.values())
        except ValueError:  # It is not written in Python.
            return Constructor([], {}, sizes)
        arguments = [each for each in every if each.kind in (*_POSITIONAL, Parameter.KEYWORD_ONLY)]
        positional = [each for each in arguments if each.kind in _POSITIONAL]
        taken: dict[str, str] = {}
        for place, size in enumerate(sizes):
            free = [each for each in arguments if each.name not in taken]
            named = next((each for each in free if names_size(each.name, size)), None)
            placed = next((each for each in positional[place : place + 1] if each in free), None)
            if placed:
                later = any(names_size(placed.name, size) for size in sizes[place + 1 :])
                later &= squashed(placed.name) != "n"  # People write n for the arms too.
                optional = place > 0 or told_later
                if later or (optional and (placed.name in reserved or _is_tuning(placed))):
                    placed = None
            by_name = named and (required(named) or not (placed and required(placed)))
            if chosen := (named if by_name else placed):
                taken[chosen.name] = size
        open_ended = any(each.kind is Parameter.VAR_POSITIONAL for each in every)
        in_order = [taken.get(each.name) for each in positional] == list(sizes[: len(positional)])
        spare = sizes[len(taken) :] if open_ended and in_order and not told_later else ()
        return Constructor(arguments, taken, spare)

    @property
    def others(self) -> list[Parameter]:
        return [each for each in self.arguments if each.name not in self.sizes]

    def call(
        self, factory: Callable[..., Any], sizes: Mapping[str, Any], values: Mapping[str, Any]
    ) -> Any:
        named = {**{name: sizes[size] for name, size in self.sizes.items()}, **values}
        for each in self.others:
            if required(each) and each.name not in named and re.fullmatch(_TABLES, each.name):
                start = {"counts": 0, "values": 0.0, "weights": 1.0}[each.name]
                named[each.name] = [start] * sizes["arms"]
        if lacking := [a.name for a in self.arguments if required(a) and a.name not in named]:
            raise InputError(
                f"it needs a value for {lacking[0]}. Give that a default, or add "
                f":{lacking[0]}=VALUE after the class's name"
            )
        leading = []
        for each in self.arguments:
            if each.kind not in _POSITIONAL or each.name not in named:
                break
            leading.append(named.pop(each.name))
        return factory(*leading, *(sizes[size] for size in self.spare), **named)


def _is_tuning(argument: Parameter) -> bool:
    if re.fullmatch(f"{_TUNING}|{_TABLES}", squashed(argument.name)):
        return True
    default = argument.default
    if required(argument) or default is None:
        return False
    if isinstance(default, bool) or not isinstance(default, int | float):
        return True
    return default < _LEAST_HORIZON and (default > 0 or isinstance(default, float))
