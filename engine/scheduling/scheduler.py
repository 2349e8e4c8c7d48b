"""Runs the batches that a journal lacks, and joins all of them into outcomes."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

from bandits.engine.compiled import forget_if_code_changed
from bandits.engine.playing.experiment import Batch, Experiment, Outcome
from bandits.engine.scheduling.journal import Journal
from bandits.engine.scheduling.progress import Caution, Progress

Finished: TypeAlias = Callable[[Batch, Outcome], None]


class Runner(Protocol):
    def run(self, batches: Sequence[Batch], finished: Finished, progress: Progress) -> None:
        """Run the batches, and call `finished` with each, from any thread."""


def run_experiments(
    experiments: Sequence[Experiment],
    runner: Runner,
    journal: Journal,
    progress: Progress,
    stage: int = 0,
) -> dict[Experiment, Outcome]:
    names = {
        batch: f"{stage}-{position}-{batch.runs.start}"
        for position, experiment in enumerate(experiments)
        for batch in experiment.batches()
    }
    forget_if_code_changed()
    for text in sorted({text for each in experiments for text in each.cautions}):
        progress.notice(Caution(text))
    parts = journal.read()
    if any(name in parts for name in names.values()):
        progress.notice("Resuming from the batches that an earlier run of this command finished.")

    def finished(batch: Batch, outcome: Outcome) -> None:
        parts[names[batch]] = outcome
        journal.add(names[batch], outcome)
        for text in outcome.cautions:
            progress.notice(Caution(text))

    # Every experiment starts early, so that its pace is known when the time left is estimated.
    missing = [batch for batch, name in names.items() if name not in parts]
    missing.sort(key=lambda batch: batch.runs.start > batch.experiment.first)
    with journal.kept():
        if missing:
            runner.run(missing, finished, progress)
    return {
        experiment: Outcome.joined([parts.pop(names[batch]) for batch in experiment.batches()])
        for experiment in experiments
    }
