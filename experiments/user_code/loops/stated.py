"""A line of wiring: how to start a file's code, and how to ask it for an arm and tell it a reward.

It runs among the file's own globals, so that it can set them. Our names get a prefix there.
"""

import ast
import builtins
import contextlib
import re
from collections.abc import Collection, Mapping
from types import CodeType

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import quoted
from bandits.experiments.user_code.loading import SCRIPT
from bandits.experiments.user_code.sources import parsed
from bandits.experiments.user_code.statements import bound_by

PLAYER, OURS = "PLAYER", "__our_"
SELECT, UPDATE = " | select: ", " | update: "
GLOBALS = "--call"  # The option for a call that only sets globals. No argument can be named so.
TALLIES = ("counts", "sums", "successes", "failures", "means", "rewards", "history")
_EXAMPLES = {
    "call": "'run(pull, n_arms, horizon)' or 'p = Agent(n_arms)'",
    "select": "'p.choose(t)' or 'choose(counts, means)'",
    "update": "'p.learn(arm, reward)'",
}


def joined(call: str, select: str, update: str = "") -> str:
    return f"{call}{SELECT}{select}{UPDATE if update else ''}{update}"


def parts(template: str) -> tuple[str, str, str]:
    rest, _, update = template.partition(UPDATE)
    call, _, select = rest.partition(SELECT)
    return call, select, update


def after(first: str, template: str) -> str:
    return f"{first}; {template}" if first and parts(template)[0] else first + template


def as_flags(template: str) -> str:
    given = zip(_EXAMPLES, parts(template), strict=True)
    return " ".join(f'--{flag} "{text}"' for flag, text in given if text)


def read_template(text: str, flag: str = "call") -> list[ast.stmt]:
    """None of the user's code is run."""
    with contextlib.suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        body = parsed(re.sub(r"\{(\w+)\}", r"\1", text.strip())).body
        _compiled(body)
        if not body or re.fullmatch(SCRIPT, ast.unparse(last := body[-1])):
            return body
        acts = any(isinstance(each, ast.Call | ast.Assign) for each in ast.walk(last))
        if {"call": acts, "select": isinstance(last, ast.Expr), "update": True}[flag]:
            return body
    raise InputError(
        f"Cannot read the {flag} {quoted(text)}. Write it in Python, such as {_EXAMPLES[flag]}."
    )


def read_flags(flags: Mapping[str, str]) -> dict[str, str]:
    """As options. Expressions for `select` and `update` become part of the call."""
    options = dict(flags)
    call, select, update = (options.get(flag, "").strip() for flag in _EXAMPLES)
    body = read_template(call)
    called = (n.func for each in body for n in ast.walk(each) if isinstance(n, ast.Call))
    starts = not all(isinstance(each, ast.Assign) for each in body) or any(
        not re.match(r"(np|math|types)\.|lambda", name) and not hasattr(builtins, name)
        for name in map(ast.unparse, called)
    )
    if all(each.isidentifier() for each in (select, update) if each):
        return options if starts or not body else {GLOBALS: options.pop("call"), **options}
    used = names_in([*read_template(select, "select"), *read_template(update, "update")])
    needs_p = "p" in used or not select or select.isidentifier() or update.isidentifier()
    if needs_p and not any("p" in bound_by(each) for each in body):
        made = body.pop() if body and isinstance(body[-1], ast.Expr) else None
        player = f"p = {ast.unparse(made) if made else PLAYER + '(...)'}"
        call = after("; ".join(map(ast.unparse, body)), player)
    others = {flag: text for flag, text in options.items() if flag not in _EXAMPLES}
    return {**others, "call": joined(call, select, update)}


def names_in(body: Collection[ast.AST]) -> set[str]:
    return {n.id for each in body for n in ast.walk(each) if isinstance(n, ast.Name)}


def _compiled(body: list[ast.stmt]) -> CodeType:
    return compile(ast.Module(body, []), "<call>", "exec")


class Stated:
    def __init__(self, template: str, offered: Collection[str], read: Collection[str]) -> None:
        """`offered` are our names, and `read` are the globals that the file's functions read."""
        call, select, update = map(read_template, parts(template), _EXAMPLES)
        script = call and re.fullmatch(SCRIPT, ast.unparse(call[-1]))
        self.line = int(script[1]) if script else 0
        self.has_turns, self.repeats = bool(select), len(call) > 1 and not select
        self._bound = set[str]().union(*map(bound_by, call))
        # A tally that the update names is the code's to keep. We only start it.
        self.kept = names_in(update) & set(TALLIES) - self._bound - set(read)
        self._bound = names_in(update) & set(TALLIES) & set(read)
        self._private = {"arm", "reward"} | ({"p"} if re.search(r"\bp[.(]", template) else set())
        self._private &= set[str]().union(*map(bound_by, call), {"arm", "reward"} if select else ())
        self.ours, self.theirs = set[str](), set[str]()
        call = [self._renamed(each, offered) for each in call[: len(call) - bool(script)]]
        self.offered, self.ours = self.ours, set()
        select = [self._renamed(each, [*offered, *TALLIES]) for each in select]
        self.tallies = self.ours & set(TALLIES) - self.kept
        update = [self._renamed(each, [*offered, *TALLIES]) for each in update]
        self.offered |= self.ours - set(TALLIES)
        self.is_told = bool(self.tallies or f"{OURS}reward" in names_in([*select, *update]))
        # Leading assignments that need nothing of the file's take the place of its own.
        self.pins: dict[str, CodeType] = {}
        while len(call) > (not select and not script) and self._is_a_pin(call[0]):
            self.pins |= dict.fromkeys(bound_by(call[0]), _compiled([call.pop(0)]))
        body = select or call
        value = body[-1].value if body and isinstance(body[-1], ast.Expr) else None
        self.last = _compiled(body[-1:])
        if value:
            self.last = compile(ast.Expression(value), "<call>", "eval")
        self.setup = _compiled(call if select or script else call[:-1])
        self.before, self.update = _compiled(select[:-1]), _compiled(update)

    def _renamed(self, statement: ast.stmt, offered: Collection[str]) -> ast.stmt:
        nodes = list(ast.walk(statement))
        inner = names_in([n.target for n in nodes if isinstance(n, ast.comprehension)])
        inner |= {n.arg for n in nodes if isinstance(n, ast.arg)}
        stored = bound_by(statement)
        for node in (n for n in nodes if isinstance(n, ast.Name) and n.id not in inner):
            is_ours = node.id in offered and node.id not in self._bound
            is_ours &= isinstance(node.ctx, ast.Load) or node.id in self.kept
            if is_ours or node.id in self._private:
                self.ours.add(node.id)
                node.id = OURS + node.id
            elif node.id not in self._bound and isinstance(node.ctx, ast.Load):
                self.theirs.add(node.id)
        self._bound |= stored - self.kept
        return statement

    def _is_a_pin(self, line: ast.stmt) -> bool:
        if not isinstance(line, ast.Assign) or not isinstance(
            line.targets[0], ast.Name | ast.Tuple
        ):
            return False
        free = names_in([line.value]) & self.theirs - {"np", "math", *vars(builtins)}
        free |= names_in([line.value]) & self._bound - self.pins.keys()
        return not free and not any(name.startswith(OURS) for name in bound_by(line))
