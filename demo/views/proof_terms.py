"""A proof's terms, growing as the game is played. UCB's proof has a picture of its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bandits.demo.recording import Recording, key_of
from bandits.demo.scene import (
    AxesSpec,
    Brush,
    Layer,
    Panel,
    Row,
    State,
    bars,
    brief,
    points,
    segments,
)
from bandits.demo.snapshots import MOST_ROUNDS, RecordingRun, Snapshot
from bandits.demo.views.columns import FIGURES, arm_names, heaviest, zooming
from bandits.engine.claim import Player
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.proof import Chain, ProofContext
from bandits.engine.proving.audit import audited, levels_of, noise_of, totals_of
from bandits.engine.proving.links import SAMPLED
from bandits.engine.scheduling.plan import Check, bound_at
from bandits.engine.setting import Setting, Value
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, number, plain
from bandits.experiments.proof import chain_for
from bandits.figures.palette import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, TOL
from bandits.theorems.proofs.finding import proof_of

_COLOURS = (SKY, GREEN, PINK, ORANGE, *TOL, GREY)
_UCB = "th-ucb"
_THREE_EVENTS = (
    "A worse arm is pulled only if A, B or C happens. A and B are rare, and C ends at u pulls."
)


def chain_to_show(check: Check) -> Chain | None:
    """UCB's, or an upper bound's whose links are all true of a single run."""
    proof = check.scenario.horizon and check.claim.test.at_most and proof_of(check.theorem)
    chain = chain_for(proof, check.claim, check.setting) if proof else None
    if not (chain and chain.compiled):
        return None
    sampled = any(step.kind in SAMPLED for step in chain.steps)
    return chain if check.theorem.id == _UCB or not sampled else None


def with_proof(
    recording: Recording, chain: Chain, stock: Player, monitor: Monitor
) -> tuple[Recording, Callable[[int, bool], State]]:
    """The watched run is played again under the proof's auditor, and both panels show that run."""
    check, s = recording.check, recording.check.setting
    run = RecordingRun(
        check.experiments[0].seed, key_of(check, 0), recording.x, monitor, MOST_ROUNDS
    )
    run.play(audited(chain.watch(ProofContext(check.claim.player, stock, s, run)), chain))
    # A parameter whose default depends on n keeps its value. Reading it now would add a slider.
    values = {name: partial(_as_in, s, name) for name in s.values}
    fixed = replace(s.on(s.instance), values=values)
    steps = [step for step in chain.steps if step.value]
    levels, slacks = [], []
    try:
        for t, _, game in run.snapshots:
            v = totals_of(game, now := fixed.at("n", t), bound_at(check.claim, now))
            row = np.array(np.broadcast_arrays(*map(np.atleast_1d, levels_of(chain, v))))
            pairs = zip(steps[1:], row, row[1:], strict=False)
            slacks.append([b - a - noise_of(step, v, a, b) for step, a, b in pairs])
            levels.append(row)
    except (TypeError, AttributeError):  # The camera leaves out large arrays.
        raise InputError("This game is too large to show its proof. Use `bandits proof`.") from None
    shown = int(levels[-1][0].argmax())
    regrets = np.array(levels)[:, 0]
    regret = regrets[:, shown]
    # A bound with a random term is drawn against a comparator of its own, on this same run.
    if not check.claim.bound.random_term:
        recording = replace(
            recording,
            watched=regrets if regrets.shape == recording.watched.shape else regret[:, None],
        )
    if check.theorem.id == _UCB:
        return recording, _of_ucb(recording, chain, run.snapshots)
    names = [plain(step.name) for step in steps]
    return recording, _growing(
        recording, chain, run.snapshots, names, regret, np.array(slacks)[:, :, shown]
    )


def _as_in(s: Setting, name: str, _: Setting) -> Value:
    return s.value(name)


def _broken(chain: Chain, snapshot: Snapshot) -> str:
    rounds = snapshot.after.failures[:, 0]
    if not rounds.any():
        return ""
    first = int(np.where(rounds > 0, rounds, np.inf).argmin())
    return f"“{chain.links[first].name}” broke in round {count(rounds[first])}."


def _growing(
    recording: Recording,
    chain: Chain,
    snapshots: Sequence[Snapshot],
    names: list[str],
    regret: Any,
    slacks: Any,
) -> Callable[[int, bool], State]:
    slacks = np.maximum(np.nan_to_num(slacks), 0)
    costly = np.flatnonzero(slacks.max(axis=0) > 1e-6 * max(1, slacks.max()))
    parts, names = (
        np.column_stack([regret, slacks[:, costly]]),
        [names[k] for k in (0, *costly + 1)],
    )
    tops = np.cumsum(parts, axis=1)
    low, high = min(0, tops.min()), max(tops.max(), 1e-9)
    title = (
        "regret"
        + " against u" * recording.check.claim.bound.random_term
        + ", plus what each step adds"
    )
    axes = AxesSpec(title, (0, 1.03 * float(recording.x[-1])), (low, 1.05 * high), "round")

    def state(frame: int, _: bool) -> State:
        x, edges = recording.x[: frame + 1], tops[: frame + 1].T
        layers = [Layer(Brush("line", BLUE, names[0], 3.2), points(x, edges[0]))]
        for k, name in enumerate(names[1:]):
            band = np.vstack([points(x, edges[k + 1]), points(x, edges[k])[::-1]])
            layers.append(
                Layer(Brush("area", _COLOURS[k % len(_COLOURS)], name, alpha=0.85), [band])
            )
        ends = (np.append(0, tops[frame]) - low) / (high - low)
        most = 1 + int(parts[frame, 1:].argmax()) if len(names) > 1 else 0
        rows = [
            Row(
                (number(parts[frame, k]), plain(name, 22)),
                (min(ends[k : k + 2]), max(ends[k : k + 2])),
                chosen=k == most,
            )
            for k, name in enumerate(names)
        ]
        caption = (
            f"Adds the most: {names[most]}, {number(parts[frame, most])}."
            if most
            else "No step has added anything."
        )
        return State(
            [Panel(axes, layers)],
            _broken(chain, snapshots[frame]) or caption,
            ("adds", "step", ""),
            rows,
            "Each inequality in the proof adds some slack to the regret. The bands stack it up.",
        )

    return state


