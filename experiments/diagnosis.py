"""Decides whether an unexpected exception is a user's to mend, or a bug of ours."""

import traceback
from dataclasses import replace
from pathlib import Path

from bandits.engine.compiling.lanes import OutsideArrayError
from bandits.engine.scheduling.plan import Choices, bound_at, plan
from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError
from bandits.experiments.proof import plan_proofs
from bandits.experiments.request import Request, every_scenario
from bandits.experiments.user_code.loaded_files import LOADED_FILES
from bandits.experiments.user_code.loading import failure, their_line
from bandits.theorems.catalogue import find


def users_fault(error: Exception) -> InputError | None:
    """None, if nothing shows it to be theirs."""
    innermost = traceback.extract_tb(error.__traceback__)[-1].filename
    for path, theorem in LOADED_FILES.items():
        # A worker process sends its traceback as text.
        passed_through = their_line(error, path) or f'"{path}"' in str(error.__cause__)
        # Their file may also have handed over something unfit, and returned.
        mismatched = theorem and isinstance(error, OutsideArrayError)
        fault = error if passed_through or mismatched else theorem and _fault_in(theorem)
        if fault and (innermost == path or not _fault_in(find("th-exp3"))):
            return failure(fault, path, f"{Path(path).name} could not be run")
    return None


def _fault_in(theorem: Theorem) -> Exception | None:
    """Tries all that it declares. If one of our own theorems fails this too, the bug is ours."""
    try:
        for control in (False, True):
            choices = Choices(control=control, force=True)
            for check in plan(theorem, every_scenario(theorem), choices):
                bound_at(check.claim, check.setting)
                float(check.claim.bound.value(check.setting))
                _ = check.claim.quantity.limits(check.setting).low, check.claim.test.kind
                replace(check.experiments[0], checkpoints=(1,)).run_once(0)
        for each in plan_proofs(Request([theorem], Choices(force=True))) if theorem.proof else ():
            for check in each.task.checks:
                replace(check.experiments[0], checkpoints=(1,)).run_once(0)
    except InputError:
        return None
    except Exception as error:  # A user's code may raise anything.
        return error
    return None
