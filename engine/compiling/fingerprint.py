"""A digest of the code that a class or function would run.

It reads loaded bytecode rather than source files, so it is right even when a file is edited
while a command runs, and an edit to one algorithm leaves the others' digests alone.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache, cached_property
from types import CodeType, FunctionType, ModuleType

import numpy as np

# For these, the version is digested in place of the code.
_LIBRARIES = {"builtins", "dataclasses", "math", "numba", "numpy", "scipy"}
_ADDED_BY_NAMED_TUPLE = {"_asdict", "_make", "_replace", "_abc_impl"}
_CACHED: type = type(cache(int))


def fingerprint(*definitions: object) -> str:
    """Digest the definitions, with every function, class and constant that they reach."""
    digest = hashlib.sha256()
    for part in _parts(definitions, {}):
        digest.update(part if isinstance(part, bytes) else part.encode())
        digest.update(b"\0")
    return digest.hexdigest()[:32]


def users_definition(*definitions: object) -> str | None:
    """The name of a user's class or function that these reach, if they reach one."""
    seen: dict[int, type | FunctionType] = {}
    for _ in _parts(definitions, seen):
        last = next(reversed(seen.values()), None)
        if last and not _is_ours_or_pythons(last.__module__):
            return last.__qualname__
    return None


def _is_ours_or_pythons(module: str) -> bool:
    ours = module.startswith(("bandits.", "llvmlite."))
    return ours or module.partition(".")[0] in sys.stdlib_module_names


def methods(cls: type) -> dict[str, FunctionType]:
    """The methods written in a class's body, without those that `NamedTuple` adds."""
    return {name: member for name, member in _body(cls).items() if isinstance(member, FunctionType)}


def _body(cls: type) -> dict[str, object]:
    """Its methods of every sort, its properties and its constants."""
    added = {*getattr(cls, "_fields", ()), *_ADDED_BY_NAMED_TUPLE}
    names = (name for name in vars(cls) if name not in added and not name.startswith("__"))
    return {name: vars(cls)[name] for name in names}


def _parts(value: object, seen: dict[int, type | FunctionType]) -> Iterator[str | bytes]:
    if isinstance(value, type | FunctionType):
        yield f"{value.__module__}.{value.__qualname__}"
        if id(value) in seen or _is_library(value.__module__):
            return
        seen[id(value)] = value
        if isinstance(value, type):
            yield from _parts((value.__bases__, _body(value)), seen)
        else:
            enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
            defaults = value.__defaults__, value.__kwdefaults__
            yield from _parts((value.__code__, *defaults, enclosed), seen)
            yield from _parts(_looked_up(value.__code__, value.__globals__), seen)
    elif isinstance(value, CodeType):
        yield value.co_code
        yield from _parts((value.co_consts, value.co_names, value.co_varnames), seen)
    elif isinstance(value, tuple | list):
        yield from _parts(type(value), seen)
        yield str(len(value))
        for member in value:
            yield from _parts(member, seen)
    elif isinstance(value, dict):
        yield from _parts(list(value.items()), seen)
    elif isinstance(value, np.ndarray):
        yield from (str(value.dtype), str(value.shape), value.tobytes())
    elif isinstance(value, property):
        yield from _parts(value.fget, seen)
    elif isinstance(value, cached_property):
        yield from _parts(value.func, seen)
    elif isinstance(value, staticmethod | classmethod):
        yield from _parts(value.__func__, seen)
    elif isinstance(value, set | frozenset):  # Its order differs in each process.
        yield from sorted(map(repr, value))
    elif hasattr(value, "py_func"):  # A function under Numba's own decorator.
        yield from _parts(value.py_func, seen)
    elif isinstance(value, _CACHED):  # Its repr holds an address, which differs in each process.
        yield from _parts(value.__wrapped__, seen)  # type: ignore[attr-defined]
    else:
        yield repr(value)


def _looked_up(code: CodeType, scope: dict[str, object]) -> dict[str, object]:
    """What the code may look up in a namespace, directly or as `module.name`."""
    names, found = sorted(_names(code)), {}
    namespaces, visited = [("", scope)], set()
    while namespaces:
        prefix, namespace = namespaces.pop()
        for name in filter(namespace.__contains__, names):
            value = namespace[name]
            if not isinstance(value, ModuleType):
                found[prefix + name] = value
                continue
            found[prefix + name] = value.__name__
            if value not in visited and not _is_library(value.__name__):
                visited.add(value)
                namespaces.append((f"{prefix}{name}.", vars(value)))
    return found


def _names(code: CodeType) -> set[str]:
    nested = (_names(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    return set(code.co_names).union(*nested)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
