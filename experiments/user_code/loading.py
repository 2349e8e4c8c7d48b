"""Runs a user's Python file, and reports its failures as theirs, with their own line."""

import ast
import builtins
import contextlib
import hashlib
import importlib
import linecache
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from importlib.util import decode_source, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from bandits.engine.playing.global_generators import USERS_CODE, seeded_generators
from bandits.engine.user_io import user_modules
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import read_bytes
from bandits.engine.user_io.formatting import plain, unknown
from bandits.engine.user_io.process_state import printing_to
from bandits.experiments.user_code import lenient
from bandits.experiments.user_code.sources import parsed, place_in, python_source, remarks_on
from bandits.experiments.user_code.statements import Statements, bound_by, top_level

SCRIPT = r"line([1-9]\d{0,8})"  # The name of a loop that is in no function.


@dataclass(frozen=True)
class UserFile:
    """It holds the text, so that every worker runs the same code whatever is edited meanwhile."""

    path: str
    source: bytes
    reward: str = ""  # The expression that gives its loop a reward, if the user has stated it.

    @staticmethod
    def read(path: Path) -> "UserFile":
        user_modules.forget_if_edited()
        return UserFile(str(path.absolute()), python_source(path, read_bytes(path)))

    @property
    def digest(self) -> str:
        """Of this file, and of the neighbours that it may import."""
        digest = hashlib.sha256(self.source)
        with contextlib.suppress(OSError):
            folder = Path(self.path).parent
            for path in sorted([*folder.glob("*.py"), *folder.glob("*/*.py")]):
                digest.update(f"{path} {path.stat().st_mtime_ns}".encode(errors="replace"))
        return digest.hexdigest()

    @property
    def text(self) -> str:
        return decode_source(self.source)

    def tree(self) -> ast.Module:
        with blamed_on(self.path, self._failed):
            lines = self.text.splitlines(keepends=True)
            linecache.cache[self.path] = (len(self.source), None, lines, self.path)
            return parsed(self.source, self.path)

    def module(self) -> ModuleType:
        """All of it, run as an import would."""

        tree = _tree(self)
        return self._loaded(
            None, lambda scope: exec(compile(tree, self.path, "exec", dont_inherit=True), scope)
        )

    def definitions(self, *names: str) -> ModuleType:
        """Its classes and functions, and what these names need. Its experiment is not run."""
        statements, kept = _needed(self, names)

        def run(scope: dict[str, Any]) -> None:
            steps = lenient.compiled_steps(kept, self.path, statements.sets)
            scope["__failures__"] = lenient.run_steps(steps, scope, self._import)

        return self._loaded(tuple((each.lineno, each.col_offset) for each in kept), run)

    def package(self) -> dict[str, Any]:
        """What a module made from it starts with."""
        module = self._loaded("empty", lambda scope: None)
        return {name: vars(module)[name] for name in ("__name__", "__file__", "__package__")}

    def place(self, line: int) -> str:
        return place_in(self.text.splitlines(), line)

    def left_out(self, name: str) -> list[str]:
        """In words, what `definitions` could not do, or did not."""
        statements, kept = _needed(self, (name,))
        notes = remarks_on(self.text)
        errors = vars(self.definitions(name))["__failures__"]
        for error in [each for each in errors if not isinstance(each, NameError)][:1]:
            notes.append(
                str(failure(error, self.path, "The player does without a line that fails"))
            )
        guarded = top_level(_tree(self))[1]
        if skipped := [s for s in statements.all if s not in kept and s not in guarded]:
            first = self.place(skipped[0].lineno)
            notes.append(f"Only its definitions were run, and not its own experiment ({first}).")
        return notes

    @property
    def _failed(self) -> str:
        return f"{Path(self.path).name} failed as it was loaded"

    def _loaded(self, part: object, run: Callable[[dict[str, Any]], None]) -> ModuleType:
        name = _module_name(self, part)
        with USERS_CODE:  # Another thread must not get it half run.
            if module := sys.modules.get(name):
                return module
            with user_modules.watching_imports(), blamed_on(self.path, self._failed):
                return _load(self, name, run)

    def _import(self, name: str, scope: Any, _: Any, names: Any, level: int) -> Any:
        """A neighbour that fails, or has an experiment of its own, gives its definitions alone."""
        path = lenient.neighbour(self.path, name, level) if names or "." not in name else None
        file = path and UserFile(str(path), python_source(path, read_bytes(path)))
        try:
            if not (file and any(isinstance(s, ast.For | ast.While) for s in _tree(file).body)):
                return builtins.__import__(name, scope, None, names, level)
        except (Exception, SystemExit):
            if not level and lenient.is_display(name):
                return lenient.display(name)
            if not file:
                raise
        return file.definitions(*(names if names and "*" not in names else sorted(file.bound())))

    def bound(self) -> set[str]:
        """The names that an import of it would offer, but for those that its loops set."""
        simple = (s for s in _tree(self).body if not isinstance(s, ast.For | ast.While | ast.If))
        return set[str]().union(*map(bound_by, simple))

    def reached_from(self, *names: str) -> set[str]:
        """These names, and the globals that their functions read."""
        return _statements(self)[0].reached_from(names)

    def defined(self) -> list[str]:
        kinds = ast.FunctionDef | ast.ClassDef
        return [each.name for each in top_level(_tree(self))[0] if isinstance(each, kinds)]


