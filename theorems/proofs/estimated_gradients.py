"""Auditors of OSMD, one for each way of estimating: from a sphere, or from the coordinates seen.

Each asks the player's own estimator for its estimate under every possible draw.
"""

from math import asinh, ceil, inf, sqrt
from typing import NamedTuple

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.osmd import OSMD
from bandits.algorithms.nonlinear.sphere_estimates import OnePoint, TwoPoint
from bandits.engine.numerics.quadrature import Rule, axial_rule
from bandits.engine.numerics.vectors import dot, norm, scale_into, squared_distance, step_into
from bandits.engine.protocols.convex import SemiBanditGame, ValueGame
from bandits.engine.protocols.geometry import Potential
from bandits.environments.linear.convex_sets import Body
from bandits.environments.linear.convex_world import BodyWorld, LossPicker
from bandits.environments.linear.semi_bandit_world import SemiBanditWorld
from bandits.theorems.proofs.mirror_descent import Descending, Descent, best_on_average, descent
from bandits.theorems.proofs.moves import Draws, draws

_MOST_NODES = 50_000


class Estimating(NamedTuple):
    """y is the point played, x the iterate, and g̃ the estimate."""

    regret: float  # ℓ(y) - ℓ(u)
    perturbation: float  # ℓ(y) - ℓ(x)
    regret_of_x: float
    tangent: float  # The gradient that g̃ should average to, times x - u
    bias: float  # How far it is from doing so.
    stray: float  # How far the estimate made is from the one that this draw should give.
    lipschitz_cost: float  # G ‖x - y‖
    printed_cost: float  # ‖x - y‖ ‖g̃‖
    shift: float  # g̃ · (E y - x)
    shift_cost: float  # ‖E y - x‖ ‖g̃‖


REGRET = b.measured("pseudo-regret", lambda v: v.regret, r"\Sigma\,(\ell_t(y_t) - \ell_t(u))")


def unbiased(extra: b.Reading, prefix: str, reason: str, source: str = "") -> b.Step:
    formula, rounds = prefix + r"\Sigma\,\tilde g_t \cdot (x_t - u)", "bias = 0, stray = 0"
    name = "unbiased estimates"
    return b.Conditional(name, lambda v: extra(v) + v.linear, formula, reason, source, rounds)


class Coordinates(NamedTuple):
    """With V = Σ ψ'(∇F(x)_i) g̃_i². A mean is over the action and the losses."""

    half_V: float  # ηV/2
    mean_dual_step: float
    mean_half_V: float
    without_loss: float  # The same if every loss were 1.


@b.compiled
class SemiBanditAuditor(NamedTuple):
    played: SemiBanditGame
    player: OSMD
    potential: Potential
    descent: Descent
    gamma: float
    centre: b.Floats
    draws: Draws
    ones: b.Floats
    unit_estimate: b.Floats  # The estimate of a loss of 1 that is seen.
    pair: b.Floats

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game, player, mirror = self.played, self.player, self.descent.mirror
        game.play_round(t, player_rng, world_rng)
        x, y, e, eta = player.descent.x, game.points[0], player.estimated_gradient, self.descent.eta
        player.estimator.estimate_into(self.unit_estimate, x, game.points, self.ones)
        bias, stray, shift, offset = 0.0, 0.0, 0.0, 0.0
        V, mean_step, mean_V, most_V = 0.0, 0.0, 0.0, 0.0
        for i in range(len(x)):
            seen = (1 - self.gamma) * x[i] + self.gamma * self.centre[i]
            self.draws.event(i, min(seen, 1.0), y[i])
            shift, offset = shift + e[i] * (seen - x[i]), offset + (seen - x[i]) ** 2
            if seen < 1e-300:  # It has underflowed, and will never be drawn.
                continue
            dual, unit, loss = player.descent.dual_x[i], self.unit_estimate[i], game.means[i]
            bias = max(bias, abs(seen * unit - 1))
            stray = max(stray, seen * abs(e[i] - unit * game.feedback[i]))
            slope = self.potential.log_slope(dual) * x[i] * eta / 2
            self.pair[0], self.pair[1] = dual - eta * unit, dual
            mean_step += seen * loss * mirror.dual_divergence(self.pair[:1], self.pair[1:]) / eta
            V, part = V + slope * e[i] * e[i], (seen * unit) * (slope * unit)
            mean_V, most_V = mean_V + loss * part, most_V + part
        at_y, at_x, at_u = dot(game.means, y), dot(game.means, x), dot(game.means, self.descent.u)
        moved, size = sqrt(squared_distance(x, y)), norm(e)
        losses = (at_y - at_u, at_y - at_x, at_x - at_u, at_x - at_u)
        costs = (sqrt(len(x)) * moved, moved * size, shift, sqrt(offset) * size)
        terms.note(Estimating(*(losses + (bias, stray) + costs)))  # noqa: RUF005
        terms.note(Coordinates(V, mean_step, mean_V, most_V))
        terms.note(self.descent.follow(t, player.descent, e))

    def names(self) -> tuple[str, ...]:
        return (*Estimating._fields, *Coordinates._fields, *Descending._fields)

    def closing(self, s: b.Setting) -> dict[str, object]:
        return {**self.descent.closing(), "draws": self.draws}


