"""Tells a file's loops from its arms, its environments and its helpers."""

import ast
import inspect
import re
from collections.abc import Mapping, Sequence

from bandits.experiments.user_code.constructors import Constructor
from bandits.experiments.user_code.conventions import method_name
from bandits.experiments.user_code.loading import SCRIPT
from bandits.experiments.user_code.loops.draws import is_random
from bandits.experiments.user_code.loops.names import counts_arms, is_named, tallies_for
from bandits.experiments.user_code.loops.outline import LOOPS, Outline
from bandits.experiments.user_code.statements import (
    Definition,
    bound_by,
    in_scope,
    last_name,
    top_level,
)


def loops_in(outline: Outline) -> list[str]:
    """The functions, classes and top-level statements that may play a game by themselves."""
    found = []
    for name, node in outline.own.items():
        if isinstance(node, ast.FunctionDef):
            yields = any(isinstance(n, ast.Yield) for s in node.body for n in in_scope(s))
            plays = yields or outline.loops_in(node)
        else:
            methods = outline.methods(name).values()
            plays = any(outline.pulls_in(f, name) for f in methods)
            plays &= any(outline.chooses(f, name) for f in methods if f.name != "__init__")
            plays |= bool(outline.answers(name)) or any(
                may_loop(outline, f) and outline.loops_in(f, name) for f in methods
            )
        found += [name] if plays and name[0] != "_" else []
    for each in top_level(outline.tree)[0]:
        runs_pulls = not isinstance(each, Definition) and outline.runs_pulls(each)
        if runs_pulls and outline.loops_in(each) and outline.chooses(each):
            found.append(f"line{each.lineno}")
    return list(dict.fromkeys(found))


def chooser_in(outline: Outline, name: str) -> str | None:
    """The function itself, or a class's one outermost method, if it picks an arm and pulls none."""
    methods = outline.methods(name)
    found = [
        each
        for each in methods.values() or [outline.own.get(name)]
        if isinstance(each, ast.FunctionDef)
        and (each.name[0] != "_" or each.name == "__call__")
        and any(isinstance(n, ast.Return) and n.value for n in ast.walk(each))
        and outline.chooses(each, name)
        and not (outline.loops_in(each, name) or outline.draws_in(each, name))
    ]
    inner = [n for each in found for n in outline.reached(each, name) if n is not each]
    found = [each for each in found if each not in inner]
    return found[0].name if len(found) == 1 else None


def takes_tallies(outline: Outline, name: str, thing: object) -> bool:
    """A function that may choose from the records of all the arms."""
    if not inspect.isfunction(thing) or (name in outline.own and not chooser_in(outline, name)):
        return False
    taken = inspect.signature(thing).parameters
    return any(set(tallies_for(each, taken)) - {"counts"} for each in taken)


def ways_to_play(outline: Outline, name: str) -> list[str]:
    """A class's methods that each choose an arm, or play a game, in a way of their own."""
    methods = {n: f for n, f in outline.methods(name).items() if n[0] != "_"}
    return [
        each
        for each, node in methods.items()
        if not is_named(each, "start") and "plot" not in each and outline.chooses(node, name)
    ]


def script(outline: Outline, name: str) -> ast.stmt | None:
    line = int(found[1]) if (found := re.fullmatch(SCRIPT, name)) else 0
    return next((each for each in top_level(outline.tree)[0] if each.lineno == line), None)


def runs(outline: Outline, outer: str, inner: str) -> bool:
    """Whether one of them may set the other going."""
    node = script(outline, outer) or outline.own[outer.partition(".")[0]]
    outer, inner = outer.partition(".")[0], inner.partition(".")[0]
    if script(outline, inner) or outer == inner:
        return False
    if isinstance(node, ast.ClassDef):
        nodes = [n for f in outline.methods(outer).values() for n in outline.reached(f, outer)]
        return any(isinstance(n, ast.Call) and last_name(n.func) == inner for n in nodes)
    nodes, other = outline.reached(node), outline.own[inner]
    pulling = [f for f in outline.methods(inner).values() if not is_named(f.name, "start")]
    named = any(isinstance(each, ast.Name) and each.id == inner for each in nodes)
    return named or other in nodes or any(each in nodes for each in pulling)


