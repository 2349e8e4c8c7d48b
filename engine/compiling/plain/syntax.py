"""A function's syntax tree, but only if it is that of the code which Python would run."""

import ast
import dis
import linecache
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from types import CodeType, FunctionType
from typing import TypeAlias

from bandits.engine.compiling.plain import ObstacleError
from bandits.engine.user_io.process_state import ignoring_warnings

Definition: TypeAlias = ast.FunctionDef | ast.Lambda

_parsing = threading.Lock()  # On Python 3.11, two threads in `ast.parse` raise a SystemError.
_REPEATED = ast.For | ast.While | ast.ListComp | ast.DictComp | ast.GeneratorExp | Definition
# How a method is called depends on what else was compiled along with the function.
_INCIDENTAL = {"PUSH_NULL", "EXTENDED_ARG", "NOP"}


def syntax_of(function: FunctionType, texts: dict[str, str], is_ours: bool) -> Definition:
    """`texts` gains the file's text, as a worker may have no way to read a notebook's cell."""
    code = function.__code__
    path = code.co_filename
    for attempt in range(3):
        if attempt == 2:
            linecache.checkcache(path)
        text = (
            "".join(linecache.getlines(path, function.__globals__)) if attempt else texts.get(path)
        )
        if text and (found := _matching(text, code, is_ours)):
            texts[path] = text
            return found
    raise ObstacleError(f"the source of {function.__name__} is lost, or is not what was loaded")


@lru_cache(maxsize=1024)
def _matching(text: str, code: CodeType, is_ours: bool) -> Definition | None:
    nodes, codes = _parsed(text, is_ours)
    key = code.co_name, code.co_firstlineno
    alike = is_ours or any(
        _steps(each) == _steps(code) for each in codes if each.co_firstlineno == key[1]
    )
    return nodes[key][0] if alike and len(nodes.get(key, ())) == 1 else None


@lru_cache(maxsize=64)
def _parsed(
    text: str, is_ours: bool
) -> tuple[dict[tuple[str, int], list[Definition]], list[CodeType]]:
    try:
        with _parsing, ignoring_warnings():
            tree = ast.parse(text)
            codes = [] if is_ours else [compile(tree, "", "exec", dont_inherit=True)]
    except (SyntaxError, ValueError):
        return {}, []
    for code in codes:
        codes += (each for each in code.co_consts if isinstance(each, CodeType))
    nodes: dict[tuple[str, int], list[Definition]] = {}
    for node in ast.walk(tree):
        if isinstance(node, Definition):
            first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
            nodes.setdefault((getattr(node, "name", "<lambda>"), first), []).append(node)
    return nodes, codes


def _steps(code: CodeType) -> list[object]:
    steps: list[object] = [code.co_varnames, code.co_argcount]
    for step in dis.get_instructions(code):
        operand = None if step.opcode in dis.hasjrel else step.argval
        if step.opname not in _INCIDENTAL:
            shown = _steps(operand) if isinstance(operand, CodeType) else repr(operand)
            place = step.positions and step.positions.lineno
            steps.append((step.opname.replace("METHOD", "ATTR"), shown, place))
    return steps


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
