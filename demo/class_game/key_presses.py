"""What the user types: key by key on a terminal, and word by word from anywhere else."""

import codecs
import contextlib
import io
import os
import re
import sys
from collections.abc import Iterator

from bandits.demo.keyboard import single_keys

_END_OF_INPUT = "\x04"
_LONGEST_LINE = 2**20
# An arrow or function key sends several bytes, and some of them are digits.
_KEY = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|O?.)?|.", re.DOTALL)


def from_a_keyboard() -> bool:
    return os.name == "posix" and sys.stdin is not None and sys.stdin.isatty()


@contextlib.contextmanager
def listening() -> Iterator[Iterator[str]]:
    """Keys or words, until the input ends. However it is left, the terminal is restored."""
    if from_a_keyboard():
        with single_keys(keep_typed=True):
            yield _keys(sys.stdin.fileno())
    else:
        yield _words()


def _keys(terminal: int) -> Iterator[str]:
    with contextlib.suppress(OSError):  # The terminal has gone.
        while typed := os.read(terminal, 1024):
            for key in _KEY.findall(typed.decode(errors="replace")):
                if key == _END_OF_INPUT:
                    return
                yield key


def _words() -> Iterator[str]:
    if isinstance(sys.stdin, io.TextIOWrapper):
        start = sys.stdin.buffer.peek(2) if isinstance(sys.stdin.buffer, io.BufferedReader) else b""
        wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # As PowerShell saves.
        sys.stdin.reconfigure(encoding="utf-16" if wide else "utf-8-sig", errors="replace")
    while sys.stdin and (line := sys.stdin.readline(_LONGEST_LINE)):
        yield from re.findall(r"[^\s,;]+", line)
