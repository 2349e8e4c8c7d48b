"""Which mistakes each of our algorithms can make."""

from dataclasses import replace

from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.gradient_bandit import GradientBandit
from bandits.algorithms.stochastic.kl_ucb import KLUCB
from bandits.algorithms.stochastic.moss import MOSS, AnytimeMOSS
from bandits.algorithms.stochastic.softmax import Softmax
from bandits.algorithms.stochastic.ucb import UCB
from bandits.engine.algorithm import ExploresAtRandom, GainWeights, declares, rate_of
from bandits.experiments.check.game_families import ACTIONS, BALL, SETS
from bandits.experiments.check.mistakes import of_indices, of_laws, of_weights
from bandits.experiments.check.mistakes.mistake import Mistake
from bandits.experiments.check.mistakes.of_indices import COUNTS, MEANS, PICKS
from bandits.experiments.check.references import Reference

_BY_RULE = {
    UCB: [*of_indices.ROOTS, *of_indices.LOGARITHMS, *of_indices.CLOCKS],
    KLUCB: [*of_indices.SEARCHES, *of_indices.LOGARITHMS, *of_indices.CLOCKS],
    MOSS: [*of_indices.ROOTS, *of_indices.SHARES],
    AnytimeMOSS: [*of_indices.ROOTS, *of_indices.SHARES, *of_indices.CLOCKS],
}
# Without a bonus, a count matters only in the mean.
_OF_A_LEADER = [each for each in (*MEANS, *COUNTS, *PICKS) if not each.steps & {"untried", "timed"}]


def mistakes_in(reference: Reference) -> list[Mistake]:
    """Of two that explain a player equally well, the earlier is named."""
    ours = reference.sample()
    if isinstance(ours, IndexPolicy):
        if reference.entry.degenerate or type(ours.rule) not in _BY_RULE:
            return _OF_A_LEADER
        return [*COUNTS, *of_indices.BONUSES, *_BY_RULE[type(ours.rule)], *PICKS, *MEANS]
    if reference.kind == "coins":
        return of_laws.POSTERIORS
    if reference.kind != "law" or reference.game_family is BALL:
        return []
    if declares(ours, ExploresAtRandom):
        falls = "epsilon" not in reference.defaults
        coins = [replace(each, remaps=not falls) for each in of_laws.COINS]
        return [*coins, *of_laws.EXPLORING, *of_laws.SCHEDULES[falls:], *_OF_A_LEADER]
    if isinstance(ours, Softmax):
        return [*of_laws.TEMPERATURES, *MEANS, *of_laws.DRAWS]
    own = of_weights.BY_CLASS.get(type(ours), [])
    if isinstance(ours, GradientBandit):
        return [*own, *of_laws.DRAWS]
    if not rate_of(ours, "eta") or reference.game_family in (ACTIONS, SETS):
        return own
    return [*of_weights.estimates(declares(ours, GainWeights)), *of_laws.DRAWS, *own]
