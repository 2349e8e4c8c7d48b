"""Branches, loops and early exits, for lanes that may disagree about them."""

import ast
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import Assembly, Number, Operand, Size, number, widest
from bandits.engine.compiling.lanes.memory import Facts, Mask, Variable

# Ways to look up what a user's code has named, each with what it gave as the code was written.
Assumed = list[tuple[Callable[[], object], object]]


class Scope:
    """What a statement can leave early: a function, a loop, or one pass of a loop."""

    def __init__(self, code: Assembly, mask: Mask) -> None:
        self.mask, self.end, self.exits = mask, code.new_label(), 0
        self.exited = Variable(code, bool, code.lanes > 1)  # The lanes that have left.
        self.exited.write(False)


class Flow:
    """Code is written in order, so a variable can turn out too late to be a float, or to vary.

    That goes into `facts`, and the code is written again until they stop changing.
    """

    def __init__(self, code: Assembly, facts: Facts) -> None:
        self.code, self.facts = code, facts
        self.mask: Mask = None
        self.may_be_idle = False  # Whether this code is reached even if no lane is in the mask.
        self.scopes: list[Scope] = []
        self.variables: dict[Hashable, Variable] = {}
        self.most_unrolled = 16
        self.has_users_code = False
        self.line: tuple[str, int] | None = None  # The user's, that is being translated.
        self.assumed: Assumed = []

    def assign(self, key: Hashable, value: Operand, live: Mask) -> None:
        """Set a variable. The lanes in `live` that are now masked keep their value."""
        mask = None if self.mask is live else self.mask
        known = self.variables.get(key)
        so_far = (known.kind, known.varying) if known else (bool, False)
        kind, varying = self.facts.get(key) or so_far
        needed = widest(kind, number(value).kind), varying or number(value).varying or bool(mask)
        if not known or needed != so_far:
            if known:
                self.facts[key] = needed
            self.variables[key] = Variable(self.code, *needed)
        self.variables[key].write(value, mask)

    def narrowed(self, condition: Number) -> Number:
        if not self.mask:
            return condition
        return replace(self.code.apply("and", self.mask, condition), rare=condition.rare)

    @contextmanager
    def where(self, condition: Number, cheap: bool = False) -> Iterator[None]:
        """Cheap code is masked and not jumped over, unless the condition is uniform or rare."""
        outer, after = (self.mask, self.may_be_idle), self.code.new_label()
        skips = condition.rare or not (cheap and condition.varying)
        if condition.varying:
            self.mask = condition = self.narrowed(condition)
            self.may_be_idle = not skips
        if skips:
            self.code.jump_unless(condition, after)
        yield
        self.code.begin(after)
        self.mask, self.may_be_idle = outer

    @contextmanager
    def scope(self) -> Iterator[Scope]:
        self.scopes.append(scope := Scope(self.code, self.mask))
        yield scope
        self.code.begin(self.scopes.pop().end)
        self.mask = scope.mask

    def leave(self, scope: Scope) -> None:
        if self.mask is scope.mask:
            self.code.jump(scope.end)
            return
        assert self.mask  # A mask only narrows within a scope.
        for each in self.scopes[self.scopes.index(scope) :]:
            each.exited.write(self.code.apply("or", each.exited.read(), self.mask))
            each.exits += 1

    def drop_exited(self, scope: Scope) -> Number:
        self.mask = self.narrowed(self.code.negation(scope.exited.read()))
        return self.mask

    def count(
        self, key: Hashable, start: Size, stop: Size, step: int, body: Callable[[Size], None]
    ) -> None:
        """A loop over a range."""
        most = self.most_unrolled
        if isinstance(start, int) and isinstance(stop, int) and abs(stop - start) <= most:
            if self.has_users_code:  # It is never cached, so nested loops share one allowance.
                self.most_unrolled //= abs(stop - start) or 1
            self._unrolled(range(start, stop, step), body)
            self.most_unrolled = most
            return
        self.assign((key, "counter"), start, self.mask)
        code, counter = self.code, self.variables[key, "counter"]
        self.loop(
            key,
            lambda: code.compare(ast.Lt if step > 0 else ast.Gt, counter.read(), stop),
            lambda: body(counter.read()),
            lambda: counter.write(code.arithmetic(ast.Add, counter.read(), step)),
        )

    def _unrolled(self, values: range, body: Callable[[int], None]) -> None:
        with self.scope() as loop:
            exits = 0
            for value in values:
                if loop.exits > exits:
                    exits = loop.exits
                    self.code.jump_unless(self.drop_exited(loop), loop.end)
                with self.scope():
                    body(value)

    def loop(
        self,
        key: Hashable,
        test: Callable[[], Operand],
        body: Callable[[], None],
        step: Callable[[], None] = lambda: None,
    ) -> None:
        code, start = self.code, self.code.new_label()
        with self.scope() as loop:
            code.begin(start)
            if self.facts.get(key):  # Lanes leave one by one.
                code.jump_unless(self.drop_exited(loop), loop.end)
            condition = code.convert(test(), bool)
            if condition.varying:
                self.mask = condition = self.narrowed(condition)
                loop.exited.write(code.negation(condition))
            code.jump_unless(condition, loop.end)
            with self.scope():
                body()
            step()
            code.jump(start)
        if condition.varying or loop.exits:
            self.facts[key] = True


def settled_code(lanes: int, width: int, checked: bool, write: Callable[[Flow], str]) -> Assembly:
    """A function's code. `write` writes it once, and gives the type and value to return."""
    facts: Facts = {}
    while True:
        known, flow = dict(facts), Flow(Assembly(lanes, width, checked), facts)
        flow.code.do(f"ret {write(flow)}")
        if facts == known:
            if flow.code.refusal:
                raise UnsupportedError(flow.code.refusal)
            return flow.code
