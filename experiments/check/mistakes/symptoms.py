"""Locates a fault that no known mistake explains, by what is true of all the player's moves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bandits.algorithms.index_policy import IndexPolicy
from bandits.engine.algorithm import ExploresAtRandom, declares
from bandits.engine.check_entry import Shape, Stages
from bandits.engine.compiled import Floats
from bandits.experiments.check import replay
from bandits.experiments.check.bets import log_mean
from bandits.experiments.check.diagnosis import described
from bandits.experiments.check.examining import test_for
from bandits.experiments.check.fitting import explaining, guessed
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.game_families import PlayedGame
from bandits.experiments.check.harness import PlayerHarness
from bandits.experiments.check.indices import IndexTest, wrong_moves
from bandits.experiments.check.mistakes.naming import drops_unpaid_arms, in_one_situation
from bandits.experiments.check.mistakes.of_indices import SITUATIONS
from bandits.experiments.check.references import Reference
from bandits.experiments.check.twins import ignores_rewards

_CONSTANT = 92  # The number of these games' streams.
_TILTS = np.array([0.1, 0.3, 1, -0.1, -0.3, -1])
_CERTAIN = 16  # Chance alone wins this many nats once in nine million times.


class Symptom(NamedTuple):
    cause: str
    words: str


def symptoms(harness: PlayerHarness, asked: Reference) -> Iterator[Symptom]:
    """Those that say most come first."""
    games = [game for batch in harness.up_to(asked, 1) for game in batch]
    guesses, test = list(guessed(harness, asked, asked.to_fit)), test_for(harness, asked)
    steps = [_of_the_pulls_alone(harness, asked, games)]
    either = [_right_elsewhere(harness, asked), _preferences(harness, asked, games)]
    if isinstance(test, IndexTest):
        steps += [
            _of_an_index(harness, asked),
            *either,
            _of_the_bonus(test, guesses, games),
        ]
    elif isinstance(test, LawTest):
        steps += [_of_situations(test, guesses), *either, _of_the_spread(test, guesses[0])]
    for step in steps:
        if harness.tick() < 0.7:  # The verdict must not be lost to the time limit.
            yield from step


def _of_an_index(harness: PlayerHarness, asked: Reference) -> Iterator[Symptom]:
    if found := in_one_situation(harness, asked):
        words = f"It plays as {described(harness, found)}, except that {found.mistake.words}."
        yield Symptom(found.mistake.cause, words)
    if drops_unpaid_arms(harness, asked):
        words = "It never goes back to an arm whose mean is 0. Look for 0 × ln 0, which is NaN."
        yield Symptom("wrong at a mean of 0", words)


def _of_the_pulls_alone(
    harness: PlayerHarness, asked: Reference, games: Sequence[PlayedGame]
) -> Iterator[Symptom]:
    later = [(game.shape.arms, game.pulls[game.shape.arms + 1 :]) for game in games]
    after = f"In all {len(games)} games, after the first few rounds,"
    if all(len(set(pulls)) == 1 for _, pulls in later):
        yield Symptom("keeps to one arm", f"{after} it never changed its arm.")
    for which, arm in (("last", -1), ("first", 0)):
        if all(arm % arms not in pulls for arms, pulls in later):
            yield Symptom("leaves out an arm", f"{after} it never pulled the {which} arm.")
    if ignores_rewards(harness, asked):
        words = "Given the same random numbers, it makes the same pulls whatever they pay."
        yield Symptom("ignores the rewards", words)
    changes = [np.flatnonzero(np.diff(pulls)) for _, pulls in later]
    stays = [np.diff(each) for each in changes if len(each) > 1]
    if sum(map(len, stays)) > 50 and all(np.gcd.reduce(each) > 1 for each in stays):
        yield Symptom("one choice for several pulls", f"{after} it pulled in blocks of one arm.")
    if asked.kind != "index" and LawTest(harness).repeats_itself(asked):
        words = "Its pulls never vary, whatever its seed. Look for an argmax in place of a draw."
        yield Symptom("moves never vary", words)


def _right_elsewhere(harness: PlayerHarness, asked: Reference) -> Iterator[Symptom]:
    """It passes the whole test on games of one kind, with about as many rounds as usual."""

    def passes(stages: Stages) -> Reference | None:
        test = test_for(harness, asked)
        found = explaining(test, replace(asked, stages=stages), asked.to_fit, test.exact)
        if not found or not isinstance(test, LawTest):
            return found
        # A slight fault might pass these games by luck, so it must be gross in the usual ones.
        usual = replace(found, stages=asked.stages)
        return found if test.rejection(usual) in (0, 1) and test.learns(found) else None

    if not harness.builder.limits.arms:
        # Shapes must stay distinct, or the same games would be counted twice.
        two = [
            [s._replace(arms=2, horizon=s.horizon - s.arms + 2) for s in shapes]
            for shapes in asked.stages
        ]
        if found := passes(two):
            words = f"With two arms it plays as {described(harness, found)}, but not with more."
            yield Symptom("right on two arms only", words)
    if asked.kind == "index" and not (asked.binary or harness.builder.limits.binary):
        # In the first game of a batch with fractions, each arm always pays the same.
        sizes = [(arms, n) for arms in (2, 3, 5) for n in (30, 100, 300)]
        constant = [Shape(arms, n, 1, True) for arms, n in sizes]
        if found := passes([constant[::3], constant[1::3], constant[2::3]]):
            yield Symptom(
                "wrong mean",
                f"While each arm always pays the same, it plays as {described(harness, found)}. "
                "It goes wrong when an arm's rewards vary, so look at how it averages them.",
            )


def _of_situations(test: LawTest, guesses: Sequence[Reference]) -> Iterator[Symptom]:
    """A situation is known before the pull, so bets on its rounds alone are fair too."""
    best = min(guesses, key=test.distance)
    batches = test.harness.up_to(best, 2 if test.harness.has_time_for(2) else 1)
    counted = [(games, [game.counts() for game in games]) for games in batches]
    for situation in SITUATIONS:
        assert situation.excuses
        won, rounds = np.zeros((2, 1)), np.zeros(2)
        for games, counts in counted:
            inside = np.array([situation.excuses(*each) for each in counts])
            won = won + np.array([test.winnings(best, games, each) for each in (inside, ~inside)])
            rounds += inside.sum(), (~inside).sum()
            if log_mean(won[1]) > 8 or (rounds.sum() > 4000 and log_mean(won[0]) < 4):
                break  # It is hopeless.
        if log_mean(won[0]) > 4 * _CERTAIN and log_mean(won[1]) < 2 and rounds[1] > rounds[0] / 2:
            words = f"No difference was found in the other rounds, but {situation.words}."
            yield Symptom(situation.cause, words)


def _is_lopsided(one: int, other: int) -> bool:
    """Whether fair coins all but never fall so, by Hoeffding's inequality."""
    return one > other and (one - other) ** 2 > 2 * _CERTAIN * (one + other)


