"""What the games have tested of a player that passed them, and the further games that it needs."""

from dataclasses import replace

from bandits.engine.check_entry import Shape
from bandits.engine.user_io.formatting import count
from bandits.experiments.check import replay
from bandits.experiments.check.catalogue import all_references
from bandits.experiments.check.frequencies import LawTest
from bandits.experiments.check.game_families import ARMS
from bandits.experiments.check.harness import PlayerHarness
from bandits.experiments.check.indices import IndexTest
from bandits.experiments.check.references import Reference

MANY_ARMS = 24
_LONGER = (2500, 10_000, 40_000, 160_000)


def with_many_arms(reference: Reference) -> list[Shape]:
    if reference.game_family is not ARMS:
        return []
    if reference.kind == "coins":  # With fractions, its law is known only for two arms.
        return [Shape(MANY_ARMS, 60, 3)]
    if reference.kind == "index":
        return [Shape(MANY_ARMS, 80, 1, True)]
    # Long enough for a tuned γ to be under 1, and for an arm to be dropped.
    return [Shape(MANY_ARMS, 300, 4 if replay.starts_freely(reference) else 1, True)]


def longer_games(reference: Reference) -> list[Shape]:
    """To try in turn, while a law is too near uniform or greedy play to be told from it."""
    longest = max(shape.horizon for stage in reference.stages for shape in stage)
    return [Shape(2, n) for n in _LONGER if n > longest and reference.kind == "law"]


def never_reached(harness: PlayerHarness, found: Reference) -> str:
    """Why these games would have passed a player that lacks the algorithm's idea, if they would."""
    if found.game_family is not ARMS:
        return ""
    if all(len(set(game.pulls)) == 1 for batch in harness.batches.values() for game in batch):
        return "never leaves its first arm"
    if found.entry.degenerate:
        return ""
    if found.kind not in ("index", "quotas"):
        if not LawTest(harness).learns(found):
            return "pulls the arms almost uniformly"
        return "" if LawTest(harness).draws(found) else "almost never explores"
    for name, what in (
        ("round-robin", "only takes the arms in turn"),
        ("greedy", "never explores"),
    ):
        simpler = replace(all_references()[name], stages=found.stages, binary=found.binary)
        if IndexTest(harness).rejection(simpler) is None:
            return what
    window = found.constants(next(harness.samples(found)).own).get(found.entry.memory)
    is_longer = isinstance(window, int | float) and window >= max(
        found.late, _longest(harness, found)
    )
    return "never forgets a round" if is_longer else ""


def _longest(harness: PlayerHarness, found: Reference) -> int:
    """Of its own games. The player may have played other algorithms' too."""
    own = {shape[:2] for shapes in (*found.stages, with_many_arms(found)) for shape in shapes}
    games = (batch[0] for (_, shape), batch in harness.batches.items() if shape[:2] in own)
    return max(len(game.pulls or game.actions) for game in games)


def not_tested(
    harness: PlayerHarness, found: Reference, exact: bool, long_run: int, lag: bool
) -> str:
    most = max(batch[0].shape.arms for batch in harness.batches.values())
    longest = _longest(harness, found)
    sizes = harness.game_family.sizes(3)
    gaps = [f"more than {most} {'arms' if 'arms' in sizes else 'dimensions'}"]
    if exact or long_run <= longest:
        gaps.append(f"rounds after {count(max(longest, long_run))}")
    else:
        gaps.append(f"rounds after {count(longest)}, but for overflow up to {count(long_run)}")
    if harness.game_family is ARMS:
        fractions = any(game.shape.fractions for game in harness.samples(found))
        gaps.append("rewards outside [0, 1]" if fractions else "rewards other than 0 and 1")
    small = "" if exact else " A chance that is off by a few percent can pass."
    if not (exact or lag) and found.kind == "law" and not replay.starts_freely(found):
        gaps.append("whether its draw lags a round behind its weights")
    return f"Not tested: {'; '.join(gaps)}.{small}"
