"""What Theorems 5.6 and 5.7 share: their worlds, their measurements and their control."""

from collections.abc import Callable
from dataclasses import replace
from math import sqrt
from typing import NamedTuple, TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.osmd import OSMD, osmd
from bandits.algorithms.linear.semi_bandit_estimate import semi_bandit_estimate
from bandits.engine.protocols.geometry import Polytope, Potential
from bandits.engine.protocols.watched import Watched
from bandits.environments.linear.layered_paths import layered_paths
from bandits.environments.linear.m_sets import MSets, m_sets
from bandits.environments.linear.semi_bandit_world import SemiBanditReplay, SemiBanditWorld
from bandits.environments.timetables import steady, switching_at
from bandits.readers.own_arms import OwnArms
from bandits.readers.own_rounds import OwnRounds
from bandits.theorems.linear.shared.unweighted import RawLosses, unweighted

SemiBandits: TypeAlias = SemiBanditWorld | SemiBanditReplay

HORIZON, RUNS = 3000, 100

PARAMETERS = [
    b.Parameter(
        "eta", 0.02, "the learning rate η of the any-rate claim", at_least=1e-6, at_most=100
    ),
    b.Count("d", 10, "the number of items, for m-sets", at_most=1000),
    b.Count(
        "m",
        1,
        "the items in an action, or the edges in a path; most scenarios set their own",
        at_most=1000,
    ),
    b.Count("width", 3, "the nodes in a layer of the graph", at_least=2, at_most=8),
    b.Fraction(
        "gap",
        lambda s: min(0.5, 16 / sqrt(s.n)),
        "how much less a good coordinate loses: by default 16/√n",
    ),
]
RANGES = {"n": (100, HORIZON), "d": (2, 16), "m": (1, 4), "gap": (0.01, 1), "eta": (0.001, 1)}
UNIT_LOSSES = b.Assumption[SemiBandits](
    "losses in [0, 1]",
    lambda s: bool(0 <= s.instance.phases.rows.min() <= s.instance.phases.rows.max() <= 1),
    "Score the outcomes from 0 to 1",
)
NOTE = b.tex(
    "Each coordinate loses 0 or 1; your own arms lose 1 − mean on average, and a replayed table "
    "gives each round's chance of a loss. In the any-rate bound, each squared estimate is "
    "replaced by its mean given $x_t$, which is the same in expectation and has no heavy tail."
)


def sizes(s: b.Setting[SemiBandits]) -> tuple[int, int]:
    """m and d."""
    return s.instance.domain.m, s.instance.domain.d


def semi_bandit_osmd(s: b.Setting[SemiBandits], mirror: Potential, eta: float) -> OSMD:
    return osmd(mirror, s.instance.domain, eta, semi_bandit_estimate(s.instance.domain))


@b.compiled
class Variance(NamedTuple):
    """Adds Σ_i ψ'(ψ⁻¹(x_i)) E[estimate_i² | x], where that mean is E[ℓ_i] / x_i."""

    mirror: Potential
    dual_x: b.Floats
    means: b.Floats

    def add_terms(self, sums: b.Floats) -> None:
        for i in range(len(self.means)):
            sums[0] += self.means[i] * self.mirror.log_slope(self.dual_x[i])


@b.only_plays
def pseudo_regret(player: b.Player, s: b.Setting[SemiBandits], run: b.Run) -> b.Floats:
    return b.less_the_least_loss(s.instance.game(lambda: player.new(s)), s, run)


PSEUDO_REGRET = b.Quantity[SemiBandits]("pseudo-regret", pseudo_regret, b.pseudo_regret_limits)


def regret_and_variance(learner: b.AnyPlayer, s: b.Setting[SemiBandits], run: b.Run) -> b.Floats:
    game = s.instance.game(lambda: learner)
    variance = Variance(learner.descent.mirror, learner.descent.dual_x, game.means)
    return b.less_the_least_loss(Watched(game, variance, np.zeros(1)), s, run)


