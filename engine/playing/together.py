"""Lets several runs' trials share one vector loop, though each is written as if it were alone.

Each trial runs in a greenlet, which is a call stack that can be paused. It pauses when it has a
game to play. When all have, their games are played side by side, and they go on.
"""

import contextlib
import contextvars
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from greenlet import getcurrent, greenlet

Value = TypeVar("Value")


class _Trial(greenlet):  # type: ignore[misc]
    """Makes one trial after another, as a new greenlet costs as much as thousands of rounds."""

    work: Callable[[], Any] | None = None  # Until it is done.
    result: Any = None

    def run(self) -> None:
        while self.work:
            self.result, self.work = self.work(), None
            self.parent.switch()


class _Idle(threading.local):
    def __init__(self) -> None:
        self.stacks: list[_Trial] = []


_idle = _Idle()


def run_together(
    trials: Sequence[Callable[[], Value]], play: Callable[[list[Any]], None]
) -> list[Value]:
    """Each trial's result. `play` is given what they pass to `wait_for_others`."""
    waiting = stacks = [_idle.stacks.pop() if _idle.stacks else _Trial() for _ in trials]
    for stack, trial in zip(stacks, trials, strict=True):
        stack.work, stack.parent = trial, getcurrent()
        stack.gr_context = contextvars.copy_context()  # It holds NumPy's error settings.
    try:
        while True:
            requests = [stack.switch() for stack in waiting]
            requests = [each for each, stack in zip(requests, waiting, strict=True) if stack.work]
            if not (waiting := [stack for stack in waiting if stack.work]):
                break
            play(requests)
    except BaseException:
        _end(stacks)
        raise
    _idle.stacks += stacks
    return [stack.__dict__.pop("result") for stack in stacks]


def _end(stacks: list[_Trial]) -> None:
    """A paused greenlet is never collected, and only its own thread can end it."""
    while stacks:
        stack = stacks.pop()
        stack.parent = getcurrent()
        stack.throw()


@contextlib.contextmanager
def reusing_stacks() -> Iterator[None]:
    try:
        yield
    finally:
        _end(_idle.stacks)


def wait_for_others(request: object) -> bool:
    """Whether the request has been played. It has not if this trial is alone."""
    current = getcurrent()
    if not (isinstance(current, _Trial) and current.parent is not None):
        return False
    current.parent.switch(request)
    return True
