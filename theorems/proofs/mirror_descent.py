"""The analysis of mirror descent in Theorem 5.3, for any vectors g_t and a comparator u.

Theorems 5.5 to 6.2 apply it to estimated gradients. Every divergence here is divided by η.
"""

from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.dual_averaging import DualAveraging
from bandits.algorithms.linear.omd import OMD
from bandits.algorithms.linear.osmd import OSMD
from bandits.engine.numerics.vectors import dot, scale_into, step_into
from bandits.engine.protocols.geometry import MirrorMap
from bandits.environments.linear.comparator import projected
from bandits.environments.linear.convex_world import ConvexWorld
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld

# Projections are found by iteration, and their error is divided by η.
TOLERANCE = 1e-6
DIVERGENCES = "D, D*: the divergences of F and F*; w: the point before projection"
NOTATION = f"{DIVERGENCES}; u: the comparator"


class Descending(NamedTuple):
    linear: float  # g · (x_t - u)
    three_points: float  # D(u, x_t) + D(x_t, w) - D(u, w)
    after_projection: float  # The same with D(u, x_{t+1}) + D(x_{t+1}, w) for D(u, w)
    step: float  # D(x_t, w)
    projection: float  # D(x_{t+1}, w)
    dual_step: float  # D*(∇F(x_t) - η g, ∇F(x_t))
    scale: float


@b.compiled
class Descent(NamedTuple):
    mirror: MirrorMap
    eta: float
    u: b.Floats
    least: float  # Of F on the set.
    ends: b.Floats  # D(u, x_1) and D(u, x_{t+1})
    x: b.Floats
    dual_x: b.Floats
    w: b.Floats
    stepped: b.Floats

    def divergence(self, a: b.Floats, y: b.Floats, dual_y: b.Floats) -> float:
        tangent = self.mirror.value_at(y) + dot(a, dual_y) - dot(y, dual_y)
        return (self.mirror.value_at(a) - tangent) / self.eta

    def follow(self, t: int, player: OMD, g: b.Floats) -> Descending:
        """Call it once the player has stepped. It moves the player on to x_{t+1}."""
        u, x, w, dual_w = self.u, self.x, self.w, player.dual_w
        scale_into(x, 1.0, player.x)
        scale_into(self.dual_x, 1.0, player.dual_x)
        self.mirror.to_primal(dual_w, w)
        step_into(self.stepped, self.dual_x, -self.eta, g)
        following = player.next_point()
        before = self.divergence(u, x, self.dual_x)
        after = self.divergence(u, following, player.dual_x)
        step, projection = self.divergence(x, w, dual_w), self.divergence(following, w, dual_w)
        self.ends[0], self.ends[1] = before if t == 1 else self.ends[0], after
        return Descending(
            dot(g, x) - dot(g, u),
            before + step - self.divergence(u, w, dual_w),
            before + step - after - projection,
            step,
            projection,
            self.mirror.dual_divergence(self.stepped, self.dual_x) / self.eta,
            abs(before) + abs(step) + 1 / self.eta,
        )

    def closing(self) -> dict[str, object]:
        rise = (self.mirror.value_at(self.u) - self.least) / self.eta
        return {"first": self.ends[0], "last": self.ends[1], "rise": rise, "eta": self.eta}


def descent(stock: OMD, u: b.Floats) -> Descent:
    first, _ = projected(stock.mirror, stock.domain, np.zeros(len(u)))
    least, vectors = float(stock.mirror.value_at(first)), np.zeros((4, len(u)))
    return Descent(stock.mirror, stock.eta, np.array(u, dtype=float), least, np.zeros(2), *vectors)


def best_on_average(s: b.Setting[ConvexWorld | SemiBanditWorld]) -> b.Floats:
    """A comparator that is fixed before the runs, as a mean over the player's draw needs."""
    world, totals = s.instance, s.instance.phases.sum_of_rows(s.n)
    if isinstance(world, ConvexWorld):
        return world.best_for(totals).x
    return world.domain.linear_minimiser(totals)


def mirror_step(extra: b.Reading = lambda _: 0, prefix: str = "") -> b.Step:
    return b.Identity(
        "the mirror step",
        lambda v: extra(v) + v.three_points,
        prefix + r"\Sigma\,(D(u, x_t) + D(x_t, w) - D(u, w))/\eta",
        b.tex("The step from $∇F(x_t)$ to $∇F(w)$ is $-η$ times the gradient, or its estimate."),
        "(5.4)",
        rounds="linear = three_points",
    )


def descent_steps(extra: b.Reading = lambda _: 0, prefix: str = "") -> list[b.Step]:
    """From Σ g · (x_t - u) to Theorem 5.3's bound, with an extra term added to each."""
    return [
        mirror_step(extra, prefix),
        b.Inequality(
            "project and telescope",
            lambda v: extra(v) + v.rise + v.dual_step,
            prefix + r"(F(u) - F(x_1) + \Sigma\,D^*_t)/\eta",
            "The rest of the analysis of mirror descent.",
            "Theorem 5.3",
            rounds="three_points <= after_projection, step = dual_step",
        ),
    ]


def _with_larger_rate(player: OSMD | OMD | DualAveraging, _: b.Setting) -> object:
    if isinstance(player, OSMD):
        return player._replace(descent=player.descent._replace(eta=1.05 * player.descent.eta))
    return player._replace(eta=1.05 * player.eta)


RATE_TOO_LARGE = b.Bug("The rate is a twentieth too large.", _with_larger_rate, "the mirror step")
