"""A demo in progress: the frame on screen, and what each key does."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from bandits.demo.background_runs import BackgroundRuns
from bandits.demo.request import DemoRequest
from bandits.demo.scene import Scene
from bandits.demo.session import Button, DemoSession
from bandits.demo.sliders import Slider
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.user_io.errors import InputError

SPEEDS = (0.25, 0.5, 1, 2, 4)
SLOW_KEYS = ("n", "c", "a", "p", "s", "[", "]")  # They make new runs, which may need compiling.

_ACTIONS = {"space": "play", "left": "back", "right": "step", "home": "start", "end": "end"}
_ACTIONS |= {"-": "slower", "+": "faster", "=": "faster", "r": "reveal"}
_ACTIONS |= {"n": "seed", "c": "control", "a": "claim", "p": "proof", "s": "scenario"}


class Playback:
    def __init__(
        self, request: DemoRequest, revealed: bool = False, monitor: Monitor | None = None
    ) -> None:
        self.frame, self.playing, self.speed, self.revealed = 0, False, 1.0, revealed
        self.notice = ""  # Why the last change was refused.
        self.focus = 0  # The slider that the keyboard moves.
        self._live, self._due, self._changes = False, 0.0, 0
        self.session = DemoSession(request, monitor)

    @contextmanager
    def live(self, playing: bool = True) -> Iterator[None]:
        """Start the clock, and play the other runs in the background."""
        self._live, self.playing = True, playing
        try:
            self.background.gather_in_background()
            yield
        finally:
            self.background.stop()

    @property
    def background(self) -> BackgroundRuns:
        return self.session.background

    @property
    def sliders(self) -> list[Slider]:
        return self.session.sliders

    @property
    def last(self) -> int:
        return self.session.last

    @property
    def version(self) -> tuple[object, ...]:
        """It changes whenever the scene or a control does."""
        scene = self._changes, self.frame, self.revealed, self.background.curves.runs, self.notice
        return *scene, self.playing, self.speed, self.focus

    def tick(self, seconds: float) -> None:
        """Let this much time pass. A stall does not make the animation jump."""
        self.notice = self.background.pop_error() or self.notice
        if not self.playing:
            return
        self._due += min(seconds, 0.25) * self.speed
        while self.frame < self.last and self._due >= self.session.seconds_on(self.frame):
            self._due -= self.session.seconds_on(self.frame)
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
            *self.session.switches(),
        ]

    def key_hints(self) -> list[str]:
        """Every key that does something here, apart from those of one screen alone."""
        switches = [f"{button.key} {button.action}" for button in self.session.switches()]
        sliders = ["↑↓ choose a slider", "[ ] move it"] if self.sliders else []
        return [
            "space play",
            "←→ step",
            "Home/End jump",
            "-+ speed",
            "r reveal",
            *switches,
            *sliders,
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
                self.change(self.session.switched(action))

    def type(self, key: str) -> None:
        if key in _ACTIONS:
            self.press(_ACTIONS[key])
        elif self.sliders and key in ("up", "down"):
            self.focus = (self.focus + (1 if key == "down" else -1)) % len(self.sliders)
        elif self.sliders and key in ("[", "]"):
            slider = self.sliders[self.focus]
            self.slide(slider.name, slider.position + (1 if key == "]" else -1))

    def seek(self, frame: int) -> None:
        self.frame, self.playing = min(max(frame, 0), self.last), False

    def slide(self, name: str, position: int) -> None:
        self.choose(name)
        self.change(self.session.slid(name, position))

    def choose(self, name: str) -> None:
        """The keys go to this slider, or to the first if there is none of that name."""
        self.focus = next((i for i, each in enumerate(self.sliders) if each.name == name), 0)

    def scene(self, frame: int | None = None) -> Scene:
        scene = self.session.scene(self.frame if frame is None else frame, self.revealed)
        return replace(scene, warning=self.notice or scene.warning)

    def change(self, request: DemoRequest | None) -> None:
        """Keep the relative position. If the request is refused, keep the session and say why."""
        if request is None:
            return
        self.background.stop()
        progress = self.frame / max(1, self.last)
        chosen = self.sliders[self.focus].name if self.focus < len(self.sliders) else ""
        try:
            self.session = self.session.with_request(request)
            self.frame, self.notice = round(progress * self.last), ""
            self.choose(chosen)
            self._changes += 1
        except InputError as error:
            self.notice = str(error)
        if self._live:
            self.background.gather_in_background()
