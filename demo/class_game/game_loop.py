"""Runs `bandits play`: full screen if the terminal has room, and else with a line a round."""

import shutil
from collections.abc import Iterator, Sequence
from itertools import chain

from rich.console import Console
from rich.control import Control
from rich.screen import Screen

from bandits.demo.class_game import board, key_presses
from bandits.demo.class_game.contest import Contest
from bandits.engine.user_io.console import console
from bandits.engine.user_io.formatting import plain, quoted

_LEAST_COLUMNS, _LINES_BESIDE_ARMS = 50, 8
_QUIT = ("q", "quit", "\x1b")


def run_game(contest: Contest, remarks: Sequence[str], command: str) -> bool:
    """Play until the rounds or the input end, then reveal. Returns whether it was interrupted."""
    out, interrupted = console(), False
    for remark in remarks:
        out.print(remark, style="dim")
    show = _on_a_board if _has_room(out, contest) else _line_by_line
    try:
        with key_presses.listening() as keys:
            show(out, contest, _turns(contest, keys))
    except KeyboardInterrupt:
        interrupted = True
    board.print_reveal(out, contest)
    out.print(f"The same game again: {plain(command)}", style="dim", soft_wrap=True)
    return interrupted


def _turns(contest: Contest, keys: Iterator[str]) -> Iterator[str]:
    """Plays the keys. It yields "" after a pull, and a complaint after a wrong key."""
    arms = {str(arm + 1): arm for arm in range(len(contest.means))}
    if "10" in arms:
        arms["0"] = arms["10"]
    for key in keys:
        if key.lower() in _QUIT:
            return
        if key in arms:
            contest.pull(arms[key])
            yield ""
        elif key.isprintable() and not key.isspace():
            yield f"There is no arm {quoted(key)}. Choose from 1 to {len(contest.means)}."
        if contest.played == contest.rounds:
            return


def _has_room(out: Console, contest: Contest) -> bool:
    size = shutil.get_terminal_size()
    fits = size.columns >= _LEAST_COLUMNS and size.lines >= len(contest.means) + _LINES_BESIDE_ARMS
    return fits and key_presses.from_a_keyboard() and out.is_terminal and not out.is_dumb_terminal


def _on_a_board(out: Console, contest: Contest, turns: Iterator[str]) -> None:
    with out.screen():
        for complaint in chain([""], turns):
            # A new console measures the terminal again, in case it was resized.
            console().print(Control.home(), Screen(board.board(contest, complaint)), end="")


def _line_by_line(out: Console, contest: Contest, turns: Iterator[str]) -> None:
    for arm, name in enumerate(contest.names, 1):
        out.print(f"{arm:2}  {plain(name, 72)}")
    out.print(board.instructions(contest), style="bold")
    for complaint in turns:
        if complaint:
            console(stderr=True).print(complaint, style="yellow")
        else:
            out.print(f"{contest.played}/{contest.rounds}  {board.last_pull(contest)}")
    out.print()