@dataclass(frozen=True)
class UserModule:
    """One that is installed, or lies in the current folder."""

    name: str
    folder: str

    def __post_init__(self) -> None:
        user_modules.forget_if_edited()

    @property
    def path(self) -> str:
        return getattr(self.module(), "__file__", None) or ""

    @property
    def digest(self) -> str:
        return UserFile.read(Path(self.path)).digest if self.path else ""

    def module(self) -> ModuleType:
        if self.name in sys.modules:
            return sys.modules[self.name]
        user_modules.look_in(self.folder)
        what = f"{self.name} could not be imported"
        with blamed_on("", what), seeded_generators(), user_modules.watching_imports():
            return importlib.import_module(self.name)


@dataclass(frozen=True)
class UserCode:
    name: str
    origin: UserFile | UserModule | Callable[..., Any]  # What defines the name, or the class.
    options: Mapping[str, Any]

    @property
    def is_script(self) -> bool:
        file, named_so = self.origin, re.fullmatch(SCRIPT, self.name)
        return bool(named_so and isinstance(file, UserFile) and self.name not in file.defined())

    @property
    def factory(self) -> Any:
        if self.is_script or (re.search("[(=|]", self.name) and isinstance(self.origin, UserFile)):
            return _no_factory
        if not isinstance(self.origin, UserFile | UserModule):
            return self.origin
        if isinstance(self.origin, UserFile):
            module = self.origin.definitions(self.name.partition(".")[0])
        else:
            module = self.origin.module()
        found: Any = module
        for name in self.name.split("."):
            found = getattr(found, name, None)
        with blamed_on(getattr(module, "__file__", ""), f"{self.name} could not be loaded"):
            if isinstance(found, lenient.Missing):
                found.fail()
        if not callable(found):
            if isinstance(self.origin, UserFile) and (errors := module.__failures__):
                raise failure(errors[0], self.origin.path, self.origin._failed)
            defined = vars(module).items()
            own = (k for k, v in defined if getattr(v, "__module__", "") == module.__name__)
            raise unknown("class", self.name, own)
        return found

    @property
    def path(self) -> str:
        if isinstance(self.origin, UserFile):
            return self.origin.path
        members = (self.factory, *getattr(self.factory, "__dict__", {}).values())
        code = (getattr(each, "__code__", None) for each in members)
        return next((str(each.co_filename) for each in code if each), "")


def _no_factory() -> None:
    """Stands for a script, or for a call that the user has stated."""


@cache
def _module_name(file: UserFile, part: object) -> str:
    digest = hashlib.sha256(f"{file.path}{part}".encode(errors="replace") + file.source)
    return f"{user_modules.FILE_PREFIX}{digest.hexdigest()[:16]}"


_tree = lru_cache(maxsize=64)(UserFile.tree)


