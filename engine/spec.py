"""An algorithm on K arms that a user can name, as in `ucb:alpha=3`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic

from bandits.engine.claim import Claim, Player
from bandits.engine.instance import InstanceT, Read_contra
from bandits.engine.setting import Parameter
from bandits.engine.theorem import Assumption, Theorem


@dataclass(frozen=True)
class Guarantee(Generic[Read_contra]):
    """A bound that the algorithm's pseudo-regret keeps, wherever the assumptions hold."""

    source: str
    claim: Claim[Read_contra]
    assumptions: Sequence[Assumption[Read_contra]]
    against_adversaries: bool


@dataclass(frozen=True)
class Spec(Generic[Read_contra]):
    name: str
    player: Player[Read_contra]
    parameters: Sequence[Parameter[Read_contra]] = ()
    anytime: bool = False  # It makes no use of the horizon.
    guarantee: Guarantee[Read_contra] | None = None


def proved_by(
    name: str,
    theorem: Theorem[InstanceT],
    claim: Claim[InstanceT],
    parameters: Sequence[str] = (),
    against_adversaries: bool = False,
) -> Spec[InstanceT]:
    """The claim's player, with those of the theorem's parameters that it and its bound read."""
    source = theorem.heading.partition(":")[0]
    return Spec(
        name,
        claim.player,
        [each for each in theorem.parameters if each.name in parameters],
        claim.axis.along_one_run,
        Guarantee(source, claim, theorem.assumptions, against_adversaries),
    )
