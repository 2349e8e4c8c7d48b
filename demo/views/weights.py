"""Exponential weights: each probability above the estimated loss that it comes from."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bandits.demo.recording import Recording
from bandits.demo.scene import Brush, Layer, Panel, Row, State, bars
from bandits.demo.snapshots import Snapshot
from bandits.demo.views.columns import arm_names, heaviest, numbered
from bandits.engine.compiled import Floats
from bandits.engine.user_io.formatting import number
from bandits.figures.palette import SKY

_GUIDE = (
    "It sees only the loss of the arm that it plays, and estimates the rest. "
    "The larger an estimated total loss, the smaller the bar above it."
)


def of_arms(recording: Recording, players: list[Snapshot]) -> Callable[[int, bool], State]:
    p = np.array([snapshot.after.p for snapshot in players])
    names = arm_names(recording.check.setting.instance, p.shape[1])
    estimates = [_behind(_estimated_losses(snapshot.before)) for snapshot in players]
    truths = [_behind(_arm_losses(snapshot.before)) for snapshot in recording.snapshots]
    return _view(
        "probability of each arm", names, p, estimates, truths, list(map(_arm, recording.snapshots))
    )


def by_context(recording: Recording, players: list[Snapshot]) -> Callable[[int, bool], State]:
    contexts, arms = players[0].before.estimated_losses.shape
    names = arm_names(recording.check.setting.instance, arms)
    if contexts > 1:
        names = [f"{context + 1}:{arm + 1}" for context in range(contexts) for arm in range(arms)]
    estimates = [_behind(snapshot.before.estimated_losses) for snapshot in players]
    p = np.array([_recommendations(snapshot.before) for snapshot in players])
    truths = [
        _behind(_losses_by_context(snapshot.before, contexts)) for snapshot in recording.snapshots
    ]
    drawn = [_arm_in_context(snapshot, arms) for snapshot in recording.snapshots]
    title = "probability of each " + ("arm, as context:arm" if contexts > 1 else "arm")
    return _view(title, names, p, estimates, truths, drawn)


def of_experts(recording: Recording, players: list[Snapshot]) -> Callable[[int, bool], State]:
    q = np.array([snapshot.after.q for snapshot in players])
    estimates = [_behind(snapshot.before.estimated_losses) for snapshot in players]
    # Experts that learn are not the game's comparators, and nobody keeps their true losses.
    fixed = hasattr(recording.check.setting.instance, "experts")
    truths = [
        _behind(_expert_losses(snapshot.before)) if fixed else None
        for snapshot in recording.snapshots
    ]
    names = numbered("expert", q.shape[1])
    return _view("weight of each expert", names, q, estimates, truths, [None] * len(q))


def _view(
    title: str,
    names: list[str],
    p: Floats,
    estimates: list[Any],
    truths: list[Floats | None],
    drawn: list[int | None],
) -> Callable[[int, bool], State]:
    columns = heaviest(p.max(axis=0), names)
    shown = columns.shown
    tallest = [
        max(
            part[shown].max() for part in (estimate, truth, np.ones(len(names))) if part is not None
        )
        for estimate, truth in zip(estimates, truths, strict=True)
    ]
    tops = 1.1 * np.maximum.accumulate(np.nan_to_num(tallest, nan=1, posinf=1))

    def state(frame: int, revealed: bool) -> State:
        now, behind, arm = p[frame], estimates[frame], drawn[frame]
        truth = truths[frame] if revealed else None
        chances = [
            *columns.bars(now, arm, "" if arm is None else "drawn"),
            *columns.figures(now, [f"{now[i]:.2f}" for i in shown]),
        ]
        losses = columns.levels(truth, "true")
        if behind is not None:
            losses.insert(0, Layer(Brush("area", SKY, "estimated"), bars(columns.x, behind[shown])))
        below = columns.axes("total loss, minus the smallest", (0, float(tops[frame])), zooms=True)
        leader = int(now.argmax())
        caption = f"Most trusted: {names[leader]}, with weight {now[leader]:.2f}."
        if np.ptp(now) < 0.005 / len(now):
            caption = "The weights are still equal."
        if arm is not None:
            caption = f"Drawn: {names[arm]}, with probability {number(now[arm], 2)}."
        known = {"est. loss": behind, "true": truth}
        cells = {heading: values for heading, values in known.items() if values is not None}
        rows = [
            Row(
                (names[i], f"{now[i]:.2f}", *(number(values[i], 2) for values in cells.values())),
                (0, now[i]),
                chosen=i == arm,
            )
            for i in shown
        ]
        panels = [
            Panel(columns.axes(title, (0, 1.18), False, legend_line=False), chances),
            Panel(below, losses),
        ]
        return State(panels, caption, ("", "p", *cells, ""), rows, _GUIDE)

    return state


def _behind(losses: Floats | None) -> Floats | None:
    """Only differences of losses move the weights. Each row is a context."""
    return None if losses is None else (losses - losses.min(axis=-1, keepdims=True)).ravel()


def _estimated_losses(player: Any) -> Floats | None:
    if hasattr(player, "estimated_gains"):
        return np.asarray(-player.estimated_gains)
    return getattr(player, "estimated_losses", None)


def _recommendations(player: Any) -> Floats:
    spare = player._replace(p=player.p.copy())
    return np.concatenate([spare.recommend(c).copy() for c in range(len(player.estimated_losses))])


def _visits(game: Any) -> Floats | None:
    ledger = getattr(game, "ledger", None)
    complete = ledger is not None and all(table is not None for table in ledger)
    return np.asarray(ledger.plays.sum(axis=1)) if complete else None  # type: ignore[union-attr]


def _arm_losses(game: Any) -> Floats | None:
    """Up to a constant. Stochastic arms are charged their means."""
    if hasattr(game, "regrets"):
        return np.asarray(-game.regrets)
    if hasattr(getattr(game, "law", None), "means"):
        return np.asarray(-game.law.means * game.pulls.sum())
    if len(getattr(game, "weights", ())) == 1:
        return np.asarray(game.weights[0] * game.pulls.sum())
    visits = _visits(game)
    return None if visits is None else np.asarray(-visits @ game.ledger.arm_means)


def _expert_losses(game: Any) -> Floats | None:
    visits = _visits(game)
    return None if visits is None else np.asarray(-visits @ game.ledger.rival_means)


def _losses_by_context(game: Any, contexts: int) -> Floats | None:
    if (visits := _visits(game)) is None:
        return None
    losses = np.zeros((contexts, game.ledger.arm_means.shape[1]))
    np.add.at(losses, game.signals, -visits[:, None] * game.ledger.arm_means)
    return losses


def _arm(snapshot: Snapshot) -> int | None:
    if hasattr(snapshot.after, "pulls"):
        return int((snapshot.after.pulls - snapshot.before.pulls).argmax())
    return int(snapshot.after.previous_arm[0]) if hasattr(snapshot.after, "previous_arm") else None


def _arm_in_context(snapshot: Snapshot, arms: int) -> int | None:
    arm, before, after = _arm(snapshot), _visits(snapshot.before), _visits(snapshot.after)
    if arm is None or before is None or after is None:
        return None
    return int(snapshot.after.signals[(after - before).argmax()]) * arms + arm
