"""Calls, which are written out in place."""

import inspect
from collections.abc import Hashable
from types import FunctionType, MethodType

from bandits.engine.compiled import MARKED
from bandits.engine.compiling.fingerprint import methods
from bandits.engine.compiling.lanes import UnsupportedError, as_loops, is_ours
from bandits.engine.compiling.lanes.assembly import Number
from bandits.engine.compiling.lanes.flow import Flow, settled_code
from bandits.engine.compiling.lanes.library import BUILT_IN, REPLACED
from bandits.engine.compiling.lanes.random_draws import Generator
from bandits.engine.compiling.lanes.translator import Frame, Meaning
from bandits.engine.compiling.lanes.users_frame import UsersFrame


def call(
    flow: Flow, place: Hashable, function: Meaning, /, *values: Meaning, **named: Meaning
) -> Meaning:
    """`place` tells this call from all others, so that it has variables of its own."""
    if isinstance(function, MethodType):
        function, values = function.__func__, (function.__self__, *values)
    if function in REPLACED and flow.code.lanes == 1:
        return _out_of_line(flow, REPLACED[function], *values)
    function = REPLACED.get(function, function)
    if handler := BUILT_IN.get(function):
        return handler(flow, *values, **named)
    if values and isinstance(values[0], Generator) and function in vars(Generator).values():
        return function(*values, **named)
    if is_ours(function) and isinstance(function, type) and issubclass(function, tuple):
        return function(*values, **named)
    is_users = flow.has_users_code and not is_ours(function) and _is_marked(function)
    if not (isinstance(function, FunctionType) and (is_users or is_ours(function))):
        raise UnsupportedError(f"a call of {function!r}")
    arguments = inspect.signature(function, follow_wrapped=False).bind(*values, **named)
    arguments.apply_defaults()
    kind = UsersFrame if is_users or function.__module__ == as_loops.__name__ else Frame
    with flow.scope() as scope:
        frame = kind(flow, place, function, scope, call)
        for name, value in arguments.arguments.items():
            frame.bind(name, value)
        frame.block(frame.syntax.body)
    return frame.result() if frame.result else None


def _is_marked(function: object) -> bool:
    classes = (each for each in MARKED if isinstance(each, type) and not is_ours(each))
    return function in MARKED or any(function in methods(each).values() for each in classes)


def _out_of_line(flow: Flow, function: Meaning, argument: Meaning) -> Number:
    """One copy of a function from floats to floats, as many copies would be slow to compile."""
    code, name = flow.code, f"our_{function.__name__}"

    def write(inner: Flow) -> str:
        return f"double {call(inner, (), function, Number('%x', float)).text}"

    if name not in code.declarations:
        inner = settled_code(1, 1, code.checked, write)
        code.declarations |= inner.declarations
        code.declarations[name] = inner.definition(f"internal double @{name}(double %x)")
    x = code.typed(code.convert(argument, float))
    return Number(code.let(f"call double @{name}({x})"), float)
