"""The expression that gives a loop its reward, as a pattern such as `casino.roll(arm)`.

The user may state it. Otherwise it is taken from a line such as `reward = casino.roll(a)`, if that
is random, changes nothing, and depends on the arm whose records the loop keeps.
"""

import ast
import builtins
import contextlib
import copy
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import quoted
from bandits.experiments.user_code.loops.draws import COINS, Draw, constant_of, is_random, sampler
from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.sources import parsed
from bandits.experiments.user_code.statements import last_name

_ORDER = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_WHOLE = ("randint", "randrange", "integers")
Reached: TypeAlias = Callable[[ast.AST], list[ast.AST]]


class Guess(NamedTuple):
    pattern: ast.expr
    value: ast.expr
    name: str  # Of the variable that takes it.
    loop: ast.For | ast.While


def read_pattern(text: str) -> ast.expr:
    with contextlib.suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        (line,) = parsed(text.strip()).body
        if isinstance(line, ast.Expr) and any(map(_is_the_arm, list(ast.walk(line.value))[1:])):
            return line.value
    raise InputError(
        f"Cannot read the reward {quoted(text)}. Write it as the code does, with `arm` for the "
        "arm and `_` for any other part, such as '_.roll(arm)' or 'payouts[_][arm]'."
    )


def _is_the_arm(node: object) -> bool:
    return isinstance(node, ast.Name) and node.id == "arm"


def _fits(pattern: object, node: object, arms: list[ast.expr]) -> bool:
    if isinstance(pattern, ast.Name) and pattern.id in ("_", "arm") and isinstance(node, ast.expr):
        arms += [node] if pattern.id == "arm" else []
        return True
    if type(pattern) is not type(node):
        return False
    if isinstance(pattern, list) and isinstance(node, list):
        pairs = zip(pattern, node, strict=False)
        return len(pattern) == len(node) and all(_fits(*pair, arms) for pair in pairs)
    if isinstance(pattern, ast.AST):
        return all(_fits(v, getattr(node, k, None), arms) for k, v in ast.iter_fields(pattern))
    return pattern == node


def matches(pattern: ast.expr, tree: ast.AST, reached: Reached) -> dict[ast.AST, Draw]:
    found = {}
    lines = (each for each in ast.walk(tree) if isinstance(each, ast.Assign))
    takers: dict[ast.AST, str] = {each.value: last_name(each.targets[0]) for each in lines}
    for node in ast.walk(tree):
        arms: list[ast.expr] = []
        if not _fits(pattern, node, arms) or len({ast.dump(each) for each in arms}) > 1:
            continue
        if any(isinstance(each, ast.Slice) for each in ast.walk(arms[0])):
            continue
        # In `means[arm]`, the means say how many arms there are.
        cells = (n for n in ast.walk(node) if isinstance(n, ast.Subscript) and n.slice is arms[0])
        cell = next((n for n in cells if not any(map(sampler, ast.walk(n.value)))), None)
        nodes = reached(node)
        tosses = any(re.fullmatch(COINS, sampler(n)) or isinstance(n, _ORDER) for n in nodes)
        loss = is_named(takers.get(node) or last_name(node), "loss")
        found[node] = Draw(cell or arms[0], "bit" if tosses else "number", loss=loss, arm=not cell)
    return found


def changes_something(nodes: Sequence[ast.AST]) -> bool:
    return any(
        isinstance(each, ast.Global | ast.Nonlocal)
        or (isinstance(each, ast.Attribute | ast.Subscript) and isinstance(each.ctx, ast.Store))
        or sampler(each) in ("append", "extend", "pop")
        for each in nodes
    )


def guesses(tree: ast.AST) -> Iterator[Guess]:
    """Lines that look like a reward's, or the draws inside the functions that they call."""
    nodes = list(ast.walk(tree))
    functions = {each.name: each for each in nodes if isinstance(each, ast.FunctionDef)}
    for loop in (each for each in nodes if isinstance(each, ast.For | ast.While)):
        for place, line in enumerate(loop.body):
            if not isinstance(line, ast.Assign) or not (name := last_name(line.targets[0])):
                continue
            called = last_name(line.value)
            if not (is_named(name, "reward", "outcome", "loss") or is_named(called, "pull")):
                continue
            later = [n for each in loop.body[place + 1 :] for n in ast.walk(each)]
            kept = [n for each in later for n in _indices(each)]
            kept += [n for each in later if "update" in sampler(each) for n in _given(each)]
            used = (n for each in ast.walk(line.value) for n in [*_given(each), *_indices(each)])
            arms = set(map(ast.unparse, used)) & set(map(ast.unparse, kept))
            # A round is no arm, and a loop over the arms may be sampling their posteriors.
            around = (n for n in nodes if isinstance(n, ast.For))
            arms -= {ast.unparse(n.target) for n in around if loop in ast.walk(n)}
            if len(arms) == 1:
                value, arm = line.value, arms.pop()
                if called in functions and changes_something(list(ast.walk(functions[called]))):
                    value, arm = _inside(functions[called], value, arm) or (value, arm)
                yield Guess(_Marker(arm).visit(copy.deepcopy(value)), value, name, loop)


