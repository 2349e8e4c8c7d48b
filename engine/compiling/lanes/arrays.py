"""The arrays that users' code makes as it runs. Each expression has its own room on the stack."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from bandits.engine.compiling.lanes import UnsupportedError
from bandits.engine.compiling.lanes.assembly import Assembly, Operand, Size, number
from bandits.engine.compiling.lanes.flow import Flow
from bandits.engine.compiling.lanes.memory import Array

_MOST_BYTES = 2**18  # A thread's stack may have only 1 MB.


def _new(code: Assembly, kind: type, room: int, length: Size) -> Array:
    code.temporary_bytes += 8 * room * code.lanes
    if code.temporary_bytes > _MOST_BYTES or room <= 0:
        raise UnsupportedError("a new array that is too large, or of unknown size")
    address = code.on_stack(f"[{room * code.lanes} x i64]")
    return Array(code, address, kind, (length,), code.lanes > 1, room=room)


def tabulated(
    flow: Flow, key: Hashable, like: Array | int, item: Callable[[Size], Operand]
) -> Array:
    """A new vector of item(0), item(1), …, as long as another or of a given length."""
    if not (type(like) is int or (isinstance(like, Array) and len(like.shape) == 1)):
        raise UnsupportedError("a new array that is not a vector of known length")
    room, length = (like.longest, like.shape[0]) if isinstance(like, Array) else (like, like)
    made: list[Array] = []

    def write(i: Size) -> None:
        value = item(i)
        if not made:
            made.append(_new(flow.code, number(value).kind, room, length))
        made[0].part(i).write(value, None)

    # As a `Number`, the end keeps the loop from being unrolled, so one item settles the kind.
    flow.count((key, "new"), 0, number(length), 1, write)
    return made[0]


def mapped(
    flow: Flow, key: Hashable, function: Callable[..., Any], values: Sequence[Any], size: Any = None
) -> Any:
    """The function of numbers, applied to each element if some of the values are vectors."""
    arrays = [each for each in values if isinstance(each, Array)]
    if not arrays and size is None:
        return function(*values)
    shape = arrays[0].shape if size is None else (size,)
    if any(each.shape != shape for each in arrays):
        raise UnsupportedError("arrays whose shapes may differ")

    def item(i: Size) -> Any:
        return function(*(v.part(i).read(flow.mask) if isinstance(v, Array) else v for v in values))

    return tabulated(flow, key, arrays[0] if arrays else size, item)
