"""A function's syntax tree, but only if it is that of the code which Python would run."""

import ast
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain
from types import FunctionType

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.compiling.source import Definition, definition_in, sources

_REPEATED = ast.For | ast.While | ast.ListComp | ast.DictComp | ast.GeneratorExp | Definition


def syntax_of(function: FunctionType, texts: dict[str, str]) -> Definition:
    """`texts` gains the file's text, as a worker may have no way to read a notebook's cell."""
    path = function.__code__.co_filename
    for text in chain([texts.get(path, "")], sources(path, function.__globals__)):
        if found := definition_in(text, function.__code__):
            texts[path] = text
            return found
    raise ObstacleError(f"the source of {function.__name__} is lost, or is not what was loaded")


@lru_cache(maxsize=4096)
def assigned_in(*nodes: ast.AST) -> Counter[str]:
    """How often each local name is assigned."""
    every = [each for node in nodes for each in _in_scope(node)]
    outer = {name for n in every if isinstance(n, ast.Global | ast.Nonlocal) for name in n.names}
    names = [n.id for n in every if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)]
    names += [n.name for n in every if isinstance(n, ast.FunctionDef | ast.ClassDef)]
    names += [n.asname or n.name.partition(".")[0] for n in every if isinstance(n, ast.alias)]
    return Counter(name for name in names if name not in outer)


def reads_once(name: str, statements: Sequence[ast.stmt]) -> bool:
    """Whether the name is read in just one place, which is not in a loop or an inner function."""

    def count(node: ast.AST) -> int:
        if isinstance(node, ast.Name):
            return node.id == name and isinstance(node.ctx, ast.Load)
        every = sum(map(count, ast.iter_child_nodes(node)))
        if not isinstance(node, _REPEATED):
            return every
        source = getattr(getattr(node, "generators", [node])[0], "iter", None)
        return every if source and count(source) == every else 2 * every

    return sum(map(count, statements)) == 1


def _in_scope(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, Definition | ast.ClassDef):
        for child in ast.iter_child_nodes(node):
            if not (isinstance(node, ast.comprehension) and child is node.target):
                yield from _in_scope(child)
