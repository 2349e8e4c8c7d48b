"""What the site reads from the source of results and algorithms."""

import re
import sys
from types import ModuleType

from bandits.engine.records.lesson_text import lesson_of
from bandits.engine.theorem import Theorem


def module_of(theorem: Theorem) -> ModuleType:
    ours = (module for name, module in list(sys.modules.items()) if name.startswith("bandits."))
    return next(module for module in ours if vars(module).get("THEOREM") is theorem)


def described(theorem: Theorem) -> dict[str, str]:
    """The Setting, Algorithm, Guarantee and Source of its docstring."""
    labels = r"^(Setting|Algorithm|Guarantee|Source): "
    _, *parts = re.split(labels, module_of(theorem).__doc__ or "", flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def algorithms_of(theorem: Theorem) -> list[ModuleType]:
    """The modules of the code that its steps describe."""
    names = (code.__module__ for steps in lesson_of(theorem).steps for code in steps.code)
    return [sys.modules[name] for name in dict.fromkeys(names)]


def path_of(module: ModuleType) -> str:
    return module.__name__.removeprefix("bandits.").replace(".", "/")
