"""One function of LLVM's assembly, as it is being written."""

import itertools
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple, TypeAlias

from bandits.engine.compiling.plain import values as v

Test: TypeAlias = bool | str  # It is known now, or is the name of an i1.


class Value(NamedTuple):
    """The operands that hold a value when the code runs."""

    tag: str
    x: str = "0.0"
    cls: type | None = None  # If it is known to be an object of this class.

    @property
    def kind(self) -> int | None:
        """If it is known now."""
        return int(self.tag) if self.tag.isdigit() else None

    @property
    def constant(self) -> float | None:
        """Its number, if it is a number and is known now."""
        is_known = self.x.startswith("0x") and self.kind is not None and self.kind < v.NONE
        return struct.unpack(">d", bytes.fromhex(self.x[2:]))[0] if is_known else None

    def __str__(self) -> str:
        return f"i64 {self.tag}, double {self.x}"


NOTHING, UNSET = Value(str(v.NONE)), Value(str(v.UNSET))


def number(kind: int, x: float) -> Value:
    return Value(str(kind), f"0x{struct.pack('>d', x).hex()}")


@cache
def _promises(name: str) -> tuple[str | None, bool]:
    """The one tag that a function returns, if there is one; and whether it may fail."""
    text = v.PRIMITIVES.get(name, "rest:")
    tags = re.findall(r"poison, i64 (\d+), 0", text)
    return tags[0] if tags and "rest:" not in text else None, "rest:" in text


class Code:
    """Whatever is written where no jump leads is dropped."""

    def __init__(self, needs: Callable[[str], None]) -> None:
        self._needs, self._serial = needs, itertools.count()
        self.lines: list[str] = []
        self._variables: list[str] = []
        self._reached: set[str] = set()  # The labels that are jumped to, and not yet written.
        self._begun: set[str] = set()
        self.entered: list[object] = []  # The functions that are being written out.
        self.is_live = True
        self.place = 0  # The number of the user's line. It is 0 in a function of the library's.

    def name(self) -> str:
        return f"n{next(self._serial)}"

    def do(self, line: str) -> None:
        if self.is_live:
            self.lines.append(line)

    def let(self, operation: str) -> str:
        self.do(f"%{(name := self.name())} = {operation}")
        return f"%{name}"

    def jump(self, label: str) -> None:
        self.branch(True, label, label)

    def branch(self, test: Test, yes: str, no: str) -> None:
        targets = [yes, no] if isinstance(test, str) else [yes if test else no]
        listed = ", ".join(f"label %{each}" for each in targets)
        self._reached.update(set(targets) - self._begun if self.is_live else ())
        self.do(f"br i1 {test}, {listed}" if isinstance(test, str) else f"br {listed}")
        self.is_live = False

    def begin(self, label: str) -> None:
        self.jump(label)
        self.is_live = label in self._reached
        self._reached.discard(label)
        self._begun.add(label)
        self.do(f"{label}:")

    def abandon(self, since: str) -> None:
        """The labels that were named since this one, and are not yet written, give up too."""
        for label in sorted(self._reached):
            if label.startswith("n") and int(label[1:]) > int(since[1:]):
                self.begin(label)
                self.require(False)

    @contextmanager
    def only_if(self, test: Test) -> Iterator[None]:
        self.branch(test, yes := self.name(), after := self.name())
        self.begin(yes)
        yield
        self.begin(after)

    def require(self, test: Test, reason: int = 0) -> None:
        """Give up unless it holds."""
        yes, no = self.name(), self.name() if reason else f"fail{self.place}"
        self.branch(test, yes, no)
        if reason:
            self.begin(no)
            self.do(f"store i64 {reason}, ptr {self.let(_word(v.REASON))}")
            self.jump(f"fail{self.place}")
        self.begin(yes)

    def variable(self, holding: str = "%v") -> str:
        self._variables.append(f"%{(name := self.name())} = alloca {holding}")
        return f"%{name}"

    def store(self, variable: str, value: Value) -> None:
        self.do(f"store %v {self._joined(value)}, ptr {variable}")

    def load(self, variable: str) -> Value:
        return self._split(self.let(f"load %v, ptr {variable}"))

    def has_tag(self, value: Value, tag: int, wanted: bool = True) -> Test:
        if value.kind is not None:
            return (value.kind == tag) == wanted
        return self.let(f"icmp {'eq' if wanted else 'ne'} i64 {value.tag}, {tag}")

    def has_kind(self, value: Value, kind: int) -> str:
        return self.let(f"icmp eq i64 {self.let(f'and i64 {value.tag}, 31')}, {kind}")

    def negated(self, test: Test) -> Test:
        return self.let(f"xor i1 {test}, true") if isinstance(test, str) else not test

    def boolean(self, test: Test) -> Value:
        if isinstance(test, bool):
            return number(v.BOOL, test)
        return Value(str(v.BOOL), self.let(f"uitofp i1 {test} to double"))

    def call(self, name: str, *arguments: Value) -> Value:
        """A primitive, or a separate function of the library's."""
        kinds = [each.kind for each in arguments if each.kind is not None]
        if name in ("kind", "joint_kind") and len(kinds) == len(arguments):
            return number(v.INT, kinds[0] | kinds[-1])  # Then most of a function is never written.
        if self.is_live:
            self._needs(name)
        tag, may_fail = _promises(name)
        listed = ", ".join(["ptr %c", *map(str, arguments)])
        result = self._split(self.let(f"call %v @{name}({listed})"))
        if may_fail:
            self.require(self.has_tag(result, v.FAILED, False))
        return result._replace(tag=tag or result.tag)

    def definition(self, name: str, parameters: list[Value], result: Value, how: str) -> str:
        self.do(f"ret %v {self._joined(result)}")
        head = ", ".join(["ptr noalias %c", *map(str, parameters)])
        lines = [f"define internal %v @{name}({head}) {how} {{", *self._variables, *self.lines]
        for label in sorted(each for each in self._reached if each.startswith("fail")):
            lines += [f"{label}: call void @note(ptr %c, i64 {label.removeprefix('fail')})"]
            lines += [f"ret %v {{i64 {v.FAILED}, double 0.0}}"]
        return "\n".join([*lines, "}"])

    def _joined(self, value: Value) -> str:
        half = self.let(f"insertvalue %v poison, i64 {value.tag}, 0")
        return self.let(f"insertvalue %v {half}, double {value.x}, 1")

    def _split(self, both: str) -> Value:
        return Value(self.let(f"extractvalue %v {both}, 0"), self.let(f"extractvalue %v {both}, 1"))


def _word(position: int) -> str:
    return f"getelementptr i64, ptr %c, i64 {position}"
