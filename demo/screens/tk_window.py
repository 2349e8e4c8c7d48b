"""The demo's window: the drawing, with Tk's buttons and sliders under it."""

import contextlib
import io
import signal
import tkinter as tk
from collections.abc import Callable
from functools import partial
from time import monotonic

from bandits.demo.playback import Playback
from bandits.demo.screens.drawing import LIVE_SHAPE, Drawing
from bandits.figures.style import BAD, FAINT, INK

_BACK = "#f2f2f2"
_FONT = ("Helvetica", -15)
_BUTTON_WIDTHS = {"control": 13, "reveal": 10, "seed": 8, "claim": 8, "proof": 8, "scenario": 11}
_KEY_NAMES = {"minus": "-", "plus": "+", "equal": "=", "bracketleft": "[", "bracketright": "]"}
_KEY_NAMES |= {"kp_add": "+", "kp_subtract": "-", "prior": "left", "next": "right"}  # A clicker's.


class Window:
    def __init__(self, root: tk.Tk, playback: Playback) -> None:
        self._root, self._playback, self._clock = root, playback, monotonic()
        self._failure: BaseException | None = None
        self._drawing, self._painted = Drawing(*LIVE_SHAPE), object()
        self._held: tk.Scale | None = None
        self._layout: object = None
        self._buttons: list[tk.Button] = []
        self._sliders: list[tuple[tk.Label, tk.Scale]] = []

        width, height = root.winfo_screenwidth(), root.winfo_screenheight()
        root.geometry(f"{min(1280, width)}x{min(720, height)}")
        root.minsize(min(1000, width), 400)  # The buttons need the width.
        root.report_callback_exception = lambda _, error, __: self._stop(error)
        root.protocol("WM_DELETE_WINDOW", self._stop)
        root.bind("<Key>", self._on_key)
        self._slider_row = tk.Frame(root, bg=_BACK, padx=10, pady=5)
        self._button_row = tk.Frame(root, bg=_BACK, padx=10, pady=5)
        self._slider_row.pack(side="bottom", fill="x")
        self._button_row.pack(side="bottom", fill="x")
        self._keys = tk.Label(
            root, bg=_BACK, fg=FAINT, font=("Helvetica", -14), anchor="w", padx=12
        )
        self._keys.pack(side="bottom", fill="x")
        self._keys.bind(
            "<Configure>", lambda event: self._keys.configure(wraplength=event.width - 24)
        )
        self._photo = tk.PhotoImage(master=root)
        self._picture = tk.Label(root, image=self._photo, bg="white", bd=0)
        self._picture.pack(fill="both", expand=True)
        self._scrubber = self._scale(self._button_row, lambda frame: None, playback.seek)
        self._scrubber.pack(side="right", fill="x", expand=True)
        self._status = tk.Label(self._button_row, bg=_BACK, font=_FONT, width=8)
        self._status.pack(side="right")

    def run(self) -> None:
        self._update_controls()
        self._root.deiconify()
        self._root.update_idletasks()
        self._root.after(0, self._tick)
        # Tk would swallow an interrupt that lands inside one of its callbacks.
        before = signal.signal(signal.SIGINT, lambda *_: self._stop(KeyboardInterrupt()))
        try:
            self._root.mainloop()
        finally:
            signal.signal(signal.SIGINT, before)
            with contextlib.suppress(tk.TclError):  # The user may have closed it already.
                self._root.destroy()
        if self._failure:
            raise self._failure

    def _stop(self, failure: BaseException | None = None) -> None:
        self._failure = failure
        self._root.quit()

    def _tick(self) -> None:
        playback, now = self._playback, monotonic()
        playback.tick(now - self._clock)
        self._clock = now
        if (wanted := (playback.version, self._size())) != self._painted:
            self._painted = wanted
            self._update_controls()
            self._paint()
        self._root.after(5 if playback.playing else 30, self._tick)

    def _size(self) -> tuple[int, int]:
        """The largest picture that fits, of the shape that the drawing is laid out for."""
        width, height = LIVE_SHAPE
        room = min(self._picture.winfo_width() / width, self._picture.winfo_height() / height)
        scale = room if room > 0.2 else 1  # It has no size until it is shown.
        return round(scale * width), round(scale * height)

    def _paint(self) -> None:
        if self._drawing.size != self._size():
            self._drawing = Drawing(*self._size())
        scene, buffer = self._playback.scene(), io.BytesIO()
        self._drawing.image(scene).save(buffer, "PPM")
        self._photo.configure(data=buffer.getvalue(), format="ppm")
        self._root.title(" · ".join(filter(None, (scene.title, scene.clock, scene.warning))))

    def _update_controls(self) -> None:
        playback = self._playback
        buttons, sliders = playback.buttons(), playback.sliders
        layout = [each.action for each in buttons], [each.name for each in sliders]
        if layout != self._layout:
            self._layout = layout
            self._build_controls()
        for widget, button in zip(self._buttons, buttons, strict=True):
            widget.configure(text=button.label)
        self._status.configure(text=f"{playback.speed:g}×")
        if self._scrubber is not self._held:
            self._scrubber.configure(to=playback.last)
            self._scrubber.set(playback.frame)
        for i, ((label, scale), slider) in enumerate(zip(self._sliders, sliders, strict=True)):
            if scale is not self._held:
                font = (*_FONT, "bold") if i == playback.focus else _FONT
                text, colour = slider.labels[slider.position], BAD if slider.outside else INK
                label.configure(text=text, fg=colour, font=font)
                scale.configure(to=len(slider.stops) - 1)
                scale.set(slider.position)

    def _build_controls(self) -> None:
        for widget in (*self._buttons, *self._slider_row.winfo_children()):
            widget.destroy()
        self._buttons, self._sliders = [], []
        hints = (*self._playback.key_hints(), "f full screen", "q quit")
        self._keys.configure(text="Keys:  " + " · ".join(hints), justify="left")
        for button in self._playback.buttons():
            press = partial(self._slowly, self._playback.press, button.action)
            made = tk.Button(self._button_row, command=press, takefocus=False, font=_FONT)
            made.configure(width=_BUTTON_WIDTHS.get(button.action, 6), bg="white", padx=4)
            made.pack(side="left", padx=2)
            self._buttons.append(made)
        for i, slider in enumerate(self._playback.sliders):
            label = tk.Label(self._slider_row, bg=_BACK, font=_FONT, width=14, anchor="e", pady=5)
            slide = partial(self._slowly, self._playback.slide, slider.name)
            scale = self._scale(self._slider_row, slide, partial(self._preview, i))
            label.pack(side="left", padx=6)
            scale.pack(side="left", fill="x", expand=True)
            self._sliders.append((label, scale))

    def _scale(
        self, row: tk.Frame, released: Callable[[int], None], dragged: Callable[[int], None]
    ) -> tk.Scale:
        scale = tk.Scale(row, orient="horizontal", showvalue=False, takefocus=False, length=60)
        scale.configure(bg="#0072b2", troughcolor="white", highlightthickness=0, width=18)

        def follow(event: "tk.Event[tk.Misc]") -> str:
            """The knob jumps to the pointer, where Tk's own would creep."""
            self._held = scale
            scale.set(scale.tk.call(str(scale), "get", event.x, event.y))
            dragged(int(scale.get()))
            return "break"

        def let_go(_: object) -> str:
            self._held, self._painted = None, None
            released(int(scale.get()))
            return "break"

        scale.bind("<Button-1>", follow)
        scale.bind("<B1-Motion>", follow)
        scale.bind("<ButtonRelease-1>", let_go)
        return scale

    def _preview(self, i: int, position: int) -> None:
        self._playback.focus = i
        label = self._playback.sliders[i].labels[position]
        self._sliders[i][0].configure(text=label, font=(*_FONT, "bold"))

    def _slowly(self, action: Callable[..., None], *arguments: object) -> None:
        """New runs may have to be compiled. The word is gone at once if they need not."""
        self._status.configure(text="Working…")
        self._root.update_idletasks()
        action(*arguments)
        self._status.configure(text=f"{self._playback.speed:g}×")

    def _on_key(self, event: "tk.Event[tk.Misc]") -> None:
        key = _KEY_NAMES.get(event.keysym.lower(), event.keysym.lower())
        if key == "q":
            self._stop()
        elif key in ("f", "escape"):
            filling = key == "f" and not self._root.attributes("-fullscreen")
            self._root.attributes("-fullscreen", filling)
        else:
            self._slowly(self._playback.type, key)
