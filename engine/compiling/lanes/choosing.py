"""Three ways for each lane to reach an element of its own choosing."""

import ast
from collections.abc import Iterable, Sequence

from bandits.engine.compiling.lanes.assembly import WIDE, Assembly, Number

_FEWEST_TO_PERMUTE = 3


def chosen(code: Assembly, index: Number, options: Sequence[Number]) -> Number:
    """Each bit of the index halves the options."""
    if code.is_wide and len(options) >= _FEWEST_TO_PERMUTE and not options[0].varying:
        return _permuted(code, index, options)
    bit = 0
    while len(options) > 1:
        if code.is_wide:
            is_set = code.convert(code.apply("and", index, 1 << bit), bool)
        else:
            is_set = code.compare(ast.Lt, code.apply("shl", index, 63 - bit), 0)
        pairs = zip(options[::2], options[1::2], strict=False)
        odd_one = options[len(options) // 2 * 2 :]
        options, bit = [*(code.select(is_set, high, low) for low, high in pairs), *odd_one], bit + 1
    return code.convert(options[0], options[0].kind, varying=True)


def _permuted(code: Assembly, index: Number, options: Sequence[Number]) -> Number:
    """One instruction of AVX-512 looks up a table that fills two vectors."""
    kind = options[0].kind
    low, high = (code.typed(vector_of(code, kind, options[at : at + WIDE])) for at in (0, WIDE))
    name = f"llvm.x86.avx512.vpermi2var.{'pd' if kind is float else 'q'}.512"
    found = code.call(code.type_of(kind, True), name, low, code.typed(index), high)
    return Number(found, kind, True)


def gathered(code: Assembly, kind: type, addresses: Iterable[str]) -> Number:
    loads = (code.let(f"load {code.type_of(kind, False)}, ptr {each}") for each in addresses)
    return vector_of(code, kind, (Number(each, kind) for each in loads))


def scatter(code: Assembly, value: Number, addresses: Iterable[str]) -> None:
    for lane, address in enumerate(addresses):
        one = code.let(f"extractelement {code.typed(value)}, i32 {lane}")
        code.do(f"store {code.type_of(value.kind, False)} {one}, ptr {address}")


def vector_of(code: Assembly, kind: type, numbers: Iterable[Number]) -> Number:
    vector = Number("zeroinitializer", kind, True)
    for lane, one in enumerate(numbers):
        grown = f"insertelement {code.typed(vector)}, {code.typed(one)}, i32 {lane}"
        vector = Number(code.let(grown), kind, True)
    return vector
