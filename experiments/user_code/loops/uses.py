"""What code does with an argument, which says more than a name such as `n` or `T` does."""

import ast
import re

from bandits.experiments.user_code.loops.outline import LOOPS, Outline
from bandits.experiments.user_code.statements import last_name

_SIZED = "zeros|ones|full|empty|a?range|randint|randrange|integers|choice|randn?|eye"
_SEEDERS = ("seed", "default_rng", "RandomState")


def uses_of(outline: Outline, node: ast.AST, name: str) -> set[str]:
    """Under its own name, or that of the attribute that keeps it.

    It may be "called", "asked" for an attribute, "indexed", "sized" by len, "drawn" from, "kept" by
    a class, the "bound" of a loop that pulls, the "length" of an array, a "count" that an array or
    a class is given, a "seed" or a "dict". It may be "pulled" as a list of arms is, be the
    "temperature" in an exponent, be "dropped" as a statement, or hold "paired" items. "[key" says
    that it is looked up by that string, and ".name" that it is asked for that attribute.
    """
    owner = node.name if isinstance(node, ast.ClassDef) else ""
    nodes = [n for part in (outline.methods(owner).values() or [node]) for n in ast.walk(part)]
    names = {name, f"self.{name}"} if owner else {name}  # A base class may be what keeps it.
    for copy in (each for each in nodes if isinstance(each, ast.Assign)):
        for target in copy.targets:
            sides = (getattr(side, "elts", [side]) for side in (target, copy.value))
            pairs = zip(*sides, strict=False)
            names |= {ast.unparse(kept) for kept, value in pairs if ast.unparse(value) == name}

    def is_it(part: ast.AST) -> bool:
        kinds = ast.Call if name.endswith(")") else ()
        return isinstance(part, (ast.Name, ast.Attribute, kinds)) and ast.unparse(part) in names

    uses = {"kept": bool(owner)}
    for each in nodes:
        found = {}
        if isinstance(each, ast.Call):
            given = [*each.args, *(keyword.value for keyword in each.keywords)]
            passed = any(is_it(n) for part in given for n in getattr(part, "elts", [part]))
            called = last_name(each.func)
            sized = bool(re.fullmatch(_SIZED, called))
            found = {"called": is_it(each.func), "sized": passed and called == "len"}
            found["count"] = passed and (sized or called in (*outline.classes, "__init__"))
            found |= {"length": passed and sized, "seed": passed and called in _SEEDERS}
            arm = getattr(each.func, "value", None)
            listed = isinstance(arm, ast.Subscript) and is_it(arm.value)
            found["pulled"] = listed and outline.pulls_in(each, owner)
            exponent = ast.walk(each) if called in ("exp", "softmax") else ()
            found["temperature"] = any(
                isinstance(n, ast.BinOp) and isinstance(n.op, ast.Div) and is_it(n.right)
                for n in exponent
            )
        elif isinstance(each, ast.Assign) and isinstance(each.value, ast.Subscript):
            is_a_pair = len(getattr(each.targets[0], "elts", ())) == 2
            found = {"paired": is_a_pair and is_it(each.value.value)}
        elif isinstance(each, ast.Expr):
            found = {"dropped": is_it(each.value)}
        elif isinstance(each, ast.BinOp) and isinstance(each.left, ast.List):
            found = dict.fromkeys(("count", "length"), is_it(each.right))
        elif isinstance(each, ast.Attribute | ast.Subscript):
            found = {"asked" if isinstance(each, ast.Attribute) else "indexed": is_it(each.value)}
            key = getattr(getattr(each, "slice", None), "value", None)
            found[f"[{key}"] = isinstance(key, str) and is_it(each.value)
            found[f".{getattr(each, 'attr', '')}"] = found.get("asked", False)
            found["dict"] = last_name(each) in ("keys", "items") and is_it(each.value)
        elif isinstance(each, LOOPS) and any(map(is_it, _bounds(each))):
            found = {"bound": outline.pulls_in(each, owner) and outline.chooses(each, owner)}
        if each in outline.draws and any(map(is_it, _means(each, outline.draws[each].mean))):
            found |= {"indexed": True, "drawn": True}
        uses |= {use: True for use, seen in found.items() if seen}
    return {use for use, seen in uses.items() if seen}


def uses_of_attribute(outline: Outline, name: str) -> set[str]:
    """Whoever has it. It "counts" if its `len` is used as a length."""
    whole, found = ast.Module([*outline.tree.body, *outline.functions], []), set[str]()
    nodes = (n for n in outline.nodes if isinstance(n, ast.Attribute | ast.Call))
    for text in {ast.unparse(each) for each in nodes if last_name(each) == name}:
        found |= uses_of(outline, whole, text)
        found |= {"counts"} if "length" in uses_of(outline, whole, f"len({text})") else set()
    return found


def _means(draw: ast.AST, mean: ast.expr) -> list[ast.AST]:
    """As in `normal(means[arm])`, or `noisy(means)[arm]`."""
    given = getattr(getattr(draw, "value", None), "args", [])
    return [getattr(mean, "value", draw), *(given if len(given) == 1 else [])]


def _bounds(loop: ast.For | ast.While) -> list[ast.AST]:
    head = loop.test if isinstance(loop, ast.While) else loop.iter
    ranges = [n for n in ast.walk(head) if isinstance(n, ast.Call) and "range" in last_name(n)]
    limits = [each.args[:2][-1] for each in ranges if each.args]
    limits += head.comparators if isinstance(head, ast.Compare) else []
    nodes = [n for each in limits for n in ast.walk(each)]
    return [] if any(last_name(each) == "len" for each in nodes) else nodes
