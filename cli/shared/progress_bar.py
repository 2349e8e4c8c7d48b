"""A progress bar on standard error, on a terminal only, once the work has proved long."""

import threading
from time import monotonic
from typing import TYPE_CHECKING

from bandits.cli.shared.standard_streams import NOTICES_SHOWN
from bandits.engine.scheduling.progress import Progress
from bandits.engine.user_io.console import console
from bandits.engine.user_io.formatting import duration

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

_DELAY_SECONDS = 0.7


class TerminalProgress(Progress):
    _lock = threading.Lock()

    def __init__(self) -> None:
        self._console = console(stderr=True)
        self._bar: Bar | None = None
        self._label, self._started = "", 0.0

    def begin(self, label: str) -> None:
        self._label, self._started = label, monotonic()

    def end(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def notice(self, text: str) -> None:
        with self._lock:
            if text not in NOTICES_SHOWN:
                NOTICES_SHOWN.add(text)
                self._console.print(text, style="dim", soft_wrap=True)

    def update(self, fraction: float, seconds_left: float | None) -> None:
        if not self._console.is_terminal or monotonic() - self._started < _DELAY_SECONDS:
            return
        bar = self._bar = self._bar or self._new_bar()
        left = "" if seconds_left is None else f"{duration(seconds_left)} left"
        bar.update(bar.task_ids[0], completed=fraction, left=left, refresh=True)

    def _new_bar(self) -> "Bar":
        from rich import progress

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[left]}"),
            console=self._console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(self._label, total=1, left="")
        bar.start()
        return bar