def any_rate_claim(
    mirror: Callable[[b.Setting], Potential],
    bound: b.Bound[SemiBandits],
    largest_variance: Callable[[b.Setting[SemiBandits]], float],
) -> b.Claim[SemiBandits]:
    """The bound's random term is η/2 times the sum of each round's `Variance`."""

    @b.only_plays
    def trial(player: b.Player, s: b.Setting[SemiBandits], run: b.Run) -> b.Floats:
        table = regret_and_variance(player.new(s), s, run)
        return run.scored(table, lambda rows: np.asarray(rows * [1, s["eta"] / 2]))

    def limits(s: b.Setting[SemiBandits]) -> b.Limits:
        regret = s.instance.pseudo_regret_limits(s.n)
        most = s["eta"] / 2 * s.n * largest_variance(s)
        return b.Limits(regret.low - most, regret.high, regret.reach)

    player = b.Player[SemiBandits](
        "fixed-η OSMD", b.tex("a fixed $η$"), lambda s: semi_bandit_osmd(s, mirror(s), s["eta"])
    )
    regret = b.Quantity("pseudo-regret", trial, limits)
    return b.Claim("any-rate", player, regret, b.MEAN_AT_MOST, bound, b.ANYTIME)


def control(*claims: b.Claim[SemiBandits]) -> b.Control[SemiBandits]:
    def on_m_sets(s: b.Setting[SemiBandits]) -> bool:
        return isinstance(s.instance.domain, MSets)  # Leaving out paths saves a compilation.

    return b.Control(
        "OSMD that does not divide a loss by the chance of seeing it.",
        [replace(unweighted(claim, RawLosses), applies=on_m_sets) for claim in claims],
    )


def choose_m_of(d: int, s: b.Setting) -> MSets:
    if s["m"] > d:
        raise b.InputError(f"No action has m = {s.value('m')} of {d} items. Set m to {d} or less.")
    return m_sets(d, int(s["m"]))


def _one_good_action(actions: Polytope, s: b.Setting) -> SemiBanditWorld:
    good = actions.linear_minimiser(-np.arange(actions.d, dtype=float))
    return SemiBanditWorld(actions, steady(1 - s["gap"] * good))


def heavy_losses(s: b.Setting) -> SemiBanditWorld:
    return _one_good_action(choose_m_of(int(s["d"]), s), s)


def late_switch(s: b.Setting) -> SemiBanditWorld:
    actions = choose_m_of(int(s["d"]), s)
    early = 1 - s["gap"] * (np.arange(actions.d) < actions.m)
    return SemiBanditWorld(actions, switching_at([early, early[::-1]], [s.n // 5]))


def paths(s: b.Setting) -> SemiBanditWorld:
    if s["m"] > 20:
        raise b.InputError(f"A path cannot have m = {s.value('m')} edges. Set m to 20 or less.")
    return _one_good_action(layered_paths(int(s["width"]), int(s["m"])), s)


def own_arms(own: OwnArms, s: b.Setting) -> SemiBanditWorld:
    losses = 1 - own.as_arms().means
    return SemiBanditWorld(choose_m_of(len(losses), s), steady(losses))


def own_rounds(own: OwnRounds, s: b.Setting) -> SemiBanditReplay:
    return SemiBanditReplay(choose_m_of(len(own.names), s), own.as_adversary())


scenario = b.Scenarios[SemiBandits](horizon=HORIZON, runs=RUNS)

SCENARIOS = [
    scenario(
        "heavy-losses",
        "hard: m-sets whose items nearly always lose 1, so the estimates vary most",
        heavy_losses,
        m=2,
    ),
    scenario(
        "late-switch", "m-sets; the best items lose their lead after n/5 rounds", late_switch, m=3
    ),
    scenario("paths", "one good path through a layered graph", paths, horizon=2000, runs=60, m=3),
]
OWN_ARMS = b.OwnData[SemiBandits](own_arms, runs=RUNS, replay=own_rounds)