def semi_bandit(ctx: b.ProofContext[SemiBanditWorld]) -> SemiBanditAuditor:
    s, player, stock, d = ctx.s, ctx.player.new(ctx.s), ctx.stock.new(ctx.s), ctx.s.instance.d
    game, shared = s.instance.game(lambda: player), descent(stock.descent, best_on_average(s))
    gamma, centre, potential = stock.estimator.gamma, stock.estimator.centre, player.descent.mirror
    state = draws(d), np.ones(d), np.zeros(d), np.zeros(2)
    return SemiBanditAuditor(game, player, potential, shared, gamma, centre, *state)


class Smoothing(NamedTuple):
    """s is the loss smoothed over a ball of radius δ, and u' is the comparator, shrunk."""

    smoothed_regret: float  # s(x) - s(u')
    query_rise: float  # The largest ℓ(query) - ℓ(x)
    smoothing_at_x: float  # ℓ(x) - s(x)
    smoothing_at_u: float  # s(u') - ℓ(u')
    shrinking: float  # ℓ(u') - ℓ(u)
    delta_G: float
    xi_G_R: float
    outside: float  # How far a query is from the set.
    length: float  # ‖g̃‖
    longest: float


@b.compiled
class SphereAuditor(NamedTuple):
    """A loss is a plane plus a function of the distance to a centre. So a mean over the ball is
    a sum over two distances, and one over the sphere needs few directions across the axis."""

    played: ValueGame
    player: OSMD
    estimator: OnePoint | TwoPoint  # The player's.
    opponent: LossPicker
    descent: Descent
    body: Body
    comparator: b.Floats
    delta: float
    G: float
    xi_G_R: float
    longest: float
    ball: b.Floats  # Rows of: along the axis, from it, chance.
    sphere: b.Floats  # Rows of: a direction whose first coordinate is along the axis, chance.
    smoothed_at_u: b.Floats
    draws: Draws
    scratch: b.Floats
    queries: b.Floats
    values: b.Floats

    def smoothed(self, j: int, x: b.Floats, gradient: b.Floats) -> float:
        losses = self.opponent.losses
        distance, value, slope = sqrt(squared_distance(x, losses.centres[j])), 0.0, 0.0
        for k in range(len(self.ball)):
            along, chance = distance + self.delta * self.ball[k, 0], self.ball[k, 2]
            squared = along * along + (self.delta * self.ball[k, 1]) ** 2
            root = sqrt(squared + losses.tip * losses.tip)
            value += chance * (losses.bowls[j] * squared + losses.cones[j] * (root - losses.tip))
            slope += chance * along * (2 * losses.bowls[j] + losses.cones[j] / root)
        for i in range(len(x)):
            outward = (x[i] - losses.centres[j, i]) / distance if distance > 0 else 0.0
            gradient[i] = losses.tilts[j, i] + slope * outward
        return float(value + dot(losses.tilts[j], x) + losses.offset)

    def estimate_for(self, j: int, x: b.Floats, estimate: b.Floats) -> None:
        """The estimate from the direction that the player's estimator now holds."""
        for k in range(len(self.queries)):
            step_into(self.queries[k], x, self.delta * (1 - 2 * k), self.estimator.direction)
            self.values[k] = self.opponent.losses.value_of(j, self.queries[k])
        self.estimator.estimate_into(estimate, x, self.queries, self.values)

    def mean_estimate(self, j: int, x: b.Floats, mean: b.Floats) -> None:
        """The rule's first coordinate is reflected onto the axis through the centre."""
        direction, mirror, estimate = (self.estimator.direction, self.scratch[2], self.scratch[3])
        step_into(mirror, x, -1.0, self.opponent.losses.centres[j])
        mirror[0] += norm(mirror) if mirror[0] > 0 else -norm(mirror)
        scale_into(mirror, 1 / norm(mirror) if norm(mirror) > 1e-150 else 0.0, mirror)
        scale_into(mean, 0.0, x)
        for k in range(len(self.sphere)):
            node = self.sphere[k, :-1]
            step_into(direction, node, -2 * dot(mirror, node), mirror)
            self.estimate_for(j, x, estimate)
            step_into(mean, mean, self.sphere[k, -1], estimate)

    def round(self, t: int, player_rng: b.Rng, world_rng: b.Rng, terms: b.RoundTerms) -> None:
        game, player, loss = self.played, self.player, self.opponent
        game.play_round(t, player_rng, world_rng)
        j, x, e, u = loss.picked[0], player.descent.x, player.estimated_gradient, self.descent.u
        gradient, mean, d = self.scratch[0], self.scratch[1], len(player.descent.x)
        for i in range(d):
            S = self.estimator.direction[i]
            self.draws.event(2 * i, 0.5, (1 + S) / 2)
            self.draws.event(2 * i + 1, 1 / d, S * S)
        self.estimate_for(j, x, mean)
        stray, rise, outside = sqrt(squared_distance(mean, e)), -inf, 0.0
        at_x, at_y, at_best = loss.value_at(x), game.feedback[0], loss.value_at(self.comparator)
        for k in range(len(game.points)):
            scale_into(mean, 1.0, game.points[k])
            self.body.move_inside(mean)
            outside = max(outside, sqrt(squared_distance(mean, game.points[k])))
            rise = max(rise, game.feedback[k] - at_x)
        smoothed, at_u = self.smoothed(j, x, gradient), loss.value_at(u)
        self.mean_estimate(j, x, mean)
        moved, size = sqrt(squared_distance(x, game.points[0])), norm(e)
        tangent, bias = dot(gradient, x) - dot(gradient, u), sqrt(squared_distance(mean, gradient))
        losses = (at_y - at_best, at_y - at_x, at_x - at_best, tangent, bias / self.G, stray)
        terms.note(Estimating(*(losses + (self.G * moved, moved * size, 0.0, 0.0))))  # noqa: RUF005
        costs = (at_x - smoothed, self.smoothed_at_u[j] - at_u, at_u - at_best)
        rest = (self.delta * self.G, self.xi_G_R, outside, size, self.longest)
        terms.note(Smoothing(smoothed - self.smoothed_at_u[j], rise, *(costs + rest)))
        terms.note(self.descent.follow(t, player.descent, e))

    def names(self) -> tuple[str, ...]:
        return (*Estimating._fields, *Smoothing._fields, *Descending._fields)

    def closing(self, s: b.Setting) -> dict[str, object]:
        return {**self.descent.closing(), "draws": self.draws}


