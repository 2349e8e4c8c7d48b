"""Code that holds several algorithms: which method or setting makes it the one asked for."""

import ast
import contextlib
import re
from collections.abc import Collection, Iterator

from bandits.engine.user_io.errors import InputError
from bandits.experiments.check.catalogue import claimed_by
from bandits.experiments.check.examining import meant_by
from bandits.experiments.check.identifying import USUAL_VALUES, factors_giving
from bandits.experiments.check.references import Reference
from bandits.experiments.user_code.loops.entries import script, ways_to_play
from bandits.experiments.user_code.loops.names import counts_arms, counts_rounds, is_named
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.statements import last_name


def is_claim_to(claim: Reference | None, asked: Reference) -> bool:
    return bool(claim and claim.name in (asked.name, asked.stands_for, asked.family))


def by_method(outline: Outline, name: str, select: str | None) -> list[str]:
    """`Bandit.ucb` and `Bandit.thompson`, unless `select` decides between them by a setting."""
    methods = outline.methods(name)
    ways = [each for each in ways_to_play(outline, name) if claimed_by(each)]
    reached = outline.reached(methods[select], name) if select in methods else []
    if len(ways) < 2 or claimed_by(name) or sum(methods[each] in reached for each in ways) > 1:
        return []
    built = ast.walk(methods["__init__"]) if "__init__" in methods else ()
    if len(set(map(claimed_by, ways))) == 1 and {*ways} & set(map(last_name, built)):
        return []  # Its constructor chooses among forms of one algorithm.
    # `run_ucb` and the `pick_ucb` that it calls are one algorithm.
    inner = [n for each in ways for n in outline.reached(methods[each], name) if n != methods[each]]
    return [f"{name}.{each}" for each in ways if methods[each] not in inner]


def plainest(ways: list[str], asked: Reference) -> list[str]:
    """Of methods for the algorithm asked for, one whose name the others only add words to."""
    methods = {way: way.partition(".")[2] for way in ways}
    for wanted in (asked.name, asked.stands_for):
        if own := [w for w in ways if (c := claimed_by(methods[w])) and c.name == wanted]:
            return [w for w in own if all(methods[w] in methods[other] for other in own)] or own
    return ways


def switched(
    outline: Outline, name: str, asked: Reference | None, given: Collection[str]
) -> list[str]:
    """Its name, with the settings that choose each algorithm if it has any."""
    if not (node := script(outline, name) or outline.own.get(name)):
        return [name]
    methods = outline.methods(name)
    functions: list[ast.stmt] = list(methods.values()) or [node]
    takers = [
        f
        for f in functions
        if f is node or f is methods.get("__init__") or outline.loops_in(f, name)
    ]
    defaults = dict(
        pair for f in takers if isinstance(f, ast.FunctionDef) for pair in defaults_of(f)
    )
    nodes = [each for f in functions for each in outline.reached(f, name)]
    defaults |= {
        last_name(each.target): None for each in ast.walk(node) if isinstance(each, ast.For)
    }
    modes = dict.fromkeys(_modes(nodes, defaults))
    flags = [a for a, value in defaults.items() if _is_off(value) and _claim(a)]
    if any(argument in given for argument in [*flags, *(a for a, _ in modes)]):
        return [name]
    if len(modes) > 1 or (modes and not claimed_by(name)):
        kept = [m for m in modes if asked and is_claim_to(claimed_by(m[1]), asked)]
        if kept or not asked or defaults[next(iter(modes))[0]] is None:
            return [f"{name}:{argument}={mode!r}" for argument, mode in kept or modes]
    wanted = [a for a in flags if asked and is_claim_to(_claim(a), asked)]
    if not (asked and wanted) or claimed_by(name) or (len(flags) == 1 and _is_epsilon(flags[0])):
        return [name]
    for call in outline.calls_of(name):
        settings = dict(_literals(call))
        if _is_epsilon(wanted[0]) and any(each.arg == wanted[0] for each in call.keywords):
            settings[wanted[0]] = asked.values.get("epsilon", settings.get(wanted[0]) or 0.1)
        if settings.get(wanted[0]):
            return [f"{name}:{','.join(f'{k}={v!r}' for k, v in settings.items())}"]
    if ast.unparse(defaults[wanted[0]] or node) == "False":
        return [f"{name}:{wanted[0]}=True"]
    raise InputError(
        f"{name} holds several algorithms, and its defaults turn {wanted[0]} off. "
        f"Add :{name}:{wanted[0]}=VALUE after the file's name."
    )


def switched_off(outline: Outline, owner: str, like: Reference) -> Iterator[tuple[str, float]]:
    """An argument for one of the algorithm's constants whose default is 0, and its values."""
    known = {**USUAL_VALUES, **like.constants({})}
    stated = [name for name in (*like.values, *(c.name for c in like.free)) if known.get(name)]
    for node in outline.methods(owner).values() or [outline.own.get(owner)]:
        for name, default in defaults_of(node) if isinstance(node, ast.FunctionDef) else ():
            if not default or ast.unparse(default) not in ("0", "0.0"):
                continue
            explores = re.fullmatch(r"explor[a-z]+_?(eps|epsilon|gamma|rate|prob\w*)", name.lower())
            meant = ["epsilon", "gamma"] if explores else [meant_by(name, like)]
            if like.kind == "index" and "alpha" in stated and {"c", "alpha"} & set(meant):
                yield from ((name, value) for value in factors_giving(known["alpha"]))
            else:
                yield from ((name, known[each]) for each in meant if each in stated)


def _is_epsilon(argument: str) -> bool:
    return argument in ("eps", "epsilon")


def _claim(argument: str) -> Reference | None:
    spelt = {"gradient": "gradient_bandit"}.get(argument, argument)
    return claimed_by("epsilon_greedy" if _is_epsilon(argument) else spelt)


def _is_off(default: ast.expr | None) -> bool:
    return isinstance(default, ast.Constant) and not default.value


def defaults_of(function: ast.FunctionDef) -> Iterator[tuple[str, ast.expr | None]]:
    taken = function.args
    padded = [None] * (len(taken.args) - len(taken.defaults)) + taken.defaults
    for each, value in zip(taken.args + taken.kwonlyargs, padded + taken.kw_defaults, strict=True):
        yield each.arg, value


def _modes(nodes: list[ast.AST], arguments: Collection[str]) -> Iterator[tuple[str, str]]:
    """As in `if method == "ucb"`."""
    for node in nodes:
        if (
            isinstance(node, ast.Compare)
            and not isinstance(node.left, ast.Subscript)
            and (name := last_name(node.left).lstrip("_")) in arguments
        ):
            texts = (n.value for n in ast.walk(node.comparators[0]) if isinstance(n, ast.Constant))
            claims = (text for text in texts if isinstance(text, str) and _claim(text))
            yield from ((name, text) for text in list(claims)[:1])


def _literals(call: ast.Call) -> Iterator[tuple[str, object]]:
    for each in call.keywords:
        name = each.arg or ""
        if not (
            counts_arms(name) or counts_rounds(name) or is_named(name, "means", "true", "runs")
        ):
            with contextlib.suppress(ValueError, TypeError):
                yield name, ast.literal_eval(each.value)
