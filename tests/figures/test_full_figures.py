import copy
from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import bandits
from bandits.engine.records.instance_text import spelled_out
from bandits.engine.records.record import load
from bandits.figures.files import draw
from bandits.figures.series import Series

STORED = Path(__file__).parents[1] / "records"


@pytest.fixture
def record():
    return load(STORED / "th-ucb.json")


def words_in(axes):
    return " ".join(text.get_text() for text in axes.texts).replace("\n", " ")


@pytest.mark.parametrize(
    ("about", "instance", "words"),
    [
        ("means 0.9 and 0.8", {"means": [0.9, 0.8]}, "Bernoulli arms with means 0.9 and 0.8"),
        (
            "hard: four close arms",
            {"means": [0.5, 0.5, 0.6, 0.5]},
            "four close arms; Bernoulli mean rewards 0.6 and 0.5 (3 times)",
        ),
        (
            "ads.csv",
            {"means": [k / 100 for k in range(1, 41)]},
            "ads.csv; Bernoulli mean rewards from 0.01 to 0.4, K = 40",
        ),
        ("adaptive: lies: the erratum", {"arms": 3}, "an adaptive adversary: lies (K = 3)"),
        ("three arms that lose 1", {"arms": 3, "dimension": 1}, "three arms that lose 1 (d = 1)"),
        ("mine", {"means": "secret", "arms": ["a"]}, "mine"),
    ],
)
def test_an_instance_is_spelled_out(record, about, instance, words):
    changed = {"about": about, "instance": {"family": "bernoulli", **instance}}
    assert spelled_out(record["results"][0] | changed) == words


def test_each_panel_spells_out_its_instance(record):
    results = {result["scenario"]: result for result in record["results"]}
    panels = {axes.get_title("left"): axes for axes in draw(record).axes}
    assert panels.keys() >= results.keys()
    for scenario, result in results.items():
        assert spelled_out(result) in words_in(panels[scenario])


def test_a_bound_has_its_algorithms_colour_unless_several_share_it(record):
    first = record["results"][0]
    second = first | {"algorithm": "another", "formula": "2n"}
    series = Series([first, second])
    assert series.bound(first).color == series.player(first).color
    assert series.bound(second).color == series.player(second).color != series.player(first).color
    shared = Series([first, third := first | {"algorithm": "another"}])
    assert shared.bound(first).color not in (shared.player(first).color, shared.player(third).color)


def test_checks_beyond_six_panels_are_listed_but_a_failure_is_drawn(record):
    first = record["results"][0]
    record["results"] = [copy.deepcopy(first) | {"scenario": f"case-{k}"} for k in range(9)]
    record["results"][-1]["verdict"] = "violated"
    *drawn, listed = draw(record).axes
    titles = [axes.get_title("left") for axes in drawn]
    assert titles == ["case-0", "case-1", "case-2", "case-3", "case-8"]
    assert all(f"case-{k}" in words_in(listed) for k in range(4, 8))


def test_a_band_that_reaches_zero_still_holds_its_mean_on_a_log_scale():
    record = bandits.compare("exp3", adversary="mimic", horizon=3000, runs=30).record
    curves, figure = record["results"][0]["curves"], draw(record)
    assert min(curves["low"]) < 0 < max(curves["estimate"])
    axes = figure.axes[1]
    for line in axes.lines:
        line.set_visible(False)
    axes.grid(False)
    (canvas := FigureCanvasAgg(figure)).draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    means = zip(curves["x"][1:-1], curves["estimate"][1:-1], strict=True)
    shown = [point for point in means if point[1] > 1.2 * axes.get_ylim()[0]]
    assert len(shown) > 20
    for x, y in axes.transData.transform(shown).astype(int):
        assert tuple(pixels[y, x, :3]) != (255, 255, 255)


def test_checks_that_break_only_where_the_bound_is_0_are_drawn(record):
    point = dict.fromkeys(("x", "estimate", "low", "high"), 1) | {"bound": 0, "ratio": None}
    first = record["results"][0] | {"verdict": "violated", "broken_at": point}
    record["results"] = [first, first | {"scenario": "another"}]
    assert draw(record).axes[-1].get_title("left") == "regret / bound"
