"""Records written in format 1 must open, whole, in every later release. Never rewrite them."""

import json
from pathlib import Path

import pytest
from support import command

import bandits

STORED = sorted((Path(__file__).parents[1] / "records").glob("*.json"))


def test_every_kind_is_stored():
    kinds = {json.loads(path.read_text("utf-8"))["kind"] for path in STORED}
    assert kinds == {"verify", "compare", "sweep", "hunt", "proof", "check"}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_it_opens_whole_and_is_drawn(path, tmp_path):
    stored = json.loads(path.read_text("utf-8"))
    assert bandits.load(path).record == stored
    if stored["kind"] == "check":  # It has no figure.
        assert [row["verdict"] for row in bandits.load(path).rows] == ["matches", "differs"]
        return
    assert command("plot", path, "--out", tmp_path, "--format", "png,csv").status == 0
    assert command("report", path, "--out", tmp_path).status == 0
