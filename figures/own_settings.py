"""Draws under matplotlib's defaults, whatever a user's matplotlibrc or code has set."""

import contextlib
import re
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import matplotlib

from bandits.engine.user_io.formatting import plain
from bandits.engine.user_io.process_state import overriding

_drawing = threading.RLock()


def _changed_settings() -> Any:
    """Reading the backend's name would choose one."""
    defaults, given = matplotlib.rcParamsDefault, matplotlib.rcParams
    names = (name for name in defaults if name not in ("backend", "interactive"))
    return {name: defaults[name] for name in names if given[name] != defaults[name]}


@contextlib.contextmanager
def default_settings(also: Mapping[str, object] = {}) -> Iterator[None]:
    """One thread at a time, as matplotlib's settings, and its parser of formulas, are global."""
    with _drawing, contextlib.ExitStack() as stack:
        for name, value in {**_changed_settings(), **also}.items():
            stack.enter_context(overriding(matplotlib.rcParams, name, value))
        yield


def drop_users_settings() -> None:
    """For good, in a command that draws from several threads."""
    matplotlib.rcParams.update(_changed_settings())


@contextlib.contextmanager
def naming_missing_letters(said: set[str]) -> Iterator[None]:
    """Says once, in place of a warning for each, which letters are drawn as boxes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        yield
    letters = []
    for each in caught:
        if glyph := re.match(r"Glyph (\d+) .*missing", str(each.message)):
            letters.append(chr(int(glyph[1])))
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    if new := [letter for letter in dict.fromkeys(letters) if letter not in said]:
        said.update(new)
        print(
            f"The figure's font lacks {plain(' '.join(new), 40)}, so it shows boxes for them. "
            "Records and tables keep the names whole.",
            file=sys.stderr,
        )
