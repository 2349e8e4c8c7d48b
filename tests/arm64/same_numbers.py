"""`write FILE` stores some results' curves, and `compare FILE` checks them on another machine."""

import json
import platform
import sys
from pathlib import Path

import numpy as np

import bandits

# Between them: lanes, leaps, NumPy's samplers, and a proof's auditor.
ASKED = [
    (bandits.verify, "th-ucb", {"means": [0.9, 0.8], "horizon": 10_000}),
    (bandits.verify, "th-ucb", {"means": [0.9, 0.8], "horizon": 10**12}),
    (bandits.verify, "rem-thompson", {"means": [0.6, 0.5], "horizon": 10_000}),
    (bandits.verify, "th-exp3", {"horizon": 1000}),
    (bandits.verify, "th-exp3p", {"means": [0.6, 0.5], "horizon": 1000}),
    (bandits.verify, "th-exp4", {"horizon": 300}),
    (bandits.verify, "th-ball", {"horizon": 1000}),
    (bandits.verify, "th-two-point", {"scenario": "cones", "horizon": 300, "parameters": {"d": 5}}),
    (bandits.proof, "th-exp3", {"scenario": "waves", "horizon": 300}),
]


def curves():
    """In this process, as an emulated Python cannot start another."""
    for function, name, given in ASKED:
        results = function(name, runs=16, jobs=1, **given).record["results"]
        parts = ("estimate", "low", "high", "bound")
        yield [value for each in results for part in parts for value in each["curves"][part]]


def compare(theirs):
    total, worst = 0, 0.0
    for (_, name, _), ours, other in zip(ASKED, curves(), theirs, strict=True):
        ours, other = np.array(ours, dtype=float), np.array(other, dtype=float)
        np.testing.assert_allclose(other, ours, rtol=1e-9, atol=1e-9, err_msg=name)
        total += len(ours)
        worst = max(worst, np.nanmax(abs(other - ours) / np.maximum(1, abs(ours))))
    print(f"{total:,} numbers agree with {platform.machine()}'s, to {worst:.0e}.")


if __name__ == "__main__":
    action, path = sys.argv[1], Path(sys.argv[2])
    if action == "write":
        path.write_text(json.dumps(list(curves())))
        print(f"Played on {platform.machine()}.")
    else:
        compare(json.loads(path.read_text()))
