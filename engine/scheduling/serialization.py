"""Pickles experiments for a cluster, so that a big table is sent to each worker only once."""

import hashlib
import pickle
import secrets
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

from bandits.engine.playing.experiment import Experiment
from bandits.engine.user_io.process_state import ignoring_warnings

if TYPE_CHECKING:
    from distributed import Client, Future

_BIG = 2**14  # Bytes.

# The pickle, and then each big array in it. On a worker, Dask has replaced each future by bytes.
Serialized: TypeAlias = tuple["bytes | Future", ...]


class Serializer:
    def __init__(self, client: "Client") -> None:
        self._client, self._uploads = client, dict[bytes, "Future"]()

    def serialized(self, experiment: Experiment) -> Serialized:
        import cloudpickle

        tables: list[Future] = []

        def is_in_band(array: pickle.PickleBuffer) -> bool:
            if array.raw().nbytes >= _BIG:
                tables.append(self._uploaded(array.raw()))
            return array.raw().nbytes < _BIG

        pickled = cloudpickle.dumps(experiment, protocol=5, buffer_callback=is_in_band)
        return pickled if len(pickled) < _BIG else self._uploaded(memoryview(pickled)), *tables

    def _uploaded(self, content: memoryview) -> "Future":
        """Sent once, as a task's result, which the scheduler can make again if its worker dies."""
        digest = hashlib.sha256(content).digest()
        if digest not in self._uploads:
            with ignoring_warnings(message="Sending large graph|Large object"):
                key = f"bandits-table-{secrets.token_hex(8)}"
                self._uploads[digest] = self._client.submit(bytes, bytes(content), key=key)
        return self._uploads[digest]


@lru_cache(16)
def deserialized(serialized: Serialized) -> Experiment:
    pickled, *tables = serialized
    experiment: Experiment = pickle.loads(pickled, buffers=map(bytearray, tables))
    return experiment
