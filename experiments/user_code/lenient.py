"""Runs a file a statement at a time, so that one that fails matters only where it is needed."""

import __future__

import ast
import builtins
import re
import sys
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from types import CodeType, SimpleNamespace
from typing import Any, NamedTuple, NoReturn

import numpy as np

from bandits.engine.user_io.process_state import ignoring_warnings

_PLOTTING = (
    *("tqdm", "trange", "figure", "subplot", "subplots", "plot", "scatter", "bar", "hist", "show"),
    *("title", "xlabel", "ylabel", "xlim", "ylim", "legend", "grid", "savefig", "plt"),
)
_DISPLAYS = r"matplotlib|mpl_toolkits|pylab|seaborn|plotly|bokeh|tqdm|IPython|ipywidgets|wandb"
_DISPLAYS += "|progressbar|alive_progress|fastprogress|tabulate|prettytable|termcolor|colorama"


class Missing:
    """Stands for a name whose statement failed. Any use of it raises that statement's error."""

    def __init__(self, error: BaseException, name: str) -> None:
        self.__error, self.__traceback, self.__name = error, error.__traceback__, name

    def __getattr__(self, name: str) -> "Missing":
        if name.startswith("_"):
            raise AttributeError(name)
        return self  # It may be only an annotation.

    def __repr__(self) -> str:
        return f"{self.__name}, which the file fails to set"

    def fail(self, *_: object, **__: object) -> NoReturn:
        raise self.__error.with_traceback(self.__traceback)


_USES = "call bool len iter getitem setitem index float mro_entries array lt le gt ge eq neg"
for _use in f"{_USES} add radd sub rsub mul rmul truediv rtruediv pow rpow".split():
    setattr(Missing, f"__{_use}__", Missing.fail)


class Display:
    """Stands for a library that plots or shows progress, or for anything that it returns."""

    __all__ = _PLOTTING

    def __init__(self, name: str = "", items: Any = None) -> None:
        self._name, self._items = name, items

    def __getattr__(self, name: str) -> "Display":
        if name.startswith("__"):
            raise AttributeError(name)
        return Display(name)

    def __call__(self, *given: Any, **named: Any) -> "Display":
        if self._name in ("trange", "tnrange"):
            return Display(items=range(*given))
        wraps = self._name.startswith("tqdm") or [type(each) for each in given] == [range]
        return Display(items=next(iter(given), named.get("iterable")) if wraps else None)

    def __iter__(self) -> Any:
        # Two, as in `figure, axes = plt.subplots()`.
        return iter((self, self) if self._items is None else self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, key: object) -> "Display":
        return self

    def __setitem__(self, key: object, value: object) -> None: ...

    def __enter__(self) -> "Display":
        return self

    def __exit__(self, *_: object) -> None: ...


def display(module: str) -> object:
    if module != "pylab":
        return Display(module)
    numerical = {name: getattr(each, name) for each in (np, np.random) for name in each.__all__}
    numerical = {
        k: v for k, v in numerical.items() if k not in ("max", "min", "round", "abs", "bool")
    }
    return SimpleNamespace(**numerical | {name: Display(name) for name in _PLOTTING} | {"np": np})


def is_display(module: str) -> bool:
    return bool(re.fullmatch(_DISPLAYS, module.partition(".")[0]))


class CompiledStatement(NamedTuple):
    code: CodeType
    sets: Collection[str]
    imports: bool


def compiled_steps(
    statements: Sequence[ast.stmt], path: str, sets: Callable[[ast.stmt], Collection[str]]
) -> list[CompiledStatement]:
    steps, flags = [], 0
    for each in statements:
        with ignoring_warnings():
            code = compile(ast.Module([each], []), path, "exec", flags, dont_inherit=True)
        flags |= code.co_flags & __future__.annotations.compiler_flag
        steps.append(
            CompiledStatement(code, sets(each), isinstance(each, ast.Import | ast.ImportFrom))
        )
    return steps


def run_steps(
    steps: Sequence[CompiledStatement],
    scope: dict[str, Any],
    importer: Callable[..., Any] | None = None,
) -> list[BaseException]:
    """Returns their errors. An `importer` takes the place of `__import__` in its imports."""
    errors: list[BaseException] = []
    for step in steps:
        try:
            if step.imports and importer:
                other = {**scope, "__builtins__": {**vars(builtins), "__import__": importer}}
                exec(step.code, other, scope)
            else:
                exec(step.code, scope)
        except (Exception, SystemExit) as error:
            errors.append(error)
            scope.update({name: Missing(error, name) for name in step.sets})
    return errors


def neighbour(path: str, module: str, level: int) -> Path | None:
    """The file that an import in this one means, if it lies beside it or in a folder above."""
    folders, parts = list(Path(path).parents), module.split(".")
    for folder in folders[level - 1 : level] if level else folders[: max(2, len(parts))]:
        if module and (file := folder.joinpath(*parts).with_suffix(".py")).is_file():
            # A `random.py` beside it does not hide the library's, as its folder comes last.
            is_ours = str(file) != path and (level or not _is_installed(parts[0]))
            return file if is_ours else None
    return None


def _is_installed(name: str) -> bool:
    return name in sys.stdlib_module_names or name in ("numpy", "scipy", "pandas")
