"""Stochastic players: confidence intervals for index policies, and posteriors for Thompson."""

from collections.abc import Sequence

import numpy as np

from bandits.algorithms.index_policy import IndexPolicy
from bandits.algorithms.stochastic.ucb import UCB
from bandits.demo.recording import Recording
from bandits.demo.scene import Brush, Layer, Panel, Row, State, View, points, segments
from bandits.demo.snapshots import Snapshot
from bandits.demo.views.columns import Columns, arm_names, heaviest, zooming
from bandits.demo.views.truth import arm_means, arm_pulled
from bandits.engine.algorithm import HasMeans, HasPosterior, HasTotals, IndexedArms, declares
from bandits.engine.compiled import Floats
from bandits.engine.instance import Instance
from bandits.engine.playing.loop import Game
from bandits.engine.protocols.finite import AdversarialGame
from bandits.engine.user_io.formatting import count, number
from bandits.figures.palette import BLACK, BLUE, ORANGE, SKY

_INTERVALS = (
    "An arm's index is its average reward so far, plus any bonus for uncertainty. "
    "The arm with the highest index is pulled."
)
_POSTERIORS = (
    "Each shape is what it believes about an arm's mean. It draws one value from each, "
    "and pulls the arm with the highest."
)


def intervals(recording: Recording, players: Sequence[Snapshot[IndexedArms]]) -> View | None:
    instance, first = recording.check.setting.instance, players[0].after
    pulls = np.array([each.before.pulls for each in players])
    means = np.array([_sample_means(each.before) for each in players])
    indices = np.array([each.after.indices for each in players])
    counts = np.array([each.after.pulls for each in players])
    pulled = (counts - pulls).argmax(axis=1).tolist()
    played = [arm_pulled(each) for each in recording.snapshots]
    overruled = any(arm not in (None, own) for arm, own in zip(played, pulled, strict=True))
    if overruled or (indices[np.arange(len(pulled)), pulled] < indices.max(axis=1)).any():
        return None  # Another player holds this one, and overrules it.
    # Only UCB's interval is symmetric. Other rules define no lower end.
    symmetric = isinstance(first, IndexPolicy) and isinstance(first.rule, UCB)
    lows = 2 * means - indices if symmetric else means
    columns = heaviest(pulls[-1], arm_names(instance, pulls.shape[1]))
    games = [each.after for each in recording.snapshots]
    truths = [_truth(game, instance, each) for game, each in zip(games, players, strict=True)]
    label = "true average" if isinstance(games[0], AdversarialGame) else "true mean"
    ranges = _ranges(columns, truths, lows, indices)
    width = min(26, 200 / len(columns.shown))

    def state(frame: int, revealed: bool) -> State:
        arm = pulled[frame]
        (bottom, top), shown, x = ranges[frame], columns.shown, columns.x
        truth, picked = truths[frame] if revealed else None, shown == arm
        mean, index = means[frame, shown], np.minimum(indices[frame, shown], top)
        low = np.fmax(lows[frame, shown], bottom)
        cap = np.where(np.isfinite(indices[frame, shown]), index, np.nan)  # Untried arms have none.
        spans = segments(x, low, x, index).reshape(-1, 3, 2)
        layers = [
            Layer(Brush("line", SKY, "", width, alpha=0.6), spans[~picked].reshape(-1, 2)),
            Layer(Brush("line", ORANGE, "", width, alpha=0.6), spans[picked].reshape(-1, 2)),
            Layer(Brush("line", BLUE, "index", 3), segments(x - 0.25, cap, x + 0.25, cap)),
            *columns.levels(truth, label),
            Layer(Brush("dots", BLACK, "sample mean", 8, "o"), points(x, mean)),
        ]
        axes = columns.axes(
            "indices before this pull", (bottom, top), False, zooms=True, height=2.2
        )
        why = "had not been tried" if pulls[frame, arm] == 0 else "had the highest index"
        rows = []
        for k, i in enumerate(shown):
            figure = "∞" if indices[frame, i] == np.inf else number(indices[frame, i])
            cells = columns.names[i], count(counts[frame, i]), figure
            true = None if truth is None else truth[i]
            rows.append(_row(cells, (low[k], index[k], mean[k], true), ranges[frame], i == arm))
        panels = [Panel(axes, layers), _pull_counts(columns, counts[frame], arm)]
        caption = f"Pulled {columns.names[arm]}, which {why}."
        return State(panels, caption, ("", "pulls", "index", "● sample mean"), rows, _INTERVALS)

    return state


