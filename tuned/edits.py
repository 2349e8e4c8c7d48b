"""Finds out whether code differs from that which the tuned paths were tested against.

`digests.json` has a digest of each such class and function. It is taken from the syntax tree, so
it is the same on every Python, and comments, docstrings, annotations and layout do not count.
It starts from the loaded classes, so a method or a helper replaced at run time counts as an edit.
"""

import ast
import hashlib
import json
import linecache
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType

import numpy as np

from bandits.engine.compiled import ON_CODE_CHANGE
from bandits.engine.compiling.source import functions_in

DIGESTS = Path(__file__).with_name("digests.json")
_NO_EFFECT = {"annotation", "returns", "ctx", "kind", "decorator_list"}
_ADDED_BY_NAMED_TUPLE = {"_asdict", "_field_defaults", "_make", "_replace"}


@cache
def edited(*definitions: object) -> str:
    """The name of one that has changed, among these and all that they use; or else ""."""
    changed = (name for name, digest in digests(*definitions) if _stored().get(name) != digest)
    return next(changed, "").partition(":")[2]


ON_CODE_CHANGE.append(edited.cache_clear)


def digests(*definitions: object) -> Iterator[tuple[str, str]]:
    """For each of these classes and functions, and each of ours that they use."""
    waiting = list(dict.fromkeys(definitions))
    for definition in waiting:
        uses: list[object] = []
        text = _text(_contents(definition), uses)
        waiting += [each for each in dict.fromkeys(uses) if each not in waiting]
        yield _text(definition, []), hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _stored() -> Mapping[str, str]:
    return dict(json.loads(DIGESTS.read_bytes()))


def _contents(definition: object) -> object:
    """A class's members; or a function's syntax, its defaults, and the globals that it names."""
    if not isinstance(definition, FunctionType):
        members = vars(definition).items()
        return {k: v for k, v in members if k[:2] != "__" and k not in _ADDED_BY_NAMED_TUPLE}
    code, scope = definition.__code__, definition.__globals__
    linecache.checkcache(code.co_filename)
    source = "".join(linecache.getlines(code.co_filename, scope))
    try:
        function = functions_in(source)[code.co_name, code.co_firstlineno]
    except (KeyError, SyntaxError):  # It has no file, or that has changed since it was imported.
        return None
    used = {}
    for node in (node for line in function.body for node in ast.walk(line)):
        match node:
            case ast.Name(name) if name in scope:
                used[name] = scope[name]
            case ast.Attribute(ast.Name(owner), name) if _is_our_module(scope.get(owner)):
                used[f"{owner}.{name}"] = vars(scope[owner]).get(name)
    return _outline(function), definition.__defaults__, used


def _is_our_module(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.startswith("bandits.")


def _outline(node: object) -> str:
    """Newer Pythons add fields, which are empty in code that the older ones read."""
    match node:
        case ast.Expr(ast.Constant()):
            return ""
        case list():
            return "".join(map(_outline, node))
        case ast.AST():
            fields = sorted(f for f in ast.iter_fields(node) if f[0] not in _NO_EFFECT)
            parts = (f"{name}={_outline(part)};" for name, part in fields if part not in (None, []))
            return f"{type(node).__name__}({''.join(parts)})"
    return repr(node)


def _text(value: object, uses: list[object]) -> str:
    """Our classes and functions stand in it by name, and are added to `uses`."""
    match value:
        case type() | FunctionType() if str(value.__module__).startswith("bandits."):
            uses.append(value)
            return f"{value.__module__}:{value.__qualname__}"
        case FunctionType():
            return f"function {value.__name__}"
        case property():
            return f"property {_text(value.fget, uses)}"
        case dict():
            return _text(sorted(value.items()), uses)
        case tuple() | list():
            return f"{_text(type(value), uses)}({','.join(_text(each, uses) for each in value)})"
        case np.ndarray():
            return repr(value.tolist())
        case int() | float() | str() | None:
            return repr(value)
        case object(__wrapped__=inner):  # Such as a cached function.
            return f"wrapped {_text(inner, uses)}"
    return str(getattr(value, "__name__", ""))  # A library's module, class or function.
