"""Finds where code draws a reward for itself, as in `random() < means[arm]`.

It must be told from a posterior's sample and from the coin that decides whether to explore. An
arm's mean is what play never changes.
"""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.statements import Function, last_name

_UNIFORM = "rand|random|random_sample|uniform|ranf"
_NOISE = "randn|standard_normal|normal|gauss|normalvariate|norm"
_OTHERS = "beta|betavariate|poisson|expon(ential)?|expovariate|(multivariate_|log|trunc)norm(al)?"
COINS = "binomial|binomialvariate|binom|bernoulli|choice|choices"


class Draw(NamedTuple):
    mean: ast.expr  # `means[arm]`, or `arm.mean`.
    kind: str  # Its result is a "flag", a "bit" or a "number".
    wins: bool = True  # Whether a true flag is a reward of 1.
    listed: bool = False  # It comes in an array of one.
    loss: bool = False
    arm: bool = False  # `mean` is then the arm itself: its number, or its object.


def sampler(node: ast.AST) -> str:
    """`bernoulli` in `bernoulli.rvs(p)` too."""
    if not isinstance(node, ast.Call):
        return ""
    if isinstance(node.func, ast.Attribute) and node.func.attr == "rvs":
        return last_name(node.func.value)
    return last_name(node.func) if isinstance(node.func, ast.Name | ast.Attribute) else ""


def is_random(node: ast.AST) -> bool:
    kinds = f"{_UNIFORM}|{_NOISE}|{COINS}|{_OTHERS}"
    return any(re.fullmatch(kinds, sampler(each)) for each in ast.walk(node))


