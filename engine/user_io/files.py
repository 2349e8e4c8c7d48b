"""Reading and writing users' files, with errors that they can act on."""

import contextlib
import io
import os
import secrets
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import platformdirs

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.engine.user_io.limits import MAX_FILE_BYTES


def cache_folder() -> Path:
    chosen = os.environ.get("BANDITS_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("bandits")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            check_file_size(os.fstat(file.fileno()).st_size, plain(str(path)))
            return read_limited(file, plain(str(path)))
    except OSError as error:
        raise InputError(f"Cannot read {_why(path, error)}. Check the file's name.") from None


def read_limited(stream: IO[bytes] | io.BufferedIOBase, source: str) -> bytes:
    """In pieces, as neither a pipe nor a compressed file tells its size beforehand."""
    content = bytearray()
    while piece := stream.read(2**20):
        content += piece
        check_file_size(len(content), source)
    return bytes(content)


def check_file_size(size: int, source: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{source} is over {MAX_FILE_BYTES >> 20} MiB. Use a smaller file.")


def prepare_folder(folder: Path, names: list[str]) -> None:
    """Make sure, before any long work, that these files can be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise _unwritable(folder, error) from None
    for name in names:
        if (path := folder / name).is_dir():
            raise _unwritable(path, OSError(0, "a folder has that name"))
        if path.exists() and _is_in_use(path):
            raise InputError(
                f"Cannot replace {plain(str(path))}: it is open in another program, or read-only. "
                "Close it, or choose another folder with --out."
            )


def _is_in_use(path: Path) -> bool:
    """Windows replaces a file only if whoever has it open would let it be deleted."""
    if sys.platform != "win32":
        return False
    import _winapi

    delete, share_all = 0x10000, 7
    try:
        _winapi.CloseHandle(
            _winapi.CreateFile(str(path), delete, share_all, 0, _winapi.OPEN_EXISTING, 0, 0)
        )
    except OSError:
        return True
    return not os.access(path, os.W_OK)


def write_atomically(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Readers see the old file or the new one, never a part."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def create(path: Path, content: bytes) -> None:
    """Write a file that must not be there yet."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        why = f"{plain(str(path))}: it exists" if path.exists() else _why(path, error)
        raise InputError(f"Cannot create {why}. Choose another name.") from None


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write to {_why(path, error)}. Choose another folder with --out.")


def _why(path: Path, error: OSError) -> str:
    reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror or str(error)
    return f"{plain(str(path))}: {reason.lower()}"
