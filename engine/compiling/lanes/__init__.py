"""Internal. Compiles `@compiled` classes so that many runs share each vector instruction.

A run is a *lane* of the vector. A number is *uniform* if all lanes share it, like the round t,
and *varying* if not, like the arm pulled. Where lanes disagree on an `if`, both branches run, each
under a *mask* of the lanes that took it. With one lane, nothing varies, and this is an ordinary
compiler that is about ten times as quick as Numba.

Each lane's arithmetic is that of the source, in float64 and in the same order, with no fused
multiply-add. So a run's numbers do not depend on its lane, its neighbours or the processor.
"""


class UnsupportedError(Exception):
    """The code or its data is outside the subset that this compiler takes. Numba takes over."""


class OutsideArrayError(IndexError):
    """Code compiled with checks met an index outside its array."""


def is_ours(definition: object) -> bool:
    return definition is tuple or str(getattr(definition, "__module__", "")).startswith("bandits.")
