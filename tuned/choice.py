"""Plays a game by the first tuned path that serves it and wins there, or else as it is written."""

from bandits.engine.compiled import Floats
from bandits.engine.playing.loop import Game, play_rounds
from bandits.engine.playing.run import Run
from bandits.tuned.counted_pulls import COUNTED_PULLS
from bandits.tuned.edits import edited
from bandits.tuned.held_leader import HELD_LEADER
from bandits.tuned.lazy_index import LAZY_INDICES
from bandits.tuned.leaping_thompson import LEAPING_THOMPSON
from bandits.tuned.path import matched
from bandits.tuned.resting_ball import RESTING_BALL
from bandits.tuned.stepwise_descent import STEPWISE_DESCENT
from bandits.tuned.stepwise_weights import STEPWISE_EXP3, STEPWISE_EXP3P, STEPWISE_EXP4
from bandits.tuned.tree_exp3 import WEIGHT_TREE

# Where two serve a game and both win, the earlier is the faster.
PATHS = (
    COUNTED_PULLS,
    LEAPING_THOMPSON,
    HELD_LEADER,
    LAZY_INDICES,
    WEIGHT_TREE,
    STEPWISE_EXP3,
    STEPWISE_EXP3P,
    STEPWISE_EXP4,
    STEPWISE_DESCENT,
    RESTING_BALL,
)


def play(game: Game, run: Run) -> Floats:
    """The game must not have begun. Which path it takes depends on it and its horizon alone."""
    n = int(run.checkpoints[-1])
    for path in PATHS if run.tuned else ():
        if n < path.fewest_rounds or (classes := matched(path.serves, game)) is None:
            continue
        # It comes before `wins`, which may rely on the code as it was.
        if changed := edited(play_rounds, *classes):
            run.cautions.add(
                f"{changed} has been edited, so the tuned paths that stand in for it step aside, "
                "and the classes play as written."
            )
            break
        player = game.player  # type: ignore[attr-defined]  # Every game that fits has one.
        if path.wins(game, player, n):
            run.path = path.name
            return path.play(game, player, run)
    return run.play(game)
