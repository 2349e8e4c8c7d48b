"""The kinds of game that a check plays: their sizes, rewards and signals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from types import SimpleNamespace
from typing import Any, TypeAlias

import numpy as np

from bandits.algorithms.linear.john import john
from bandits.engine.check_entry import GameName, Shape, both_rewards
from bandits.engine.compiled import Floats, Rng
from bandits.environments.arms import bernoulli
from bandits.environments.linear.convex_sets import ball
from bandits.environments.linear.finite_actions import cloud, linear_adversary
from bandits.environments.linear.m_sets import m_sets
from bandits.experiments.user_code import guards
from bandits.experiments.user_code.own_algorithm import projection

Signal: TypeAlias = Floats | int  # Advice or features, or a context's number.
LONG = 2000  # A game of more rounds is for algorithms that need that many to decide anything.


@dataclass
class PlayedGame:
    shape: Shape
    rewards: Floats  # Of every arm in every round. The player sees only its own.
    signals: Sequence[Signal] | None = None
    pulls: list[int] = field(default_factory=list)
    paid: list[float] = field(default_factory=list)
    actions: list[Floats] = field(default_factory=list)  # Where a move is more than an arm.
    own: dict[str, float] = field(default_factory=dict)  # The numbers that the player holds.
    replayed: dict[object, Any] = field(default_factory=dict)  # Kept by `replay`, for reuse.

    def history(self, rounds: int) -> list[dict[str, Any]]:
        past = zip(self.pulls[:rounds], self.paid, strict=False)
        return [{"arm": arm, "reward": reward} for arm, reward in past]

    def counts(self) -> tuple[Floats, Floats]:
        """The pulls and the means before each round, by round and arm. An untried mean is 0."""
        pulled = np.eye(self.shape.arms)[self.pulls]
        won = pulled * np.array(self.paid)[:, None]
        pulls, totals = (np.cumsum([0 * part[0], *part[:-1]], axis=0) for part in (pulled, won))
        return pulls, totals / np.maximum(1, pulls)


def _rewards(rng: Rng, shape: Shape, number: int) -> Any:
    """A row of rewards for each round. Games take turns at two kinds."""
    arms, n, _, fractions = shape
    if n > LONG:
        return np.eye(arms)[(np.arange(n) > 0.6 * n).astype(int)]
    means = rng.random(arms)
    if number % 4 < 2:  # Wide gaps move the laws further, and so tell them apart sooner.
        means = 0.05 + 0.9 * (means == means.max()) + 0.2 * means * (means < means.max())
    if fractions and number % 2:
        return np.asarray(rng.beta(0.2 + 4 * means, 4.2 - 4 * means, (n, arms)))
    if fractions:  # Distinct, and short to print.
        steps = 20 if arms < 20 else 100
        return np.tile(rng.permutation(np.arange(1, steps))[:arms] / steps, (n, 1))
    if number % 2:  # Sure rewards, which change once.
        sure = [rng.permutation(arms) < rng.choice([0, 1, 1, 1, arms - 1, arms]) for _ in range(2)]
        return np.array(sure)[(np.arange(n) >= rng.integers(n)).astype(int)] * 1.0
    return (rng.random((n, arms)) < means) * 1.0


def _unsignalled(rng: Rng, shape: Shape, number: int) -> tuple[Floats, None]:
    return _rewards(rng, shape, number), None


@dataclass(frozen=True, eq=False)
class GameFamily:
    guard: type[guards.Guard]
    sizes: Callable[[int], dict[str, Any]]  # What a constructor may ask for beside the horizon.
    instance: Callable[[int], Any]  # It has only what our own tunings read.
    shapes: Sequence[Shape] = ()  # Of the first stage. On K arms they depend on the algorithm.
    # The rewards, and each round's signal if there are any.
    generate: Callable[[Rng, Shape, int], tuple[Floats, Sequence[Signal] | None]] = _unsignalled
    signal: str = ""  # What the signal is called.


def _advised(rng: Rng, shape: Shape, number: int) -> tuple[Floats, Sequence[Signal]]:
    """Each expert has a favourite arm, or some of them would not be better than others."""
    arms, experts = shape.arms, _experts(shape.arms)
    advice = np.eye(arms)[rng.permutation(experts) % arms] * np.ones((shape.horizon, 1, 1))
    if number % 3:
        advice = 0.7 * advice + 0.3 * rng.dirichlet(np.full(arms, 0.3), (shape.horizon, experts))
    return _rewards(rng, shape, number), list(advice)


def _experts(arms: int) -> int:
    return {2: 5, 3: 4}.get(arms, 3)


def _in_contexts(rng: Rng, shape: Shape, number: int) -> tuple[Floats, Sequence[Signal]]:
    count = _contexts(shape.arms)
    contexts = rng.choice(count, shape.horizon, p=rng.dirichlet(np.full(count, 3)))
    tables = np.array([_rewards(rng, shape, number) for _ in range(count)])
    return tables[contexts, np.arange(shape.horizon)], contexts.tolist()


def _contexts(arms: int) -> int:
    return 3 if arms == 2 else 2


def _labelled(rng: Rng, shape: Shape, number: int) -> tuple[Floats, Sequence[Signal]]:
    x = rng.normal(size=(shape.horizon, 5 - shape.arms))
    x /= np.linalg.norm(x, axis=1, keepdims=True)
    labels = (x @ rng.normal(size=(x.shape[1], shape.arms))).argmax(axis=1)
    return np.eye(shape.arms)[labels], list(x)


@cache
def _actions(count: int) -> Floats:
    """In general position, so that John's distribution is unique."""
    actions = cloud(count, 2 if count < 5 else 3, np.random.default_rng(count))
    actions /= np.linalg.norm(actions, axis=1, keepdims=True)
    actions[(count + 2) // 2 :] *= 0.3  # These lie inside the ellipsoid, and μ leaves them out.
    return np.asarray(actions)


@cache
def _johns(count: int) -> Floats:
    return john(_actions(count)).mu


def _action_sizes(count: int) -> dict[str, Any]:
    actions, mu = _actions(count).copy(), _johns(count).copy()
    return {"arms": count, "dimension": actions.shape[1], "actions": actions, "mu": mu}


def _linear(rng: Rng, shape: Shape, number: int) -> tuple[Floats, None]:
    """Losses lie in [-1, 1], and reach the player as the reward 1 - loss."""
    actions = _actions(shape.arms)
    d = actions.shape[1]
    vectors = rng.normal(size=d) + number % 2 * rng.normal(size=(shape.horizon, d))
    losses = vectors @ actions.T
    return 1 - losses / np.abs(losses).max(axis=1, keepdims=True), None


def _m(d: int) -> int:
    return {3: 1, 7: 3}.get(d, 2)


_WITH_SIGNALS = both_rewards((2, 20, 10), (3, 60, 4), (5, 40, 4))

BY_NAME: dict[GameName, GameFamily] = {
    "arms": GameFamily(
        guards.OnArms, lambda arms: {"arms": arms}, cache(lambda arms: bernoulli(np.eye(arms)[0]))
    ),
    "experts": GameFamily(
        guards.WithSignals,
        lambda arms: {"arms": arms, "experts": _experts(arms)},
        lambda arms: SimpleNamespace(arms=arms, experts=_experts(arms)),
        _WITH_SIGNALS,
        _advised,
        "advice",
    ),
    "contexts": GameFamily(
        guards.WithSignals,
        lambda arms: {"arms": arms, "contexts": _contexts(arms)},
        lambda arms: SimpleNamespace(arms=arms, sizes=(_contexts(arms),)),
        _WITH_SIGNALS,
        _in_contexts,
        "context",
    ),
    "labels": GameFamily(
        guards.WithSignals,
        lambda arms: {"arms": arms, "dimension": 5 - arms},
        lambda arms: SimpleNamespace(arms=arms, data=SimpleNamespace(dimension=5 - arms)),
        [Shape(2, 30, 10), Shape(3, 100, 4)],
        _labelled,
        "x",
    ),
    "actions": GameFamily(
        guards.OnArms,
        _action_sizes,
        cache(lambda count: linear_adversary(_actions(count), _actions(count)[:1], [1])),
        [Shape(3, 30, 10, True), Shape(4, 80, 4, True), Shape(6, 60, 4, True)],
        _linear,
    ),
    "sets": GameFamily(
        guards.OnSets,
        lambda d: {"dimension": d, "m": _m(d)},
        lambda d: SimpleNamespace(d=d, domain=m_sets(d, _m(d))),
        both_rewards((3, 20, 6), (4, 20, 6), (7, 40, 2)),
    ),
    "ball": GameFamily(
        guards.OnConvexSet,
        lambda d: {"dimension": d, "project": projection(ball(d)), "radius": 1.0, "lipschitz": 1.0},
        lambda d: SimpleNamespace(d=d, domain=ball(d)),
        [Shape(d, n, games, True) for d in (2, 3, 5) for n, games in ((30, 8), (400, 2))],
    ),
}
ARMS, ACTIONS, SETS, BALL = BY_NAME["arms"], BY_NAME["actions"], BY_NAME["sets"], BY_NAME["ball"]
