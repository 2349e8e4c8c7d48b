"""The calls that might play a user's code, and the globals that they would have to set."""

import ast
import builtins
from collections.abc import Iterator, Sequence
from inspect import Parameter
from itertools import islice, product

from bandits.experiments.user_code.construction import Values
from bandits.experiments.user_code.constructors import names_size
from bandits.experiments.user_code.conventions import NAMES
from bandits.experiments.user_code.lenient import Missing
from bandits.experiments.user_code.loading import UserCode, UserFile
from bandits.experiments.user_code.loops.arguments import Calls
from bandits.experiments.user_code.loops.entries import hosts_in
from bandits.experiments.user_code.loops.game import LoopGame
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.program import Program
from bandits.experiments.user_code.loops.stated import GLOBALS, PLAYER, after
from bandits.experiments.user_code.loops.templates import templates
from bandits.experiments.user_code.loops.uses import uses_of
from bandits.experiments.user_code.statements import Definition, bound_by


def chosen_in(code: UserCode) -> dict[str, str]:
    return {k: str(v) for k, v in code.options.items() if k in NAMES}


def own_count(code: UserCode) -> str:
    """Sets the global in which a class's methods look for the number of arms, if there is one."""
    if not isinstance(code.origin, UserFile) or hasattr(code.factory, "select"):
        return ""
    outline = Outline.of(code)
    read = (
        code.origin.reached_from(code.name) - outline.own.keys()
        if code.name in outline.classes
        else ()
    )
    names = (name for name in sorted(read) if names_size(name, "arms"))
    counts = (n for n in names if uses_of(outline, outline.classes[code.name], n) & {"length"})
    return "; ".join(f"{name} = n_arms" for name in counts)


def calls_for(code: UserCode, values: Values, name: str) -> Calls:
    outline = Outline.of(code)
    names = ", ".join({name, *outline.classes, *hosts_in(outline)})
    scope = Program(code, f"print({names})").scope(LoopGame(2, 2, 0, float))
    scope.setdefault(name, code.factory)
    options = {k: v for k, v in code.options.items() if k not in (*NAMES, "call", GLOBALS)}
    return Calls(outline, scope, options, values)


def ways_to_call(
    code: UserCode, values: Values, guesses: Sequence[str] = ()
) -> tuple[Iterator[str], Calls]:
    name = code.name.rpartition(".")[2]
    calls = calls_for(code, values, name := name if name.isidentifier() else PLAYER)
    calls.guesses, first = guesses, own_count(code)
    ways = [name] if code.is_script else templates(calls, name, chosen_in(code))
    return (after(first, each) for each in ways), calls


def globals_for(code: UserCode, values: Values, guess: str = "0") -> list[str]:
    """Ways to set the globals that it reads: those that the file fails to set, and its sizes."""
    outline = Outline.of(code)
    if not isinstance(code.origin, UserFile) or code.name not in outline.own:
        return [""]
    calls, read = calls_for(code, values, code.name), code.origin.reached_from(code.name)
    users = ast.Module([node for name, node in outline.own.items() if name in read], [])
    defined = (n for n in outline.nodes if isinstance(n, ast.alias | Definition))
    ways = []
    for name in sorted(read - set(vars(builtins)).union(*map(bound_by, defined))):
        value, uses = calls.scope.get(name), uses_of(outline, users, name)
        found = calls.fillings(Parameter(name, Parameter.KEYWORD_ONLY), [], users, False)
        sizes = [each for each in found if each in ("n_arms", "horizon")]
        if isinstance(value, int):
            found = sizes + [""] * bool(sizes)
        elif value is None or isinstance(value, Missing):
            found = found or [guess] * (value is not None or name not in calls.scope)
        else:
            continue
        found.sort(key=lambda each: each != "n_arms" or "length" not in uses)
        ways.append([each and f"{name} = {each}" for each in found] or [""])
    return ["; ".join(filter(None, each)) for each in islice(product(*ways), 8)]