def sphere(
    ctx: b.ProofContext[BodyWorld], points: int, G: float, xi: float = 0, longest: float = inf
) -> SphereAuditor:
    """For a player who sees this many points a round, and keeps to (1 - ξ) times the set."""
    s, world, d = ctx.s, ctx.s.instance, ctx.s.instance.d
    comparator, player = best_on_average(s), ctx.player.new(s)
    game = world.value_game(lambda: player, points)
    assert isinstance(game.opponent, LossPicker)
    # Gauss rules gain a factor of exp(2 asinh(tip/δ)) with each node.
    tip, has_cones = world.losses.tip, world.losses.cones.any()
    order = max(3, ceil(14 / asinh(tip / s["delta"]))) if has_cones else 3
    if order ** min(d, 2) > _MOST_NODES:
        raise b.InputError(
            "This loss is too sharp to smooth exactly over so wide a ball. Lower delta."
        )
    ball, directions = axial_rule(d, order), _directions(d, order)
    at_u = np.zeros(len(world.losses.tilts))
    auditor = SphereAuditor(
        played=game,
        player=player,
        estimator=player.estimator,
        opponent=game.opponent,
        descent=descent(ctx.stock.new(s).descent, (1 - xi) * comparator),
        body=world.domain,
        comparator=comparator,
        delta=s["delta"],
        G=float(G) or 1.0,
        xi_G_R=xi * G * world.radius,
        longest=float(longest),
        ball=np.column_stack([ball.nodes, ball.chances]),
        sphere=np.column_stack([directions.nodes, directions.chances]),
        smoothed_at_u=at_u,
        draws=draws(2 * d),
        scratch=np.zeros((4, d)),
        queries=np.zeros((points, d)),
        values=np.zeros(points),
    )
    at_u[:] = [auditor.smoothed(j, auditor.descent.u, np.zeros(d)) for j in range(len(at_u))]
    return auditor


def _directions(d: int, order: int) -> Rule:
    """Gauss's heights along the first axis, each with ± every other axis."""
    from scipy.special import roots_jacobi

    if d == 1:
        return Rule(np.array([[-1.0], [1.0]]), np.ones(2))
    heights, weights = roots_jacobi(order, (d - 3) / 2, (d - 3) / 2)
    across = np.vstack([np.eye(d - 1), -np.eye(d - 1)])
    nodes = np.kron(np.sqrt(1 - heights**2)[:, None], across)
    first = np.repeat(heights, len(across))
    return Rule(np.column_stack([first, nodes]), np.repeat(weights, len(across)))
