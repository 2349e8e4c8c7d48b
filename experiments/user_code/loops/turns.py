"""How to ask code that has no loop of its own for an arm, and how to tell it the reward."""

import ast
import contextlib
import inspect
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from bandits.engine.user_io.errors import InputError
from bandits.experiments.user_code.conventions import method_name
from bandits.experiments.user_code.loops.arguments import Calls
from bandits.experiments.user_code.loops.entries import chooser_in
from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.loops.sites import changes_something
from bandits.experiments.user_code.loops.stated import TALLIES, joined

_TALLY = rf"\b({'|'.join(TALLIES)})\b(?!=)"


def turns(
    calls: Calls, name: str, starts: Sequence[str], chosen: Mapping[str, str]
) -> Iterator[str]:
    """Each of the `starts` makes a class's object `p`. A function has none."""
    thing, methods = calls.scope[name], calls.outline.methods(name)
    if not starts:
        selects = list(calls.of(name, thing, calls.outline.own.get(name), "select"))
    elif select := method_name(thing, "select", chosen) or chooser_in(calls.outline, name):
        found = calls.of(select, getattr(thing, select), methods.get(select), "select")
        selects = [f"p.{each}" for each in found]
    else:
        return
    told = _methods_told(calls, name, select, chosen) if starts else _functions_told(calls, name)
    for start, asking, update in product(starts or [""], selects, [*told] or [""]):
        if not starts and not set(re.findall(_TALLY, asking)) & set(re.findall(_TALLY, update)):
            update = update if calls.guesses else ""  # It keeps some other records.
        if update or calls.guesses or re.search(rf"{_TALLY}|\breward\b", asking):
            yield joined(start, asking, update)
            if (listed := re.sub(_TALLY, r"\1.tolist()", asking)) != asking and not update:
                yield joined(start, re.sub(r"(history|rewards)\.tolist\(\)", r"\1", listed))


def _methods_told(calls: Calls, name: str, select: str, chosen: Mapping[str, str]) -> list[str]:
    """Its update. Or else the methods that take an arm or a reward, and change something."""
    outline, cls, methods = calls.outline, calls.scope[name], calls.outline.methods(name)
    names = [update] if (update := method_name(cls, "update", chosen)) else []
    reached = {n: outline.reached(f, name) for n, f in methods.items()}
    for each, node in methods.items() if calls.guesses or not update else ():
        inner = any(node in reached[other] for other in methods if other != each)
        told = any(is_named(a.arg, "arm", "reward", "outcome") for a in node.args.args[1:])
        if told and not (inner or each in (select, update) or is_named(each, "start")):
            names += [each] if changes_something(reached[each]) else []
    if len(names) > 1 and not calls.guesses:
        return []
    ways = [
        [f"p.{c}" for c in calls.of(n, getattr(cls, n), methods.get(n), "update")] for n in names
    ]
    both = ["; ".join(each) for order in (ways, ways[::-1]) for each in product(*order)]
    return [*dict.fromkeys([*both, *(way[0] for way in ways)])] if ways else []


def _functions_told(calls: Calls, name: str) -> Iterator[str]:
    """Those that change the records in place. A mistake may well be there."""
    for other, node in calls.outline.own.items():
        nodes = list(ast.walk(node))
        in_place = changes_something(nodes) and "copy" not in ast.unparse(node)
        if other != name and in_place and inspect.isfunction(thing := calls.scope.get(other)):
            with contextlib.suppress(InputError):
                call = next(calls.of(other, thing, node, "update"))
                if {"arm", "reward"} <= set(re.findall(r"\w+", call)):
                    yield call
