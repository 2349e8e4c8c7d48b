"""Theorem 5.1: the contact points of John's ellipsoid act like an orthonormal basis.

Setting: a finite set of actions that spans d dimensions, and the hull of it and its negative.
Algorithm: Newton's method for the smallest enclosing ellipsoid, which defines ⟨·,·⟩.
Guarantee: x = d Σ μ_i ⟨x, u_i⟩ u_i for every x, with at most d(d + 1)/2 + 1 contact points u_i.
Source: section 5.1.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

import bandits.theorems.declarations as b
from bandits.algorithms.linear.john import JOHN_STEPS, exploration, john
from bandits.environments.linear.finite_actions import cloud, embedded
from bandits.theorems.linear.shared.pictures import johns_ellipse
from bandits.theorems.linear.shared.random_points import Sampler

ActionSets: TypeAlias = Sampler[Callable[[int, int, b.Rng], b.Floats]]  # Given N and d.


def random_actions(s: b.Setting[ActionSets], rng: b.Rng) -> b.Floats:
    d = int(s["d"]) or int(rng.integers(1, 7))
    return s.instance.draw(int(s["actions"]), d, rng)


def decomposition(player: b.Player, s: b.Setting[ActionSets], run: b.Run) -> b.Floats:
    """Both sides for a random x in the span, at the coordinate where they differ most."""
    actions = random_actions(s, run.rng)
    mu, points, _ = player.new(s)(actions)
    mixture = run.rng.normal(size=len(actions)) / np.linalg.norm(actions)
    x, products = mixture @ actions, points @ (mixture @ points)  # ⟨x, u⟩ for each action u.
    rebuilt = points.shape[1] * (mu * products) @ actions
    worst = np.abs(rebuilt - x).argmax()
    return np.array([rebuilt[worst], x[worst]])


def support(player: b.Player, s: b.Setting[ActionSets], run: b.Run) -> b.Floats:
    mu, points, _ = player.new(s)(random_actions(s, run.rng))
    d = points.shape[1]
    return np.array([np.count_nonzero(mu), d * (d + 1) / 2 + 1])


SOURCE = b.survey(b.papers.JOHN_1948, b.papers.BALL_1997)
IDENTITY = b.Claim(
    name="identity",
    player=b.Player("John's distribution", "by Newton's method", lambda _: john),
    quantity=b.Quantity("d Σ μ (x·u) u", decomposition),
    test=b.EVERY_RUN_EQUAL,
    axis=b.ONE_POINT,
    bound=b.Bound("x", "x", random_term=True, source=SOURCE),
)
SUPPORT = b.Claim(
    name="support",
    player=IDENTITY.player,
    quantity=b.Quantity("contact points", support),
    test=b.EVERY_RUN_AT_MOST,
    axis=b.ONE_POINT,
    bound=b.Bound("d(d + 1)/2 + 1", r"d(d+1)/2 + 1", random_term=True, source=SOURCE),
)
UNIFORM = b.Player(
    "uniform distribution",
    b.tex("$μ = 1/N$"),
    lambda _: lambda actions: exploration(actions, np.full(len(actions), 1 / len(actions))),
)


def on_an_ellipsoid(count: int, d: int, rng: b.Rng) -> b.Floats:
    directions = rng.normal(size=(count, d))
    return np.asarray(directions / np.linalg.norm(directions, axis=1)[:, None] @ cloud(d, d, rng))


def flat_corners(count: int, d: int, rng: b.Rng) -> b.Floats:
    corners = rng.integers(0, 2, size=(count, d)).astype(float)
    corners[0] = 1  # So that they are never all 0.
    return embedded(corners, 3, rng)


scenario = b.Scenarios[ActionSets](horizon=None, runs=50)

ELLIPSOID_RULES = b.Passage(
    "The smallest ellipsoid",
    r"""
    - There is no game. Take the ellipsoid of least volume around a set of actions and their
      negatives, and measure lengths and products so that it is the unit ball.
    - A contact point is an action that lies on the ellipsoid's boundary.
    """,
    letters=r"""
    - $d$: the dimension of the actions' span
    - $u$: a contact point
    - $x$: any vector; in the steps, an action
    """,
)
LESSON = b.Lesson(
    [ELLIPSOID_RULES],
    [JOHN_STEPS],
    why=r"""
    If no such distribution existed, a hyperplane would separate the identity matrix from the
    matrices $d\,u u^\top$ of the contact points. That hyperplane gives a way to squeeze the
    ellipsoid that lowers its volume and still holds the set. Symmetric matrices have $d(d + 1)/2$
    dimensions, so by Carathéodory's theorem one more point than that is enough.
    """,
)

THEOREM = b.Theorem[ActionSets](
    id="th-john",
    number="5.1",
    title="John's decomposition",
    statement=b.tex(
        "If the smallest ellipsoid around a convex set is the unit ball of a scalar product, then "
        "some distribution $μ$ on at most $d(d + 1)/2 + 1$ contact points $u$ has "
        "$x = d Σ μ (x·u) u$ for every $x$."
    ),
    lesson=LESSON,
    parameters=[
        b.Count("d", 0, "the dimension; 0 draws it from 1 to 6", at_least=0, at_most=16),
        b.Count("actions", 60, "the number of actions", at_most=2000),
    ],
    assumptions=[],
    claims=[IDENTITY, SUPPORT],
    notes=[
        "A unit ball is centred at 0, so the convex set is the hull of the actions and their "
        "negatives. The dimension d is that of their span.",
        "The ellipsoid is always scaled to hold every action. The identity's trace then shows "
        "that each u touches it, and John's converse that it is the smallest.",
    ],
    idea=b.Idea("John's weights on the contact points", noticed_on="cloud"),
    control=b.Control.of(
        UNIFORM,
        [IDENTITY, SUPPORT],
        "The uniform distribution over the actions, in place of John's.",
    ),
    scenarios=[
        scenario("cloud", "skewed Gaussian points, off centre", lambda _: Sampler(cloud)),
        scenario(
            "ellipsoid",
            "hard: points on an ellipsoid, so that any could be a contact point",
            lambda _: Sampler(on_an_ellipsoid),
        ),
        scenario(
            "flat",
            "corners of a cube, with repeats, in a larger space that they do not span",
            lambda _: Sampler(flat_corners),
        ),
    ],
    pictures=johns_ellipse,
    opening=b.Opening(parameters={"d": 2, "actions": 20}, claim="support"),
)
