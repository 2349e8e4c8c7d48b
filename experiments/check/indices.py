"""The test of a deterministic policy: every pull must have the largest index."""

from collections.abc import Container, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from bandits.engine.check_entry import Constant
from bandits.engine.user_io.formatting import count
from bandits.experiments.check import replay
from bandits.experiments.check.fitting import Discrepancy, MoveTest, least
from bandits.experiments.check.game_families import PlayedGame
from bandits.experiments.check.references import Reference

_SEARCHED = 50  # The number of the batches played only to find a shorter history.
_LONGEST_SHOWN = 16


class WrongMove(NamedTuple):
    game: PlayedGame
    t: int
    indices: list[float]


def _shortfall(reference: Reference, values: Sequence[float], arm: int) -> float:
    """How far the arm's index is below the best of the others', beyond the tolerance."""
    own, best = values[arm], max([*values[:arm], *values[arm + 1 :]])
    if own == inf or best == inf:
        return -1e9 if own == inf else 1e9
    # Rounding shrinks with the index. A wider tolerance is for a search, whose error does not.
    scale = 1 if reference.tolerance > Reference.tolerance else min(1, abs(best))
    return best - own - reference.tolerance * scale


def wrong_moves(
    reference: Reference, game: PlayedGame, only: Container[int] | None = None
) -> Iterator[WrongMove]:
    pulls = game.pulls
    for t, values in replay.indices(reference, game, only):
        if values[pulls[t - 1]] != max(values) and _shortfall(reference, values, pulls[t - 1]) > 0:
            yield WrongMove(game, t, list(values))


class IndexTest(MoveTest):
    def rejection(self, reference: Reference) -> int | None:
        if reference.key not in self.harness.memory:
            self.harness.memory[reference.key] = self._first(reference)
        return found[0] if (found := self.harness.memory[reference.key]) else None

    def _first(self, reference: Reference) -> tuple[int, WrongMove] | None:
        for stage in range(len(reference.stages)):
            for batch in self.harness.stage(reference, stage):
                for game in batch:
                    if move := next(wrong_moves(reference, game), None):
                        return stage, move
        return None

    def refit(self, reference: Reference, constant: Constant, stage: int) -> Reference | None:
        name = constant.name
        watched = self.harness.memory.setdefault((reference.having(**{name: 0}).key, name), {})
        game = self.harness.memory[reference.key][1].game
        _, wrong = watched.setdefault(id(game), (game, set()))
        wrong.update(m.t for m in wrong_moves(reference, game))

        def worst(value: float) -> float:
            tried = reference.having(**{name: value})
            return max(
                _shortfall(tried, values, game.pulls[t - 1])
                for game, rounds in watched.values()
                for t, values in replay.indices(tried, game, rounds, max(rounds))
            )

        value = least(worst, constant.low, constant.high, 12, 18)
        return reference.having(**{name: value}) if worst(value) <= 0 else None

    def settled(self, reference: Reference, constant: Constant) -> Reference | None:
        game = next(self.harness.stage(reference, 1))[0]
        rounds = [values for _, values in replay.indices(reference, game)]
        telling = sum(_shortfall(reference, v, list(v).index(min(v))) > 0 for v in rounds)
        return reference if telling > len(rounds) / 4 else None

    def foretells(self, reference: Reference, by_ties: bool = True) -> bool:
        """Whether it mostly leaves one arm to pull, at least if ties go to the first or the last.

        Indices that mostly tie would pass many a player.
        """
        alone = first = last = rounds = 0
        for game in (game for batch in self.harness.up_to(reference, 1) for game in batch):
            for arm, (t, values) in zip(game.pulls, replay.indices(reference, game), strict=True):
                due = [i for i in range(len(values)) if _shortfall(reference, values, i) <= 0]
                if t > len(values):
                    alone, rounds = alone + (len(due) == 1), rounds + 1
                    first, last = first + (arm in due[:1]), last + (arm in due[-1:])
        if reference.mistake.excuses:  # The rounds that it excuses leave every arm.
            return alone > rounds / 5
        # On 0 and 1, any player that keeps to a paying arm agrees with a rule that has no bonus.
        telling = reference.mistake.power or not reference.binary
        return bool(telling and alone > rounds / 2) or (by_ties and rounds in (first, last))

    def wrong_share(self, reference: Reference) -> float:
        games = [game for batch in self.harness.stage(reference, 0) for game in batch]
        wrong = sum(1 for game in games for _ in wrong_moves(reference, game))
        return wrong / sum(len(game.pulls) for game in games)

    def evidence(self, candidates: Sequence[Reference]) -> Discrepancy:
        """The shortest history that is wrong under all of them, if there is one."""
        best = min(candidates, key=lambda each: (each.shift != 0, self.wrong_share(each)))
        stage = max(self.rejection(each) or 0 for each in candidates)
        games = [game for batch in self.harness.up_to(best, stage) for game in batch]
        short = (s for s in best.stages[0] if s.arms <= 3 and s.horizon <= 30)
        for shape in {s._replace(games=40) for s in short}:
            if not (best.binary and shape.fractions):
                games += self.harness.batch(_SEARCHED, shape, _LONGEST_SHOWN)
        firsts = [first for game in games if (first := next(wrong_moves(best, game), None))]
        firsts.sort(
            key=lambda m: (m.t, m.game.shape.arms, m.game.shape.fractions, m.game.paid[: m.t])
        )
        plain = (m for m in firsts if all(any(wrong_moves(c, m.game, {m.t})) for c in candidates))
        shown = next(plain, firsts[0])
        gaps = (
            max(m.indices) - m.indices[g.pulls[m.t - 1]]
            for g in games
            for m in wrong_moves(best, g)
        )
        remark = ""
        if all(gap < 0.025 for gap in gaps):
            remark = (
                " No pull is short by more than 0.025, so the index may only be imprecise. "
                "To allow that, add tolerance=0.025 to the SPEC."
            )
        return explained(best, shown, remark)


def explained(reference: Reference, move: WrongMove, remark: str = "") -> Discrepancy:
    game, t, values = move
    arms, pulled = range(game.shape.arms), game.pulls[t - 1]
    due = [arm for arm in arms if _shortfall(reference, values, arm) <= 0]
    history = game.history(t - 1)
    rewards = [[step["reward"] for step in history if step["arm"] == arm] for arm in arms]
    by_quota = reference.kind == "quotas"
    rows = [
        {
            "arm": arm,
            "pulls": len(paid),
            "mean": sum(paid) / len(paid) if paid else None,
            **({} if by_quota else {"index": values[arm] if values[arm] < inf else "∞"}),
            "note": "due" if arm in due else "pulled" if arm == pulled else "",
        }
        for arm, paid in zip(arms, rewards, strict=True)
    ]
    text = (
        f"In round {count(t)} of a game with {len(arms)} arms and a horizon of "
        f"{count(game.shape.horizon)}, it pulled arm {pulled}, but arm "
        f"{' or '.join(map(str, due))} was due"
    )
    if constants := reference.constants_in_words(game.shape.arms, game.shape.horizon):
        text += f" (with {constants})"
    text += "." + (f" {history_in_words(history)}" if len(history) <= _LONGEST_SHOWN else "")
    return Discrepancy(text + remark, t, history[:1000], rows)


def history_in_words(history: Sequence[dict[str, Any]]) -> str:
    steps = [f"{step['arm']}→{round(step['reward'], 3):g}" for step in history]
    return f"Before that (arm→reward): {', '.join(steps)}." if steps else ""
