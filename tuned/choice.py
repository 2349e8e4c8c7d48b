"""Plays a game by the fastest path that it qualifies for."""

from collections.abc import Callable
from functools import cache, partial
from math import e, log, sqrt
from typing import Any

import numpy as np

from bandits.algorithms.adversarial.exp3 import Exp3
from bandits.algorithms.blind import Blind
from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.kl_ucb import KLUCB
from bandits.algorithms.stochastic.moss import MOSS
from bandits.algorithms.stochastic.thompson import Thompson
from bandits.algorithms.stochastic.ucb import UCB
from bandits.engine.compiled import Floats
from bandits.engine.numerics.probability import kl
from bandits.engine.playing.run import Run
from bandits.engine.protocols.contextual import ContextualGame
from bandits.engine.protocols.convex import ValueGame
from bandits.engine.protocols.finite import AdversarialGame, StochasticGame
from bandits.engine.protocols.semi_bandit import SemiBanditGame
from bandits.environments import reward_distributions
from bandits.environments.adversarial.adversary_moves import (
    Chaser,
    Independent,
    Mimic,
    Replay,
    Switching,
)
from bandits.tuned.brackets import scan, tournament
from bandits.tuned.held_leader import held_leader_game
from bandits.tuned.held_weight import held_weight_game
from bandits.tuned.index_lines import KLLines, Lines, MOSSLines, UCBLines
from bandits.tuned.lazy_index import lazy_index_game
from bandits.tuned.leaping_thompson import leaping_thompson
from bandits.tuned.leaps import LEAPING, Walker, walker
from bandits.tuned.quick_kl import QuickKLUCB
from bandits.tuned.resting_ball import resting_ball
from bandits.tuned.stepwise_descent import PrimalMSetsGame, stepwise_descent
from bandits.tuned.stepwise_weights import STEPWISE, stepwise_weights
from bandits.tuned.tallied import TalliedGame, realised_regrets, seen_coins_game, tally
from bandits.tuned.tree_exp3 import tree_exp3

_LEAST_WORK = 15_000  # Rounds times arms. Under this, a run's set-up costs more than its rounds.
_MOST_ARMS_TO_SCAN = 40
_MOST_ARMS_TO_ADD_UP = 256  # Beyond this, Exp3 is quicker alone with a tree than side by side.
_FOR_A_LIGHT_ROUND = 4  # Vectors. In a heavier round, so many only spill registers.


def play(game: Any, run: Run) -> Floats:
    """The game must not have begun. Which path it takes depends on it and its horizon alone."""
    # A mimic's copy of the player must round just as the player does, or the two drift apart.
    if not run.tuned or isinstance(getattr(game, "opponent", None), Mimic):
        return run.play(game)
    if type(game) is StochasticGame and (table := _by_skipping(game, run)) is not None:
        return table
    if type(game) is ValueGame:
        resting = resting_ball(game, int(run.checkpoints[-1]))
        return run.play_in_vectors(resting or game, _FOR_A_LIGHT_ROUND)
    game = with_quicker_player(game, run)
    is_stepwise = isinstance(getattr(game, "player", None), STEPWISE)
    is_light = is_stepwise or isinstance(getattr(game, "game", game), PrimalMSetsGame)
    play_it = partial(run.play_in_vectors, vectors=_FOR_A_LIGHT_ROUND) if is_light else run.play
    if is_stepwise and type(game) is StochasticGame:
        return play_it(TalliedGame(game, tally(game.pulls)))
    if (coins := _coins_tossed_for_all(game)) is not None:
        return realised_regrets(play_it(seen_coins_game(game, coins)), coins, run)
    return play_it(game)


def _coins_tossed_for_all(game: Any) -> reward_distributions.Bernoulli | None:
    is_realised = type(game) is AdversarialGame and game.scored is game.gains
    if is_realised and type(game.opponent) is Independent:
        law = game.opponent.law
        return law if type(law) is reward_distributions.Bernoulli else None
    return None


def with_quicker_player(game: Any, run: Run) -> Any:
    """Types must match exactly, since a subclass may play otherwise."""
    if not run.tuned:
        return game
    if type(game) is SemiBanditGame:
        return stepwise_descent(game) or game
    if type(game) not in (StochasticGame, AdversarialGame, ContextualGame):
        return game
    player = game.player
    is_fixed_exp3 = type(player) is Exp3 and player.eta >= 0 and not player.anytime
    if is_fixed_exp3 and len(player.p) > _MOST_ARMS_TO_ADD_UP:
        return game._replace(player=tree_exp3(player))
    quicker = stepwise_weights(player, lambda: _gains_in_unit_range(game))
    return game._replace(player=quicker) if quicker else game


def _gains_in_unit_range(game: Any) -> bool:
    source = getattr(game, "opponent", game)
    if isinstance(source, Replay):
        return source.table.size < 1e4 and bool(
            np.abs(source.table).max() <= 1
        )  # Asked in each run.
    law = getattr(source, "law", None)
    return isinstance(source, Switching | Chaser) or _means_in_unit_range(law) is not None


