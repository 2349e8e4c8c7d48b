"""Two results' rates in one panel: the final regret of each method, tuned to each horizon.

One game cannot show a rate, since a method that is tuned to n behaves differently for every n.
"""

from functools import lru_cache

import numpy as np

from bandits.demo.background_runs import BackgroundRuns
from bandits.demo.recording import of_separate_games
from bandits.demo.request import DemoRequest
from bandits.demo.scene import AxesSpec, Brush, Layer, Panel, points
from bandits.engine.compiled import Floats
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.scheduling.plan import Choices
from bandits.engine.theorem import Growth
from bandits.figures.palette import GREEN, PINK
from bandits.theorems.catalogue import find

_LOOKS = ((PINK, "s"), (GREEN, "o"))  # The faster growth first.
_LONGEST, _RUNS = 128_000, 5


def rates(request: DemoRequest) -> Panel | None:
    """It has the demo's scenario and seed, and leaves every parameter at its default."""
    own = request.theorem.view
    if not isinstance(own, Growth) or request.choices.control or request.proving:
        return None
    other = find(own.beside).view
    assert isinstance(other, Growth), f"{own.beside} declares no Growth."
    methods = sorted([(request.theorem.id, own), (own.beside, other)], key=lambda m: -m[1].exponent)
    layers = []
    for (name, growth), (colour, sign) in zip(methods, _LOOKS, strict=True):
        curve = _regrets(name, request.scenario.name, request.choices.seed)
        if curve is None or not (curve > 0).all():
            return None
        n, regret = curve.T
        fitted = np.polyfit(np.log(n), np.log(regret), 1)[0]
        guide = points(n, regret[-1] * (n / n[-1]) ** growth.exponent)
        layers += [
            Layer(Brush("dots", colour, f"{growth.label}: n^{fitted:.2f}", 8, sign), curve),
            Layer(Brush("line", colour, growth.rate, 1.8, "--"), guide),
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
        recording = of_separate_games(check, Monitor(), 0, check.points)
        (background := BackgroundRuns(recording, _RUNS)).gather()
        return points(recording.x, background.curves.mean)
    return None
