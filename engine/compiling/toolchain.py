"""What machine code depends on besides its source, and the switches that both compilers obey."""

import hashlib
import os
import sys
import sysconfig
from functools import cache
from pathlib import Path

from bandits.engine.user_io.errors import InputError


def _is_set(name: str, default: bool = False) -> bool:
    """As Numba reads it: a whole number, of which only zero means no."""
    try:
        return bool(int(os.environ[name]))
    except (KeyError, ValueError):
        return default


JIT_DISABLED = _is_set("NUMBA_DISABLE_JIT")
CHECKS_EVERY_INDEX = _is_set("NUMBA_BOUNDSCHECK")
MAY_USE_AVX = _is_set("NUMBA_ENABLE_AVX", default=True)


@cache
def toolchain() -> tuple[object, ...]:
    """Part of every key in the cache. The code holds offsets into Python's and NumPy's objects."""
    import llvmlite
    import numpy as np

    # Read once, as the first compiler is loaded, so that a later edit does not count.
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    compilers = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    python = sys.version, sysconfig.get_config_var("EXT_SUFFIX"), object.__basicsize__
    every = sorted(os.environ.items())
    switches = [pair for pair in every if pair[0].startswith("NUMBA_") and "CACHE" not in pair[0]]
    return compilers, python, llvmlite.__version__, np.__version__, switches


@cache
def require_executable_memory() -> None:
    """LLVM would end the process instead."""
    import llvmlite.binding as llvm

    try:
        llvm.check_jit_execution()
    except OSError as error:
        raise InputError(
            "This system forbids programs to make machine code, as SELinux and systemd's "
            "MemoryDenyWriteExecute can. Allow it, or set NUMBA_DISABLE_JIT=1 and use small sizes."
        ) from error
