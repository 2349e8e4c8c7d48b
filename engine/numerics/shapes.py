"""Compiled code trusts its indices, so arrays are compared where a world or a player is built."""

import numpy as np
from numpy.typing import ArrayLike


class ShapeError(ValueError):
    """Arrays do not fit together. It is the fault of the code that built them."""


def check_shapes(**parts: tuple[ArrayLike, str] | int) -> None:
    """Each array comes with its axes' names. Axes of one name must agree, and none may be empty.

    A number gives the length of the axes that bear its own name.
    """
    lengths = {name: (part, "") for name, part in parts.items() if not isinstance(part, tuple)}
    for name, part in parts.items():
        if not isinstance(part, tuple):
            continue
        shape, axes = np.shape(part[0]), part[1].split()
        if len(shape) != len(axes) or 0 in shape:
            wanted = " by ".join(axes)
            raise ShapeError(f"`{name}` has shape {shape}, but must be indexed by {wanted}")
        for axis, length in zip(axes, shape, strict=True):
            expected, source = lengths.setdefault(axis, (length, f" in `{name}`"))
            if length != expected:
                raise ShapeError(f"`{name}` has {length} {axis}, but there are {expected}{source}")


def check_indices(name: str, indices: ArrayLike, length: int) -> None:
    if not 0 <= (array := np.asarray(indices)).min() <= array.max() < length:
        raise ShapeError(f"`{name}` must lie between 0 and {length - 1}")