def experiments_in(outline: Outline, name: str, loops: Sequence[str]) -> int:
    """How many it plays, one after another. A game would show only the first."""
    node = script(outline, name) or outline.own[name.partition(".")[0]]
    others = [each for each in loops if each in outline.own and runs(outline, name, each)]
    if len(inner := innermost(outline, others)) > 1 and isinstance(node, ast.stmt):
        return len(inner)
    count, before, fresh = 0, set[str](), set[str]()
    for each in node.body if isinstance(node, ast.FunctionDef) else ():
        if isinstance(each, LOOPS) and outline.pulls_in(each) and outline.chooses(each):
            count += not count or bool(before & fresh)  # Else it goes on from the last.
            before, fresh = before | fresh, set()
        elif isinstance(each, ast.Assign) and re.search(r"zeros|ones|\[0", ast.unparse(each)):
            fresh |= bound_by(each)
    return count


def inner_first(outline: Outline, names: Sequence[str]) -> list[str]:
    return sorted(names, key=lambda name: sum(runs(outline, name, other) for other in names))


def innermost(outline: Outline, names: Sequence[str]) -> list[str]:
    kept = [name for name in names if not any(runs(outline, name, other) for other in names)]
    return [name for name in kept if name in outline.own]


def is_an_arm(outline: Outline, name: str, cls: type) -> bool:
    """It draws a reward from a mean of its own. It may well keep a record, and learn."""
    nodes = (node for each in outline.methods(name).values() for node in ast.walk(each))
    means = (outline.draws[node].mean for node in nodes if node in outline.draws)
    sized = any(counts_arms(each.name) for each in Constructor.read(cls, ()).arguments)
    return not sized and any(re.fullmatch(r"self\.\w+", ast.unparse(each)) for each in means)


def hosts_in(outline: Outline) -> list[str]:
    """The functions and classes that are handed a policy."""
    found = []
    for name, node in outline.own.items():
        made = outline.methods(name).get("__init__") if isinstance(node, ast.ClassDef) else node
        if made and any(is_named(each.arg, "policy") for each in made.args.args):
            found.append(name)
    return sorted(found, key=lambda name: isinstance(outline.own[name], ast.FunctionDef))


def policies_in(outline: Outline, defined: Mapping[str, object]) -> list[str]:
    """Those that only choose, if the file has something to hand them to."""
    found, hosts = [], hosts_in(outline)
    passed = {
        each.id
        for each in outline.nodes
        if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)
    }
    for name, thing in defined.items() if hosts else ():
        node = outline.own.get(name)
        if not node or name in hosts or outline.pulls_in(node, name) or not outline.chooses(node):
            continue
        if inspect.isclass(thing):
            if method_name(thing, "select", {}) and not method_name(thing, "update", {}):
                found.append(name)
        elif name in passed and not outline.calls_of(name):
            found.append(name)
    return found


def may_loop(outline: Outline, node: ast.AST) -> bool:
    return any(isinstance(each, LOOPS) and outline.chooses(each) for each in ast.walk(node))


def obstacle(outline: Outline) -> tuple[int, str] | None:
    """The line of a loop that looks like a player's, though no pull is to be seen in it."""
    for each in ast.walk(outline.tree):
        if isinstance(each, LOOPS) and outline.chooses(each):
            nodes = outline.reached(each)
            if any(is_named(last_name(n), "reward") for n in nodes) or any(
                map(is_random, each.body)
            ):
                return each.lineno, "gets its rewards in a way that we cannot stand in for"
    return None
