"""Points a file's own draws and data at our game, and marks its loops. The rest is as written."""

import ast
import re
from copy import deepcopy
from typing import Any

from bandits.experiments.user_code.loops.draws import Draw, sampler, unindexed
from bandits.experiments.user_code.loops.names import is_named
from bandits.experiments.user_code.loops.outline import Outline
from bandits.experiments.user_code.loops.records import record_keeping
from bandits.experiments.user_code.statements import last_name

GAME = "__game__"
_READERS = "read_(csv|excel|table|parquet)|loadtxt|genfromtxt"
_SWEPT = "(epsilon|eps|c|temperature|temp|tau|eta|gamma|alpha|step_size)(s|_?(list|values|vals))?"
_LEFT_OUT = (
    "sleep|save(z|z_compressed|txt|fig)?|to_(csv|pickle|excel)|write_(text|bytes)|m(k|ake)dirs?"
)
_SEEDERS = "seed|default_rng|RandomState|Random"


def rewritten(outline: Outline) -> ast.Module:
    rewriter = _Rewriter(outline)
    return ast.fix_missing_locations(rewriter.visit(rewriter.tree))  # type: ignore[no-any-return]


def _read_from_files(outline: Outline) -> dict[ast.AST, str]:
    """The lines that open a file to fill a table, and that table. To read its cell is to pull."""
    cells = (n for n in outline.nodes if isinstance(n, ast.Subscript) and outline.pulls_in(n))
    tables, found = {ast.unparse(unindexed(each)) for each in cells}, dict[ast.AST, str]()
    for line in ast.walk(outline.tree) if tables else ():
        if isinstance(line, ast.Assign | ast.With) and not outline.pulls_in(line):
            nodes = list(ast.walk(line))
            filled = [n.targets[0] for n in nodes if isinstance(n, ast.Assign)]
            filled += [
                n.value for n in nodes if isinstance(n, ast.Attribute) and n.attr == "append"
            ]
            names = tables & set(map(ast.unparse, filled))
            opens = (sampler(n) in ("open", "load", "loadmat") for n in outline.reached(line))
            if len(names) == 1 and any(opens):
                found[line] = names.pop()
    return found


def _call(method: str, place: ast.AST, *given: Any) -> ast.Call:
    arguments = [each if isinstance(each, ast.AST) else ast.Constant(each) for each in given]
    function = ast.Attribute(ast.Name(GAME, ast.Load()), method, ast.Load())
    return ast.copy_location(ast.Call(function, arguments, []), place)  # type: ignore[arg-type]


def _swept(name: str, values: ast.expr) -> ast.expr:
    """As in `epsilons = [0, 0.01, 0.1]`."""
    found = re.fullmatch(_SWEPT, name.lower())
    items = [ast.unparse(each) for each in getattr(values, "elts", [])]
    numbers = all(re.fullmatch(r"[\d.e/* -]+", each) for each in items)
    if found and numbers and 1 < len(items) == len(set(items)):
        return _call("swept", values, found[1], values)
    return values


def _into_a_cell(line: ast.Assign | ast.AugAssign, target: ast.expr) -> ast.AST:
    if isinstance(target, ast.Subscript) and "(" not in ast.unparse(target.value):
        line.value = _call("only", line, line.value, target.value)
    return line


