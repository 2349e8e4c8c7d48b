"""Runs a user's Python file, and reports its failures as theirs, with their own line."""

import contextlib
import hashlib
import importlib
import linecache
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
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


@dataclass(frozen=True)
class UserFile:
    """It holds the text, so that every worker runs the same code whatever is edited meanwhile."""

    path: str
    source: bytes

    @staticmethod
    def read(path: Path) -> "UserFile":
        user_modules.forget_if_edited()
        return UserFile(str(path.absolute()), read_bytes(path))

    @property
    def digest(self) -> str:
        """Of this file, and of the neighbours that it may import."""
        digest = hashlib.sha256(self.source)
        with contextlib.suppress(OSError):
            folder = Path(self.path).parent
            for path in sorted([*folder.glob("*.py"), *folder.glob("*/*.py")]):
                digest.update(f"{path} {path.stat().st_mtime_ns}".encode(errors="replace"))
        return digest.hexdigest()

    def module(self) -> ModuleType:
        name = _module_name(self)
        with USERS_CODE:  # Another thread must not get it half run.
            if module := sys.modules.get(name):
                return module
            with user_modules.watching_imports():
                return _load(self, name)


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
    def factory(self) -> Any:
        if not isinstance(self.origin, UserFile | UserModule):
            return self.origin
        module = self.origin.module()
        found: Any = module
        for name in self.name.split("."):
            found = getattr(found, name, None)
        if not callable(found):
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


@cache
def _module_name(file: UserFile) -> str:
    digest = hashlib.sha256(file.path.encode(errors="replace") + file.source).hexdigest()[:16]
    return f"{user_modules.FILE_PREFIX}{digest}"


def _load(file: UserFile, name: str) -> ModuleType:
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
    user_modules.look_in(str(folders[-1]))
    user_modules.look_in(str(folder))
    what = f"{Path(file.path).name} failed as it was loaded"
    sys.modules[name] = module  # Dataclasses look their module up while it runs.
    try:
        with blamed_on(file.path, what), seeded_generators(), _their_own_bandits(file, folders):
            code = compile(file.source, file.path, "exec", dont_inherit=True)
            lines = decode_source(file.source).splitlines(keepends=True)
            linecache.cache[file.path] = (len(file.source), None, lines, file.path)
            exec(code, vars(module))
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
    return InputError(
        f"{plain(what)}: {kind}{plain(text, 200).rstrip('.')}.{their_line(error, path)}"
    )


def their_line(error: BaseException, path: str) -> str:
    """The last line of this file that the error passed through, if any."""
    places = [(f.filename, f.lineno, f.line) for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno, error.text))
    for filename, number, line in reversed(places):
        if filename == path:
            return f" See {plain(Path(path).name)}, line {number}: {plain(line or '', 100)}"
    return ""
