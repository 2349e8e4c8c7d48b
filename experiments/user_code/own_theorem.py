"""Loads a theorem from a user's file."""

import re
from dataclasses import replace
from pathlib import Path

from bandits.engine.theorem import Theorem
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.user_code.loaded_files import LOADED_FILES
from bandits.experiments.user_code.loading import UserFile
from bandits.theorems.catalogue import find


def find_theorem(name: str) -> Theorem:
    """The theorem in this file, or else one of ours."""
    return _load(Path(name)) if name.lower().endswith(".py") else find(name)


def _load(path: Path) -> Theorem:
    import cloudpickle

    file = UserFile.read(path)
    theorem, shown = getattr(file.module(), "THEOREM", None), plain(str(path))
    if not isinstance(theorem, Theorem):
        raise InputError(
            f"{shown} defines no THEOREM. `bandits new NAME` writes one to start from."
        )
    if not re.fullmatch(r"\w[\w.-]{0,99}", str(theorem.id)):
        raise InputError(f"The id in {shown} cannot name a file. Use letters, digits and hyphens.")
    if not (theorem.claims and theorem.scenarios):
        raise InputError(f"{shown} has nothing to run. Give it a claim and a scenario.")
    cloudpickle.register_pickle_by_value(file.module())  # Workers cannot import it.
    LOADED_FILES[file.path] = theorem
    return replace(theorem, file=str(path), digest=file.digest)
