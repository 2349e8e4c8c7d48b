"""Records written in format 1 must open, whole, in every later release. Never rewrite them."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import get_type_hints

import pytest
from support import command, verify

import bandits
from bandits.engine.records import schema
from bandits.engine.user_io.errors import InputError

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


def stored(name):
    return json.loads((STORED[0].parent / f"{name}.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "place", "cause"),
    [
        ("th-ucb", "results 0 curves x", "'curves' has no 'x'"),
        ("th-ucb", "theorems th-ucb heading", "'th-ucb' has no 'heading'"),
        ("b1a9c5b-th-exp3p", "results 0 details delta", "'details' has no 'delta'"),
        ("b1a9c5b-th-exp3-proof", "results 0 steps", "'results' has no 'steps'"),
        ("b1a9c5b-draft-hunt", "results 0 proof steps", "'proof' has no 'steps'"),
        ("th-exp3-sweep-gap", "sweep", "the file has no 'sweep'"),
        ("th-exp3-sweep-gap", "results 0 values gap", "'values' has no 'gap'"),
        ("b1a9c5b-check", "results 0 player", "'results' has no 'player'"),
    ],
)
@pytest.mark.parametrize("missing", [True, False])
def test_a_missing_or_mistyped_field_is_named(name, place, cause, missing, tmp_path):
    *keys, field = (int(key) if key.isdigit() else key for key in place.split())
    holder = reduce(getitem, keys, record := stored(name))
    holder[field] = [[]]
    if missing:
        del holder[field]
    (path := tmp_path / "damaged.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match=cause if missing else f"'{field}' holds the wrong kind"):
        bandits.load(path)


@pytest.mark.parametrize(
    ("typed", "entries"),
    [
        (schema.Record, lambda record: [record]),
        (schema.TheoremEntry, lambda record: record["theorems"].values()),
        (schema.Result, lambda record: record["results"]),
        (schema.CurvesEntry, lambda record: [each["curves"] for each in record["results"]]),
    ],
)
def test_the_schema_names_every_field_that_is_written(typed, entries):
    for entry in entries(verify("th-ucb", "-n", 100, "--runs", 2)[1]):
        assert set(entry) <= set(get_type_hints(typed))
