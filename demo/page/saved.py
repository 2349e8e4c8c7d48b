"""`bandits demo --save FILE.html`: the page, with a recorded session for each of its controls.

Every mix of settings would be far too many sessions. So each differs from the first in one thing.
"""

import base64
import gzip
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from bandits.demo.page.content import as_json, document, encode_frames
from bandits.demo.playback import Playback
from bandits.demo.request import DemoRequest
from bandits.demo.session import DemoSession
from bandits.demo.sliders import Slider
from bandits.engine.user_io.errors import InputError

# The other sessions are lighter than the first, so that the file is small and soon made.
_FRAMES, _FEWEST_RUNS, _MOST_RUNS, _ROUNDS = 48, 5, 20, 5 * 10**5
_SEEDS, _CLAIMS, _SCENARIOS = 2, 4, 2  # Besides the first session's.
_STOPS_AWAY = (-4, -2, 2, 4)
_HORIZONS_AWAY = (-6, -3, 1)


def saved_page(playback: Playback, frames: Sequence[int], report: Callable[[float], None]) -> bytes:
    first = playback.session
    stops = {slider.name: _stops(slider) for slider in first.sliders}
    most = sum(map(len, stops.values())) + _SEEDS + _SCENARIOS + len(first.switches())
    recordings = [_packed(first, frames)]

    def record(request: DemoRequest | None) -> DemoSession:
        """Unless the user chose the runs, they are fewer."""
        if request is None:
            raise InputError("No other scenario can be played with these settings.")
        if request.proving != first.request.proving and not request.choices.control:
            # It has the first session's runs and frames, so the regret panel does not move.
            recordings.append(_packed(session := first.with_request(request), frames))
            return session
        session = first.with_request(replace(request, frames=_FRAMES))
        # How often a control fails is counted on all of its runs.
        if not (request.choices.runs or request.choices.control):
            runs = max(_ROUNDS // session.recording.check.setting.n, _FEWEST_RUNS)
            session.background.size = min(session.background.size, runs, _MOST_RUNS)
        session.background.gather()
        recordings.append(_packed(session, session.spread(min(_FRAMES, len(frames)))))
        report(min(1, len(recordings) / most))
        return session

    buttons, presses = [], {"seed": _SEEDS, "claim": min(len(first.request.claims()) - 1, _CLAIMS)}
    presses["scenario"] = min(len(first.request.scenarios) - 1, _SCENARIOS)
    for action in (button.action for button in first.switches()):
        session, cycle, refusal = first, [0], ""
        try:
            for _ in range(presses.get(action, 1)):
                session = record(session.switched(action))
                cycle.append(len(recordings) - 1)
        except InputError as error:
            refusal = str(error)
        buttons.append({"action": action, "sessions": cycle, "refusal": refusal})
    sliders = []
    for slider in first.sliders:
        sessions = {slider.position: 0}
        for position in stops[slider.name]:
            with suppress(InputError):  # The page has no stop at a value that cannot be played.
                record(first.slid(slider.name, position))
                sessions[position] = len(recordings) - 1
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
        recordings=recordings,
    )


def _stops(slider: Slider) -> list[int]:
    aways = _HORIZONS_AWAY if slider.name == "n" else _STOPS_AWAY
    positions = {min(max(slider.position + away, 0), len(slider.stops) - 1) for away in aways}
    return sorted(positions - {slider.position})


def _packed(session: DemoSession, frames: Sequence[int]) -> str:
    content = as_json(encode_frames(session, frames)).encode()
    return base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()