def _preferences(
    harness: PlayerHarness, asked: Reference, games: Sequence[PlayedGame]
) -> Iterator[Symptom]:
    """Sign tests. Games are independent, and no position pays more than another."""
    shape = Shape(2, 40, 120, not asked.binary)
    worse = better = first = last = 0
    for game in [*games, *harness.batch(_CONSTANT, shape)]:
        pulls, totals = np.bincount(game.pulls, minlength=game.shape.arms), game.rewards.sum(axis=0)
        lead = pulls[totals.argmax()] - pulls[totals.argmin()]
        worse, better = worse + (lead < 0), better + (lead > 0)
        first, last = first + (pulls[0] > pulls[-1]), last + (pulls[0] < pulls[-1])
    if _is_lopsided(worse, better):
        words = (
            f"It pulled the worst arm more than the best in {worse} games, and less in {better}."
        )
        yield Symptom("prefers the worse arms", words)
    if asked.kind == "index" or declares(asked.sample(), ExploresAtRandom):
        return  # Their ties may all go to one side.
    for one, other, more, less in (("first", "last", first, last), ("last", "first", last, first)):
        if _is_lopsided(more, less):
            yield Symptom(
                "favours a position",
                f"It pulled the {one} arm more than the {other} in {more} games, and less in "
                f"{less}, though the arms are shuffled. Look at how it draws an arm.",
            )


def _of_the_bonus(
    test: IndexTest, guesses: Sequence[Reference], games: Sequence[PlayedGame]
) -> Iterator[Symptom]:
    nearest, fewer, dominated = min(guesses, key=test.wrong_share), set(), 0
    if nearest.entry.degenerate or not isinstance(nearest.sample(), IndexPolicy):
        return
    for game in games:
        pulls, means = game.counts()
        for _, t, values in wrong_moves(nearest, game):
            arm, due, n, m = game.pulls[t - 1], np.argmax(values), pulls[t - 1], means[t - 1]
            dominated += n[arm] >= n[due] > 0 and m[arm] < m[due]
            fewer.add(bool(n[arm] < n[due]))
    if dominated:
        yield Symptom(
            "passes over a better arm",
            f"In {dominated} rounds it passed over an arm with a higher mean and no more pulls, "
            "which no size of bonus explains. Look at its means, its signs and its comparison.",
        )
    elif len(fewer) == 1:
        how, which = ("much", "fewer") if True in fewer else ("little", "more")
        constants = nearest.constants_in_words(*games[0].shape[:2], games[0].own)
        yield Symptom(
            f"explores too {how}",
            f"Each wrong pull was of an arm with {which} pulls than the one that was due"
            + (f" with {constants}." if constants else "."),
        )
    elif fewer:
        words = "Of two arms with equal pulls, it never took the one with the lower mean. "
        yield Symptom("wrong use of the counts", words + "Look at where the pulls and t come in.")


def _of_the_spread(test: LawTest, ours: Reference) -> Iterator[Symptom]:
    """Fair bets on whether the likeliest arm is pulled. All sizes of game must lean one way."""
    if any(each.name not in ours.values for each in ours.to_fit):
        return  # Its constant is unknown, and so is the chance that was due.
    sums: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(3))
    won = np.zeros(len(_TILTS))
    for games in test.harness.up_to(ours, 1):
        p, pulls = (part[:, games[0].shape.arms :] for part in replay.laws(ours, games, None, 0))
        hits, chances = (pulls == p.argmax(axis=2)).sum(), np.nan_to_num(p.max(axis=2)).ravel()
        won += _TILTS * hits - np.log1p(np.outer(np.expm1(_TILTS), chances)).sum(axis=1)
        sums[games[0].shape[:2]] += hits, chances.sum(), pulls.size
    seen, due, rounds = np.sum([*sums.values()], axis=0)
    if log_mean(won) > _CERTAIN and len({each[0] > each[1] for each in sums.values()}) == 1:
        yield Symptom(
            f"likeliest arm pulled too {'often' if seen > due else 'seldom'}",
            f"It pulled the arm that should be likeliest in {seen / rounds:.0%} of rounds, "
            f"in place of {due / rounds:.0%}.",
        )
