"""`bandits demo --terminal`: reads keys, and keeps the screen up to date."""

import sys
from collections.abc import Callable
from time import monotonic

from rich.console import Console
from rich.live import Live
from rich.text import Text

from bandits.demo.keyboard import ENDINGS, keys, single_keys
from bandits.demo.playback import SLOW_KEYS, Playback
from bandits.demo.screens.terminal_drawing import FEWEST_COLUMNS, FEWEST_LINES, screen, still
from bandits.engine.user_io.errors import InputError


def run_in_terminal(start: Callable[[], Playback], paused: bool) -> None:
    """With no keyboard or no screen, as in a pipe, it prints the last frame."""
    console = Console(markup=False, emoji=False, highlight=False)
    live = console.is_terminal and not console.is_dumb_terminal and sys.stdin and sys.stdin.isatty()
    if not live:
        playback = start()
        playback.background.gather()
        console.width = max(console.width, FEWEST_COLUMNS)
        console.print(still(playback.scene(playback.last), console.width))
        return
    if _too_small(console):
        raise InputError(
            f"The terminal is {console.width} × {console.height}, and the demo needs "
            f"{FEWEST_COLUMNS} × {FEWEST_LINES}. Enlarge it, or use --web or --save."
        )
    playback = start()
    display = Live(console=console, screen=True, auto_refresh=False, redirect_stdout=False)
    with single_keys(), display, playback.live(playing=not paused):
        _event_loop(playback, console, display)


def _event_loop(playback: Playback, console: Console, display: Live) -> None:
    clock, painted = monotonic(), object()

    def paint(status: str = "") -> None:
        cramped = Text(f"Enlarge the terminal to {FEWEST_COLUMNS} × {FEWEST_LINES}, or press q.")
        view = cramped if _too_small(console) else screen(playback, *console.size, status)
        display.update(view, refresh=True)

    while True:
        now = monotonic()
        playback.tick(now - clock)
        clock = now
        if (wanted := (playback.version, console.size)) != painted:
            painted = wanted
            paint()
        for key in keys(0.02 if playback.playing else 0.1):
            if key in ENDINGS:
                return
            if key in SLOW_KEYS:
                painted = None
                paint("Working…")
            playback.type(key)


def _too_small(console: Console) -> bool:
    return console.width < FEWEST_COLUMNS or console.height < FEWEST_LINES
