"""Calls an author's function, checks what it returns, and tries it once to size the runs."""

import random
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from math import inf, log
from numbers import Real
from time import perf_counter
from typing import Any

import numpy as np

from bandits.engine.compiled import Rng
from bandits.engine.playing.named_numbers import sample
from bandits.engine.setting import Setting
from bandits.engine.user_io.errors import OwnCodeError, TooSlowError
from bandits.engine.user_io.formatting import plain, quoted
from bandits.engine.user_io.process_state import printing_to
from bandits.experiments.own_experiment.cost import COMPILES, DRAW, StepCounter, TooSlow
from bandits.experiments.own_experiment.functions import OwnFunction

_LONGEST_KEPT = 100  # Longer arrays are left out of the samples.
_TRIAL_STREAM = 2**31
_TRIALS, _TRIAL_SECONDS = 3, 0.002  # Cheap functions get several, as their cost may be random.
# The count is trusted unless the clock finds it this many times too low.
_MISCOUNT, _UNNOTICEABLE = 8, 1e-4
_LONGEST_COUNTED = 2.0

_patience: ContextVar[float] = ContextVar("patience", default=inf)


@contextmanager
def giving_up_after(seconds: float) -> Iterator[None]:
    """Meanwhile, parameters at which a run is slower are refused. It may never end."""
    token = _patience.set(seconds)
    try:
        yield
    finally:
        _patience.reset(token)


@dataclass(frozen=True)
class _Tried:
    seconds: float
    is_random: bool
    remarks: Sequence[str]
    is_compiled: bool


class OwnSampler:
    def __init__(self, function: OwnFunction) -> None:
        self.function = function
        self._tried: dict[tuple[object, ...], _Tried] = {}

    def at(self, s: Setting) -> Callable[[Rng], Mapping[str, float]]:
        own, arguments = self.function, self.function.arguments(s)
        vectors = {name: x for name, x in arguments.items() if isinstance(x, np.ndarray)}

        def one_run(rng: Rng) -> Mapping[str, float]:
            for name, vector in vectors.items():  # A run may write to its own.
                arguments[name] = vector.copy()
            try:
                found = own.function(rng, **arguments)
            except (Exception, SystemExit) as error:  # An author's code may raise anything.
                raise OwnCodeError(own.failed(error, s)) from None
            return self._numbers(found)

        return one_run

    def seconds(self, s: Setting) -> float:
        return self._trial(s).seconds

    def remarks(self, s: Setting) -> Sequence[str]:
        return self._trial(s).remarks

    def is_random(self, s: Setting) -> bool:
        return self._trial(s).is_random

    def is_compiled(self, s: Setting) -> bool:
        return self._trial(s).is_compiled

    def _numbers(self, found: Any) -> dict[str, float]:
        own, numbers = self.function, {}
        if not isinstance(found, Mapping):
            shown = "nothing" if found is None else plain(repr(found), 40)
            raise own.mistake(
                f'{own.name} returns {shown}. Return named numbers, such as {{"regret": 1.5}}.'
            )
        for name, value in found.items():
            if isinstance(value, float | np.bool_ | Real):
                numbers[str(name)] = float(value)
                continue
            is_listed = isinstance(value, np.ndarray | list | tuple)
            array = np.asarray(value) if is_listed else np.array("")
            if array.dtype.kind not in "biuf":
                raise own.mistake(
                    f"{own.name} returns {plain(repr(value), 40)} for {quoted(str(name))}. "
                    "Return a number, or True or False."
                )
            members = array.astype(float).ravel()[:_LONGEST_KEPT].tolist()
            if array.size == 1 and not isinstance(value, list | tuple):
                numbers[str(name)] = members[0]
            else:
                numbers |= {f"{name}[{place}]": x for place, x in enumerate(members)}
        return numbers

    def _trial(self, s: Setting) -> _Tried:
        key = (COMPILES.get(), *map(s.value, self.function.takes))
        if key not in self._tried:
            with printing_to(sys.stderr):
                self._tried[key] = self._try(s)
        if self._tried[key].seconds > _patience.get():
            del self._tried[key]  # Its count was cut short.
            raise TooSlowError(f"A run{self.function.at(s)} is too slow, or never ends.")
        return self._tried[key]

    def _try(self, s: Setting) -> _Tried:
        one_run, name = self.at(s), self.function.name
        counter = StepCounter(self.function.path, most := min(_patience.get(), _LONGEST_COUNTED))
        clock, draws, endings = list[float](), list[int](), set[tuple[object, str]]()

        def counted(rng: Rng) -> Mapping[str, float]:
            before, others, started = _position(rng), _other_generators(), perf_counter()
            numbers = counter.count(partial(one_run, rng))
            clock.append(perf_counter() - started)
            draws.append((_position(rng) - before) % 2**64)
            counter.seconds += DRAW * draws[-1]
            moved = tuple(state for state in _other_generators() if state not in others)
            endings.add((moved, repr(numbers)))
            return {}

        try:
            # With no draw from rng, it takes a second run to show whether it is random.
            while (len(clock) < _TRIALS and counter.seconds < _TRIAL_SECONDS) or draws == [0]:
                counter.most = counter.seconds + most
                sample(counted, 0, _TRIAL_STREAM, range(len(clock), len(clock) + 1))
        except TooSlow:
            return _Tried(2 * most, True, [], counter.has_compiled)
        seconds, remarks = counter.seconds / len(clock), list(counter.remarks)
        # Counting slows a run, and the first may have loaded code.
        while min(clock) > _MISCOUNT * seconds + _UNNOTICEABLE and len(clock) < 2 * _TRIALS:
            sample(one_run, 0, _TRIAL_STREAM, range(1), lambda _, taken: clock.append(taken))
            if sum(clock[1:]) > _LONGEST_COUNTED / 4:
                break
        if min(clock) > _MISCOUNT * seconds + _UNNOTICEABLE:
            seconds *= 4 ** round(log(min(clock) / seconds, 4))
            remarks.append(f"{name} had to be timed, so its default number of runs may vary.")
        is_random = any(draws) or len(endings) > 1
        if not is_random:
            remarks.append(f"{name} draws nothing from rng, so all its runs are alike.")
        elif not any(draws) and not any(moved for moved, _ in endings):
            remarks.append(f"{name} has a generator of its own. To repeat its runs, draw from rng.")
        return _Tried(seconds, is_random, remarks, counter.has_compiled)


def _position(rng: Rng) -> int:
    """SFC64 counts its draws."""
    return int(rng.bit_generator.state["state"]["state"][3])


def _other_generators() -> tuple[object, object]:
    """Where `random` and `numpy.random` stand. They are seeded too."""
    _, words, place, *_ = np.random.get_state()
    return random.getstate(), (np.asarray(words).tobytes(), place)
