"""`bandits demo --save FILE.html`: the page, with a recorded session for each of its controls.

Every mix of settings would be far too many sessions. So each differs from the first in one thing.
"""

import base64
import gzip
from collections.abc import Callable, Sequence
from dataclasses import replace

from bandits.demo.page.document import document
from bandits.demo.page.frames import as_json, controls, encode_frames
from bandits.demo.playback import Playback
from bandits.demo.request import DemoRequest
from bandits.demo.session import DemoSession
from bandits.demo.sliders import Slider
from bandits.engine.user_io.errors import InputError

# The other sessions are lighter than the first, so that the file is small and soon made.
_FRAMES, _FEWEST_RUNS, _MOST_RUNS, _ROUNDS = 48, 5, 20, 5 * 10**5
_SEEDS, _CLAIMS = 2, 4  # Besides the first session's.
_STOPS_AWAY = (-4, -2, 2, 4)
_HORIZONS_AWAY = (-6, -3, 1)


def saved_page(playback: Playback, frames: Sequence[int], report: Callable[[float], None]) -> bytes:
    first = playback.session
    stops = {slider.name: _stops(slider) for slider in first.sliders}
    most = sum(map(len, stops.values())) + _SEEDS + len(first.switches())
    saved = _SavedSessions(first, frames, lambda done: report(min(1, done / most)))
    buttons = []
    for button in first.switches():
        cycle, refusal = saved.cycle(button.action)
        if cycle or refusal:
            buttons.append({"action": button.action, "sessions": [0, *cycle], "refusal": refusal})
    sliders = []
    for slider in first.sliders:
        sessions = {slider.position: 0}
        for position in stops[slider.name]:
            try:
                sessions[position] = saved.record(first.slid(slider.name, position))
            except InputError:
                continue  # The page has no stop at a value that cannot be played.
        order = sorted(sessions)
        labels, numbers = [slider.labels[at] for at in order], [sessions[at] for at in order]
        if len(sessions) > 1:
            sliders.append(
                {"name": slider.name, "about": slider.about, "labels": labels, "sessions": numbers}
            )
    return document(
        playback.scene().title,
        revealed=playback.revealed,
        playing=False,
        buttons=buttons,
        sliders=sliders,
        recordings=saved.recordings,
    )


def _stops(slider: Slider) -> list[int]:
    aways = _HORIZONS_AWAY if slider.name == "n" else _STOPS_AWAY
    positions = {min(max(slider.position + away, 0), len(slider.stops) - 1) for away in aways}
    return sorted(positions - {slider.position})


class _SavedSessions:
    def __init__(
        self, first: DemoSession, frames: Sequence[int], report: Callable[[int], None]
    ) -> None:
        self._first, self._latest, self._report = first, first, report
        self._frames = min(_FRAMES, len(frames))
        self.recordings = [_packed(first, frames)]

    def record(self, request: DemoRequest | None) -> int:
        """Returns the session's number. Unless the user chose the runs, they are fewer."""
        assert request is not None
        session = self._latest = self._first.with_request(replace(request, frames=_FRAMES))
        # How often a control fails is counted on all of its runs.
        if not (request.choices.runs or request.choices.control):
            rounds = session.recording.check.setting.n
            session.background.limit(min(max(_ROUNDS // rounds, _FEWEST_RUNS), _MOST_RUNS))
        session.background.gather()
        self.recordings.append(_packed(session, session.spread(self._frames)))
        self._report(len(self.recordings))
        return len(self.recordings) - 1

    def cycle(self, action: str) -> tuple[list[int], str]:
        """The sessions that pressing a button cycles through, and why it stops early if it does."""
        others = len(self._first.request.claims()) - 1
        presses = {"seed": _SEEDS, "claim": min(others, _CLAIMS)}.get(action, 1)
        numbers, self._latest = list[int](), self._first
        try:
            for _ in range(presses):
                numbers.append(self.record(self._latest.switched(action)))
        except InputError as error:
            return numbers, str(error)
        return numbers, ""


def _packed(session: DemoSession, frames: Sequence[int]) -> str:
    content = encode_frames(session, frames) | controls(session)
    return base64.b64encode(gzip.compress(as_json(content).encode(), 6, mtime=0)).decode()