class _Rewriter(ast.NodeTransformer):
    def __init__(self, outline: Outline) -> None:
        found = outline.tree, outline.draws, outline.filling, outline.sweeps
        copies = deepcopy((*found, record_keeping(outline), _read_from_files(outline)))
        self.tree, self.draws, self.tables, self.sweeps, self.records, self.files = copies
        self.target = ""

    def visit(self, node: ast.AST) -> Any:
        if name := self.files.get(node):
            line = ast.parse(f"{name} = {GAME}.data()").body[0]
            return ast.increment_lineno(line, getattr(node, "lineno", 1) - 1)
        if node in self.sweeps:
            return _call("sweep", node, node)
        if node in self.records and isinstance(node, ast.stmt):
            self.records -= set(ast.walk(node))
            passing: list[ast.stmt] = [ast.Expr(_call("passing", node, node.lineno))]
            handler = ast.ExceptHandler(ast.Name("Exception", ast.Load()), None, passing)
            return ast.copy_location(ast.Try([super().visit(node)], [handler], [], []), node)
        if not (draw := self.draws.get(node)):
            return super().visit(node)
        if isinstance(node, ast.FunctionDef):
            node.body = [ast.copy_location(ast.Return(self._paid(node, draw)), node)]
            return node
        return self._paid(node, draw)

    def _paid(self, node: ast.AST, draw: Draw) -> ast.Call:
        mean, how = draw.mean, (draw.kind, draw.wins, draw.listed, draw.loss)
        if draw.arm:
            return _call("draw_at", node, mean, how)
        if isinstance(mean, ast.Attribute):
            return _call("draw_of", node, mean.value, how)
        assert isinstance(mean, ast.Subscript)
        means, arm = mean.value, mean.slice
        if isinstance(arm, ast.Tuple):  # As in means[run, arm].
            *row, arm = arm.elts
            means = ast.Subscript(means, ast.Tuple(row, ast.Load()), ast.Load())
        return _call("draw", node, means, arm, how)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        # Machine code cannot be paused.
        node.decorator_list = [
            d for d in node.decorator_list if last_name(d) not in ("jit", "njit")
        ]
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        name = last_name(node.func)
        if name == "isinstance" and re.search(r"DataFrame|ndarray", ast.unparse(node)):
            return ast.BoolOp(ast.Or(), [_call("is_table", node, node.args[0]), node])
        if re.fullmatch(_READERS, name):
            return _call("data", node)
        if isinstance(node.func, ast.Name) and name in ("input", "raw_input"):
            return _call("typed", node, self.target, *node.args)
        if re.fullmatch(r"int|float|math\.\w+", ast.unparse(node.func)):
            node.args = [
                each if isinstance(each, ast.Starred) else _call("only", node, each)
                for each in node.args
            ]
        if name in ("parse_args", "parse_known_args") and not (node.args or node.keywords):
            node.args = [ast.List([], ast.Load())]  # The command line is ours.
        if re.fullmatch(r"gym(nasium)?\.make", ast.unparse(node.func)):
            return _call("environment", node)
        if re.fullmatch(_LEFT_OUT, name):
            return ast.copy_location(ast.Constant(None), node)
        if re.fullmatch(_SEEDERS, name) and len(given := [*node.args, *node.keywords]) <= 1:
            seeds = [each.value if isinstance(each, ast.keyword) else each for each in given]
            if seeds or name != "seed":
                node.args, node.keywords = [_call("seed_for", node, *seeds)], []
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        """Our table passes for a DataFrame, and our reward of 1.0 for True."""
        text, left = ast.unparse(node), node.left
        is_paid = is_named(last_name(left), "reward", "outcome", "pull")
        self.generic_visit(node)
        if is_paid and re.fullmatch(r".* is (not )?(True|False|0|1)", text):
            node.ops[-1] = ast.Eq() if isinstance(node.ops[-1], ast.Is) else ast.NotEq()
        elif found := re.fullmatch(
            r"type\((\w+)\) (==|!=|is|is not) [\w.]*(DataFrame|ndarray)", text
        ):
            ours = _call("is_table", node, ast.Name(found[1], ast.Load()))
            return ast.IfExp(ours, ast.Constant(found[2] in ("==", "is")), node)
        return node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        target, value = node.targets[0], node.value
        name = self.target = last_name(target)
        self.generic_visit(node)
        self.target = ""
        node.value = _swept(name, node.value)
        if node in self.tables:
            node.value = _call("data", node, node.value, is_named(name, "loss"))
        elif isinstance(value, ast.Call) and value not in self.draws:
            names = tuple(map(last_name, getattr(target, "elts", [target])))
            if len(names) > 1 or is_named(name, "loss"):
                node.value = _call("received", node, node.value, names)
        return _into_a_cell(node, target)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        self.generic_visit(node)
        return _into_a_cell(node, node.target)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if last_name(node.value) == "argv" and self.target and ast.unparse(node.slice).isdigit():
            return _call("typed", node, self.target)
        if isinstance(node.value, ast.Call) and last_name(node.value) == "step":
            node.value = _call("received", node, node.value, ("", "reward", "done", "done", ""))
        elif isinstance(key := node.slice, ast.Constant) and isinstance(node.ctx, ast.Load):
            is_first = key.value == 0 and isinstance(node.value, ast.Call)
            if is_first or is_named(str(key.value), "reward"):
                return _call("part", node, node.value, key)
        return node

    def visit_For(self, node: ast.For | ast.While) -> ast.AST:
        if name := self.tables.get(node):  # Its zeros then stand for rewards of 0 and 1.
            cell = next(
                n for n in ast.walk(node) if last_name(n) == name and not hasattr(n, "slice")
            )
            table = ast.unparse(cell)
            filled = ast.parse(f"{table} = {GAME}.data({table}, {is_named(name, 'loss')})").body[0]
            last = ast.increment_lineno(filled, node.lineno - 1)
            return ast.copy_location(ast.If(ast.Constant(True), [last], []), node)
        self.generic_visit(node)
        key = node.lineno, node.col_offset
        node.body.insert(0, ast.copy_location(ast.Expr(_call("turn", node, key)), node))
        before: list[ast.stmt] = []
        if isinstance(node, ast.For):
            name = last_name(getattr(node.target, "elts", [node.target])[-1])
            if isinstance(node.iter, ast.Call) and last_name(node.iter) == "enumerate":
                node.iter.args[0] = _swept(name, node.iter.args[0])
            node.iter = _swept(name, node.iter)
            node.iter = _call("entering", node, key, node.iter, last_name(node.target))
        else:
            leaves = any(isinstance(each, ast.Break | ast.Return) for each in ast.walk(node))
            endless = ast.unparse(node.test) in ("True", "1") and not leaves
            before = [ast.Expr(_call("entering", node, key, ... if endless else None))]
        # One statement, in the loop's place, so that the file's statements keep their order.
        whole = [*before, node, ast.Expr(_call("left", node, key))]
        return ast.copy_location(ast.If(ast.Constant(True), whole, []), node)

    visit_While = visit_For

    def visit_ListComp(self, node: ast.ListComp | ast.GeneratorExp) -> ast.AST:
        self.generic_visit(node)
        last, key = node.generators[-1], (node.lineno, node.col_offset)
        if last_name(last.iter) == "range" and not isinstance(node.elt, ast.Name):
            last.iter = _call("entering", node, key, last.iter)
            last.ifs.append(ast.UnaryOp(ast.Not(), _call("turn", node, key)))
        return node

    visit_GeneratorExp = visit_ListComp
