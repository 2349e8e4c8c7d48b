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
from bandits.experiments.user_code.statements import last_name

_TALLY = rf"\b({'|'.join(TALLIES)})\b(?!=)"


def turns(
    calls: Calls, name: str, starts: Sequence[str], chosen: Mapping[str, str]
) -> Iterator[str]:
    """Each of the `starts` makes a class's object `p`. A function has none."""
    thing, methods = calls.scope[name], calls.outline.methods(name)
    told: list[str] = []
    if not starts:
        told += _functions_told(calls, name)
        selects = list(calls.of(name, thing, calls.outline.own.get(name), "select"))
    elif select := method_name(thing, "select", chosen) or chooser_in(calls.outline, name):
        found = calls.of(select, getattr(thing, select), methods.get(select), "select")
        selects = [f"p.{each}" for each in found]
        calls.chance = ""
        if select in methods and (place := _place_of_chance(methods[select])) is not None:
            selects = [f"drawn = {each}; drawn[{1 - place}]" for each in selects]
            calls.chance = f"drawn[{place}]"
        told += _methods_told(calls, name, select, chosen)
    else:
        return
    for start, asking, update in product(starts or [""], selects, told or [""]):
        if not starts and not set(re.findall(_TALLY, asking)) & set(re.findall(_TALLY, update)):
            update = update if calls.guesses else ""  # It keeps some other records.
        if calls.guesses or re.search(rf"{_TALLY}|\breward\b", f"{asking} {update}"):
            yield joined(start, asking, update)
            if (listed := re.sub(_TALLY, r"\1.tolist()", asking)) != asking and not update:
                yield joined(start, re.sub(r"(history|rewards)\.tolist\(\)", r"\1", listed))


def _place_of_chance(select: ast.FunctionDef) -> int | None:
    """In the pair that it returns, as in `return arm, p[arm]`."""
    returned = (each.value for each in ast.walk(select) if isinstance(each, ast.Return))
    pairs = (each.elts for each in returned if isinstance(each, ast.Tuple) and len(each.elts) == 2)
    places = (i for pair in pairs for i in (1, 0) if is_named(last_name(pair[i]), "chance"))
    return next(places, None)


def _methods_told(calls: Calls, name: str, select: str, chosen: Mapping[str, str]) -> list[str]:
    """Its update, or the one method that changes what its choice reads. Several are a guess."""
    outline, cls, methods = calls.outline, calls.scope[name], calls.outline.methods(name)
    names = [update] if (update := method_name(cls, "update", chosen)) else []
    reached = {n: outline.reached(f, name) for n, f in methods.items()}
    read = {n.attr for n in reached.get(select, ()) if isinstance(n, ast.Attribute)}
    for each, node in methods.items() if "update" not in chosen else ():
        inner = any(node in reached[other] for other in (select, update) if other in reached)
        changes = (n for n in reached[each] if changes_something([n]))
        changed = {last_name(part) for n in changes for part in ast.walk(getattr(n, "func", n))}
        if changed & read and not (inner or is_named(each, "start") or each.endswith("__")):
            names += [] if outline.loops_in(node, name) else [each]
    names = [n for n in names if n[0] != "_" or n == update] or names
    names = [
        n for n in names if not any(methods.get(n) in reached.get(m, ()) for m in names if m != n)
    ]
    if len(names) > 1 and not calls.guesses:
        return []
    ways = [
        [f"p.{c}" for c in calls.of(n, getattr(cls, n), methods.get(n), "update")] for n in names
    ]
    both = ["; ".join(each) for order in (ways, ways[::-1]) for each in product(*order)]
    return [*dict.fromkeys([*both, *(way[0] for way in ways if way)])] if ways else []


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
