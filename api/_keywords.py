"""Refuses a mistyped keyword, and names the right one."""

import difflib
import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import ParamSpec, TypeVar

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import quoted
from bandits.experiments.own_data import Data
from bandits.theorems.catalogue import all_theorems

P = ParamSpec("P")
R = TypeVar("R")

# The survey's letters, the command's flags and other libraries' names, in lower case.
_ALSO_CALLED = {
    "horizon": ("n", "t", "rounds", "steps", "n_rounds", "n_steps"),
    "runs": ("trials", "repeats", "repetitions", "n_runs"),
    "parameters": ("set", "params"),
    "seed": ("random_state", "rng"),
    "jobs": ("n_jobs", "cores"),
    "theorem": ("id",),
    "algorithm": ("player", "policy"),
    "against": ("algorithm", "spec"),
    "path": ("file", "filename", "out"),
    "means": ("mu", "p"),
}


class UnknownKeywordError(InputError, TypeError):
    """A TypeError too, as that is what Python raises."""


def checking_keywords(function: Callable[P, R]) -> Callable[P, R]:
    @functools.wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
        known = _keywords_of(function) if keywords else []
        for name in keywords:
            if name not in known:
                raise UnknownKeywordError(
                    f"{function.__name__}() has no keyword {quoted(name)}.{_guess(name, known)} "
                    f"It takes: {', '.join(known)}."
                )
        return function(*arguments, **keywords)

    return checked


def _keywords_of(function: Callable[P, R]) -> list[str]:
    names = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            names += [field.name for field in fields(Data)]
        elif parameter.kind is not parameter.VAR_POSITIONAL and name != "self":
            names.append(name)
    return names


def _guess(typed: str, known: Sequence[str]) -> str:
    typed = typed.lower()
    meant = [name for name in known if typed in _ALSO_CALLED.get(name, ())]
    if not meant and "parameters" in known:
        settable = {each.name for theorem in all_theorems() for each in theorem.parameters}
        if typed in settable.difference(known):
            return f' Did you mean parameters={{"{typed}": ...}}?'
    meant = meant or difflib.get_close_matches(typed, known, n=1)
    return f" Did you mean {meant[0]}?" if meant else ""
