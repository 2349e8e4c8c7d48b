"""Keeps finished batches on disk, so that an interrupted command can go on where it stopped.

A journal is only ever a saving of time: whatever cannot be read or written is run again.
"""

import contextlib
import hashlib
import io
import secrets
import shutil
import threading
import time
from collections import deque
from collections.abc import Iterator

import numpy as np

from bandits.engine.playing.experiment import Outcome
from bandits.engine.records.code_version import code_version
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import cache_folder, write_atomically

_SECONDS_BETWEEN_WRITES = 1.0
_DAYS_KEPT = 45


class Journal:
    def __init__(self, work: str) -> None:
        """`work` must tell this work from any other that the same code could be asked for."""
        self._key = hashlib.sha256(f"{code_version()} {work}".encode(errors="replace")).hexdigest()
        self._folder = cache_folder() / "unfinished" / self._key[:32]
        self._unwritten: deque[tuple[str, Outcome]] = deque()

    def read(self) -> dict[str, Outcome]:
        found: dict[str, Outcome] = {}
        with contextlib.suppress(OSError):
            for path in self._folder.glob("*.npz"):
                # Each member has a checksum, and a damaged archive can raise nearly anything.
                with contextlib.suppress(Exception):
                    found |= self._unpacked(path.read_bytes())
        return found

    def add(self, name: str, outcome: Outcome) -> None:
        self._unwritten.append((name, outcome))

    @contextlib.contextmanager
    def kept(self) -> Iterator[None]:
        """Write what is added, every second and on the way out."""
        over = threading.Event()

        def keep_writing() -> None:
            while not over.wait(_SECONDS_BETWEEN_WRITES):
                self._write()

        writer = threading.Thread(target=keep_writing, daemon=True)
        writer.start()
        try:
            yield
        finally:
            over.set()
            writer.join()
            self._write()

    def discard(self) -> None:
        """Remove this journal, and any that nobody has come back to."""
        shutil.rmtree(self._folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            for other in self._folder.parent.iterdir():
                if time.time() - other.stat().st_mtime > _DAYS_KEPT * 86_400:
                    shutil.rmtree(other, ignore_errors=True)

    def _write(self) -> None:
        entries = [self._unwritten.popleft() for _ in range(len(self._unwritten))]
        if not entries:
            return
        arrays = {"key": np.array(self._key)}
        for name, outcome in entries:
            arrays[f"{name}@{outcome.path}"] = outcome.samples
            arrays |= {f"{name}:{tally}": values for tally, values in outcome.tallies.items()}
        arrays["members"] = np.array(list(arrays)[1:])
        np.savez(buffer := io.BytesIO(), **arrays)  # type: ignore[arg-type]
        with contextlib.suppress(OSError, InputError):
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._folder / f"{secrets.token_hex(8)}.npz", buffer.getvalue())

    def _unpacked(self, content: bytes) -> dict[str, Outcome]:
        outcomes: dict[str, Outcome] = {}
        with np.load(io.BytesIO(content)) as archive:
            for member in archive["members"].tolist() if archive["key"] == self._key else ():
                name, _, tally = member.partition(":")
                if tally:
                    outcomes[name].tallies[tally] = archive[member]
                else:
                    name, _, path = name.rpartition("@")
                    outcomes[name] = Outcome(archive[member], {}, path)
        return outcomes
