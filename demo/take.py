"""One script, filmed: its runs, its scenes, and the scripts that its controls lead to.

A take has no playhead, so any number of screens can show it at once.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bandits.demo import breach, regret_panel
from bandits.demo.camera import MOST_ROUNDS, TooLong
from bandits.demo.chosen_claim import Script
from bandits.demo.filming import SINGLE_ROUNDS, Promise, film
from bandits.demo.many_runs import MOST_RUNS, Crowd
from bandits.demo.scene import Scene, brief
from bandits.demo.sliders import horizons_around, sliders_for
from bandits.demo.views import growth, view_of
from bandits.demo.views.proof_terms import chain_to_show, with_proof
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.playing.run import Unwatched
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


class Take:
    def __init__(
        self, script: Script, monitor: Monitor | None = None, horizons: Sequence[int] = ()
    ) -> None:
        """`horizons` are the stops of that slider. They stay put from one take to the next."""
        self._horizons = list(horizons)
        # A proof's planted bug breaks a link, and may well keep the bound.
        self._breaking = script.choices.control and not script.proving
        try:
            self._shoot(script, monitor or Unwatched())
        except TooLong:
            if script.choices.horizon:
                raise
            self._shoot(script.changed(horizon=_SHORTENED), monitor or Unwatched())

    def retaken(self, script: Script, monitor: Monitor | None = None) -> "Take":
        return Take(script, monitor, self._horizons)

    @property
    def last(self) -> int:
        return len(self.film.x) - 1

    def spread(self, most: int) -> list[int]:
        """At most so many frames, evenly spread, and always with the last."""
        return sorted({int(frame) for frame in np.rint(np.linspace(self.last, 0, most))})

    def seconds_on(self, frame: int) -> float:
        """Early rounds go slowly, and so do films of few frames."""
        if self.film.ellipsoids:
            return 2 * _SLOW_SECONDS
        if self.film.stages:
            return _SLOW_SECONDS
        quickest = max(1 / FRAMES_PER_SECOND, min(_SLOW_SECONDS, 10 / len(self.film.x)))
        return float(max(quickest, _SLOW_SECONDS * 0.5 ** (2 * frame / SINGLE_ROUNDS)))

    def switches(self) -> list[Button]:
        """The buttons that lead to another take."""
        control = "Real algorithm" if self.script.choices.control else "Negative control"
        buttons = [Button("seed", "New seed", "n")] * (not self.film.check.claim.quantity.exact)
        buttons += [Button("control", control, "c")]
        proof = Button("proof", "Algorithm" if self.script.proving else "Proof", "p")
        buttons += [proof] * self._has_proof
        return buttons + [Button("claim", "Next claim", "a")] * (len(self._claims) > 1)

    def switched(self, action: str) -> Script | None:
        script, choices = self.script, self.script.choices
        match action:
            case "seed":
                return script.changed(seed=(choices.seed + 1) % MAX_SEED)
            case "control":
                return script.changed(control=not choices.control)
            case "proof":
                return replace(script, proving=not script.proving)
            case "claim":
                following = self._claims.index(script.true_claim().name) + 1
                return replace(script, claim=self._claims[following % len(self._claims)])
        return None

    def slid(self, name: str, position: int) -> Script | None:
        for slider in self.sliders:
            moves = 0 <= position < len(slider.stops) and position != slider.position
            if slider.name == name and moves:
                return slider.moved(self.script, position)
        return None

    def scene(self, frame: int, revealed: bool) -> Scene:
        film, curves, choices = self.film, self.crowd.curves, self.script.choices
        check, claim = film.check, film.check.claim
        relation = "=" if claim.test.kind == "identity" else "<=" if claim.test.at_most else ">="
        left = f"{claim.quantity.name} {sign(claim.test.kind, relation)} "
        with np.errstate(all="ignore"):
            return Scene(
                title=check.theorem.heading + ", as printed" * choices.as_printed,
                cast=self._cast(revealed),
                claim=left + claim.bound.text,
                formula=(left, claim.bound.formula),
                clock=f"{film.unit} {brief(film.x[frame])} of {count(film.x[-1])}",
                state=self._view and self._view(frame, revealed),
                regret=regret_panel.panel(film, curves, frame, self._breaking),
                readout=regret_panel.readout(film, curves, frame),
                meaning=regret_panel.meaning(film),
                warning=self._warning(),
                failure=self._failure(),
                aside=self._aside,
            )

    def revealing(self, scene: Scene, frame: int) -> Scene:
        """The frame's scene with the truth shown, for half the work of making it anew."""
        with np.errstate(all="ignore"):
            state = self._view and self._view(frame, True)
        return replace(scene, cast=self._cast(True), state=state)

    def _cast(self, revealed: bool) -> str:
        check, choices = self.film.check, self.script.choices
        player = "negative control: " * choices.control + check.claim.player.name
        name = check.scenario.name
        # A scenario's description gives its means away.
        hidden = "your own data" if name == "own" else f"scenario {name}"
        world = plain(check.scenario.about) if revealed else hidden
        return f"{player} · seed {choices.seed} · {world}"

    def _warning(self) -> str:
        if unmet := self.film.check.unmet:
            needs = " and ".join(assumption.text for assumption in unmet)
            control = "Negative control. " * self.script.choices.control
            return f"{control}Outside the theorem's assumptions: it needs {needs}."
        if not self.script.choices.control:
            return ""
        about, name = self._bug or self.script.theorem.control.about, self.film.check.scenario.name
        moved = f", on scenario {name}" * (name != self.script.scenario.name)
        return f"Negative control{moved}. {about}"

    def _failure(self) -> str:
        if not self._breaking or self.film.check.unmet:
            return ""
        return breach.in_words(self.film, self.crowd.curves)

    def _shoot(self, script: Script, monitor: Monitor) -> None:
        real = script.changed(control=False).check()
        check, chain, bug = script.check(), chain_to_show(real), ""
        # The theorem's own control is another algorithm, which the proof cannot follow.
        if script.proving and script.choices.control and (proof := proof_of(script.theorem)):
            faulty, bug = planted(proof, real.claim.player), proof.bug.about if proof.bug else ""
            check = replace(real, claim=real.claim.played_by(faulty))
        longest = MOST_ROUNDS if script.choices.horizon else _LONGEST_DEFAULT
        values = TrackedParameters(check.setting.values)
        check = replace(check, setting=replace(check.setting, values=values))
        try:
            with np.errstate(all="ignore"):
                made = film(check, monitor, longest, script.frames)
                view, chain = None, chain if made.shots else None
                if script.proving and not chain:
                    raise InputError("This demo has no view of a proof. See `bandits proof`.")
                if script.proving and chain:
                    made, view = with_proof(made, chain, real.claim.player, monitor)
                crowd = Crowd(made, script.choices.runs)
                if self._breaking and (index := _failing_run(crowd)):
                    crowd.watch(made := film(check, monitor, longest, script.frames, index))
                view = view or view_of(made)
        except (ArithmeticError, ValueError) as error:
            if isinstance(error, InputError) or not check.unmet:
                raise
            needed = check.unmet[0]
            raise InputError(f"It cannot be played without {needed.text}. {needed.fix}.") from None
        if not self._horizons and made.promise is not Promise.EACH_INSTANCE:
            most = MAX_HORIZON if made.stages else MOST_ROUNDS
            self._horizons = horizons_around(check.setting.n, most)
        self.sliders = sliders_for(script, check, values.asked, self._horizons)
        self.script, self.film, self.crowd, self._view = script, made, crowd, view
        self._has_proof, self._bug, self._aside = bool(chain), bug, growth.rates(script)
        self._claims = [claim.name for claim in script.claims()]


def _failing_run(crowd: Crowd) -> int | None:
    """A broken player is often lucky, and a lucky run would teach the wrong thing."""
    runs = 1
    while not crowd.curves.beyond[:, -1].any() and runs < min(crowd.size, MOST_RUNS):
        crowd.gather(most=(runs := min(2 * runs, MOST_RUNS)))
    return breach.run_to_show(crowd.curves)
