"""What Theorems 6.1 and 6.2 share: OSGD on a shrunken set, its worlds and their constants."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.mirror_maps import Euclidean
from bandits.algorithms.linear.osmd import OSMD, Estimator, osmd
from bandits.environments.linear.convex_losses import ConvexLosses, bowls, cones, planes
from bandits.environments.linear.convex_sets import ball, box
from bandits.environments.linear.convex_world import BodyWorld
from bandits.environments.timetables import Phases, cycling, steady, switching_at


def constants(s: b.Setting[BodyWorld]) -> tuple[int, float, float, float]:
    """d, r, R and G."""
    body = s.instance.domain
    return body.d, body.inner_radius, body.outer_radius, s["lipschitz"]


def least_lipschitz(s: b.Setting[BodyWorld]) -> float:
    return s.instance.losses.lipschitz_within(s.instance.domain.outer_radius)


PARAMETERS: list[b.Parameter[BodyWorld]] = [
    b.Count("d", 2, "the dimension", at_most=50),
    b.Parameter(
        "radius", 1.0, "the ball's radius, or half of the box's side", at_least=1e-3, at_most=1e3
    ),
    b.Parameter("slope", 1.0, "a factor on every loss", at_least=1e-3, at_most=1e3),
    b.Parameter(
        "lipschitz", least_lipschitz, "the constant G: by default the losses' own", above=0
    ),
]

ASSUMPTIONS: list[b.Assumption[BodyWorld]] = [
    b.Assumption(
        b.tex("$δ ≤ r$"),
        lambda s: s["delta"] <= s["radius"],
        "Lower delta or raise -n",
        ("delta", "radius"),
    ),
    b.no_less_than(least_lipschitz, "lipschitz", "G-Lipschitz losses"),
]


def osgd(estimate: Callable[[int, float], Estimator], s: b.Setting[BodyWorld]) -> OSMD:
    """OSMD with F = ‖x‖²/2, on (1 - δ/r)K so that every query lies in K."""
    xi = min(1, s["delta"] / s.instance.domain.inner_radius)
    estimator = estimate(s.instance.d, s["delta"])
    return osmd(Euclidean(), s.instance.domain.shrunk(xi), s["eta"], estimator)


def claims(
    player: b.Player[BodyWorld],
    points: int,
    tuned: b.Bound[BodyWorld],
    general: b.Bound[BodyWorld],
    is_tuned: Callable[[b.Setting[BodyWorld]], bool],
) -> list[b.Claim[BodyWorld]]:
    """The tuned bound at the theorem's tuning, and the general one at any other.

    The player sees the loss at this many points a round.
    """
    regret, test = b.pseudo_regret_seeing(points), b.MEAN_AT_MOST
    claim = b.Claim("tuned", player, regret, test, tuned, scale="log-log")
    other = replace(claim, name="general", bound=general)
    return [
        replace(claim, applies=is_tuned, condition="the tuning is the theorem's"),
        replace(other, applies=lambda s: not is_tuned(s), condition="the tuning is your own"),
    ]


def control(claims: list[b.Claim[BodyWorld]], factor: str) -> b.Control[BodyWorld]:
    def unscaled(s: b.Setting[BodyWorld]) -> object:
        player = claims[0].player.new(s)
        return player._replace(estimator=player.estimator._replace(factor=1.0))

    about = f"OSGD whose estimate lacks the factor {factor}, so that it barely moves."
    return b.Control.of(b.Player("unscaled OSGD", f"no {factor}", unscaled), claims, about)


COMPARATOR = (
    "The best fixed point is exact for linear losses. Otherwise a certificate puts its loss "
    "within 1e-9 max(1, G) a round of the least."
)


def on_ball(s: b.Setting, losses: ConvexLosses, phases: Phases) -> BodyWorld:
    return BodyWorld(ball(int(s["d"]), s["radius"]), Euclidean(), losses, phases)


def axes(s: b.Setting) -> b.Floats:
    """At most three, so that the number of losses does not grow with the dimension."""
    return np.eye(int(s["d"]))[:3]


def reversal(s: b.Setting) -> BodyWorld:
    tilts = s["slope"] * np.array([axes(s)[0], -axes(s)[0], axes(s)[-1]])
    odds = [[0.9, 0, 0.1], [0, 0.9, 0.1]]
    return on_ball(s, planes(tilts), switching_at(odds, [int(s["switch"])]))


def moving_cones(s: b.Setting) -> BodyWorld:
    """The target moves every other round: too fast to track, which would make regret negative."""
    leaning = axes(s) + 1
    targets = 0.9 * s["radius"] * leaning / np.linalg.norm(leaning[0])
    losses = cones(targets, s["slope"], tip=0.05 * s["radius"])
    return on_ball(s, losses, cycling(np.eye(len(targets)), rounds_each=2))


def noisy_bowls(s: b.Setting) -> BodyWorld:
    """Each centre lies outside the box in one coordinate, so the projection always matters."""
    centres = s["radius"] * (0.7 + 0.8 * axes(s))
    odds = np.arange(1, len(centres) + 1) ** 2
    losses = bowls(centres, s["slope"] / (4 * s["radius"]))
    return BodyWorld(box(int(s["d"]), s["radius"]), Euclidean(), losses, steady(odds / odds.sum()))


def sharp_cone(s: b.Setting) -> BodyWorld:
    losses = cones(0.95 * s["radius"] * axes(s)[:1], s["slope"], tip=1e-4 * s["radius"])
    return on_ball(s, losses, steady([1]))


def slope(s: b.Setting) -> BodyWorld:
    return on_ball(s, planes(s["slope"] * axes(s)[:1]), steady([1]))


def changing_losses(horizon: int, runs: int) -> list[b.Scenario[BodyWorld]]:
    scenario = b.Scenarios[BodyWorld](horizon=horizon, runs=runs)
    return [
        scenario("cones", "a ball; the distance to a moving target", moving_cones),
        scenario("bowls", "a box; the squared distance to a random target", noisy_bowls),
        scenario(
            "reversal", "a ball; linear losses that favour one side, then the other", reversal
        ),
    ]


def search(hard: str, horizon: int) -> list[b.Space[BodyWorld]]:
    """The hard scenario and the reversal, at the theorem's tuning and then at any other."""
    sizes = {"n": (30, horizon), "d": (1, 6), "radius": (0.1, 10), "slope": (0.1, 10)}
    tunings = {"eta": (1e-5, 1), "delta": (1e-4, 1)}
    return [
        b.Space(hard, sizes),
        b.Space("reversal", {**sizes, "switch": (1, horizon)}),
        b.Space(hard, {**sizes, **tunings}),
    ]


def switch(exponent: float) -> b.Parameter:
    """The tuned player takes about n to this power rounds to cross the set."""
    return b.Count(
        "switch",
        lambda s: round(2 * s.n**exponent),
        b.tex(f"the last round before the reversal: by default $2n^{{{exponent}}}$"),
        at_least=0,
    )
