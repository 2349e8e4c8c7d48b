"""The syntax trees of a file's functions."""

import ast
import threading
from functools import lru_cache

_parsing = threading.Lock()  # On Python 3.11, two threads in `ast.parse` raise a SystemError.


def parsed(source: str) -> ast.Module:
    with _parsing:
        return ast.parse(source)


@lru_cache(maxsize=128)
def functions_in(source: str) -> dict[tuple[str, int], ast.FunctionDef]:
    """Its functions and methods, by the name and the first line that their code objects have."""
    statements: list[ast.AST] = [parsed(source)]
    for node in statements:
        statements += (each for each in ast.iter_child_nodes(node) if isinstance(each, ast.stmt))
    return {
        (node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])): node
        for node in statements
        if isinstance(node, ast.FunctionDef)
    }
