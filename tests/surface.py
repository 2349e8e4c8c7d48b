"""What programs may rely on. `python tests/surface.py` prints it, to be stored at a release."""

import inspect
import json
from dataclasses import is_dataclass

import typer.main

import bandits
import bandits.authoring
from bandits.cli.app import app
from bandits.theorems.catalogue import all_specs, all_theorems


def arguments(function):
    """In order. `*` marks one given only by keyword, and `=` one that may be left out."""
    return [
        "*" * (each.kind is each.KEYWORD_ONLY)
        + "..." * (each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL))
        + each.name
        + "=" * (each.default is not each.empty)
        for each in inspect.signature(function).parameters.values()
    ]


def python_names(module):
    for name in module.__all__:
        value, full = getattr(module, name), f"{module.__name__}.{name}"
        takes = inspect.isfunction(value) or (inspect.isclass(value) and is_dataclass(value))
        yield full, arguments(value) if takes else []
        for member, defined in vars(value).items() if inspect.isclass(value) else ():
            if not member.startswith("_") and (callable(defined) or hasattr(defined, "__get__")):
                yield f"{full}.{member}", arguments(defined) if inspect.isfunction(defined) else []


def surface():
    names = {
        f"bandits {name}": sorted(flag for p in command.params for flag in p.opts if "-" in flag)
        for name, command in typer.main.get_command(app).commands.items()
    }
    for theorem in all_theorems():
        names[f"{theorem.id} is"] = [theorem.number]
        names[f"{theorem.id} claims"] = [claim.name for claim in theorem.claims]
        names[f"{theorem.id} scenarios"] = [s.name for s in (*theorem.scenarios, *theorem.families)]
        names[f"{theorem.id} parameters"] = [each.name for each in theorem.parameters]
    for name, spec in all_specs().items():
        names[f"algorithm {name}"] = [each.name for each in spec.parameters]
    python = dict([*python_names(bandits), *python_names(bandits.authoring)])
    return {
        "names": {key: " ".join(words) for key, words in names.items()},
        "python": {key: " ".join(words) for key, words in python.items()},
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
