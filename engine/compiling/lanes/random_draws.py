"""NumPy's SFC64 generator, one for each lane. Every draw is NumPy's, up to rounding."""

import ast
import runpy
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from bandits.engine.compiling.lanes.assembly import Number, Operand
from bandits.engine.compiling.lanes.c_calls import call_into, each_lane, in_lane
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import Array, Variable, spilled

_ONE_BITS = 0x3FF0000000000000
_CORE_BITS, _WIDTH_TOP = 9, 0x3C80000000000000  # Every width starts with the same nine bits.


@cache
def _ziggurat() -> list[int]:
    """A word for each layer, as each lane's look-up is slow: its width, under its core's top bits.

    NumPy's tables come from Numba's copy. To import Numba itself would take half a second.
    """
    spec = find_spec("numba")
    assert spec and spec.origin
    tables = runpy.run_path(str(Path(spec.origin).parent / "np" / "random" / "_constants.py"))
    widths, cores = tables["wi_double"].view(np.int64), tables["ki_double"].astype(np.int64)
    return list((widths ^ _WIDTH_TOP) | (cores >> (52 - _CORE_BITS) << (64 - _CORE_BITS)))


class Generator:
    """Several lanes hold their state as four vectors, and copy it back for NumPy's samplers."""

    def __init__(self, flow: Flow, handles: Number) -> None:
        self._flow, self._code, self._varying = flow, flow.code, flow.code.lanes > 1
        self._handles = spilled(flow.code, handles)  # The address of each lane's `bitgen_t`.
        self._words = [Variable(flow.code, int, self._varying) for _ in range(4)]
        if not self._varying:
            for word, address in zip(self._words, self._in_numpy("0")[1], strict=True):
                word.address = address
            self._copies = []
            return
        if flow.code.is_wide:  # Measured: with narrow vectors, it is slower.
            for word in self._words:
                flow.code.keep_in_memory(word.address)
        self._copies = [Variable(flow.code, int, varying=True) for _ in range(4)]
        with each_lane(flow, varying=True) as lane:
            self._exchange(lane, to_numpy=False)
        self._copy(self._copies, self._words)

    def close(self) -> None:
        self._copy(self._words, self._copies)
        with each_lane(self._flow, self._varying) as lane:
            self._exchange(lane, to_numpy=True)

    def random(self) -> Number:
        """Few processors convert a vector of integers, so 52 of the 53 bits become a mantissa."""
        code, word = self._code, self._peek()
        self._step(word)
        bits = code.apply("or", code.apply("lshr", word, 12), _ONE_BITS)
        return code.arithmetic(ast.Sub, code.cast("bitcast", bits, float), 1.0)

    def standard_normal(self) -> Number:
        """The ziggurat's first try, which settles 99 draws in 100. NumPy makes the rest."""
        if not self._varying:
            return self._sampled("random_standard_normal", float)
        code, flow, word = self._code, self._flow, self._peek()
        layer = self._layers().part(code.apply("and", word, 0xFF)).read(None)
        height = code.apply("and", code.apply("lshr", word, 9), 2**52 - 1)
        bits = code.cast("bitcast", code.apply("or", height, 0x4330000000000000), float)
        width = code.apply("or", code.apply("and", layer, 2 ** (64 - _CORE_BITS) - 1), _WIDTH_TOP)
        width = code.cast("bitcast", width, float)
        size = code.arithmetic(ast.Mult, code.arithmetic(ast.Sub, bits, 2.0**52), width)
        sign = code.apply("shl", code.apply("lshr", word, 8), 63)
        signed = code.apply("xor", code.cast("bitcast", size, int), sign)
        result = spilled(code, code.cast("bitcast", signed, float))
        core = code.apply("lshr", layer, 64 - _CORE_BITS)
        inside = code.compare(ast.Lt, code.apply("lshr", height, 52 - _CORE_BITS), core)
        with flow.where(inside, cheap=True):
            self._step(word)
        with flow.where(replace(code.negation(inside), rare=True)):
            result.write(self._sampled("random_standard_normal", float), flow.mask)
        return result.read()

    def beta(self, a: Operand, b: Operand) -> Number:
        return self._sampled("random_beta", float, *self._code.alike((a, b), float))

    def poisson(self, lam: Operand) -> Number:
        return self._sampled("random_poisson", int, self._code.convert(lam, float))

    def standard_exponential(self) -> Number:
        return self._sampled("random_standard_exponential", float)

    def standard_gamma(self, shape: Operand) -> Number:
        return self._sampled("random_standard_gamma", float, self._code.convert(shape, float))

    def up_to(self, least: Operand, span: Operand) -> Number:
        """A whole number from `least` to `least + span`."""
        ends = (self._code.convert(each, int) for each in (least, span))
        return self._sampled("random_bounded_uint64", int, *ends, more=("i64 0", "i8 0"))

    def binomial(self, n: Operand, p: Operand) -> Number:
        code = self._code
        memo = code.on_stack("[32 x i64]")  # NumPy's `binomial_t`, marked as empty.
        code.do(f"store i64 0, ptr {memo}")
        arguments = code.convert(p, float), code.convert(n, int)
        return self._sampled("random_binomial", int, *arguments, more=(f"ptr {memo}",))

    def _peek(self) -> Number:
        a, b, _, counter = (word.read() for word in self._words)
        return self._code.apply("add", self._code.apply("add", a, b), counter)

    def _step(self, word: Number) -> None:
        apply, (_, b, c, counter) = self._code.apply, (each.read() for each in self._words)
        rotated = apply("or", apply("shl", c, 24), apply("lshr", c, 40))
        following = (
            apply("xor", b, apply("lshr", b, 11)),
            apply("add", c, apply("shl", c, 3)),
            apply("add", rotated, word),
            apply("add", counter, 1),
        )
        for variable, value in zip(self._words, following, strict=True):
            variable.write(value, self._flow.mask)

    def _sampled(
        self, name: str, kind: type, *values: Number, more: tuple[str, ...] = ()
    ) -> Number:
        arguments = [spilled(self._code, each) for each in values]
        result = spilled(self._code, self._code.convert(0, kind, self._varying))
        self._copy(self._words, self._copies)
        with each_lane(self._flow, self._varying) as lane:
            handle = self._exchange(lane, to_numpy=True)
            call_into(result, lane, name, handle, *(in_lane(a, lane) for a in arguments), *more)
            self._exchange(lane, to_numpy=False)
        self._copy(self._copies, self._words)
        return result.read()

    def _in_numpy(self, lane: str) -> tuple[str, list[str]]:
        """The lane's `bitgen_t`, and the address of each word of its state."""
        code = self._code
        handle = code.let(f"load ptr, ptr {self._handles.lane(lane)}")
        state = code.let(f"load ptr, ptr {handle}")
        return handle, [code.let(f"getelementptr i64, ptr {state}, i64 {i}") for i in range(4)]

    def _exchange(self, lane: str, to_numpy: bool) -> str:
        code, (handle, words) = self._code, self._in_numpy(lane)
        for copy, theirs in zip(self._copies, words, strict=False):
            source, target = (copy.lane(lane), theirs) if to_numpy else (theirs, copy.lane(lane))
            code.do(f"store i64 {code.let(f'load i64, ptr {source}')}, ptr {target}")
        return f"ptr {handle}"

    def _copy(self, sources: list[Variable], targets: list[Variable]) -> None:
        for source, target in zip(sources, targets, strict=False):
            target.write(source.read())

    def _layers(self) -> Array:
        code, words = self._code, ", ".join(f"i64 {word}" for word in _ziggurat())
        code.declarations["layers"] = f"@layers = private constant [256 x i64] [{words}]"
        return Array(code, "@layers", int, (256,), False)
