"""`bandits verify --trace`: picks the run to follow, and streams it to a CSV file."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from time import monotonic

from bandits.cli.shared.outputs import Reporter
from bandits.cli.shared.progress_bar import TerminalProgress
from bandits.engine.instance import Instance
from bandits.engine.scheduling.plan import Check
from bandits.engine.scheduling.progress import POLL_SECONDS
from bandits.engine.theorem import DEFAULT_HORIZON
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import count
from bandits.engine.user_io.limits import MAX_TRACED_ROUNDS
from bandits.experiments.request import Task
from bandits.experiments.trace import can_trace, trace
from bandits.experiments.verify import working_on
from bandits.figures.tables import csv_lines


def checks_to_trace(tasks: Sequence[Task], named: bool) -> dict[str, Check]:
    """By theorem. One that cannot be traced is refused if it was named, and else left out."""
    chosen, refusals = {}, []
    for task in tasks:
        name, check = task.theorem.id, next(filter(can_trace, task.checks), None)
        if check and not task.choices.horizon:
            check = _shortened(check)
        if check is None:
            refusals.append(f"{name} has no run that is scored round by round. Leave out --trace.")
        elif check.setting.n > MAX_TRACED_ROUNDS:
            refusals.append(
                f"--trace writes at most {count(MAX_TRACED_ROUNDS)} rounds, and {name} would play "
                f"{count(check.setting.n)}. Lower -n."
            )
        else:
            chosen[name] = check
    if refusals and (named or not chosen):
        raise InputError(refusals[0])
    return chosen


def _shortened(check: Check) -> Check:
    """A default horizon may be far too long to write, but an anytime run can be cut short."""
    if check.setting.n <= MAX_TRACED_ROUNDS or not check.claim.axis.along_one_run:
        return check
    short = check.setting.at("n", DEFAULT_HORIZON)
    return replace(check, setting=short, experiments=[replace(check.experiments[0], setting=short)])


def write_trace(reporter: Reporter, check: Check) -> None:
    with closing(_lines(check)) as lines:  # The progress bar ends even if the writing fails.
        reporter.add_trace(lines, f"one run of {check.claim.player.name} on {check.scenario.name}")


def _lines(check: Check) -> Generator[bytes, None, None]:
    instance = check.setting.instance
    names = instance.describe().get("names") if isinstance(instance, Instance) else None
    shown = started = monotonic()
    with working_on(f"{check.theorem.id} trace", progress := TerminalProgress()):
        for t, row in enumerate(trace(check), 1):
            if isinstance(names, list | tuple) and names and "arm" in row:
                row["name"] = names[arm - 1] if isinstance(arm := row["arm"], int) else None
            # To 12 digits, a sum of gaps reads 0.1 and not 0.09999999999999998.
            cells = [float(f"{v:.12g}") if isinstance(v, float) else v for v in row.values()]
            yield csv_lines([row, cells] if t == 1 else [cells])
            if (now := monotonic()) > shown + POLL_SECONDS:
                done, shown = t / check.setting.n, now
                progress.update(done, (now - started) * (1 / done - 1))