def _inside(function: ast.FunctionDef, call: ast.expr, arm: str) -> tuple[ast.expr, str] | None:
    """The one line in it that draws, and its name for the arm."""
    taken = [each.arg for each in function.args.args if each.arg != "self"]
    given = [ast.unparse(each) for each in getattr(call, "args", [])]
    own = dict(zip(given, taken, strict=False)).get(arm)
    lines = [each for each in function.body if is_random(each)]
    if not (own and len(lines) == 1 and isinstance(lines[0], ast.Assign | ast.Return)):
        return None
    value = lines[0].value
    return (value, own) if value and own in map(last_name, ast.walk(value)) else None


def _given(node: ast.AST) -> list[ast.expr]:
    return [*node.args, *(k.value for k in node.keywords)] if isinstance(node, ast.Call) else []


def _indices(node: ast.AST) -> list[ast.expr]:
    every = getattr(node.slice, "elts", [node.slice]) if isinstance(node, ast.Subscript) else []
    return [each for each in every if not isinstance(each, ast.Constant | ast.Slice)]


class _Marker(ast.NodeTransformer):
    def __init__(self, arm: str) -> None:
        self.arm = arm

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.expr) and ast.unparse(node) == self.arm:
            return ast.Name("arm", ast.Load())
        return self.generic_visit(node)


def only_draws(guess: Guess, tree: ast.AST, reached: Reached, defined: set[str]) -> bool:
    """Whether our reward can take its place, and leave the rest of the code as it was."""
    value = guess.value
    nodes, every = reached(value), list(ast.walk(tree))
    if isinstance(value, ast.Call) and isinstance(value.func, ast.Subscript):  # A list of lambdas.
        lists = (n for n in every if isinstance(n, ast.Assign) and isinstance(n.value, ast.List))
        lists = (n for n in lists if last_name(n.targets[0]) == last_name(value))
        nodes = [*nodes, *(n for each in lists for n in reached(each.value))]
    drawn = any(is_random(n) or sampler(n) in _WHOLE for n in nodes if sampler(n))
    if not drawn or changes_something(nodes):
        return False
    calls = [each for each in ast.walk(value) if sampler(each)]
    known = {*defined, *vars(builtins), *_WHOLE}
    if any(sampler(each) not in known and not is_random(each) for each in calls):
        return False
    # What play changes, such as a posterior, is no arm's law.
    changed = {last_name(n) for n in reached(guess.loop) if changes_something([n])} - {""}
    if changed & {last_name(n) for n in nodes if isinstance(n, ast.Subscript | ast.Attribute)}:
        return False
    # A call in another form would bring it rewards that are not ours.
    ours = {n for each in matches(guess.pattern, tree, reached) for n in ast.walk(each)}
    called = {sampler(each) for each in calls} & defined
    if any(sampler(each) in called and each not in ours for each in every):
        return False
    return not any(_expects_other_rewards(each, guess, nodes) for each in every)


def _expects_other_rewards(node: ast.AST, guess: Guess, drawn: Sequence[ast.AST]) -> bool:
    """As `reward == -1` and `(reward + 1) / 2` do."""
    if not isinstance(node, ast.Compare | ast.BinOp) or node in drawn:
        return False
    parts = [each for each in ast.iter_child_nodes(node) if isinstance(each, ast.expr)]
    names = [last_name(each) for each in parts]
    paid = [n for n in names if n in (guess.name, "r", "reward")]
    if not paid or all(constant_of(each) is None for each in parts):
        return False
    return not re.fullmatch(r"1(\.0)? - \w+|\w+ (== 1|!= 1|> 0|\*\* 2)(\.0)?", ast.unparse(node))
