"""The instances behind the Lipschitz lower bound: a low hill in one of M^d cells of a plain."""

from dataclasses import dataclass

from bandits.engine.compiled import Rng
from bandits.environments.adversarial.hard_family import minimax_gap
from bandits.environments.nonlinear.hills import Hill, Landscape, landscape


@dataclass(frozen=True)
class HiddenHill:
    d: int
    side: int
    slope: float
    n: int

    @property
    def arms(self) -> int:
        return int(self.side**self.d)

    @property
    def epsilon(self) -> float:
        return minimax_gap(self.arms, self.n)

    def draw(self, rng: Rng) -> Landscape:
        centre = (rng.integers(self.side, size=self.d) + 0.5) / self.side
        hill = Hill(centre, (1 + self.epsilon) / 2)
        return landscape(self.d, self.slope, [hill], plain=(1 - self.epsilon) / 2)

    def describe(self) -> dict[str, object]:
        return {"family": "hidden-hill", "d": self.d, "side": self.side, "epsilon": self.epsilon}


def hidden_hill(d: int, slope: float, n: int) -> HiddenHill:
    """The finest grid in whose cells the hill fits: √(M^d/n)/4 ≤ L/2M, or M^(d+2) ≤ 4L²n."""
    room = 4 * slope**2 * n
    side = round(room ** (1 / (d + 2)))
    return HiddenHill(d, max(1, side - (side ** (d + 2) > room)), slope, n)
