"""A proof's terms, growing as the game is played. UCB's proof has a picture of its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from math import inf

import numpy as np

from bandits.demo.background_runs import BackgroundRuns
from bandits.demo.recording import Recording, start_run
from bandits.demo.scene import (
    AxesSpec,
    Brush,
    Layer,
    Panel,
    Row,
    State,
    View,
    bars,
    brief,
    points,
    segments,
)
from bandits.demo.snapshots import MOST_ROUNDS, Copies, RecordingRun, Snapshot, copied, is_complete
from bandits.demo.views.columns import Columns, arm_names, heaviest, zooming
from bandits.demo.views.same_run import on_the_same_run
from bandits.engine.claim import Player
from bandits.engine.compiled import Floats
from bandits.engine.playing.pending_games import Monitor
from bandits.engine.proof import Chain, ProofContext
from bandits.engine.proving.audit import Audited, audited, levels_of, noise_of, totals_of
from bandits.engine.proving.links import SAMPLED
from bandits.engine.scheduling.plan import Check, bound_at
from bandits.engine.setting import Setting, Value
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count, number, plain
from bandits.environments.arms import Arms
from bandits.experiments.proof import chain_for
from bandits.figures.palette import BLACK, BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, TOL
from bandits.theorems.proofs.finding import proof_of
from bandits.theorems.stochastic.proofs import th_ucb as ucb_proof

_COLOURS = (SKY, GREEN, PINK, BLUE, *TOL, GREY)
_SLACK = "Each inequality in the proof adds some slack to the regret. The bands stack it up."
_LUCK = "One run's luck stays in, so the top need not meet the bound."
_OTHER_POINT = (
    f"{_SLACK} Here u is the best point for the whole game. The other panel takes the point that "
    "tests the bound hardest so far."
)
_INTERVAL, _THRESHOLD = Brush("line", BLUE, "mean ± bonus", 3), Brush("line", BLACK, "u", 2.4, "--")
_EVENTS = ("A: best looks bad", "B: worse looks good", "C: under u pulls")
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
    return chain if chain.watch is ucb_proof.watch or not sampled else None


def proof_view(
    recording: Recording,
    background: BackgroundRuns,
    chain: Chain,
    correct: Player,
    monitor: Monitor,
) -> View:
    """The watched run is played again, move for move, under the proof's auditor."""
    check, s = recording.check, recording.check.setting
    # A parameter whose default depends on n keeps its value. Reading it now would add a slider.
    fixed = replace(s.on(s.instance), values={name: partial(_as_in, s, name) for name in s.values})
    steps, frames = [step for step in chain.steps if step.value], set(recording.x.tolist())
    levels, slacks, broken = list[Floats](), list[list[Floats]](), list[str]()
    auditors = Copies[ucb_proof.UCBAuditor](recording.x)

    def visit(t: int, _: object) -> None:
        if isinstance(game.auditor, ucb_proof.UCBAuditor):
            auditors.add(t, game.auditor)
        if t in frames:
            now = fixed.at("n", t)
            # Closing an auditor may write to its arrays, so a copy is closed.
            v = totals_of(copied(game, None, inf), now, bound_at(check.claim, now))
            row = np.array(np.broadcast_arrays(*map(np.atleast_1d, levels_of(chain, v))))
            pairs = zip(steps[1:], row, row[1:], strict=False)
            slacks.append([b - a - noise_of(step, v, a, b) for step, a, b in pairs])
            levels.append(row)
            broken.append(_broken(chain, game))

    unstarted = start_run(check, 0, recording.x, monitor)
    run = RecordingRun(unstarted, auditors.pauses, visit, MOST_ROUNDS)
    auditor = chain.watch(ProofContext(check.claim.player, correct, s, run))
    game = audited(on_the_same_run(auditor, s, check.experiments[0].seed), chain)
    run.play(game)
    if (snapshots := auditors.snapshots()) and isinstance(s.instance, Arms):
        return _of_ucb(s.instance, snapshots, broken)
    names, regrets = [plain(step.name) for step in steps], np.array(levels)[:, 0]
    best = int(regrets[-1].argmax())
    if isinstance(s.instance, Arms) and regrets.shape[1] == s.instance.arms:
        best = int(s.instance.means.argmax())

    @lru_cache(maxsize=1)
    def stacked(_runs: int) -> View:
        """More runs may change which comparator is best on average."""
        curves, frames = background.curves, np.arange(len(regrets))
        against = curves.comparators if regrets.shape == recording.watched.shape else best
        added, regret = np.array(slacks)[frames, :, against], curves.watched
        # Such a bound holds against every u, and the other panel may take another.
        if check.claim.bound.random_term and not np.allclose(regret, regrets[:, best]):
            named = [f"{names[0]} against u", *names[1:]]
            return _stacked(recording, named, regrets[:, best], added, broken, _OTHER_POINT)
        guide = _SLACK if check.claim.test.kind == "path" else f"{_SLACK} {_LUCK}"
        return _stacked(recording, names, regret, added, broken, guide)

    return lambda frame, revealed: stacked(background.curves.runs)(frame, revealed)


def _as_in(s: Setting, name: str, _: Setting) -> Value:
    return s.value(name)


def _broken(chain: Chain, game: Audited) -> str:
    rounds = game.failures[:, 0]
    if not rounds.any():
        return ""
    first = int(np.where(rounds > 0, rounds, np.inf).argmin())
    return f"“{chain.links[first].name}” broke in round {count(rounds[first])}."


