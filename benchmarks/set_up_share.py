"""Runs a command in this process, and prints as JSON where its CPU time went.

Set-up is all the time spent on runs outside compiled loops and the compilers: building settings,
games and generators, packing, switching greenlets and scoring. Trials that compute in Python or
NumPy count as set-up too.
"""

import json
import sys
import time
from collections import Counter
from collections.abc import Callable

from bandits.cli.main import main
from bandits.engine.compiling import jit
from bandits.engine.compiling.lanes import machine_code
from bandits.engine.playing.experiment import Batch

spent = Counter[str]()


def timed(name: str, function: Callable) -> Callable:
    def call(*arguments: object) -> object:
        started = time.thread_time()
        try:
            return function(*arguments)
        finally:
            spent[name] += time.thread_time() - started

    return call


def compiler(function: Callable) -> Callable:
    """It is timed, and so is the machine code that it returns."""
    return lambda *arguments: timed("loops", timed("compiling", function)(*arguments))


if __name__ == "__main__":
    Batch.run = timed("runs", Batch.run)
    jit._load_or_compile = compiler(jit._load_or_compile)
    machine_code._loaded = compiler(machine_code._loaded)
    machine_code._object_code = timed("compiling", machine_code._object_code)
    sys.argv += ["--jobs", "1"]
    try:
        main()
    except SystemExit as end:
        if end.code:
            raise
    spent["set-up"] = spent.pop("runs") - spent["loops"] - spent["compiling"]
    print(json.dumps({**spent, "all": time.process_time()}))
