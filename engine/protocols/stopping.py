"""The PAC model of section 7.2: the player pulls arms until it is ready to name one."""

from typing import NamedTuple, Protocol

from bandits.engine.compiled import Floats, Rng, compiled
from bandits.engine.lesson import Passage
from bandits.engine.protocols.finite import Policy, RewardLaw

_STRIDE = 256


class StoppingPolicy(Policy, Protocol):
    def settled(self) -> bool:
        """Whether it has stopped."""


@compiled
class StoppingGame(NamedTuple):
    """Scores the number of pulls. The horizon only cuts off a player who goes on too long."""

    player: StoppingPolicy
    law: RewardLaw
    pulls: Floats

    def stride(self, t: int, last: int, player_rng: Rng, world_rng: Rng) -> int:
        end = min(last + 1, t + _STRIDE)
        for now in range(t, end):
            if self.player.settled():
                return last + 1
            arm = self.player.select(now, player_rng)
            self.player.update(arm, self.law.pull(arm, world_rng))
            self.pulls[0] += 1
        return end

    def width(self) -> int:
        return 1

    def measure(self, t: int, row: Floats) -> None:
        row[0] = self.pulls[0]


STOPPING_RULES = Passage(
    "The PAC model",
    r"""
    - Here the player chooses when to stop, and then names one arm. It errs if that arm's gap is
      above $ε$.
    - It is scored by its chance of erring, and by its number of pulls.
    """,
    letters=r"""
    - $ε$: how far below the best an arm is still good
    - $δ$: the chance of erring that is allowed
    """,
)
