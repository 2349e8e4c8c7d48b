"""A function's syntax tree, and where each of its variables lives."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from types import CodeType
from typing import NamedTuple

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.source import definition_in, sources

_CHEAP_CALLS = {"abs", "float", "len", "max", "min", "random"}


class Syntax(NamedTuple):
    body: list[ast.stmt]
    # For each name that a nested block assigns: the `id` of the smallest block with all its uses.
    # The other names need no storage, as each assignment simply gives them a new meaning.
    homes: dict[str, int]


class _Use(NamedTuple):
    blocks: tuple[int, ...]  # From the function's body inwards.
    assigns: bool
    counts: bool  # Whether it lies in a `for` loop over this name, and leaves its value alone.


@cache
def syntax_of(code: CodeType) -> Syntax:
    body = _tree_of(code).body
    uses = defaultdict(list)
    for name in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]:
        uses[name].append(_Use((id(body),), True, False))
    for name, use in _uses(body, (), frozenset()):
        uses[name].append(use)
    homes = {name: _home(found) for name, found in uses.items()}
    return Syntax(body, {name: home for name, home in homes.items() if home})


def is_cheap(*nodes: ast.AST) -> bool:
    """Whether to run these under an empty mask costs less than to test for one."""
    return not any(
        isinstance(node, ast.For | ast.While | ast.Raise)
        or (isinstance(node, ast.Call) and _name_of(node.func) not in _CHEAP_CALLS)
        for each in nodes
        for node in ast.walk(each)
    )


def returns_alike(body: list[ast.stmt]) -> bool:
    """Whether it returns no value, or else cannot reach its end."""
    nodes = (node for statement in body for node in ast.walk(statement))
    return _leaves(body) or not any(isinstance(n, ast.Return) and _has_value(n) for n in nodes)


def _has_value(node: ast.Return) -> bool:
    return node.value is not None and getattr(node.value, "value", node) is not None


def _leaves(block: list[ast.stmt]) -> bool:
    match block[-1:]:
        case [ast.If(_, yes, no)]:
            return _leaves(yes) and _leaves(no)
        case [ast.While(ast.Constant(True)) as loop]:
            return not any(isinstance(node, ast.Break) for node in ast.walk(loop))
        case last:
            return any(isinstance(each, ast.Return | ast.Raise) for each in last)


def _name_of(function: ast.expr) -> str:
    return str(getattr(function, "id", None) or getattr(function, "attr", ""))


def _tree_of(code: CodeType) -> ast.FunctionDef:
    for source in sources(code.co_filename):
        if isinstance(found := definition_in(source, code), ast.FunctionDef):
            return found
    raise UnsupportedError(f"the source of {code.co_name} is missing, or not what was imported")


def _uses(
    block: list[ast.stmt], outer: tuple[int, ...], counters: frozenset[str]
) -> Iterator[tuple[str, _Use]]:
    """In the order in which they run."""
    blocks = (*outer, id(block))
    for statement in block:
        if isinstance(statement, ast.AnnAssign) and not statement.value:
            continue
        has_block = isinstance(statement, ast.If | ast.While)
        head: ast.AST = getattr(statement, "test" if has_block else "iter", statement)
        names = [node for node in ast.walk(head) if isinstance(node, ast.Name)]
        for node in names:
            if isinstance(node.ctx, ast.Load) or isinstance(statement, ast.AugAssign):
                yield node.id, _Use(blocks, False, node.id in counters)
        for node in names:
            if isinstance(node.ctx, ast.Store):
                yield node.id, _Use(blocks, True, False)
        within = counters
        if isinstance(statement, ast.For):
            for name in (n.id for n in ast.walk(statement.target) if isinstance(n, ast.Name)):
                yield name, _Use((*blocks, id(statement.body)), True, name not in counters)
                within |= {name}
        yield from _uses(getattr(statement, "body", []), blocks, within)
        yield from _uses(getattr(statement, "orelse", []), blocks, counters)


def _home(uses: list[_Use]) -> int | None:
    if all(use.counts for use in uses) or not any(use.assigns for use in uses):
        return None
    levels = zip(*(use.blocks for use in uses), strict=False)
    shared: list[int] = [blocks[0] for blocks in levels if len(set(blocks)) == 1]
    if not (uses[0].assigns and uses[0].blocks[-1] == shared[-1]):
        return shared[0]  # It may carry a value from one pass of a loop to the next.
    return shared[-1] if any(u.assigns and u.blocks[-1] != shared[-1] for u in uses) else None