@lru_cache(maxsize=64)
def _statements(file: UserFile) -> tuple[Statements, list[ast.stmt], set[str]]:
    """With those under its `__main__` guard, and the names that the others set."""
    every, guarded = top_level(_tree(file))
    bound = set[str]().union(*(bound_by(each) for each in every if each not in guarded))
    # An import would not run the guarded ones, so they only supply what it would lack.
    return (
        Statements([s for s in every if s not in guarded or not bound_by(s) & bound]),
        guarded,
        bound,
    )


@lru_cache(maxsize=256)
def _needed(file: UserFile, names: Collection[str]) -> tuple[Statements, list[ast.stmt]]:
    statements, guarded, bound = _statements(file)
    lacking = statements.reached_from(names) - bound - vars(builtins).keys()
    among = [s for s in statements.all if s not in guarded or (lacking and bound_by(s))]
    among = [each for each in among if not statements.is_an_experiment(each, names)]
    return statements, statements.needed_for(names, among)


def _load(file: UserFile, name: str, run: Callable[[dict[str, Any]], None]) -> ModuleType:
    module, folder = ModuleType(name), Path(file.path).parent
    module.__file__ = file.path
    # Its folder and the packages around it, so that `from .base import Policy` works.
    folders = [folder]
    while (folders[-1] / "__init__.py").exists() and folders[-1] != folders[-1].parent:
        folders.append(folders[-1].parent)
    module.__package__ = ".".join([f"{name}_root", *(each.name for each in folders[-2::-1])])
    for depth, each in enumerate(reversed(folders)):
        package = ModuleType(".".join(module.__package__.split(".")[: depth + 1]))
        package.__path__ = [str(each)]
        sys.modules[package.__name__] = package
    if re.search(rf"(?m)^(from|import) {re.escape(folder.name)}\.".encode(), file.source):
        user_modules.look_in(str(folder.parent))  # It is meant to be run from there.
    user_modules.look_in(str(folders[-1]))
    user_modules.look_in(str(folder))
    sys.modules[name] = module  # Dataclasses look their module up while it runs.
    try:
        with seeded_generators(), _their_own_bandits(file, folders):
            run(vars(module))
    except BaseException:
        sys.modules.pop(name, None)
        raise
    return module


@contextlib.contextmanager
def _their_own_bandits(file: UserFile, folders: list[Path]) -> Iterator[None]:
    """Many a project has a `bandits.py`, which is then what its `import bandits` means."""
    spec = PathFinder.find_spec("bandits", [str(folders[0]), str(folders[-1])])
    ours = sys.modules["bandits"].__file__
    if (
        not (spec and spec.loader)
        or spec.origin in (file.path, ours)
        or b"authoring" in file.source
    ):
        yield
        return

    def taken_out() -> dict[str, ModuleType]:
        names = [name for name in sys.modules if name.partition(".")[0] == "bandits"]
        return {name: sys.modules.pop(name) for name in names}

    hidden, finders = taken_out(), sys.meta_path[:]
    try:
        sys.meta_path.insert(0, PathFinder)
        sys.modules["bandits"] = module_from_spec(spec)
        with contextlib.suppress(Exception):  # An import from it will then try its definitions.
            spec.loader.exec_module(sys.modules["bandits"])
        yield
    finally:
        taken_out()
        sys.modules.update(hidden)
        sys.meta_path[:] = finders


@contextlib.contextmanager
def blamed_on(path: str, what: str) -> Iterator[None]:
    """What the code prints goes to standard error, to leave `--json` whole."""
    try:
        with printing_to(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        raise failure(error, path, what) from None


def failure(error: BaseException, path: str, what: str) -> InputError:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    text = plain(text, 200).rstrip(".")
    stop = "" if text.endswith(("?", "!", "…")) else "."
    return InputError(f"{plain(what)}: {kind}{text}{stop}{their_line(error, path)}")


def their_line(error: BaseException, path: str) -> str:
    """The last line of this file that the error passed through, if any."""
    places = [(f.filename, f.lineno, f.line) for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno, error.text))
    for filename, number, line in reversed(places):
        if filename == path:
            place = place_in(linecache.getlines(path), number or 0)
            return f" See {plain(Path(path).name)}, {place}: {plain(line or '', 100)}"
    return ""
