"""Stochastic players: confidence intervals for index policies, and posteriors for Thompson."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bandits.algorithms.stochastic.ucb import UCB
from bandits.demo.recording import Recording
from bandits.demo.scene import Brush, Layer, Panel, Row, State, points, segments
from bandits.demo.snapshots import Snapshot
from bandits.demo.views.columns import Columns, arm_names, heaviest, zooming
from bandits.engine.compiled import Floats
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


def intervals(recording: Recording, players: list[Snapshot]) -> Callable[[int, bool], State] | None:
    pulls = np.array([snapshot.before.pulls for snapshot in players])
    means = np.array([_sample_means(snapshot.before) for snapshot in players])
    indices = np.array([snapshot.after.indices for snapshot in players])
    counters = (
        recording.snapshots
        if np.shape(getattr(recording.snapshots[0].after, "pulls", 0)) == pulls[0].shape
        else players
    )
    pulled = np.array(
        [(snapshot.after.pulls - snapshot.before.pulls).argmax() for snapshot in counters]
    )
    if (indices[np.arange(len(pulled)), pulled] < indices.max(axis=1)).any():
        return None  # Another player holds this one, and overrules it.
    # Only UCB's interval is symmetric. Other rules define no lower end.
    lows = 2 * means - indices if isinstance(getattr(players[0].after, "rule", 0), UCB) else means
    columns = heaviest(pulls[-1], arm_names(recording.check.setting.instance, pulls.shape[1]))
    truths = [
        _true_means(recording, game.after, _collected(player.after, game.t), game.t)
        for game, player in zip(recording.snapshots, players, strict=True)
    ]
    ranges = _ranges(columns, truths, lows, indices)
    width = min(26, 200 / len(columns.shown))

    def state(frame: int, revealed: bool) -> State:
        arm = int(pulled[frame])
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
            *columns.levels(truth, _truth_label(recording)),
            Layer(Brush("dots", BLACK, "sample mean", 8, "o"), points(x, mean)),
        ]
        axes = columns.axes("what each mean might be", (bottom, top), False, zooms=True, height=2.2)
        why = "has not been tried" if pulls[frame, arm] == 0 else "has the highest index"
        rows = [
            Row(
                (columns.names[i], count(pulls[frame, i]), _index(indices[frame, i])),
                (_fraction(low[k], ranges[frame]), _fraction(index[k], ranges[frame])),
                _fraction(mean[k], ranges[frame]) if np.isfinite(mean[k]) else None,
                None if truth is None else _fraction(truth[i], ranges[frame]),
                i == arm,
            )
            for k, i in enumerate(shown)
        ]
        return State(
            [Panel(axes, layers), _pull_counts(columns, pulls[frame], arm)],
            f"Next: {columns.names[arm]}, which {why}.",
            ("", "pulls", "index", "● sample mean"),
            rows,
            _INTERVALS,
        )

    return state


def posteriors(recording: Recording, players: list[Snapshot]) -> Callable[[int, bool], State]:
    a = 1 + np.array([snapshot.before.successes for snapshot in players])
    b = 1 + np.array([snapshot.before.failures for snapshot in players])
    pulls, means = a + b - 2, a / (a + b)
    deviations = np.sqrt(means * (1 - means) / (a + b + 1))
    lows, highs = np.maximum(means - 4 * deviations, 0), np.minimum(means + 4 * deviations, 1)
    columns = heaviest(pulls[-1], arm_names(recording.check.setting.instance, a.shape[1]))
    known = _true_means(recording, recording.snapshots[0].after, None, 1)
    ranges = _ranges(columns, [known] * len(players), lows, highs)

    def state(frame: int, revealed: bool) -> State:
        after, truth = players[frame].after, known if revealed else None
        arm = int((after.successes + after.failures - pulls[frame]).argmax())
        shapes = [
            _violin(at, a[frame, i], b[frame, i], lows[frame, i], highs[frame, i])
            for at, i in enumerate(columns.shown)
        ]
        picked = columns.shown == arm
        layers = [
            Layer(Brush("area", SKY, "posterior", alpha=0.7), np.array(shapes)[~picked]),
            Layer(Brush("area", ORANGE, alpha=0.7), np.array(shapes)[picked]),
            *columns.levels(truth, "true mean"),
            Layer(
                Brush("dots", BLACK, "draw", 8, "o"), points(columns.x, after.draws[columns.shown])
            ),
        ]
        within = ranges[frame]
        axes = columns.axes("beliefs about the means", within, False, zooms=True, height=2.2)
        rows = [
            Row(
                (columns.names[i], count(pulls[frame, i]), number(after.draws[i])),
                (_fraction(lows[frame, i], within), _fraction(highs[frame, i], within)),
                _fraction(after.draws[i], within),
                None if truth is None else _fraction(truth[i], within),
                i == arm,
            )
            for i in columns.shown
        ]
        return State(
            [Panel(axes, layers), _pull_counts(columns, pulls[frame], arm)],
            f"Next: {columns.names[arm]}, whose draw is the highest.",
            ("", "pulls", "draw", "posterior"),
            rows,
            _POSTERIORS,
        )

    return state


def _sample_means(player: Any) -> Floats:
    """NaN for an untried arm, and for a player that keeps no plain means."""
    if isinstance(getattr(player, "totals", None), np.ndarray):
        return np.asarray(player.totals / player.pulls)
    return np.where(player.pulls > 0, getattr(player, "means", np.nan), np.nan)


def _collected(player: Any, t: int) -> float | None:
    """The total reward, if the player remembers every round."""
    total = (_sample_means(player) * player.pulls)[player.pulls > 0].sum()
    return float(total) if player.pulls.sum() == t and np.isfinite(total) else None


def _violin(at: float, a: float, b: float, low: float, high: float) -> Floats:
    """The Beta(a, b) density, mirrored, and scaled to the column's width."""
    y = np.linspace(max(low, 1e-9), min(high, 1 - 1e-9), 48)
    log_density = (a - 1) * np.log(y) + (b - 1) * np.log1p(-y)
    half = 0.38 * np.exp(log_density - log_density.max())
    return np.vstack([points(at - half, y), points(at + half, y)[::-1]])


