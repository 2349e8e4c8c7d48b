"""The test of a randomised policy: bet against our law, and see whether the bets grow."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from math import log

import numpy as np

from bandits.algorithms.stochastic.gradient_bandit import GradientBandit
from bandits.engine.algorithm import ExploresAtRandom, declares, rate_of
from bandits.engine.check_entry import Constant, Shape
from bandits.engine.compiled import Floats, Ints
from bandits.engine.numerics.probability import kl
from bandits.engine.user_io.formatting import count
from bandits.experiments.check import replay
from bandits.experiments.check.bets import log_mean, log_winnings
from bandits.experiments.check.fitting import Discrepancy, MoveTest, least
from bandits.experiments.check.game_families import ARMS, SETS, PlayedGame
from bandits.experiments.check.mistakes.mistake import NO_MISTAKE
from bandits.experiments.check.mistakes.of_laws import SLIGHT_WITH_MANY_ARMS
from bandits.experiments.check.mistakes.of_weights import SLIGHT_BASELINES
from bandits.experiments.check.odd_histories import (
    Observed,
    chance_in_words,
    items_in,
    moves_in,
    shown,
)
from bandits.experiments.check.references import OWN, RATES, Reference
from bandits.experiments.check.replay import at_pulls

_FLOOR = 1e-12
_REPEATED, _PROBED = 60, 70  # The numbers of these batches.
_DEPTH, _REMEMBERED = 6, 500
_LEAST_LEARNING = 60  # A fitted law must be this far from uniform play, in nats.
_SURPRISE = 12  # A frequency is shown if a right player would give it with chance under e^-12.


class LawTest(MoveTest):
    exact = False

    def rejection(self, reference: Reference) -> int | None:
        if reference.key not in self.harness.memory:
            self.harness.memory[reference.key] = self._rejection(reference)
        stage: int | None = self.harness.memory[reference.key]
        return stage

    def _rejection(self, reference: Reference) -> int | None:
        bets: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(1))
        rivals: dict[int, float] = defaultdict(float)
        threshold = -log(0.98 * self.harness.level)
        for stage in range(len(reference.stages)):
            if not self.harness.has_time_for(stage):
                break
            for games in self.harness.stage(reference, stage):
                p, pulls = self._laws(reference, games)
                start, size = self._start(reference, games), games[0].shape[:2]
                bets[size] = bets[size] + log_winnings(p, pulls, games, start)
                for place, other in enumerate(_rivals(reference, games[0])):
                    ratios = at_pulls(*self._laws(other, games)) / at_pulls(p, pulls)
                    rivals[place] += np.log(ratios[:, start:]).sum()
                # One bet for all games, or one for each size of game, or a rival's law.
                ways = [log_mean(sum(bets.values())), sum(map(log_mean, bets.values()))]
                ways += [rivals[place] for place in range(max(2, len(rivals)))]
                if not log_mean(ways) < threshold:  # NaN must never pass.
                    return stage
            if stage == 0 and self.repeats_itself(reference):
                return 0
        return None

    def winnings(self, reference: Reference, games: Sequence[PlayedGame], only: object) -> Floats:
        p, pulls = self._laws(reference, games)
        return log_winnings(p, pulls, games, self._start(reference, games), only)

    def _start(self, reference: Reference, games: Sequence[PlayedGame]) -> int:
        """One pull of each arm may come first, where nothing is weighted by its chance."""
        if reference.game_family is not ARMS or not replay.starts_freely(reference):
            return 0
        firsts = (g for batch in self.harness.stage(reference, 0) for g in batch)
        in_turn = all(len(set(g.pulls[: g.shape.arms])) == g.shape.arms for g in firsts)
        return games[0].shape.arms if in_turn else 0

    def _laws(
        self, reference: Reference, games: Sequence[PlayedGame], last: int | None = None
    ) -> tuple[Floats, Ints]:
        self.harness.tick()
        recent = self.harness.memory.setdefault("laws", {})
        if (key := (reference.key, last, *map(id, games))) not in recent:
            if (learning := reference.mistake.before_the_draw) is reference.mistake:
                p, pulls = replay.laws(reference, games, last, self._start(reference, games))
            else:  # Many mistakes are in the draw alone, and can share one replay.
                right = self._laws(replace(reference, mistake=learning), games, last)
                p, pulls = replay.as_drawn(reference, *right)
            p = np.fmax(p, _FLOOR)  # Which replaces NaN too.
            recent[key] = (
                p / p.sum(axis=2, keepdims=True),
                pulls,
                games,
            )  # So their ids stay theirs.
            if len(recent) > _REMEMBERED:
                del recent[next(iter(recent))]
        return recent[key][0], recent[key][1]

    def repeats_itself(self, reference: Reference) -> bool:
        """Whether it makes the same pulls each time it meets one game, against all the odds."""
        longest = max(shape.horizon for shape in reference.stages[0])
        shape = reference.stages[0][0]._replace(horizon=min(longest, 100))
        if _REPEATED not in self.harness.memory:
            world, rng = self.harness.streams(_REPEATED)
            generate, games = self.harness.game_family.generate(world, shape, 0), list[PlayedGame]()
            while len(games) < 12 and all(moves_in(g) == moves_in(games[0]) for g in games):
                games.append(self.harness.played(PlayedGame(shape, *generate), rng))
            self.harness.memory[_REPEATED] = games
        games = self.harness.memory[_REPEATED]
        if moves_in(games[-1]) != moves_in(games[0]):
            return False
        chances = at_pulls(*self._laws(reference, games[:1]))[:, self._start(reference, games) :]
        # A set's chance is at most that of any of its items.
        likelihood = np.log(np.minimum(1, chances * items_in(games[0]))).sum()
        return bool((len(games) - 1) * likelihood < log(0.01 * self.harness.level))

    def misfit(self, reference: Reference, stage: int, last: int | None = None) -> float:
        """Minus the log likelihood. The floor keeps one freak round from deciding."""
        total = 0.0
        for games in self.harness.up_to(reference, stage):
            depth = last if games[0].shape.horizon <= 200 else None
            chances = at_pulls(*self._laws(reference, games, depth))
            total -= np.log(chances[:, self._start(reference, games) :] + _floor(games[0])).sum()
        return float(total)

    def refit(self, reference: Reference, constant: Constant, stage: int) -> Reference | None:
        """Without mixing, only on the start of each game: a wrong η makes later laws chaotic."""
        name, low, high, grid = *constant[:3], 9
        if (before := reference.values.get(name, OWN)) != OWN and stage:
            low, high, grid = max(low, before / 1.3), min(high, before * 1.3), 3
        if low >= high:
            return None
        ours = reference.new(*reference.stages[0][0][:2])
        depth = 20 if rate_of(ours, "eta") and not rate_of(ours, "gamma") else None

        def misfit(value: float) -> float:
            return self.misfit(reference.having(**{name: value}), stage, depth)

        return reference.having(**{name: least(misfit, low, high, grid, 6 if grid > 3 else 4)})

    def settled(self, reference: Reference, constant: Constant) -> Reference | None:
        better = self.refit(reference, constant, min(2, len(reference.stages) - 1)) or reference
        found = better if self.rejection(better) is None else reference
        return replace(found, estimated=True) if self.learns(found) and self.draws(found) else None

    def learns(self, reference: Reference) -> bool:
        """Whether these games would have told it from uniform play."""
        # No chance at all marks an arm that was merged with a tied one, and shows no learning.
        return self._is_far(
            reference, lambda p: np.where(p > 1e-9, p * p.shape[2], 1) ** (1 / p.shape[2])
        )

    def draws(self, reference: Reference) -> bool:
        """Whether they would have told it from always taking its likeliest arm."""
        return self._is_far(reference, lambda p: p.max(axis=2))

    def _is_far(self, reference: Reference, ratios: Callable[[Floats], Floats]) -> bool:
        stages = range(len(reference.stages))
        played = (s for s in stages if self.harness.has_time_for(s))
        batches = (games for stage in played for games in self.harness.stage(reference, stage))
        nats = (-np.log(ratios(self._laws(reference, games)[0])).sum() for games in batches)
        return any(total >= _LEAST_LEARNING for total in accumulate(nats))

    def distance(self, reference: Reference, stage: int = 0, untied: bool = False) -> float:
        """The misfit, without the advantage that a law gets from merging many ties.

        If `untied`, it is on fractions alone where there are any, since those seldom tie.
        """
        total, batches = 0.0, list(self.harness.up_to(reference, stage))
        for games in [b for b in batches if untied and b[0].shape.fractions] or batches:
            p, pulls = self._laws(reference, games)
            chances = at_pulls(p, pulls)
            if reference.mistake.never_draws or declares(reference.sample(), ExploresAtRandom):
                chances /= np.where(pulls == p.argmax(axis=2), 1 + (p < 1e-11).sum(axis=2), 1)
            total -= np.log(chances[:, self._start(reference, games) :] + _floor(games[0])).sum()
        return float(total)

    def beats_uniform_play(self, reference: Reference) -> bool:
        """As an account of the player's pulls. Laws that are near it cannot be told apart."""
        played = filter(self.harness.has_time_for, range(len(reference.stages)))
        return any(self._beats_uniform_play(reference, stage) for stage in played)

    def _beats_uniform_play(self, reference: Reference, stage: int) -> bool:
        blind = sum(
            (len(game.pulls) - self._start(reference, games))
            * -log(1 / game.shape.arms + _floor(game))
            for games in self.harness.up_to(reference, stage)
            for game in games
        )
        margin = _LEAST_LEARNING if reference.estimated else _LEAST_LEARNING / 4
        return self.distance(reference, stage) < blind - margin

    def evidence(self, candidates: Sequence[Reference]) -> Discrepancy:
        best, found = min(candidates, key=lambda each: self.misfit(each, 0)), list[Observed]()
        for game, number in self._probed_games(best):
            found += self._odd_histories(best, self._probe(game, number, 250))
            if any(each.surprise >= _SURPRISE and each.t <= 1 for each in found):
                break
        if found and max(each.surprise for each in found) < _SURPRISE:
            game = max(found, key=lambda each: each.surprise).games[0]
            found = list(self._odd_histories(best, self._probe(game, 99, 1500)))
        if plain := [each for each in found if each.surprise >= _SURPRISE]:
            return shown(best, min(plain, key=lambda each: (each.t, -each.surprise)))
        return self._over_all_rounds(best)

    def _probed_games(self, reference: Reference) -> Iterator[tuple[PlayedGame, int]]:
        """A few games, each of which is then begun many times."""
        shapes = [s for s in reference.stages[0] if not (s.fractions and reference.binary)]
        shape, (world, _) = shapes[0], self.harness.streams(_PROBED)
        if reference.game_family is not ARMS:
            for i in range(3):
                yield PlayedGame(shape, *reference.game_family.generate(world, shape, i)), i
            return
        rows: list[list[float]] = [[0, 0], [1, 1], [1, 0], [0, 0, 1]]
        rows += [] if reference.binary else [[0.5, 0.5]]
        for i, row in enumerate(rows):
            like = Shape(len(row), shape.horizon, 1, row[0] == 0.5)
            yield PlayedGame(like, np.tile(np.array(row, dtype=float), (_DEPTH, 1))), i

    def _probe(self, like: PlayedGame, number: int, times: int) -> list[PlayedGame]:
        _, rng = self.harness.streams(_PROBED, number)
        games = (PlayedGame(like.shape, like.rewards, like.signals) for _ in range(times))
        return [self.harness.played(game, rng, _DEPTH) for game in games]

    def _odd_histories(self, reference: Reference, games: list[PlayedGame]) -> Iterator[Observed]:
        kinds = defaultdict(list)
        for game in games:
            kinds[moves_in(game)].append(game)
        p, pulls = self._laws(reference, [alike[0] for alike in kinds.values()])
        for t in range(self._start(reference, games), _DEPTH):
            met = defaultdict(list)
            for place, (moves, alike) in enumerate(kinds.items()):
                met[moves[:t]].append((place, alike))
            for members in met.values():
                seen, total = np.zeros(p.shape[2]), sum(len(alike) for _, alike in members)
                for place, alike in members:
                    actions = alike[0].actions
                    move = actions[t] if actions else np.eye(len(seen))[pulls[place, t]]
                    seen += len(alike) * move / total
                law = np.minimum(p[members[0][0], t] * items_in(games[0]), 1 - _FLOOR)
                surprise = total * max(map(kl, np.minimum(seen, 1), law))
                yield Observed(surprise, [g for _, alike in members for g in alike], t, law, seen)

    def _over_all_rounds(self, reference: Reference) -> Discrepancy:
        """When no short history shows it: the rounds, of a kind, in which the law is most off."""
        groups: dict[tuple[int, bool, int], Floats] = defaultdict(lambda: np.zeros(3))
        for games in self.harness.up_to(reference, self.rejection(reference) or 0):
            start = self._start(reference, games)
            p, pulls = (part[:, start:] for part in self._laws(reference, games))
            bins = np.digitize(p, [0.01, 0.05, 0.15, 0.3, 0.5, 0.7])
            pulled = np.eye(p.shape[2])[pulls.astype(int)]
            for each in np.unique(bins):
                chosen = bins == each
                sums = [chosen.sum(), p[chosen].sum(), pulled[chosen].sum()]
                groups[p.shape[2], games[0].shape.fractions, each] += sums
        (arms, fractions, _), (rounds, due, seen) = max(
            groups.items(), key=lambda item: item[1][0] * kl(*(item[1][:0:-1] / item[1][0]))
        )
        scale = 1 if reference.game_family is not SETS else reference.game_family.sizes(arms)["m"]
        return Discrepancy(
            f"No short history shows it, but the pulls add up wrongly. With {arms} arms and "
            f"{'fractional' if fractions else '0/1'} rewards, there were {count(rounds)} times "
            f"when {reference.title} would pull an arm with "
            f"{chance_in_words(scale * due / rounds)} on average. That is about "
            f"{count(round(scale * due))} pulls, and this player made {count(round(scale * seen))}."
        )


def _floor(game: PlayedGame) -> float:
    """Added to each chance. A fit takes it for exploration, so it must be small beside ε / K."""
    return 1e-3 * min(1, (5 / game.shape.arms) ** 2)


def _rivals(reference: Reference, game: PlayedGame) -> list[Reference]:
    """Likely mistakes. Betting on one's very law is the strongest test against it."""
    if reference.mistake is not NO_MISTAKE:
        return []
    if reference.kind == "coins":
        ways = {0, replay.ADDED, replay.ROUNDED} - {reference.values.get("fractional", 0)}
        return [reference.having(fractional=way) for way in sorted(ways) if game.shape.fractions]
    if declares(reference.sample(), ExploresAtRandom):
        return [replace(reference, mistake=each) for each in SLIGHT_WITH_MANY_ARMS]
    if isinstance(reference.sample(), GradientBandit):
        return [replace(reference, mistake=each) for each in SLIGHT_BASELINES]
    ours = reference.new(*game.shape[:2], game.own)
    held = {name: OWN for name in RATES if name in game.own and rate_of(ours, name)}
    same = all(abs(game.own[name] / (rate_of(ours, name) or 1) - 1) < 1e-6 for name in held)
    return [] if same else [reference.having(**held)]
