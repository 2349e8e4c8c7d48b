"""Exit statuses."""

from collections.abc import Iterable
from enum import IntEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bandits.engine.records.schema import Result


class Status(IntEnum):
    OK = 0
    FLAGGED = 1
    BAD_INPUT = 2
    NOT_ALL_PASSED = 3
    BUG = 70
    INTERRUPTED = 130


def status_of(results: Iterable["Result"], strict: bool) -> Status:
    from bandits.engine.verdicts.evidence import FLAGGED, PASSED

    verdicts = {result["verdict"] for result in results if result["decisive"]}
    if verdicts & set(FLAGGED):
        return Status.FLAGGED
    return Status.NOT_ALL_PASSED if strict and verdicts - set(PASSED) else Status.OK
