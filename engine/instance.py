"""What a player faces, and what the rest of the package may ask of it.

A theorem's own functions may read more. They say so by their types, as in `Setting[Arms]`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, runtime_checkable

from bandits.engine.compiled import Floats
from bandits.engine.playing.loop import Game

# It may be a user's class. Each game's type says which methods it calls.
AnyPlayer: TypeAlias = Any


@dataclass(frozen=True)
class Limits:
    """What is known of a quantity before any run, whoever plays.

    Every run's value lies between `low` and `high` (numbers, or one for each comparator), which
    is what lets a verdict be distribution-free. `reach` is the furthest that any player could
    push the judged quantity towards the wrong side; a bound beyond it is vacuous. `idle` is its
    mean for a player who learns nothing: one who plays uniformly, or stays at the centre of a set.
    """

    low: float | Floats = -inf
    high: float | Floats = inf
    reach: float | None = None
    idle: float | None = None


@runtime_checkable
class Instance(Protocol):
    """It never changes, since all the runs of an experiment share it."""

    def describe(self) -> Mapping[str, object]:
        """Its numbers and names, for the record."""


@runtime_checkable
class HasArms(Instance, Protocol):
    @property
    def arms(self) -> int:
        """K."""


class HasRewardRange(Instance, Protocol):
    @property
    def reward_range(self) -> tuple[float, float]: ...


class HasGaps(Instance, Protocol):
    @property
    def gaps(self) -> Floats:
        """Δ, for each arm."""


class ArmsHaveRoles:
    """The base of an instance whose arms cannot be shuffled, as each means something."""


class Playable(Instance, Protocol):
    def game(self, new_player: Callable[[], AnyPlayer]) -> Game:
        """A fresh game. An adversary that simulates the player calls `new_player` twice."""


class HasPseudoRegret(Playable, Protocol):
    """Its game scores the regret against each comparator."""

    def pseudo_regret_limits(self, n: int) -> Limits: ...


# With no argument, `Setting` means `Setting[Instance]`. Python has such defaults only from 3.13.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    InstanceT = TypeVar("InstanceT", bound=Instance, default=Instance)
    Built_co = TypeVar("Built_co", bound=Instance, default=Instance, covariant=True)
    Read_contra = TypeVar("Read_contra", bound=Instance, default=Instance, contravariant=True)
else:
    from typing import TypeVar

    InstanceT, Built_co, Read_contra = map(TypeVar, ("InstanceT", "Built_co", "Read_contra"))