def _stacked(
    recording: Recording,
    names: list[str],
    regret: Floats,
    slacks: Floats,
    broken: list[str],
    guide: str,
) -> View:
    slacks = np.maximum(np.nan_to_num(slacks), 0)
    costly = np.flatnonzero(slacks.max(axis=0) > 1e-6 * max(1, slacks.max()))
    parts = np.column_stack([regret, slacks[:, costly]])
    names = [names[k] for k in (0, *costly + 1)]
    tops = np.cumsum(parts, axis=1)
    low, high = min(0, tops.min()), max(tops.max(), 1e-9)
    title = f"{names[0] if guide == _OTHER_POINT else 'this run'}, plus what each step adds"
    axes = AxesSpec(title, (0, 1.03 * float(recording.x[-1])), (low, 1.05 * high), "round")

    def state(frame: int, _: bool) -> State:
        x, edges = recording.x[: frame + 1], tops[: frame + 1].T
        layers = [Layer(Brush("line", ORANGE, names[0], 3.2), points(x, edges[0]))]
        for k, name in enumerate(names[1:]):
            band = np.vstack([points(x, edges[k + 1]), points(x, edges[k])[::-1]])
            brush = Brush("area", _COLOURS[k % len(_COLOURS)], name, alpha=0.85)
            layers.append(Layer(brush, [band]))
        ends = (np.append(0, tops[frame]) - low) / (high - low)
        most = 1 + int(parts[frame, 1:].argmax()) if len(names) > 1 else 0
        rows = []
        for k, name in enumerate(names):
            cells, span = (number(parts[frame, k]), plain(name, 22)), ends[k : k + 2]
            rows.append(Row(cells, (min(span), max(span)), chosen=k == most))
        adds = f"Adds the most: {names[most]}, {number(parts[frame, most])}."
        caption = broken[frame] or (adds if most else "No step has added anything.")
        return State([Panel(axes, layers)], caption, ("adds", "step", ""), rows, guide)

    return state


def _of_ucb(
    arms: Arms, auditors: Sequence[Snapshot[ucb_proof.UCBAuditor]], broken: list[str]
) -> View:
    end, rounds = auditors[-1].after, np.array([each.t for each in auditors])
    if not is_complete(end):
        raise InputError("This game is too large to show its proof. Use `bandits proof`.")
    names, worse = arm_names(arms, arms.arms), arms.gaps > 0
    columns = heaviest(end.pulls, names)
    shown, x, best = columns.shown, columns.x, arms.means.max()
    pulls = np.array([each.before.pulls for each in auditors])
    totals = np.array([each.before.totals for each in auditors])
    means = np.where(pulls > 0, totals / pulls, np.nan)
    levels = end.alpha * np.log(rounds)[:, None] / np.maximum(pulls, 1)
    bonus = np.where(pulls > 0, np.vectorize(end.psi.inverse_conjugate)(levels), np.nan)
    low, high = np.fmin.reduce(means - bonus, axis=1), np.fmax.reduce(means + bonus, axis=1)
    ranges = zooming(np.fmin(low, arms.means.min()), np.fmax(high, best))
    most = 1.5 * min(max(end.u.max(), 1), 2 * float(rounds[-1]))
    bad, at = shown[worse[shown]], x[worse[shown]]
    truth = [
        *columns.levels(arms.means, "true mean"),
        Layer(Brush("line", RED, "gap Δ", 3), segments(at + 0.3, arms.means[bad], at + 0.3, best)),
    ]
    thresholds = Layer(_THRESHOLD, segments(at - 0.44, end.u[bad], at + 0.44, end.u[bad]))
    top = columns.axes(
        "the means, before this pull", ranges[0], False, zooms=True, legend_line=False, height=1.5
    )
    middle = columns.axes("pulls, and the threshold u", (0, most), legend_line=False, height=1.3)
    tallest = 1.6 * max(1, end.events.sum(), np.minimum(end.pulls, end.u).sum())
    kinds, title = Columns(np.arange(3), _EVENTS), "how often each event has happened"
    bottom = kinds.axes(title, (0, tallest), bare=True, legend_line=False, height=0.8)

    def state(frame: int, _: bool) -> State:
        now, mean, reach = auditors[frame].after, means[frame, shown], bonus[frame, shown]
        arm = int((now.pulls - pulls[frame]).argmax())
        intervals = [
            Layer(_INTERVAL, segments(x, mean - reach, x, mean + reach)),
            Layer(Brush("dots", BLUE, "", 8, "o"), points(x, mean)),
        ]
        counted = np.minimum(now.pulls, most / 1.5) * worse
        words = [
            f"{brief(now.pulls[i])} of {brief(end.u[i])}" if worse[i] else "best" for i in shown
        ]
        words = words if len(shown) <= 4 else [word.partition(" ")[0] for word in words]
        figures = columns.figures(np.maximum(counted, np.minimum(end.u, most / 1.5)), words)
        A, B, C = now.events[end.best], now.events[worse].sum(), np.minimum(now.pulls, end.u).sum()
        events = [
            Layer(Brush("area", PINK), bars(range(3), [A, B, C])),
            *kinds.figures(np.array([A, B, C]), [brief(value) for value in (A, B, C)]),
        ]
        panels = [
            Panel(top._replace(y=ranges[frame]), intervals + truth),
            Panel(middle, [*columns.bars(counted, arm), thresholds, *figures]),
            Panel(bottom, events),
        ]
        rows = []
        for i in bad:
            cells = names[i], number(arms.gaps[i], 2), brief(now.pulls[i]), brief(end.u[i])
            span = 0, now.pulls[i] / most
            rows.append(Row(cells, span, truth=end.u[i] / most, chosen=i == arm))
        caption = broken[frame] or f"So far A: {brief(A)}, B: {brief(B)}, C: {brief(C)} times."
        return State(panels, caption, ("arm", "Δ", "pulls", "u", ""), rows, _THREE_EVENTS)

    return state
