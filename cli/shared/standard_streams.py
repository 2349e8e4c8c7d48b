"""Lets a command finish when its output fails, and keeps other text out of `--json`."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterator
from typing import TextIO

# Windows says that a pipe's reader has gone by "invalid argument".
_READER_GONE = (errno.EPIPE, errno.EINVAL)
_set_aside: list[TextIO] = []
NOTICES_SHOWN: set[str] = set()  # A command shows each once, however many progress bars it has.


class _Forgiving(io.TextIOWrapper):
    """After `| head` has gone or the disk has filled, writes go nowhere, and the work is saved."""

    fault: OSError | None = None

    def write(self, text: str) -> int:
        try:
            written = super().write(text)
            super().flush()
        except OSError as error:
            self.fault = None if error.errno in _READER_GONE else error
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.fileno())
            return len(text)
        return written


def make_streams_forgiving() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in a code page that has no Greek letters.
            by_default = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            encoding = "utf-8" if by_default and not stream.isatty() else stream.encoding
            setattr(sys, name, _Forgiving(stream.buffer, encoding, errors="replace"))


def lost_output() -> str | None:
    """Why standard output is incomplete, if it is and somebody was reading it."""
    fault = sys.stdout.fault if isinstance(sys.stdout, _Forgiving) else None
    return (fault.strerror or str(fault)).lower() if fault else None


@contextlib.contextmanager
def reserved_for_json() -> Iterator[None]:
    """Meanwhile, whatever users' code prints goes to standard error."""
    _set_aside.append(sys.stdout)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        _set_aside.pop()


def print_json(text: str) -> None:
    print(text, end="", file=_set_aside[-1] if _set_aside else sys.stdout)
