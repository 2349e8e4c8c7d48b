"""What an argument that cannot be placed may stand for: its author's values, and its use."""

import ast
import contextlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from bandits.engine.user_io.errors import InputError
from bandits.experiments.user_code.loading import UserCode, UserFile
from bandits.experiments.user_code.statements import bound_by, last_name, top_level

_MOST_NEIGHBOURS = 60
_VARIABLE = r"(?<![\w.'])(self\.)?[A-Za-z_]\w*(?![\w='])"
_ARITHMETIC = r"(?!.*\*\*)([\d.e+\-*/() ]|(np\.|math\.)?sqrt)+"


class Expression(str):
    """A value that is made afresh for each game, from its sizes."""

    __slots__ = ()
    __repr__ = str.__str__

    def value(self, sizes: Mapping[str, Any]) -> object:
        return eval(self, {"np": np, "n_arms": sizes["arms"]})


def _table(fill: int, as_array: bool) -> Expression:
    return Expression(f"np.{('zeros', 'ones')[fill]}(n_arms)" if as_array else f"[{fill}] * n_arms")


def callers_of(code: UserCode) -> list[ast.AST]:
    """The files beside it that import it. In a class's folder, the others are not its author's."""
    trees: list[ast.AST] = []
    if isinstance(code.origin, UserFile):
        own = Path(code.path)
        imports = rf"(?m)^\s*(from|import) .*\b{re.escape(own.stem)}\b"
        for path in islice(sorted(own.parent.glob("*.py")), _MOST_NEIGHBOURS):
            with contextlib.suppress(InputError, OSError, ValueError):
                if path != own and re.search(imports, (file := UserFile.read(path)).text):
                    trees.append(file.tree())
    return trees


def own_values(trees: Sequence[ast.AST], function: str, place: int, name: str) -> list[object]:
    """What these files' calls give it, where that can be read without running them."""
    found: list[object] = []
    for tree in trees:
        for call in ast.walk(tree):
            if isinstance(call, ast.Call) and last_name(call.func) == function:
                given = [each.value for each in call.keywords if each.arg == name]
                for value in given or call.args[place : place + 1]:
                    found += _values(value, tree)
    # A 0 is often only a foil.
    return sorted({repr(each): each for each in found}.values(), key=lambda each: not each)


def own_calls(trees: Sequence[ast.AST], function: str) -> list[str]:
    """These files' calls of it, with the values of the variables that the first file lacks."""
    found = []
    for tree in trees:
        known = {n for each in top_level(trees[0])[0] for n in bound_by(each)}  # type: ignore[arg-type]
        lines = [n for n in ast.walk(tree) if isinstance(n, ast.Assign)]
        values = {ast.unparse(n.targets[0]): ast.unparse(n.value) for n in reversed(lines)}
        values = {name: value for name, value in values.items() if name not in known}
        for call in ast.walk(tree):
            if isinstance(call, ast.Call) and last_name(call.func) == function:
                text = ", ".join(map(ast.unparse, [*call.args, *call.keywords]))
                for _ in range(3):
                    text = re.sub(_VARIABLE, lambda m, v=values: v.get(m[0], m[0]), text)  # type: ignore[misc]
                found.append(f"{function}({text})")
    return list(dict.fromkeys(found))


def _values(node: ast.expr, tree: ast.AST, depth: int = 3) -> Iterator[object]:
    text = ast.unparse(node)
    if isinstance(node, ast.Name):
        for each in ast.walk(tree) if depth else ():
            if isinstance(each, ast.Assign) and text in map(ast.unparse, each.targets):
                yield from _values(each.value, tree, depth - 1)
            elif isinstance(each, ast.For | ast.comprehension) and ast.unparse(each.target) == text:
                for listed in _values(each.iter, tree, depth - 1):
                    yield from listed if isinstance(listed, list | tuple) else ()
    elif table := re.fullmatch(r"np\.(zeros|ones)\([\w.]+\)|\[([01])(\.0)?\] \* [\w.]+", text):
        yield _table(table[1] == "ones" or table[2] == "1", bool(table[1]))
    else:
        with contextlib.suppress(ValueError, TypeError, ArithmeticError, NameError):
            if re.fullmatch(_ARITHMETIC, text):
                yield eval(text, {"np": math, "math": math, "sqrt": math.sqrt})
            else:
                yield ast.literal_eval(node)


def allowed_by_use(nodes: Sequence[ast.AST], name: str, numbers: Sequence[object]) -> list[object]:
    """The likeliest first. `numbers` are for an argument that is computed with."""
    names = {name}
    for each in nodes:
        if isinstance(each, ast.Assign):
            value = each.value
            if isinstance(value, ast.Call) and re.search("copy|array|list", last_name(value.func)):
                value = value.args[0] if value.args else value
            for target in each.targets:
                sides = (getattr(side, "elts", [side]) for side in (target, value))
                pairs = zip(*sides, strict=False)
                names |= {ast.unparse(kept) for kept, n in pairs if getattr(n, "id", "") == name}

    def among(*parts: ast.AST) -> bool:
        return any(
            isinstance(p, ast.Name | ast.Attribute) and ast.unparse(p) in names for p in parts
        )

    uses, words = set(), []
    for each in nodes:
        match each:
            case ast.Compare(left, _, [ast.Constant(None | str() as word)]) if among(left):
                words.append(word)
            case ast.If(test) | ast.IfExp(test) | ast.UnaryOp(ast.Not(), test) if among(test):
                uses.add("switch")
            case ast.BoolOp(_, parts) if among(*parts):
                uses.add("switch")
            case ast.Subscript(part) | ast.For(_, part) | ast.comprehension(_, part) if among(part):
                uses.add("table")
            case ast.Call(ast.Name("len" | "sum" | "max" | "enumerate"), [part]) if among(part):
                uses.add("table")
            case ast.Attribute(part, asked) if among(part):
                uses.add("table" if hasattr(np.ndarray, asked) else "world")
            case ast.Call(part) if among(part):
                uses.add("world")
            case ast.BinOp(left, _, right) | ast.Compare(left, _, [right]) if among(left, right):
                uses.add("number")
    found: list[object] = [*words, *[False, True] * ("switch" in uses)]
    if "world" in uses:
        return [*found, Expression("env"), Expression("[]")]
    if "table" in uses:
        arrays = any(isinstance(each, ast.alias) and each.asname == "np" for each in nodes)
        uniform = "np.full(n_arms, 1 / n_arms)" if arrays else "[1 / n_arms] * n_arms"
        others = map(Expression, (uniform, "means", "list(range(n_arms))"))
        return [*found, _table(0, arrays), _table(1, arrays), *others]
    return found if found and "number" not in uses else [*found, *numbers]