def _by_skipping(game: StochasticGame, run: Run) -> Floats | None:
    """Plays a game on stochastic arms without some of its rounds or indices, if that pays."""
    player, arms, n = game.player, len(game.pulls), int(run.checkpoints[-1])
    if n * arms < _LEAST_WORK:
        return None
    if type(player) is Blind:
        return _counted_at_once(game, player, run)
    if arms <= _MOST_ARMS_TO_ADD_UP and (held := held_weight_game(game, n)):
        return run.play_in_vectors(held, _FOR_A_LIGHT_ROUND)
    if type(player) is Thompson and (means := _means_in_unit_range(game.law)) is not None:
        return run.play_in_strides(leaping_thompson(game, player, means), _close_rounds(means))
    if not (type(player) is IndexPolicy and getattr(player.rule, "monotone", False)):
        return None
    rule = player.rule
    in_tree = arms > _MOST_ARMS_TO_SCAN and getattr(rule, "crosses_once", False)
    if not in_tree and (lines := _lines_if_too_close_to_leap(game.law, rule, n)):
        vectors = 2 if type(rule) is KLUCB else _FOR_A_LIGHT_ROUND
        return run.play_in_vectors(held_leader_game(game, player, lines), vectors)
    if type(rule) is KLUCB:
        player = player._replace(rule=QuickKLUCB(rule))
    law = walker(game.law, arms)
    lazy = lazy_index_game(game, player, tournament(arms) if in_tree else scan(arms), law)
    return run.play_in_strides(lazy, _changes_of_leader(law) if law.leaps else float)


def _lines_if_too_close_to_leap(law: Any, rule: Any, n: int) -> Lines | None:
    """That is, if the rivals are pulled in so many rounds that streaks are short."""
    if not (isinstance(law, LEAPING) and type(rule) in (UCB, KLUCB, MOSS)):
        return None
    *rivals, best = sorted(_means_of(law).tolist())
    if not rivals:
        return None
    lines: Lines
    if type(rule) is MOSS:
        lines, least_share = MOSSLines(rule), 0.01
        evidence = [(best - mean) ** 2 for mean in rivals]
        needed = log(max(e, rule.share * evidence[-1]))
    elif rule.alpha <= 0:
        return None
    elif type(rule) is UCB:
        lines, least_share = UCBLines(rule.psi.inverse_conjugate(rule.alpha)), 0.02
        evidence, needed = [rule.psi.conjugate(best - mean) for mean in rivals], rule.exploration(n)
    elif _means_in_unit_range(law) is not None and len(rivals) < _MOST_ARMS_TO_SCAN:
        lines, least_share = KLLines(rule.alpha), 0.003  # Its streaks cost more to begin.
        evidence, needed = [kl(mean, best) for mean in rivals], rule.exploration(n)
    else:
        return None
    pulls = sum(needed / max(each, 1e-300) for each in evidence)
    return lines if pulls > least_share * n else None


def _counted_at_once(game: StochasticGame, player: Blind, run: Run) -> Floats:
    """Only the pulls are scored, and a blind player's are multinomial."""
    rounds = np.diff(run.checkpoints, prepend=0)
    pulls = run.player_rng.multinomial(rounds, player.p).cumsum(axis=0)
    game.pulls[:] = pulls[-1]
    return np.asarray(pulls @ game.weights.T)


def _means_of(law: Any) -> Floats:
    is_discrete = isinstance(law, reward_distributions.Discrete)
    return np.asarray(law.probabilities @ law.outcomes if is_discrete else law.means)


def _means_in_unit_range(law: Any) -> Floats | None:
    if (
        isinstance(law, reward_distributions.Discrete)
        and 0 <= law.outcomes.min() <= law.outcomes.max() <= 1
    ):
        return np.clip(_means_of(law), 0, 1)
    return (
        law.means
        if isinstance(law, reward_distributions.Bernoulli | reward_distributions.Beta)
        else None
    )


def _changes_of_leader(law: Walker) -> Callable[[int], float]:
    """How the work grows with t, for the time left: each rival takes the lead so many times."""

    @cache
    def rivals() -> tuple[Floats, float]:
        """A sample of the gaps is enough, as only ratios of the work are used."""
        gaps = law.means.max() - np.sort(law.means)[:-1]
        return gaps[:: -(1 + len(gaps) // 1000)], sqrt(law.variances.max()) + 1e-12

    def work(t: int) -> float:
        gaps, noise = rivals()
        pulls = np.minimum(t / len(law.means), log(t + 1) / np.maximum(gaps, 1e-12) ** 2)
        return float(np.minimum(pulls, np.sqrt(pulls * log(t + 1)) / noise).sum()) * log(t + 1)

    return work


def _close_rounds(means: Floats) -> Callable[[int], float]:
    """Thompson sampling is played plainly until the two best arms are told apart."""
    second, best = np.sort(means)[-2:]
    until = 100 / max(best - second, 1e-12) ** 2
    return lambda t: min(t, until) * log(t + 1)
