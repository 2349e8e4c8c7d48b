"""A function's syntax tree, and where each of its variables lives."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

from bandits.engine.compiled import ON_CODE_CHANGE
from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.source import functions_in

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
def syntax_of(function: FunctionType) -> Syntax:
    code = function.__code__
    codes, trees = _parsed(code.co_filename)
    if code not in codes or (code.co_name, code.co_firstlineno) not in trees:
        raise UnsupportedError(f"the source of {code.co_name} is not what was imported")
    body = trees[code.co_name, code.co_firstlineno].body
    uses = defaultdict(list)
    for name in code.co_varnames[: code.co_argcount]:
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


def _name_of(function: ast.expr) -> str:
    return str(getattr(function, "id", None) or getattr(function, "attr", ""))


@cache
def _parsed(path: str) -> tuple[set[CodeType], dict[tuple[str, int], ast.FunctionDef]]:
    try:
        source = decode_source(Path(path).read_bytes())
        return set(_nested(compile(source, path, "exec", dont_inherit=True))), functions_in(source)
    except (OSError, SyntaxError) as error:
        raise UnsupportedError(f"no source in {path}") from error


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _uses(
    block: list[ast.stmt], outer: tuple[int, ...], counters: frozenset[str]
) -> Iterator[tuple[str, _Use]]:
    """In the order in which they run."""
    blocks = (*outer, id(block))
    for statement in block:
        head: ast.AST = getattr(statement, "test", getattr(statement, "iter", statement))
        names = [node for node in ast.walk(head) if isinstance(node, ast.Name)]
        for node in names:
            if isinstance(node.ctx, ast.Load) or isinstance(statement, ast.AugAssign):
                yield node.id, _Use(blocks, False, node.id in counters)
        for node in names:
            if isinstance(node.ctx, ast.Store):
                yield node.id, _Use(blocks, True, False)
        within = counters
        if isinstance(statement, ast.For) and isinstance(statement.target, ast.Name):
            name = statement.target.id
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


ON_CODE_CHANGE.extend([syntax_of.cache_clear, _parsed.cache_clear])