def _of_ucb(
    recording: Recording, chain: Chain, snapshots: Sequence[Snapshot]
) -> Callable[[int, bool], State]:
    end, arms = snapshots[-1].after.auditor, recording.check.setting.instance
    names, worse = arm_names(arms, arms.arms), arms.gaps > 0
    columns = heaviest(end.pulls, names)
    shown, x, best = columns.shown, columns.x, arms.means.max()
    pulls, totals = (
        np.array([getattr(snapshot.before.auditor, name) for snapshot in snapshots])
        for name in ("pulls", "totals")
    )
    means = np.where(pulls > 0, totals / pulls, np.nan)
    levels = end.alpha * np.log(recording.x)[:, None] / np.maximum(pulls, 1)
    bonus = np.where(pulls > 0, np.vectorize(end.psi.inverse_conjugate)(levels), np.nan)
    low, high = np.fmin.reduce(means - bonus, axis=1), np.fmax.reduce(means + bonus, axis=1)
    ranges = zooming(np.fmin(low, arms.means.min()), np.fmax(high, best))
    most = 1.5 * min(max(end.u.max(), 1), 2 * float(recording.x[-1]))
    late = shown[worse[shown]]

    def state(frame: int, _: bool) -> State:
        now, mean, reach = snapshots[frame].after.auditor, means[frame, shown], bonus[frame, shown]
        at, arm = x[worse[shown]], int(now.played.player.move[0])
        gaps = [
            Layer(
                Brush("line", BLUE, "mean ± bonus", 3), segments(x, mean - reach, x, mean + reach)
            ),
            Layer(Brush("dots", BLUE, "", 8, "o"), points(x, mean)),
            *columns.levels(arms.means, "true mean"),
            Layer(
                Brush("line", RED, "gap Δ", 3), segments(at + 0.3, arms.means[late], at + 0.3, best)
            ),
        ]
        counted = np.minimum(now.pulls, most / 1.5) * worse
        words = [
            f"{brief(now.pulls[i])} of {brief(end.u[i])}" if worse[i] else "best" for i in shown
        ]
        words = words if len(shown) <= 4 else [word.partition(" ")[0] for word in words]
        against = [
            *columns.bars(counted, arm),
            Layer(
                Brush("line", BLACK, "u", 2.4, "--"),
                segments(at - 0.44, end.u[late], at + 0.44, end.u[late]),
            ),
            *columns.figures(np.maximum(counted, np.minimum(end.u, most / 1.5)), words),
        ]
        A, B, C = now.events[end.best], now.events[worse].sum(), np.minimum(now.pulls, end.u).sum()
        events = ("A: best looks bad", "B: worse looks good", "C: under u pulls")
        tallest = 1.6 * max(1, end.events.sum(), np.minimum(end.pulls, end.u).sum())
        seen = [
            Layer(Brush("area", PINK), bars(range(3), [A, B, C])),
            Layer(FIGURES, points(range(3), [A, B, C]), [brief(value) for value in (A, B, C)]),
        ]
        title = "how often each event has happened"
        panels = [
            Panel(
                columns.axes(
                    "the means", ranges[frame], False, zooms=True, legend_line=False, height=1.5
                ),
                gaps,
            ),
            Panel(
                columns.axes(
                    "pulls, and the threshold u", (0, most), legend_line=False, height=1.3
                ),
                against,
            ),
            Panel(
                AxesSpec(
                    title,
                    (-0.6, 2.6),
                    (0, tallest),
                    names=events,
                    bare=True,
                    legend_line=False,
                    height=0.8,
                ),
                seen,
            ),
        ]
        rows = [
            Row(
                (names[i], number(arms.gaps[i], 2), brief(now.pulls[i]), brief(end.u[i])),
                (0, now.pulls[i] / most),
                truth=end.u[i] / most,
                chosen=i == arm,
            )
            for i in late
        ]
        caption = (
            _broken(chain, snapshots[frame])
            or f"So far A: {brief(A)}, B: {brief(B)}, C: {brief(C)} times."
        )
        return State(panels, caption, ("arm", "Δ", "pulls", "u", ""), rows, _THREE_EVENTS)

    return state