def _pull_counts(columns: Columns, pulls: Floats, arm: int) -> Panel:
    shares, words = pulls / max(1, pulls.max()), [count(pulls[i]) for i in columns.shown]
    layers = [*columns.bars(shares, arm, "pulled next"), *columns.figures(shares, words)]
    return Panel(columns.axes("pulls so far", (0, 1.4), bare=True, legend_line=False), layers)


def _true_means(recording: Recording, game: Any, collected: float | None, t: int) -> Floats | None:
    """An adversary has no means, so its arms' average gains so far stand in."""
    if hasattr(game, "regrets"):
        return None if collected is None else np.asarray((game.regrets + collected) / t)
    for source in (getattr(game, "law", None), recording.check.setting.instance):
        if np.ndim(getattr(source, "means", 0)) == 1:
            return np.asarray(source.means)  # type: ignore[union-attr]
    return None


def _truth_label(recording: Recording) -> str:
    return "true average" if hasattr(recording.snapshots[0].after, "regrets") else "true mean"


def _ranges(
    columns: Columns, truths: list[Floats | None], low: Floats, high: Floats
) -> list[tuple[float, float]]:
    unknown = any(truth is None for truth in truths)
    parts = [low, high] if unknown else [low, high, np.array(truths)]
    values = np.hstack([part[:, columns.shown] for part in parts])
    values[~np.isfinite(values)] = np.nan
    return zooming(np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1))


def _fraction(value: float, within: tuple[float, float]) -> float:
    return float((value - within[0]) / (within[1] - within[0]))


def _index(value: float) -> str:
    return "∞" if value == np.inf else number(value)
