"""Exceptions: the machine code leaves a description of one, and Python raises it."""

import ctypes
import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NoReturn

from bandits.engine.compiling.lanes import UnsupportedError, is_ours
from bandits.engine.compiling.lanes.assembly import Number, Operand
from bandits.engine.compiling.lanes.c_calls import each_lane, in_lane
from bandits.engine.compiling.lanes.elementary import from_bits
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import spilled

_MOST_ARGUMENTS = 4  # Every loop has more words than this.


def fail(flow: Flow, exception: type, *arguments: Operand | str) -> None:
    """Leave the loop, if any lane is here. The first word describes the exception.

    The words after it are no longer needed, and take the numbers of the first lane that failed.
    """
    is_known = exception.__module__ == "builtins" or is_ours(exception)
    if not (is_known and issubclass(exception, Exception)) or len(arguments) > _MOST_ARGUMENTS:
        raise UnsupportedError(f"the exception {exception.__name__}")
    code, name = flow.code, flow.code.new_label()
    described = [[each.kind.__name__] if isinstance(each, Number) else each for each in arguments]
    text = json.dumps([exception.__module__, exception.__name__, described, flow.line]) + "\0"
    escaped = "".join(f"\\{byte:02x}" for byte in text.encode())
    code.declarations[name] = f'@{name} = private constant [{len(text)} x i8] c"{escaped}"'
    with code.only_if(flow.mask or code.convert(True, bool)):
        numbers = {
            word: spilled(code, code.convert(each, float if each.kind is float else int))
            for word, each in enumerate(arguments, 1)
            if isinstance(each, Number)
        }
        with each_lane(flow, any(each.varying for each in numbers.values())) as lane:
            for word, variable in numbers.items():
                address = code.let(f"getelementptr i64, ptr %words, i64 {word}")
                code.do(f"store {in_lane(variable, lane)}, ptr {address}")
            code.do(f"store ptr @{name}, ptr %words\nret i64 0\n{code.new_label()}:")


def fail_if(flow: Flow, condition: Operand, exception: type, message: str) -> None:
    with flow.where(replace(flow.code.convert(condition, bool), rare=True)):
        fail(flow, exception, message)


def raise_described(words: Sequence[int]) -> NoReturn:
    module, name, described, line = json.loads(ctypes.string_at(words[0]))
    read: dict[str, Callable[[int], object]] = {"bool": bool, "int": int, "float": from_bits}
    arguments = (
        read[each[0]](words[word]) if isinstance(each, list) else each
        for word, each in enumerate(described, 1)
    )
    error = getattr(sys.modules[module], name)(*arguments)
    if line:  # So that the traceback ends at the user's own line.
        exec(compile("\n" * (line[1] - 1) + "raise error", line[0], "exec"), {"error": error})
    raise error
