"""Makes code that draws from `random` or `numpy.random` repeat under one seed."""

import contextlib
import random
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from bandits.engine.compiled import Rng
from bandits.engine.user_io.process_state import fork_safe_lock, overriding

_default_rng = np.random.default_rng
# Threads share the generators, so those that may draw from them take turns. Python code holds the
# GIL anyway.
USERS_CODE = fork_safe_lock()


class _Turn(threading.local):
    is_ours = False


_turn = _Turn()


def seed_from(rng: Rng) -> int:
    """A seed that depends on where the SFC64 stream stands, and takes no draw from it."""
    return int(np.bitwise_xor.reduce(rng.bit_generator.state["state"]["state"])) % (2**31 - 1)


@contextlib.contextmanager
def taking_turn() -> Iterator[None]:
    """Meanwhile this thread alone runs users' Python code. The generators are then put back."""
    with USERS_CODE:
        states, outer = (random.getstate(), np.random.get_state()), _turn.is_ours
        _turn.is_ours = True
        try:
            yield
        finally:
            _turn.is_ours = outer
            random.setstate(states[0])
            np.random.set_state(states[1])


def seed_globals(seed: int) -> None:
    """Only during a turn, so that a caller's own draws are left alone."""
    if _turn.is_ours:
        random.seed(seed)
        np.random.seed(seed)


def _seeded_rng(seed: Any = None) -> Rng:
    is_seeded = seed is None and _turn.is_ours
    return _default_rng(random.getrandbits(64) if is_seeded else seed)


def seeded_generators() -> contextlib.AbstractContextManager[None]:
    """Meanwhile, in a turn, `default_rng()` takes its seed from `random` and not the system."""
    if np.random.default_rng not in (_default_rng, _seeded_rng):
        return contextlib.nullcontext()
    return overriding(vars(np.random), "default_rng", _seeded_rng)
