"""Exponential weights: each probability above the estimated loss that it comes from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bandits.demo.recording import Recording
from bandits.demo.scene import Brush, Layer, Panel, Row, State, View, bars
from bandits.demo.snapshots import Snapshot, copied
from bandits.demo.views import truth
from bandits.demo.views.columns import arm_names, heaviest, numbered
from bandits.engine.algorithm import (
    GainWeights,
    HasDistribution,
    LossWeights,
    WeightsByContext,
    WeightsByExpert,
    declares,
)
from bandits.engine.compiled import Floats
from bandits.engine.user_io.formatting import number
from bandits.environments.contextual.experts import Advised
from bandits.figures.palette import SKY

_GUIDE = (
    "It sees only the loss of the arm that it plays, and estimates the rest. "
    "The larger an estimated total loss, the smaller the bar above it."
)


def of_arms(recording: Recording, players: Sequence[Snapshot[HasDistribution]]) -> View:
    p, instance = np.array([each.after.p for each in players]), recording.check.setting.instance
    estimates = [_estimated_losses(each.before) for each in players]
    truths = [truth.arm_losses(each.before, instance) for each in recording.snapshots]
    drawn = [truth.arm_pulled(each) for each in recording.snapshots]
    names = arm_names(instance, p.shape[1])
    return _view("probability of each arm", names, p, estimates, truths, drawn)


def by_context(recording: Recording, players: Sequence[Snapshot[WeightsByContext]]) -> View:
    contexts, arms = players[0].before.estimated_losses.shape
    names = arm_names(recording.check.setting.instance, arms)
    if contexts > 1:
        names = [f"{context + 1}:{arm + 1}" for context in range(contexts) for arm in range(arms)]
    estimates = [each.before.estimated_losses for each in players]
    p = np.array([_recommendations(each.before) for each in players])
    truths = [truth.losses_by_context(each.before, contexts) for each in recording.snapshots]
    drawn = [truth.cell_pulled(each) for each in recording.snapshots]
    title = "probability of each " + ("arm, as context:arm" if contexts > 1 else "arm")
    return _view(title, names, p, estimates, truths, drawn)


def of_experts(recording: Recording, players: Sequence[Snapshot[WeightsByExpert]]) -> View:
    q = np.array([each.after.q for each in players])
    estimates = [each.before.estimated_losses for each in players]
    # Experts that learn are not the game's comparators, and nobody keeps their true losses.
    fixed = isinstance(recording.check.setting.instance, Advised)
    truths = [truth.expert_losses(each.before) if fixed else None for each in recording.snapshots]
    names = numbered("expert", q.shape[1])
    view = _view("weight of each expert", names, q, estimates, truths, [None] * len(q))

    def state(frame: int, revealed: bool) -> State:
        """The regret has this round's loss in it, so the caption has this round's pull."""
        shown, arm = view(frame, revealed), truth.arm_pulled(recording.snapshots[frame])
        pulled = "" if arm is None else f"Pulled arm {arm + 1}. "
        return replace(shown, caption=pulled + shown.caption)

    return state


def _view(
    title: str,
    names: list[str],
    p: Floats,
    estimates: Sequence[Floats | None],
    truths: list[Floats | None],
    drawn: list[int | None],
) -> View:
    estimates, truths = list(map(_behind, estimates)), list(map(_behind, truths))
    # A wrapper may give the player other choices than the game's arms.
    arms = max(arm or 0 for arm in drawn) + 1
    if arms > len(names) or (truths[0] is not None and len(truths[0]) != len(names)):
        truths, drawn = [None] * len(p), [None] * len(p)
    columns = heaviest(p.max(axis=0), names)
    shown = columns.shown
    tallest = [
        max(part[shown].max() for part in (*pair, np.ones(len(names))) if part is not None)
        for pair in zip(estimates, truths, strict=True)
    ]
    tops = 1.1 * np.maximum.accumulate(np.nan_to_num(tallest, nan=1, posinf=1))

    def state(frame: int, revealed: bool) -> State:
        now, behind, arm = p[frame], estimates[frame], drawn[frame]
        actual = truths[frame] if revealed else None
        chances = [
            *columns.bars(now, arm, "" if arm is None else "drawn"),
            *columns.figures(now, [f"{now[i]:.2f}" for i in shown]),
        ]
        losses = columns.levels(actual, "true")
        if behind is not None:
            losses.insert(0, Layer(Brush("area", SKY, "estimated"), bars(columns.x, behind[shown])))
        below = columns.axes(
            "loss before this round, minus the least", (0, float(tops[frame])), zooms=True
        )
        leader = int(now.argmax())
        caption = f"Most trusted: {names[leader]}, with weight {now[leader]:.2f}."
        if np.ptp(now) < 0.005 / len(now):
            caption = "The weights are still equal."
        if arm is not None:
            caption = f"Drawn: {names[arm]}, with probability {number(now[arm], 2)}."
        known = {"est. loss": behind, "true": actual}
        cells = {heading: values for heading, values in known.items() if values is not None}
        rows = []
        for i in shown:
            totals = (number(values[i], 2) for values in cells.values())
            rows.append(Row((names[i], f"{now[i]:.2f}", *totals), (0, now[i]), chosen=i == arm))
        panels = [
            Panel(columns.axes(title, (0, 1.18), False, legend_line=False), chances),
            Panel(below, losses),
        ]
        return State(panels, caption, ("", "p", *cells, ""), rows, _GUIDE)

    return state


def _behind(losses: Floats | None) -> Floats | None:
    """Only differences of losses move the weights. Each row is a context."""
    return None if losses is None else (losses - losses.min(axis=-1, keepdims=True)).ravel()


def _estimated_losses(player: HasDistribution) -> Floats | None:
    if declares(player, GainWeights):
        return -player.estimated_gains
    return player.estimated_losses if declares(player, LossWeights) else None


def _recommendations(player: WeightsByContext) -> Floats:
    spare = copied(player, None)  # Recommending overwrites `p`.
    return np.concatenate([spare.recommend(c).copy() for c in range(len(player.estimated_losses))])
