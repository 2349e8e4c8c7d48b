"""One request, played: its runs, its scenes, and the requests that its controls lead to.

A session has no current frame, so any number of screens can show it at once.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bandits.demo import breach, regret_panel
from bandits.demo.background_runs import MOST_RUNS, BackgroundRuns
from bandits.demo.recording import SINGLE_ROUNDS, BoundScope, Recording, record
from bandits.demo.request import DemoRequest
from bandits.demo.scene import Scene, View, brief
from bandits.demo.sliders import Slider, horizons_around, sliders_for
from bandits.demo.snapshots import MOST_ROUNDS, TooLong
from bandits.demo.views import growth, view_of
from bandits.demo.views.proof_terms import chain_to_show, proof_view
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.records.describing import relation
from bandits.engine.records.result_text import sign
from bandits.engine.setting import TrackedParameters
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, plain
from bandits.engine.user_io.limits import MAX_HORIZON, MAX_SEED
from bandits.experiments.proof import planted
from bandits.theorems.proofs.finding import proof_of

FRAMES_PER_SECOND = 15
_SLOW_SECONDS = 0.6  # For the first frame. Later ones quicken until they come at the full rate.
_LONGEST_DEFAULT = 10**6
_SHORTENED = 10**5  # What a longer default horizon becomes.


class Button(NamedTuple):
    action: str
    label: str
    key: str


class DemoSession:
    request: DemoRequest
    recording: Recording
    background: BackgroundRuns
    sliders: list[Slider]

    def __init__(
        self,
        request: DemoRequest,
        monitor: Monitor | None = None,
        before: "DemoSession | None" = None,
    ) -> None:
        """The session `before` passes on the stops of its horizon's slider."""
        same_world = before and before.request.scenario is request.scenario
        self._horizons: list[int] = before._horizons if before and same_world else []
        # A proof's planted bug breaks a link, and may well keep the bound.
        self._breaking = request.choices.control and not request.proving
        # Opening or closing the proof keeps the runs, so that the regret panel stays as it is.
        keeps = before and replace(before.request, proving=request.proving) == request
        try:
            kept = before if keeps and not request.choices.control else None
            self._record(request, monitor or Monitor(), kept)
        except TooLong:
            if request.choices.horizon:
                raise
            self._record(request.changed(horizon=_SHORTENED), monitor or Monitor(), None)

    def with_request(self, request: DemoRequest) -> "DemoSession":
        return DemoSession(request, before=self)

    @property
    def last(self) -> int:
        return len(self.recording.x) - 1

    def spread(self, most: int) -> list[int]:
        """At most so many frames, evenly spread, and always with the last."""
        return sorted({int(frame) for frame in np.rint(np.linspace(self.last, 0, most))})

    def seconds_on(self, frame: int) -> float:
        """Early rounds go slowly, and so do recordings of few frames."""
        if self.recording.ellipsoids:
            return 2 * _SLOW_SECONDS
        if self.recording.stages:
            return _SLOW_SECONDS
        quickest = max(1 / FRAMES_PER_SECOND, min(_SLOW_SECONDS, 10 / len(self.recording.x)))
        return float(max(quickest, _SLOW_SECONDS * 0.5 ** (2 * frame / SINGLE_ROUNDS)))

    def seconds_between(self, frames: Sequence[int]) -> list[float]:
        return [sum(map(self.seconds_on, range(*pair))) for pair in pairwise(frames)]

    def switches(self) -> list[Button]:
        """The buttons that lead to another session."""
        control = "Real algorithm" if self.request.choices.control else "Negative control"
        offered = {
            Button("seed", "New seed", "n"): not self.recording.check.claim.quantity.exact,
            Button("control", control, "c"): True,
            Button("proof", "Algorithm" if self.request.proving else "Proof", "p"): self._has_proof,
            Button("claim", "Next claim", "a"): len(self._claims) > 1,
            Button("scenario", "Next scenario", "s"): len(self.request.scenarios) > 1,
        }
        return [button for button, applies in offered.items() if applies]

    def switched(self, action: str) -> DemoRequest | None:
        request, choices = self.request, self.request.choices
        match action:
            case "seed":
                return request.changed(seed=(choices.seed + 1) % MAX_SEED)
            case "control":
                return request.changed(control=not choices.control)
            case "proof":
                return replace(request, proving=not request.proving)
            case "claim":
                following = self._claims.index(request.true_claim().name) + 1
                return replace(request, claim=self._claims[following % len(self._claims)])
            case "scenario":
                return next(filter(_can_be_planned, request.on_other_scenarios()), None)
        return None

    def slid(self, name: str, position: int) -> DemoRequest | None:
        for slider in self.sliders:
            moves = 0 <= position < len(slider.stops) and position != slider.position
            if slider.name == name and moves:
                return slider.moved(self.request, position)
        return None

    def scene(self, frame: int, revealed: bool) -> Scene:
        recording, curves, choices = self.recording, self.background.curves, self.request.choices
        check, claim = recording.check, recording.check.claim
        fails = self._breaking and not check.unmet
        quantity = f"if {claim.condition}: " if claim.condition else ""
        quantity += claim.quantity.name
        with np.errstate(all="ignore"):
            return Scene(
                title=check.theorem.heading + (", as printed" if choices.as_printed else ""),
                subtitle=self._subtitle(revealed),
                left_side=f"{quantity} {sign(claim.test.kind, relation(claim.test))} ",
                bound=claim.bound.text,
                formula=claim.bound.formula,
                clock=f"{recording.unit} {brief(recording.x[frame])} of {count(recording.x[-1])}",
                state=self._view and self._view(frame, revealed),
                regret=regret_panel.panel(recording, curves, frame, self._breaking),
                readout=regret_panel.readout(recording, curves, frame),
                meaning=regret_panel.meaning(recording),
                warning=self._warning(),
                failure=breach.in_words(recording, curves) if fails else "",
                aside=self._aside,
                scenario=check.scenario.name if len(self.request.scenarios) > 1 else "",
            )

    def revealing(self, scene: Scene, frame: int) -> Scene:
        """The frame's scene with the truth shown, for half the work of making it anew."""
        with np.errstate(all="ignore"):
            state = self._view and self._view(frame, True)
        return replace(scene, subtitle=self._subtitle(True), state=state)

    def _subtitle(self, revealed: bool) -> str:
        check, choices = self.recording.check, self.request.choices
        player = ("negative control: " if choices.control else "") + check.claim.player.name
        name = check.scenario.name
        # A scenario's description gives its means away.
        hidden = "your own data" if name == "own" else f"scenario {name}"
        about = plain(check.scenario.about)
        world = (about if name == "own" else f"{name}: {about}") if revealed else hidden
        return f"{player} · seed {choices.seed} · {world}"

    def _warning(self) -> str:
        if unmet := self.recording.check.unmet:
            needs = " and ".join(assumption.text for assumption in unmet)
            control = "Negative control. " if self.request.choices.control else ""
            return f"{control}Outside the theorem's assumptions: it needs {needs}."
        if not self.request.choices.control:
            return ""
        name = self.recording.check.scenario.name
        moved = "" if name == self.request.scenario.name else f", on scenario {name}"
        return f"Negative control{moved}. {self._bug or self.request.theorem.control.about}"

    def _record(self, request: DemoRequest, monitor: Monitor, kept: "DemoSession | None") -> None:
        real = request.changed(control=False).check()
        check, chain, bug = request.check(), chain_to_show(real), ""
        # The theorem's own control is another algorithm, which the proof cannot follow.
        if request.proving and request.choices.control and (proof := proof_of(request.theorem)):
            faulty, bug = planted(proof, real.claim.player), proof.bug.about if proof.bug else ""
            check = replace(real, claim=real.claim.played_by(faulty))
        longest = MOST_ROUNDS if request.choices.horizon else _LONGEST_DEFAULT
        values = TrackedParameters(check.setting.values)
        check = replace(check, setting=replace(check.setting, values=values))
        try:
            with np.errstate(all="ignore"):
                made = kept.recording if kept else record(check, monitor, longest, request.frames)
                chain = chain if made.snapshots else None
                if request.proving and not chain:
                    raise InputError("This demo has no view of a proof. See `bandits proof`.")
                background = kept.background if kept else BackgroundRuns(made, request.choices.runs)
                if self._breaking and (index := _failing_run(background)):
                    background.watch(made := record(check, monitor, longest, request.frames, index))
                if request.proving and chain:
                    view: View | None = proof_view(
                        made, background, chain, real.claim.player, monitor
                    )
                else:
                    view = view_of(made)
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, InputError) or not check.unmet:
                raise
            needed = check.unmet[0]  # Outside its assumptions, a formula may be undefined.
            raise InputError(f"It cannot be played without {needed.text}. {needed.fix}.") from None
        if not self._horizons and made.scope is not BoundScope.EACH_INSTANCE:
            most = MAX_HORIZON if made.stages else MOST_ROUNDS
            self._horizons = horizons_around(check.setting.n, most)
        self.sliders = (
            kept.sliders if kept else sliders_for(request, check, values.asked, self._horizons)
        )
        self.request, self.recording, self.background, self._view = request, made, background, view
        self._has_proof, self._bug, self._aside = bool(chain), bug, growth.rates(request)
        self._claims = [claim.name for claim in request.claims()]


def _can_be_planned(request: DemoRequest) -> bool:
    try:
        return bool(request.check()) and (
            not request.proving or bool(chain_to_show(request.changed(control=False).check()))
        )
    except InputError:
        return False


def _failing_run(background: BackgroundRuns) -> int:
    """The first run that is beyond the bound (at the end, if any is), or else run 0.

    A broken player is often lucky, and a lucky run would teach the wrong thing.
    """
    runs = 1
    while not background.curves.beyond[:, -1].any() and runs < min(background.size, MOST_RUNS):
        background.gather(most=(runs := min(2 * runs, MOST_RUNS)))
    beyond = background.curves.beyond
    return int((beyond[:, -1] if beyond[:, -1].any() else beyond.any(axis=1)).argmax())
