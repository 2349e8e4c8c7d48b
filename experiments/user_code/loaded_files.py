"""The users' files that an unexpected exception may come from. `diagnosis.py` examines them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bandits.engine.theorem import Theorem

# The files that this command has loaded, each with its theorem if it has one.
LOADED_FILES: "dict[str, Theorem | None]" = {}
