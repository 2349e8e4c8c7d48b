"""What an algorithm's module tells `bandits check`, in its list `CHECKS`.

An algorithm that has a `Spec` needs an entry only to change a default. See docs/check.md.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from bandits.engine.instance import HasArms
from bandits.engine.setting import Parameter, Setting
from bandits.engine.theorem import Assumption

GameName: TypeAlias = Literal["arms", "experts", "contexts", "labels", "actions", "sets", "ball"]


class Constant(NamedTuple):
    """Something to fit, and the range in which to look for it."""

    name: str
    low: float = 0.02
    high: float = 50


ETA, GAMMA = Constant("eta", 0.002, 3), Constant("gamma", 0.005, 1)

# Conventions that code may follow in place of ours.
CLOCKS = ({"shift": -1}, {"shift": 1})  # t - 1 or t + 1 for t.
UNPULLED = ({"unpulled": 0.0}, {"unpulled": 1.0})  # The index of an arm before its first pull.


class Shape(NamedTuple):
    """Games of one size. Their rewards are 0 or 1 unless they have `fractions`."""

    arms: int  # Or the dimension.
    horizon: int
    games: int = 1
    fractions: bool = False


Stages: TypeAlias = Sequence[Sequence[Shape]]


def both_rewards(*sizes: tuple[int, int, int]) -> list[Shape]:
    return [Shape(*size, fractions) for size in sizes for fractions in (False, True)]


def growing(shapes: Sequence[Shape]) -> Stages:
    """A gross fault shows in the first stage, which saves the rest."""
    return [[s._replace(games=s.games * times) for s in shapes] for times in (1, 3, 5, 6)]


# Exp3 amplifies rounding: two right versions diverge within a few thousand rounds.
LAW_STAGES = growing(both_rewards((2, 20, 12), (3, 60, 4), (5, 40, 4), (2, 100, 2)))
# Mixing keeps rounding small, and such laws move slowly.
MIXING_STAGES = growing(both_rewards((2, 20, 5), (3, 60, 2), (2, 150, 2), (5, 200, 1)))


class CheckEntry(NamedTuple):
    name: str  # That of a `Spec`, unless it has a `theorem` or is a variant.

    # An algorithm for another game: the player of a theorem's claim, by default its first.
    game: GameName = "arms"
    theorem: str = ""
    claim: str = ""
    points: int = 1  # At which it sees the loss in each round, on the ball.

    # A textbook variant starts as a copy of another entry.
    variant_of: str = ""
    equivalent: bool = False  # It passes as that entry too.
    new: Callable[[Setting[HasArms]], object] | None = None

    # Recognising it, when nobody has said what the code should be.
    rank: int | None = None  # Among the commonest algorithms, which are tried first.
    pattern: str = ""  # Matches the names that people give it, in lower case and spaced out.
    precedence: int = 0  # Where several patterns match, the lowest wins.
    pattern_only: bool = False  # Its own name is also part of other algorithms' names.
    general: bool = False  # A class named for it may be any member of its family.
    degenerate: bool = False  # What a broken player often turns into.
    searched: bool = False  # Its constants are searched for when a relative is ruled out.
    fallback: bool = False  # Code that matches nothing may be compared with it.

    needs_arrays: bool = False  # Others are replayed with lists for arrays, three times as fast.

    # These replace the defaults of `experiments.check.references.Reference`, which explains them.
    title: str | None = None
    family: str | None = None
    source: str | None = None
    assumptions: Sequence[Assumption] | None = None
    parameters: Sequence[Parameter] | None = None
    values: Mapping[str, float] | None = None
    free: Sequence[Constant] | None = None
    diagnostic: Sequence[Constant] | None = None
    forms: Sequence[Mapping[str, Any]] | None = None
    clock: Callable[[int, int, int], float] | None = None
    tolerance: float | None = None
    stages: Stages | None = None
    late: int | None = None
