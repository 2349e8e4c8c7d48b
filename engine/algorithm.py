"""How a class says which protocol it speaks, and which of its state others may read.

    @implements(Policy, LossWeights, rates="eta")
    class Exp3(NamedTuple): ...

A reader asks `declares(player, LossWeights)`, and mypy then knows the player's type. The class
itself is left as it is. Subclasses inherit the declaration, and users' classes need none.

The names that nearly every algorithm needs can be imported from here too.
"""

from collections.abc import Callable, Iterator
from types import FunctionType
from typing import NamedTuple, Protocol, TypeGuard, TypeVar

from bandits.engine.compiled import Floats as Floats
from bandits.engine.compiled import Ints as Ints
from bandits.engine.compiled import Rng as Rng
from bandits.engine.compiled import compiled as compiled
from bandits.engine.instance import AnyPlayer
from bandits.engine.lesson import Passage as Passage
from bandits.engine.protocols.contextual import OffPolicyLearner
from bandits.engine.protocols.finite import Policy as Policy
from bandits.engine.protocols.geometry import ConvexSet

Class = TypeVar("Class", bound=type)
Offered = TypeVar("Offered")


class _Declaration(NamedTuple):
    protocols: frozenset[object] = frozenset()  # With those that they extend.
    rates: tuple[str, ...] = ()


_DECLARED: dict[type, _Declaration] = {}
_NOTHING = _Declaration()


def implements(*protocols: type, rates: str = "") -> Callable[[Class], Class]:
    """Declare a class, which must have every member of the protocols. A `NamedTuple` is compiled.

    `rates` names those of its fields `eta`, `gamma` and `beta` that `check` and `demo` may retune.
    """

    def declare(cls: Class) -> Class:
        for protocol in protocols:
            for name, member in _members(protocol):
                _require(cls, name, member, protocol.__name__)
        for name in rates.split():
            _require(cls, name, None, "a rate")
        extended = frozenset(base for protocol in protocols for base in protocol.__mro__)
        _DECLARED[cls] = _Declaration(extended, tuple(rates.split()))
        return compiled(cls) if issubclass(cls, tuple) else cls

    return declare


def _members(protocol: type) -> Iterator[tuple[str, object]]:
    for base in protocol.__mro__:
        for name in (*getattr(base, "__annotations__", ()), *vars(base)):
            if not name.startswith("_"):
                yield name, vars(base).get(name)


def _require(cls: type, name: str, wanted: object, declared: str) -> None:
    if not hasattr(cls, name):
        raise TypeError(f"{cls.__name__} declares {declared}, but has no `{name}`.")
    if isinstance(wanted, FunctionType):
        own, code = getattr(cls, name), wanted.__code__
        if not isinstance(own, FunctionType) or own.__code__.co_argcount != code.co_argcount:
            call = f"{name}({', '.join(code.co_varnames[: code.co_argcount])})"
            raise TypeError(f"{cls.__name__} declares {declared}, so it needs the method `{call}`.")


def _declaration(player: object) -> _Declaration:
    for cls in type(player).__mro__:
        if cls in _DECLARED:
            return _DECLARED[cls]
    return _NOTHING


def is_declared(player: object) -> bool:
    return _declaration(player) is not _NOTHING


# The protocol is typed as a callable since mypy takes only concrete classes for a `type[...]`.
def declares(player: object, protocol: Callable[..., Offered]) -> TypeGuard[Offered]:
    """Whether its class declares this protocol, or one that extends it."""
    return protocol in _declaration(player).protocols


def rates_of(player: object) -> tuple[str, ...]:
    return _declaration(player).rates


def rates_named(player: object, name: str) -> Iterator[float]:
    """The declared rates of this name, in the player or else in its parts."""
    if name in rates_of(player):
        yield float(getattr(player, name))
    elif isinstance(player, tuple):
        for part in player:
            yield from rates_named(part, name)


def rate_of(player: object, name: str) -> float | None:
    return next(rates_named(player, name), None)


def retuned(player: AnyPlayer, name: str, value: float) -> AnyPlayer:
    """With this value for each of those rates."""
    if name in rates_of(player):
        return player._replace(**{name: float(value)})
    if rate_of(player, name) is None:
        return player
    return player._make(retuned(part, name, value) for part in player)


# What a player may expose. Each member is up to date once the player has chosen its move.


class HasIndices(Protocol):
    indices: Floats  # It plays an arm whose index is the largest.


class IndexedArms(HasIndices, Protocol):
    pulls: Floats


class HasTotals(IndexedArms, Protocol):
    totals: Floats  # Of each arm's rewards.


class HasMeans(IndexedArms, Protocol):
    means: Floats  # Of each arm's rewards.


class IndexOfCounts(HasIndices, Policy, Protocol):
    """On rewards of 0 and 1, an arm's index depends only on its own counts and on the round."""

    def set_counts(self, arm: int, pulls: float, successes: float) -> None:
        """Put the arm in the state that those rewards would have left it in."""


class HasQuotas(Protocol):
    quotas: Floats  # The pulls that each arm must have before the next decision.


class HasDistribution(Protocol):
    p: Floats  # It draws its arm from this.


class HasLaw(Protocol):
    law: Floats  # Each arm's chance, for a player that does not keep it in a field `p`.


class FixedDistribution(HasDistribution, Protocol):
    """`p` never changes."""


class LossWeights(HasDistribution, Protocol):
    estimated_losses: Floats  # By arm.


class GainWeights(HasDistribution, Protocol):
    estimated_gains: Floats  # By arm.


class WeightsByContext(HasDistribution, OffPolicyLearner, Protocol):
    estimated_losses: Floats  # By context and arm.


class WeightsByExpert(Protocol):
    q: Floats
    estimated_losses: Floats

    def chance_of(self, advice: Floats, arm: int) -> float: ...


class WeightsByAction(HasDistribution, Protocol):
    actions: Floats  # A row for each.
    mu: Floats  # The exploration distribution.
    gamma: float  # Its weight in `p`.


class MayBeAnytime(Protocol):
    anytime: bool  # Whether its rate falls with t.


class HasPosterior(Protocol):
    """Each arm's is Beta(1 + successes, 1 + failures)."""

    successes: Floats
    failures: Floats
    draws: Floats  # One from each.
    coin: Floats  # One uniform number. A reward above it counts as a success.


class ExploresAtRandom(Protocol):
    leader: HasIndices  # Who plays in the other rounds.

    def exploring(self, t: int) -> float:
        """The chance of a uniform draw in round t."""


class HasGuess(HasIndices, Protocol):
    best_guess: Ints  # One label, whose index is the largest.
    gamma: float  # The chance of a uniform draw in its place.


class LinearClassifier(Protocol):
    W: Floats  # A row for each label.


class HasIterate(Protocol):
    x: Floats
    domain: ConvexSet


class EstimatesGradient(Protocol):
    descent: HasIterate
    estimated_gradient: Floats
