"""Single keys from a terminal, by name, on Windows and elsewhere."""

import contextlib
import os
import queue
import re
import select
import signal
import sys
import threading
from collections.abc import Iterator

ENDINGS = ("q", "\x04", "\x03")
_KEY = re.compile(r"\x1b[\[O][0-9;]*[A-Za-z~]|.", re.DOTALL)
_ESCAPES = {"A": "up", "B": "down", "C": "right", "D": "left", "H": "home", "F": "end"}
_ESCAPES |= {"1~": "home", "4~": "end", "5~": "left", "6~": "right"}
_WINDOWS_CODES = {"H": "up", "P": "down", "M": "right", "K": "left", "G": "home", "O": "end"}
_WINDOWS_CODES |= {"I": "left", "Q": "right"}
_typed_on_windows: queue.SimpleQueue[str] = queue.SimpleQueue()


def keys(patience: float) -> list[str]:
    """Those typed so far, or within this many seconds."""
    if sys.platform == "win32":
        typed = []
        with contextlib.suppress(queue.Empty):
            while True:
                typed.append(_typed_on_windows.get(timeout=0 if typed else patience))
        return typed
    if not select.select([sys.stdin], [], [], patience)[0]:
        return []
    try:
        text = os.read(sys.stdin.fileno(), 1024).decode(errors="ignore") or "q"
    except OSError:  # The terminal has gone.
        return ["q"]
    return [_ESCAPES.get(key[2:], "") if key[1:] else _name(key) for key in _KEY.findall(text)]


def _listen_on_windows() -> None:
    """It waits for each key, as not every console answers `kbhit`. It ends between two waits."""
    if sys.platform == "win32":
        import msvcrt

        key = ""
        while key not in ENDINGS:
            key = msvcrt.getwch()
            special = key in "\0\xe0"  # Its code comes next.
            key = _WINDOWS_CODES.get(msvcrt.getwch(), "") if special else _name(key)
            _typed_on_windows.put(key)


def _name(key: str) -> str:
    return "space" if key == " " else key.lower()


@contextlib.contextmanager
def single_keys(keep_typed: bool = False) -> Iterator[None]:
    """Keys arrive unechoed, one by one. The terminal is restored however this is left."""
    if sys.platform == "win32":
        threading.Thread(target=_listen_on_windows, daemon=True).start()
        yield
        return
    import termios
    import tty

    keyboard = sys.stdin.fileno()
    modes = termios.tcgetattr(keyboard)
    # Being asked to end is treated as Ctrl-C. Ctrl-Z would hand the shell a changed terminal.
    endings = (signal.SIGTERM, signal.SIGQUIT)
    before = {number: signal.signal(number, signal.default_int_handler) for number in endings}
    before[signal.SIGTSTP] = signal.signal(signal.SIGTSTP, signal.SIG_IGN)
    try:
        tty.setcbreak(keyboard, termios.TCSANOW if keep_typed else termios.TCSAFLUSH)
        yield
    finally:
        with contextlib.suppress(termios.error):  # The window may be gone.
            # Flushing keeps the keys that were not read from reaching the shell.
            termios.tcsetattr(keyboard, termios.TCSAFLUSH, modes)
        for number, handler in before.items():
            signal.signal(number, handler)
