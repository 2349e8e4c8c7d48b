"""Opens `bandits demo` in a window, where Tk and a display allow it."""

import sys
from collections.abc import Callable

from bandits.demo.playback import Playback


def open_window(start: Callable[[], Playback], paused: bool) -> bool:
    """Returns once the window is closed; or False, at once, if none can be opened."""
    try:
        import tkinter
    except ImportError:
        return _give_up("This Python has no Tk (Debian: python3-tk)")
    try:
        root = tkinter.Tk(className="bandits")
    except tkinter.TclError:
        return _give_up("The display does not answer")
    from bandits.demo.screens.tk_window import Window

    root.withdraw()
    playback = start()
    with playback.live(playing=not paused):
        Window(root, playback).run()
    return True


def _give_up(reason: str) -> bool:
    print(f"{reason}, so there is no window. Try --web.", file=sys.stderr)
    return False