def posteriors(recording: Recording, players: Sequence[Snapshot[HasPosterior]]) -> View:
    a = 1 + np.array([each.before.successes for each in players])
    b = 1 + np.array([each.before.failures for each in players])
    pulls, means = a + b - 2, a / (a + b)
    deviations = np.sqrt(means * (1 - means) / (a + b + 1))
    lows, highs = np.maximum(means - 4 * deviations, 0), np.minimum(means + 4 * deviations, 1)
    columns = heaviest(pulls[-1], arm_names(recording.check.setting.instance, a.shape[1]))
    known = _means(recording.snapshots[0].after, recording.check.setting.instance, a.shape[1])
    ranges = _ranges(columns, [known] * len(players), lows, highs)

    def state(frame: int, revealed: bool) -> State:
        after, truth = players[frame].after, known if revealed else None
        counts = after.successes + after.failures
        arm = int((counts - pulls[frame]).argmax())
        shapes = [
            _violin(at, a[frame, i], b[frame, i], lows[frame, i], highs[frame, i])
            for at, i in enumerate(columns.shown)
        ]
        picked, draws = columns.shown == arm, after.draws[columns.shown]
        layers = [
            Layer(Brush("area", SKY, "posterior", alpha=0.7), np.array(shapes)[~picked]),
            Layer(Brush("area", ORANGE, alpha=0.7), np.array(shapes)[picked]),
            *columns.levels(truth, "true mean"),
            Layer(Brush("dots", BLACK, "draw", 8, "o"), points(columns.x, draws)),
        ]
        within = ranges[frame]
        axes = columns.axes("beliefs before this pull", within, False, zooms=True, height=2.2)
        rows = []
        for i in columns.shown:
            cells = columns.names[i], count(counts[i]), number(after.draws[i])
            bar = lows[frame, i], highs[frame, i], after.draws[i]
            rows.append(_row(cells, (*bar, None if truth is None else truth[i]), within, i == arm))
        panels = [Panel(axes, layers), _pull_counts(columns, counts, arm)]
        caption = f"Pulled {columns.names[arm]}, whose draw was the highest."
        return State(panels, caption, ("", "pulls", "draw", "posterior"), rows, _POSTERIORS)

    return state


def _sample_means(player: IndexedArms) -> Floats:
    """NaN for an untried arm, and for a player that keeps no plain means."""
    if declares(player, HasTotals):
        return player.totals / player.pulls
    means = player.means if declares(player, HasMeans) else np.nan
    return np.where(player.pulls > 0, means, np.nan)


def _means(game: Game, instance: Instance, arms: int) -> Floats | None:
    """None too if a wrapper gives the player other choices than the game's arms."""
    means = arm_means(game, instance)
    return means if means is not None and len(means) == arms else None


def _truth(game: Game, instance: Instance, snapshot: Snapshot[IndexedArms]) -> Floats | None:
    """An adversary has no means, so its arms' average gains so far stand in."""
    t, _, player = snapshot
    if not isinstance(game, AdversarialGame):
        return _means(game, instance, len(player.pulls))
    # The player's total reward is known if it remembers every round.
    total = (_sample_means(player) * player.pulls)[player.pulls > 0].sum()
    known = np.array_equal(player.pulls, game.pulls) and np.isfinite(total)
    return (game.regrets + total) / t if known else None


def _violin(at: float, a: float, b: float, low: float, high: float) -> Floats:
    """The Beta(a, b) density, mirrored, and scaled to the column's width."""
    y = np.linspace(max(low, 1e-9), min(high, 1 - 1e-9), 48)
    log_density = (a - 1) * np.log(y) + (b - 1) * np.log1p(-y)
    half = 0.38 * np.exp(log_density - log_density.max())
    return np.vstack([points(at - half, y), points(at + half, y)[::-1]])


def _pull_counts(columns: Columns, pulls: Floats, arm: int) -> Panel:
    """They include this round's, as the regret does."""
    shares, words = pulls / max(1, pulls.max()), [count(pulls[i]) for i in columns.shown]
    layers = [*columns.bars(shares, arm, "just pulled"), *columns.figures(shares, words)]
    return Panel(columns.axes("pulls so far", (0, 1.4), bare=True, legend_line=False), layers)


def _ranges(
    columns: Columns, truths: list[Floats | None], low: Floats, high: Floats
) -> list[tuple[float, float]]:
    unknown = any(truth is None for truth in truths)
    parts = [low, high] if unknown else [low, high, np.array(truths)]
    values = np.hstack([part[:, columns.shown] for part in parts])
    values[~np.isfinite(values)] = np.nan
    return zooming(np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1))


def _row(
    cells: Sequence[str], values: Sequence[float | None], within: tuple[float, float], chosen: bool
) -> Row:
    """The values are the bar's two ends, the dot and the truth."""
    low, high, *marks = ((np.array(values, float) - within[0]) / (within[1] - within[0])).tolist()
    dot, truth = (mark if np.isfinite(mark) else None for mark in marks)
    return Row(cells, (low, high), dot, truth, chosen)