class InlineDraws:
    """Those that are one expression, in which the arm's mean can be seen."""

    def __init__(self, tree: ast.AST) -> None:
        self._tree, self._nodes = tree, list(ast.walk(tree))
        self.parents = {c: node for node in self._nodes for c in ast.iter_child_nodes(node)}
        self._classes = {each.name: each for each in self._nodes if isinstance(each, ast.ClassDef)}
        self._helpers: dict[str, tuple[int, Draw]] = {}  # As `def flip(p)`, by name.
        self.found: dict[ast.AST, Draw] = {}
        for _ in range(2):  # The second time, for the helpers' callers.
            for node in self._nodes:
                for draw in self._candidates(node):
                    self._consider(node, draw)
            if not self._helpers:
                break

    def around(self, node: ast.AST, kinds: "type | tuple[type, ...]") -> ast.AST:
        """The nearest of these that holds it, or else the whole file."""
        while node in self.parents:
            if isinstance(node := self.parents[node], kinds):
                break
        return node

    def _candidates(self, node: ast.AST) -> Iterator[Draw]:
        if isinstance(node, ast.Compare) and len(node.ops) == 1:
            if isinstance(node.ops[0], ast.Lt | ast.LtE | ast.Gt | ast.GtE):
                below, (left, right) = (
                    isinstance(node.ops[0], ast.Lt | ast.LtE),
                    (node.left, node.comparators[0]),
                )
                for chance, mean, wins in ((left, right, below), (right, left, not below)):
                    if self._is_fresh(chance, _UNIFORM, mean):
                        yield Draw(mean, "flag", wins)
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
            for noise, mean in ((node.left, node.right), (node.right, node.left)):
                scaled = isinstance(noise, ast.BinOp) and isinstance(noise.op, ast.Mult | ast.Div)
                factors = ast.iter_child_nodes(noise) if scaled else [noise]
                if any(self._is_fresh(each, _NOISE, mean) for each in factors):
                    yield Draw(mean, "number")
        elif isinstance(node, ast.Call):
            yield from self._of_call(node)

    def _of_call(self, call: ast.Call) -> Iterator[Draw]:
        name, given = sampler(call), list(call.args)
        named = {each.arg: each.value for each in call.keywords}
        law = call.func.value if isinstance(call.func, ast.Attribute) else None
        if isinstance(law, ast.Subscript) and last_name(call) == "rvs" and not (given or named):
            yield Draw(law, "number")
        if name in self._helpers:
            place, draw = self._helpers[name]
            yield from (draw._replace(mean=each) for each in given[place : place + 1])
            return
        if isinstance(call.func, ast.Attribute) and isinstance(frozen := call.func.value, ast.Call):
            named |= dict(zip(["size"], given, strict=False))  # As in bernoulli(p).rvs(1).
            given, named = list(frozen.args), named | {k.arg: k.value for k in frozen.keywords}
        elif isinstance(self.parents.get(call), ast.Attribute) and name in ("norm", "bernoulli"):
            return
        if re.fullmatch("normal|gauss|normalvariate|norm", name):
            order, kind = ["loc", "scale", "size"], "number"
        elif re.fullmatch(COINS, name):
            order, kind = ["n", "p", "size"], "bit"
            order = {"bernoulli": ["p"], "choice": ["a", "size", "_", "p"]}.get(name, order)
        else:
            return
        named |= dict(zip(order, given, strict=False))
        mean = next((named[k] for k in ("loc", "mu", "p", "weights") if k in named), None)
        size, outcomes = named.get("size"), named.get("n") or named.get("a")
        allowed = r"2|\[(0, 1|1, 0)\]|\((0, 1|1, 0)\)" if "choice" in name else "1"
        if outcomes and not re.fullmatch(allowed, ast.unparse(outcomes)):
            return
        if mean and (not size or ast.unparse(size) in ("1", "None")):
            listed = name == "choices" or bool(size and ast.unparse(size) == "1")
            for each in getattr(mean, "elts", []) if "choice" in name else [mean]:
                yield Draw(each, kind, listed=listed)

    def _is_fresh(self, node: ast.AST, samplers: str, mean: ast.expr) -> bool:
        """It is drawn here, or was just before, in the same turn of the same loop."""
        if isinstance(node, ast.Name):
            node = self._value_of(node) or node
        node = node.value if isinstance(node, ast.Subscript) else node  # As in rand(1)[0].
        if not isinstance(node, ast.Call) or not re.fullmatch(samplers, name := sampler(node)):
            return False
        sizes = (
            node.args[2:]
            if re.fullmatch("uniform|normal|gauss|normalvariate|norm", name)
            else node.args
        )
        sizes = [*sizes, *(each.value for each in node.keywords if each.arg == "size")]
        in_many_runs = isinstance(
            getattr(mean, "slice", None), ast.Tuple
        ) and ":" not in ast.unparse(mean)
        return in_many_runs or all(ast.unparse(each) == "1" for each in sizes)

    def _value_of(self, name: ast.Name) -> ast.expr | None:
        kinds = (ast.FunctionDef, ast.For, ast.While)
        block = self.around(name, kinds)
        earlier = [
            each
            for each in ast.walk(block)
            if isinstance(each, ast.Assign | ast.AugAssign)
            and name.id in _first_targets(each)
            and each.lineno <= name.lineno
        ]
        last = max(earlier, key=lambda each: each.lineno, default=None)
        if isinstance(last, ast.Assign) and self.around(last, kinds) is block:
            unpacked = isinstance(last.targets[0], ast.Tuple) and isinstance(last.value, ast.Tuple)
            return getattr(last.value, "elts", [])[0] if unpacked else last.value
        return None

    def _consider(self, node: ast.AST, draw: Draw) -> None:
        mean = draw.mean
        if isinstance(mean, ast.Name):
            mean = self._value_of(mean) or mean
        if (paid := self._as_paid(node, draw)) is None:
            return
        if isinstance(mean, ast.Name):
            self._note_helper(node, mean.id, paid)
            return
        while isinstance(mean, ast.Subscript) and isinstance(mean.slice, ast.Constant):
            if not (
                is_named(str(mean.slice.value), "means", "true") or type(mean.slice.value) is int
            ):
                return
            mean = mean.value  # As in arms[i]["mean"].
            mean = (isinstance(mean, ast.Name) and self._value_of(mean)) or mean
        if isinstance(mean, ast.Attribute):
            if not is_named(mean.attr, "means", "true") or not self._is_fixed(mean):
                return
        elif not (isinstance(mean, ast.Subscript) and self._is_fixed(mean)):
            return
        receiver = self.around(node, ast.stmt)
        told = [mean, *getattr(receiver, "targets", [])]
        told += [self.around(node, ast.FunctionDef)] if isinstance(receiver, ast.Return) else []
        loss = any(is_named(getattr(n, "name", "") or last_name(n), "loss") for n in told)
        self.found[node] = paid._replace(mean=mean, loss=loss)

    def _as_paid(self, node: ast.AST, draw: Draw) -> Draw | None:
        """With `wins` set by what the code makes of the flag. None if that is not 0 and 1."""
        parent = self.parents.get(node)
        if draw.kind != "flag" or isinstance(node, ast.Call):
            return draw
        if not (isinstance(parent, ast.If | ast.IfExp) and parent.test is node):
            return draw._replace(wins=True)
        paid = [constant_of(parent.body), constant_of(parent.orelse)]
        if any(each not in (0, 1, None) for each in paid):
            return None
        return draw._replace(wins=paid[0] == 1) if paid[0] is not None else draw

    def _note_helper(self, node: ast.AST, name: str, draw: Draw) -> None:
        function = self.around(node, ast.FunctionDef)
        if isinstance(function, ast.FunctionDef) and is_named(name, "means", "true"):
            taken = [each.arg for each in function.args.args if each.arg != "self"]
            only_draws = not any(
                isinstance(each, ast.For | ast.While | ast.Tuple | ast.AugAssign)
                for each in ast.walk(function)
            )
            if name in taken and only_draws:
                kind = "bit" if draw.kind == "flag" else draw.kind
                self._helpers[function.name] = (
                    taken.index(name),
                    draw._replace(kind=kind, wins=True),
                )

    def _is_fixed(self, mean: ast.Subscript | ast.Attribute) -> bool:
        name, holder = last_name(mean), unindexed(mean)
        if is_named(name, "true"):
            return True
        if not name or is_named(name, "explores"):
            return False
        loops = {each for each in self._holders(mean) if isinstance(each, ast.For | ast.While)}
        owner, function = self.around(mean, ast.ClassDef), self.around(mean, ast.FunctionDef)
        if not isinstance(holder, ast.Attribute):
            stores = [n for n in _stores(function) if ast.unparse(unindexed(n)) == name]
        elif ast.unparse(holder.value) == "self" and isinstance(owner, ast.ClassDef):
            if self._has_a_stranger(owner) and not is_named(getattr(function, "name", ""), "pull"):
                return False  # A base class in another file may change it.
            strangers = (each for each in self._classes.values() if not self._related(each, owner))
            theirs = {n for each in strangers for n in _stores(each) if "self" in ast.unparse(n)}
            stores = [n for n in _stores(self._tree) if n not in theirs and _is_field(n, name)]
        else:
            stores = [each for each in _stores(self._tree) if _is_field(each, name)]
        return not any(self._is_in_play(each, loops) for each in stores)

    def _ancestors(self, cls: ast.ClassDef) -> list[str]:
        names = [cls.name]
        for name in names:
            bases = self._classes[name].bases if name in self._classes else []
            names += [each for each in map(last_name, bases) if each not in names]
        return names

    def _related(self, one: ast.ClassDef, other: ast.ClassDef) -> bool:
        return one.name in self._ancestors(other) or other.name in self._ancestors(one)

    def _has_a_stranger(self, cls: ast.ClassDef) -> bool:
        return bool(set(self._ancestors(cls)) - {*self._classes, "object", "ABC", "Env"})

    def _is_in_play(self, target: ast.AST, loops: set[ast.For | ast.While]) -> bool:
        """Whether this assignment may be made between two pulls."""
        function = self.around(target, ast.FunctionDef)
        if isinstance(function, Function) and isinstance(unindexed(target), ast.Attribute):
            takes_nothing = len(function.args.args) == 1 and not isinstance(target, ast.Subscript)
            redrawn = takes_nothing and is_random(function)
            return not (is_named(function.name, "start") or redrawn)
        innermost = max(loops, key=lambda each: each.lineno, default=None)
        changes = isinstance(target, ast.Subscript) or isinstance(
            self.parents[target], ast.AugAssign
        )
        holders = set(self._holders(target))
        return innermost in holders or (changes and bool(loops & holders))

    def _holders(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parents:
            yield (node := self.parents[node])


def _first_targets(line: ast.Assign | ast.AugAssign) -> list[str]:
    """`mean` in `mean, spread = arms[i]` too."""
    targets = line.targets if isinstance(line, ast.Assign) else [line.target]
    return [ast.unparse(getattr(each, "elts", [each])[0]) for each in targets]


def _stores(scope: ast.AST) -> list[ast.AST]:
    return [each for each in ast.walk(scope) if isinstance(getattr(each, "ctx", None), ast.Store)]


def _is_field(target: ast.AST, name: str) -> bool:
    return getattr(unindexed(target), "attr", "") == name


def unindexed(node: ast.AST) -> ast.AST:
    while isinstance(node, ast.Subscript):
        node = node.value
    return node


def constant_of(branch: ast.expr | list[ast.stmt]) -> object:
    """What a branch gives, if it is `-1`, `return -1` or `reward = -1`."""
    for each in branch if isinstance(branch, list) else [branch]:
        value = each.value if isinstance(each, ast.Return | ast.Assign) else each
        if isinstance(value, ast.expr) and re.fullmatch(r"-?[\d.]+|True|False", ast.unparse(value)):
            return ast.literal_eval(value)
    return None
