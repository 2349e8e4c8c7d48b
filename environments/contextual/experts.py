"""Bandits with expert advice: the player sees the advice, and never the context behind it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bandits.engine.compiled import Floats
from bandits.engine.numerics.shapes import check_shapes
from bandits.environments.arms import Arms, bernoulli
from bandits.environments.contextual.scene_tables import Script, Scripted, check_size, script

_CONTEXTS = 6
_HEDGE = 0.1  # The share of its advice that a randomised expert spreads over all arms.


@dataclass(frozen=True, eq=False)
class Advised(Scripted):
    @property
    def experts(self) -> int:
        return int(self.signals.shape[2])

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "experts": self.experts}


def advised(family: str, world: Script, advice: Floats) -> Advised:
    """The advice is indexed by scene, cue, expert and arm."""
    check_shapes(
        lineup=(world.lineup, "scenes cues arms"), advice=(advice, "scenes cues experts arms")
    )
    return Advised(family, world, advice, np.einsum("scjk,sck->scj", advice, world.means))


def lone_expert(arms: int, experts: int, gap: float) -> Advised:
    """Only the first arm ever pays, with probability `gap`. Only the first expert names it."""
    check_size(experts=experts, arms=arms)
    advice = np.zeros((1, 1, experts, arms))
    advice[0, 0, range(experts), [0, *(1 + np.arange(experts - 1) % (arms - 1))]] = 1
    return advised("lone-expert", script(bernoulli([0, gap]), [np.arange(arms) == 0]), advice)


def policies(arms: int, experts: int, gap: float, reactive: bool = False) -> Advised:
    """Each context has one good arm. The last expert knows them all, and the others guess.

    If reactive, the good arm is counted on from the player's previous arm. So is the advice of
    the last expert, and of every second one before it.
    """
    cues = arms if reactive else 1
    check_size(situations=_CONTEXTS * cues, experts=experts, arms=arms)
    guesses = np.random.default_rng(0).integers(arms, size=(_CONTEXTS, 1, experts))
    reacts = np.arange(experts, 0, -1) % 2
    named = (guesses + np.outer(np.arange(cues), reacts))[..., None] % arms == np.arange(arms)
    world = script(bernoulli([(1 - gap) / 2, (1 + gap) / 2]), named[:, :, -1])
    family = "reactive" if reactive else "policies"
    return advised(family, world, (1 - _HEDGE) * named + _HEDGE / arms)


def one_for_each_arm(law: Arms) -> Advised:
    """An expert devoted to each arm, and one who plays uniformly."""
    arms = law.arms
    check_size(experts=arms + 1, arms=arms)
    advice = np.vstack([np.eye(arms), np.full(arms, 1 / arms)])
    return advised("own", script(law, [np.arange(arms)]), advice[None, None])
