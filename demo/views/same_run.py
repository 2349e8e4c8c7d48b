"""Keeps a proof's auditor on the watched run.

Some proofs need the rewards of the arms that were not pulled. Drawing those from the world's
stream would change every later reward, so here they come from a spare one.
"""

from typing import NamedTuple

import numpy as np

from bandits.engine.compiled import Floats, Ints, Rng, compiled
from bandits.engine.protocols.contextual import World
from bandits.engine.protocols.finite import Policy, RewardLaw
from bandits.engine.proving.audit import Auditor
from bandits.engine.setting import Setting
from bandits.environments.arms import Arms
from bandits.theorems.adversarial.proofs.th_exp3 import Exp3Auditor
from bandits.theorems.contextual.proofs.by_context import OffPolicyAuditor, SExp3Auditor
from bandits.theorems.contextual.proofs.th_exp4 import Exp4Auditor
from bandits.theorems.contextual.proofs.th_theta_regret import ContextSetsAuditor


@compiled
class ArmsWithSpareDraws(NamedTuple):
    player: Policy
    law: RewardLaw
    gains: Floats
    spare: Rng

    def play_round(self, t: int, player_rng: Rng, world_rng: Rng) -> None:
        arm = self.player.select(t, player_rng)
        for i in range(len(self.gains)):
            self.gains[i] = self.law.pull(i, self.spare)
        self.gains[arm] = self.law.pull(arm, world_rng)
        self.player.update(arm, self.gains[arm])


@compiled
class WorldWithSpareDraws(NamedTuple):
    """In each round the game pulls one arm, and then the auditor pulls all the others."""

    world: World
    arms: int
    pulls: Ints
    spare: Rng

    def situation_at(self, t: int, watched_arm: int, rng: Rng) -> int:
        return self.world.situation_at(t, watched_arm, rng)

    def signal_index(self, situation: int) -> int:
        return self.world.signal_index(situation)

    def pull(self, situation: int, arm: int, rng: Rng) -> float:
        self.pulls[0] += 1
        if (self.pulls[0] - 1) % self.arms == 0:
            return self.world.pull(situation, arm, rng)
        return self.world.pull(situation, arm, self.spare)


def on_the_same_run(auditor: Auditor, s: Setting, seed: int) -> Auditor:
    spare = np.random.Generator(np.random.SFC64(seed))
    if isinstance(auditor, Exp3Auditor) and isinstance(s.instance, Arms):
        game = ArmsWithSpareDraws(
            auditor.played.player, s.instance.law, auditor.played.gains, spare
        )
        return auditor._replace(played=game)  # type: ignore[arg-type]
    if isinstance(auditor, SExp3Auditor | OffPolicyAuditor | Exp4Auditor | ContextSetsAuditor):
        world = WorldWithSpareDraws(
            auditor.played.world, int(s["K"]), np.zeros(1, dtype=np.int64), spare
        )
        return auditor._replace(played=auditor.played._replace(world=world))  # type: ignore[arg-type]
    return auditor
