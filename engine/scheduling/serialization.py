"""Packs experiments for a cluster, so that a big table travels to each worker only once."""

import hashlib
import pickle
import secrets
from typing import Any, TypeAlias

from bandits.engine.playing.experiment import Experiment
from bandits.engine.user_io.process_state import ignoring_warnings

_BIG = 2**14  # Bytes.

# The pickle, and then each big array in it. Dask puts a future's bytes in its place on arrival.
Parcel: TypeAlias = tuple[Any, ...]


class Post:
    def __init__(self, client: Any) -> None:
        self._client, self._sent = client, dict[bytes, Any]()

    def wrap(self, experiment: Experiment) -> Parcel:
        import cloudpickle

        tables: list[Any] = []

        def stays_inside(array: pickle.PickleBuffer) -> bool:
            if array.raw().nbytes >= _BIG:
                tables.append(self._once(array.raw()))
            return array.raw().nbytes < _BIG

        pickled = cloudpickle.dumps(experiment, protocol=5, buffer_callback=stays_inside)
        return pickled if len(pickled) < _BIG else self._once(memoryview(pickled)), *tables

    def _once(self, content: memoryview) -> Any:
        """As a task's result, which the scheduler can make again if its worker dies."""
        digest = hashlib.sha256(content).digest()
        if digest not in self._sent:
            with ignoring_warnings(message="Sending large graph|Large object"):
                key = f"bandits-table-{secrets.token_hex(8)}"
                self._sent[digest] = self._client.submit(bytes, bytes(content), key=key)
        return self._sent[digest]


def unwrapped(parcel: Parcel) -> Experiment:
    pickled, *tables = parcel
    experiment: Experiment = pickle.loads(pickled, buffers=map(bytearray, tables))
    return experiment
