"""Chapter 6's two rates in one panel: the final regret of each method, tuned to each horizon.

One game cannot show a rate, since a method that is tuned to n behaves differently for every n.
"""

from functools import lru_cache

import numpy as np

from bandits.demo.background_runs import BackgroundRuns
from bandits.demo.recording import of_separate_games
from bandits.demo.request import DemoRequest
from bandits.demo.scene import AxesSpec, Brush, Layer, Panel, points
from bandits.engine.compiled import Floats
from bandits.engine.playing.run import Unwatched
from bandits.engine.scheduling.plan import Choices
from bandits.figures.palette import GREEN, PINK
from bandits.theorems.catalogue import find

# Each with its name, its theorem's rate, that rate's exponent, its colour and its marker.
_METHODS = {
    "th-one-point": ("one value", "n^(3/4)", 3 / 4, PINK, "s"),
    "th-two-point": ("two values", "√n", 1 / 2, GREEN, "o"),
}
_LONGEST, _RUNS = 128_000, 5


def rates(request: DemoRequest) -> Panel | None:
    """It has the demo's scenario and seed, and leaves every parameter at its default."""
    if request.theorem.id not in _METHODS or request.choices.control or request.proving:
        return None
    found = (_regrets(name, request.scenario.name, request.choices.seed) for name in _METHODS)
    curves = [curve for curve in found if curve is not None and (curve > 0).all()]
    if len(curves) < len(_METHODS):
        return None
    layers = []
    for curve, (name, rate, stated, colour, sign) in zip(curves, _METHODS.values(), strict=True):
        n, regret = curve.T
        fitted = np.polyfit(np.log(n), np.log(regret), 1)[0]
        guide = points(n, regret[-1] * (n / n[-1]) ** stated)
        layers += [
            Layer(Brush("dots", colour, f"{name}: n^{fitted:.2f}", 8, sign), curve),
            Layer(Brush("line", colour, rate, 1.8, "--"), guide),
        ]
    low, high = (end(np.vstack([layer.xy for layer in layers]), axis=0) for end in (np.min, np.max))
    x, y = (0.8 * low[0], 1.25 * high[0]), (0.6 * low[1], 1.6 * high[1])
    axes = AxesSpec("final regret, for each horizon", x, y, "horizon n", log_x=True, log_y=True)
    return Panel(axes, layers)


@lru_cache(maxsize=16)
def _regrets(name: str, scenario: str, seed: int) -> Floats | None:
    """Rows of a horizon and the mean regret there. None if the result has no such scenario."""
    theorem = find(name)
    for each in (each for each in theorem.scenarios if each.name == scenario):
        check = DemoRequest(theorem, each, Choices(_LONGEST, _RUNS, seed)).check()
        recording = of_separate_games(check, Unwatched(), 0, check.points)
        (background := BackgroundRuns(recording, _RUNS)).gather()
        return points(recording.x, background.curves.mean)
    return None
