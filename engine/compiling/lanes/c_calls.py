"""Calls into the C library and NumPy's samplers, which take one lane at a time."""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial, reduce

from bandits.engine.compiling.lanes.assembly import PART, Number, Operand
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import Variable, spilled
from bandits.engine.compiling.native import IN_C


@contextmanager
def each_lane(flow: Flow, varying: bool) -> Iterator[str]:
    """Repeats the code written within for each lane of the mask, and gives that lane's number."""
    code = flow.code
    if not varying:
        yield "0"
        return
    bits = code.bits(flow.mask or code.convert(True, bool, varying=True))
    bits, first = code.let(f"zext i{code.width} {bits} to i64"), Number(PART, int)
    shifted = code.apply("shl", Number(bits, int), code.apply("mul", first, code.width)).text
    every = (Number(text, int) for text in code.in_each_part(shifted))
    waiting, start = spilled(code, reduce(partial(code.apply, "or"), every)), code.new_label()
    code.begin(start)
    left = waiting.read()
    with code.only_if(code.convert(left, bool)):
        waiting.write(code.apply("and", left, code.arithmetic(ast.Sub, left, 1)))
        yield code.call("i64", "llvm.cttz.i64", code.typed(left), "i1 true")
        code.jump(start)


def in_lane(variable: Variable, lane: str) -> str:
    kind = variable.code.type_of(variable.kind, False)
    return f"{kind} {variable.code.let(f'load {kind}, ptr {variable.lane(lane)}')}"


def call_into(result: Variable, lane: str, name: str, *arguments: str) -> None:
    code, kind = result.code, result.code.type_of(result.kind, False)
    code.do(f"store {kind} {code.call(kind, IN_C + name, *arguments)}, ptr {result.lane(lane)}")


def c_function(name: str, flow: Flow, *values: Operand) -> Number:
    floats = flow.code.alike(values, float)
    arguments, result = [spilled(flow.code, each) for each in floats], spilled(flow.code, floats[0])
    with each_lane(flow, result.varying) as lane:
        call_into(result, lane, name, *(in_lane(each, lane) for each in arguments))
    return result.read()
