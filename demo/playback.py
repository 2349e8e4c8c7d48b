"""A demo in progress in a window or a terminal: the frame on screen, and what each key does."""

from dataclasses import replace

from bandits.demo.chosen_claim import Script
from bandits.demo.many_runs import Crowd
from bandits.demo.scene import Scene
from bandits.demo.sliders import Slider
from bandits.demo.take import Button, Take
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.user_io.errors import InputError

SPEEDS = (0.25, 0.5, 1, 2, 4)

_ACTIONS = {"space": "play", "left": "back", "right": "step", "home": "start", "end": "end"}
_ACTIONS |= {"-": "slower", "+": "faster", "=": "faster", "r": "reveal"}
_ACTIONS |= {"n": "seed", "c": "control", "a": "claim", "p": "proof"}


class Show:
    def __init__(
        self, script: Script, revealed: bool = False, monitor: Monitor | None = None
    ) -> None:
        self.frame, self.playing, self.speed, self.revealed = 0, False, 1.0, revealed
        self.notice = ""  # Why the last change was refused.
        self.focus = 0  # The slider that the keyboard moves.
        self._live, self._due, self._takes = False, 0.0, 0
        self.take = Take(script, monitor)

    def go_live(self, playing: bool = True) -> None:
        """Start the clock, and let the other runs arrive behind the scenes."""
        self._live, self.playing = True, playing
        self.crowd.gather_in_background()

    def close(self) -> None:
        self.crowd.dismiss()

    @property
    def crowd(self) -> Crowd:
        return self.take.crowd

    @property
    def sliders(self) -> list[Slider]:
        return self.take.sliders

    @property
    def last(self) -> int:
        return self.take.last

    @property
    def version(self) -> tuple[object, ...]:
        """It changes whenever the scene does."""
        return self._takes, self.frame, self.revealed, self.crowd.curves.runs, self.notice

    def tick(self, seconds: float) -> None:
        """Let this much time pass. A stall does not make the film jump."""
        self.notice = self.crowd.trouble() or self.notice
        if not self.playing:
            return
        self._due += min(seconds, 0.25) * self.speed
        while self.frame < self.last and self._due >= self.take.seconds_on(self.frame):
            self._due -= self.take.seconds_on(self.frame)
            self.frame += 1
        self.playing = self.frame < self.last

    def buttons(self) -> list[Button]:
        return [
            Button("play", "Pause" if self.playing else "Play", "space"),
            Button("back", "Back", "left"),
            Button("step", "Step", "right"),
            Button("slower", "Slower", "-"),
            Button("faster", "Faster", "+"),
            Button("reveal", "Hide truth" if self.revealed else "Reveal truth", "r"),
            *self.take.switches(),
        ]

    def press(self, action: str) -> None:
        self.notice = ""
        match action:
            case "play":
                if self.frame == self.last:
                    self.frame = 0
                self.playing, self._due = not self.playing, 0.0
            case "back" | "step":
                self.seek(self.frame + (1 if action == "step" else -1))
            case "start" | "end":
                self.seek(0 if action == "start" else self.last)
            case "slower" | "faster":
                position = SPEEDS.index(self.speed) + (1 if action == "faster" else -1)
                self.speed = SPEEDS[min(max(position, 0), len(SPEEDS) - 1)]
            case "reveal":
                self.revealed = not self.revealed
            case _:
                self._change(self.take.switched(action))

    def type(self, key: str) -> None:
        if key in _ACTIONS:
            self.press(_ACTIONS[key])
        elif self.sliders and key in ("up", "down"):
            self.focus = (self.focus + (1 if key == "down" else -1)) % len(self.sliders)
        elif self.sliders and key in ("[", "]"):
            slider = self.sliders[self.focus]
            self.slide(slider.name, slider.position + (1 if key == "]" else -1))

    @staticmethod
    def refilms(key: str) -> bool:
        """Whether the key makes new runs, which may have to be compiled."""
        return key in ("n", "c", "a", "p", "[", "]")

    def seek(self, frame: int) -> None:
        self.frame, self.playing = min(max(frame, 0), self.last), False

    def slide(self, name: str, position: int) -> None:
        self._change(self.take.slid(name, position))

    def scene(self, frame: int | None = None) -> Scene:
        scene = self.take.scene(self.frame if frame is None else frame, self.revealed)
        return replace(scene, warning=self.notice or scene.warning)

    def _change(self, script: Script | None) -> None:
        """Keep the place in the film. If the new one cannot be made, keep the old and say why."""
        if script is None:
            return
        self.crowd.dismiss()
        progress = self.frame / max(1, self.last)
        try:
            self.take = self.take.retaken(script)
            self.frame, self.notice = round(progress * self.last), ""
            self.focus = min(self.focus, max(0, len(self.sliders) - 1))
            self._takes += 1
        except InputError as error:
            self.notice = str(error)
        if self._live:
            self.crowd.gather_in_background()
