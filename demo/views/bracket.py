"""Golden search: the four points of this stage, and the brackets of all the stages so far."""

import numpy as np

from bandits.demo.recording import Recording
from bandits.demo.scene import AxesSpec, Brush, Layer, Panel, State, View, brief, points, segments
from bandits.engine.user_io.formatting import number
from bandits.environments.nonlinear.valleys import Valley
from bandits.figures.palette import BLACK, BLUE, GREEN, GREY, ORANGE

_GUIDE = "Each stage plays four points many times, and drops the end that looks worse."


def bracket(recording: Recording) -> View | None:
    stages, valley = recording.stages, recording.check.setting.instance
    if not isinstance(valley, Valley):
        return None
    ends = np.cumsum([float(stage.plays * len(stage.points)) for stage in stages])
    if recording.unit == "stage":
        ends = np.arange(1.0, len(stages) + 1)
    left, right = np.array([(stage.points[0], stage.points[-1]) for stage in stages]).T
    rows, thick = np.arange(1, len(stages) + 1), min(8, 65 / len(stages))
    brackets = segments(left, rows, right, rows).reshape(-1, 3, 2)
    middles = points((left + right) / 2, rows)
    close_up = AxesSpec("this stage's interval, magnified", (-0.06, 1.06), (-0.2, 1.3), bare=True)
    so_far = AxesSpec(
        "the interval at each stage", (-0.02, 1.02), (len(stages) + 1, 0), "x", legend_line=False
    )

    def state(frame: int, revealed: bool) -> State:
        s = int(np.searchsorted(ends, recording.x[frame]))
        stage, width = stages[s], max(right[s] - left[s], 1e-300)
        over = bool(recording.x[frame] >= ends[s]) and stage.kept is not None
        at = (np.array(stage.points) - left[s]) / width
        along = np.linspace(0, 1, 101)
        curve = valley.mean_range[0] + np.array([valley.gap(left[s] + u * width) for u in along])
        means = np.array(stage.totals) / stage.plays
        heights = np.append(curve, means)
        floor, rise = heights.min(), np.ptp(heights) or 1
        kept = (np.array(stage.kept if over else (np.nan, np.nan)) - left[s]) / width
        strip = points(kept.repeat(2), [-0.2, 1.1, 1.1, -0.2])
        layers = [
            Layer(Brush("area", ORANGE, "kept", alpha=0.25), [strip] if over else []),
            Layer(Brush("line", GREY, "", 1.2, ":"), segments(at, -0.2, at, 1.1)),
            Layer(Brush("words", BLACK, size=13), points(at, 1.1), ["A", "B", "B′", "C"]),
        ]
        if revealed:
            brush = Brush("line", GREEN, "true mean loss", 3)
            layers.append(Layer(brush, points(along, (curve - floor) / rise)))
        seen = points(at, (means - floor) / rise) if over else np.zeros((0, 2))
        layers.append(Layer(Brush("dots", BLUE, "average seen", 11, "o"), seen))
        history = [
            Layer(Brush("line", BLUE, "", thick), brackets[:s].reshape(-1, 2)),
            Layer(Brush("line", ORANGE, "", thick), brackets[s]),
            # A bracket is soon narrower than a pixel.
            Layer(Brush("dots", BLUE, "", thick / 2, "s"), middles[: s + 1]),
        ]
        if revealed:
            brush = Brush("line", GREEN, "minimiser", 1.5, "--")
            history.append(Layer(brush, points(valley.minimiser, so_far.y)))
        span, plays = number(right[s] - left[s], 2), brief(stage.plays)
        caption = f"Stage {s + 1}: width {span}, {plays} plays of each point."
        return State([Panel(close_up, layers), Panel(so_far, history)], caption, guide=_GUIDE)

    return state
