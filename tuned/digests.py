"""Stores the digests of today's code: `make digests`, once the tuned paths' tests pass on it."""

import json

from bandits.engine.playing.loop import play_rounds
from bandits.tuned.choice import PATHS
from bandits.tuned.edits import DIGESTS, digests
from bandits.tuned.path import named_in


def current_digests() -> dict[str, str]:
    return dict(digests(play_rounds, *named_in(tuple(path.serves for path in PATHS))))


if __name__ == "__main__":
    DIGESTS.write_bytes(json.dumps(current_digests(), indent=1, sort_keys=True).encode() + b"\n")
