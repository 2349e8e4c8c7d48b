"""The syntax trees of functions."""

import __future__

import ast
import linecache
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from types import CodeType
from typing import Any, TypeAlias

from bandits.engine.user_io.process_state import ignoring_warnings

Definition: TypeAlias = ast.FunctionDef | ast.Lambda

_LATE_ANNOTATIONS = __future__.annotations.compiler_flag
_parsing = threading.Lock()  # On Python 3.11, two threads in `ast.parse` raise a SystemError.


def _parsed(source: str) -> ast.Module:
    with _parsing:
        return ast.parse(source)


@lru_cache(maxsize=128)
def functions_in(source: str) -> dict[tuple[str, int], ast.FunctionDef]:
    """Its functions and methods, by the name and the first line that their code objects have."""
    statements: list[ast.AST] = [_parsed(source)]
    for node in statements:
        statements += (n for n in ast.iter_child_nodes(node) if not isinstance(n, ast.expr))
    return {
        (node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])): node
        for node in statements
        if isinstance(node, ast.FunctionDef)
    }


def sources(path: str, scope: dict[str, Any] | None = None) -> Iterator[str]:
    """What may be a file's text."""
    yield "".join(linecache.getlines(path, scope))  # It also has notebooks' cells.
    with suppress(OSError, SyntaxError, ValueError):
        yield decode_source(Path(path).read_bytes())


@lru_cache(maxsize=1024)
def definition_in(source: str, code: CodeType) -> Definition | None:
    """A source counts only if it compiles to this very code. It may have been edited since."""
    line, flags = code.co_firstlineno, code.co_flags & _LATE_ANNOTATIONS
    with suppress(SyntaxError, ValueError), ignoring_warnings():
        if any(code in _codes(source, flags, in_pieces) for in_pieces in (False, True)):
            if code.co_name != "<lambda>":
                return functions_in(source).get((code.co_name, line))
            nodes = ast.walk(_parsed(source))
            found = [n for n in nodes if isinstance(n, ast.Lambda) and n.lineno == line]
            return found[0] if len(found) == 1 else None
    return None


@lru_cache(maxsize=256)
def _codes(source: str, flags: int, in_pieces: bool) -> set[CodeType]:
    """Notebooks and our loader compile a statement at a time, which gives other bytecode."""
    body = _parsed(source).body if in_pieces else []
    body += [inner for n in body if isinstance(n, ast.If) for inner in n.body + n.orelse]
    pieces = [ast.Module([each], []) for each in body] if in_pieces else [source]
    codes = [compile(piece, "", "exec", flags, dont_inherit=True) for piece in pieces]
    for code in codes:
        codes += (each for each in code.co_consts if isinstance(each, CodeType))
    return set(codes)
