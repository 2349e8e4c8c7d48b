"""Internal. Compiles a user's plain Python class, so that it does exactly what Python would.

Every value carries its kind, as in Python, so a list may hold ints that later become floats.
Compiled code handles only the usual case of each operation. At any other, such as an error, an
int beyond 2^53 or a `print`, it *gives up*, and Python plays that game again. It works on a copy of
the player, so Python finds the player as it left it.
"""

from typing import Any, TypeAlias

# What a worker is sent, to save it work: each file's text by its path, and machine code by the
# digest of its assembly. It uses neither unless it matches what it has loaded.
Kept: TypeAlias = dict[str, Any]
COMPILED = "compiled"  # The path in a record.


class ObstacleError(Exception):
    """What compiled code leaves to Python, in words that follow "as" in a sentence."""
