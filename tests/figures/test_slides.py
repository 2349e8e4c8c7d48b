import copy
import json
import struct
from pathlib import Path

import pytest
from slide_rules import checked_slide, faults, title_of, words_on
from support import command, verify

import bandits
from bandits.engine.records.record import load
from bandits.engine.user_io.formatting import number
from bandits.figures.files import draw, render

STORED = Path(__file__).parents[1] / "records"
SMALL = ("--means", "0.9,0.5", "-n", 2000)


def png_size(path):
    return struct.unpack(">II", path.read_bytes()[16:24])


@pytest.fixture(scope="module")
def passed():
    return verify("th-ucb", *SMALL)[1]


@pytest.mark.parametrize(
    "path",
    sorted({*STORED.glob("*.json")} - {*STORED.glob("*check.json")}),
    ids=lambda path: path.stem,
)
def test_a_record_of_the_release_has_a_slide(path):
    assert any(letter.isdigit() for letter in title_of(checked_slide(load(path))))


def test_the_check_of_the_rules_can_fail(passed):
    figure = draw(passed, slide=True)
    figure.text(0.5, 0.5, "tiny", size=8)
    figure.text(0.99, 0.4, "over the edge", size=20)
    figure.text(*figure.texts[0].get_position(), "over the title", size=20)
    figure.add_subplot(331).set_axis_off()
    figure.add_subplot(332).set_axis_off()
    found = " ".join(faults(figure))
    for fault in ("small: tiny", "clipped: over the edge", "/ over the title", "3 panels"):
        assert fault in found


def test_the_title_and_the_labels_give_the_records_figures(passed):
    (result,), figure = passed["results"], checked_slide(passed)
    regret, bound = number(result["estimate"]), number(result["bound"])
    said = f"(α,ψ)-UCB stays under its bound: {regret} against {bound} at n = 2,000"
    assert title_of(figure) == said
    labels = {f"(α,ψ)-UCB: {regret}", f"bound: {bound}", "not learning"}
    assert {"holds", "Bernoulli arms with means 0.9, 0.5", *labels} <= set(words_on(figure))
    player, its_bound = figure.axes[0].lines[:2]
    assert list(player.get_ydata()) == result["curves"]["estimate"]
    assert list(its_bound.get_ydata()) == result["curves"]["bound"]
    assert player.get_color() == its_bound.get_color()
    assert player.get_linestyle() != its_bound.get_linestyle()


@pytest.mark.parametrize(
    ("arguments", "title", "corner"),
    [
        ((*SMALL, "--runs", 3), "3 runs cannot settle the bound", "inconclusive"),
        (("--means", "0.51,0.5", "-n", 50), "The bound says nothing here", "vacuous"),
        (("--means", "0,1", "-n", 2, "--runs", 1), "The bound says nothing here", "vacuous"),
        ((*SMALL, "--set", "alpha=1", "--force"), "Outside the assumptions", "no verdict"),
        ((*SMALL, "--algorithm", "uniform"), "Uniform breaks", "another algorithm: violated"),
        ((*SMALL, "--control", "-n", 1e5), "The control is caught", "negative control: violated"),
        ((*SMALL, "--control", "-n", 5), "The control was not caught", "negative control: vacuous"),
        (("--scenario", "wide-gap"), "The printed statement fails: 20.0", "corrected: holds"),
        (("--scenario", "wide-gap", "--as-printed"), "the printed bound", "as printed: violated"),
    ],
)
def test_it_claims_no_more_than_the_verdict(arguments, title, corner):
    figure = checked_slide(verify("th-ucb", *arguments)[1])
    assert title in title_of(figure)
    assert "stays under" not in title_of(figure)
    assert corner in words_on(figure)


def test_a_failure_is_shown_though_another_scenario_is_featured():
    record = load(STORED / "th-ucb.json")
    first = record["results"][0]
    record["results"].append(last := first | {"scenario": "another", "bound": 12.5})
    record["theorems"]["th-ucb"]["featured"] = ["", first["scenario"]]
    assert number(first["bound"]) in title_of(draw(record, slide=True))
    last["verdict"] = "violated"
    title = title_of(draw(record, slide=True))
    assert "breaks the bound" in title
    assert number(last["bound"]) in title


def test_what_the_user_set_is_part_of_the_instance():
    record = verify("th-ucb", *SMALL, "--set", "alpha=2.5")[1]
    assert "Bernoulli arms with means 0.9, 0.5; set to α = 2.5" in words_on(checked_slide(record))


@pytest.mark.parametrize(
    "text", ["$x$ costs $\\frac{5}", "W" * 400, "long words " * 80, "\x1b[2J\n"]
)
def test_users_text_stays_text_and_stays_in_its_place(passed, text):
    record = copy.deepcopy(passed)
    (theorem,), (result,) = record["theorems"].values(), record["results"]
    theorem["heading"] = result["curves"]["label"] = text
    result.update(dict.fromkeys(("algorithm", "quantity", "about", "bound_text"), text))
    result["formula"] = "+".join(["x^2"] * 40)
    words = words_on(checked_slide(record, whole=False))
    assert not any("\x1b" in each for each in words)
    assert "$" not in text or text in words
    assert render(record, ["slide.svg", "png"]).keys() == {"slide.svg", "png"}


def test_a_formula_that_cannot_be_typeset_is_refused(passed):
    record = copy.deepcopy(passed)
    record["results"][0]["formula"] = r"\nonsense{"
    with pytest.raises(bandits.InputError, match="Cannot typeset"):
        draw(record, slide=True)


def test_a_race_names_a_winner_only_if_the_intervals_part():
    def title(*specs):
        record = bandits.compare(*specs, means=[0.9, 0.5], horizon=500, runs=20).record
        return title_of(checked_slide(record))

    assert title("uniform", "ucb").startswith("ucb has the lowest pseudo-regret after 500 rounds")
    assert title("ucb", "ucb:alpha=3.01").startswith("No clear winner")


def test_a_crowded_race_names_the_best_and_the_worst():
    specs = [f"ucb:alpha={alpha}" for alpha in range(3, 40, 3)]
    figure = checked_slide(bandits.compare(*specs, horizon=500, runs=10).record)
    named = {words.partition(": ")[0] for words in words_on(figure)}
    assert {specs[0], specs[-1]} <= named
    assert any("7 more are in grey" in words for words in words_on(figure))


def test_a_proofs_slide_folds_its_cheap_steps_and_loses_no_slack():
    record = bandits.proof("th-exp3", claim="fixed", means=[0.9, 0.5], horizon=200, runs=5).record
    figure, steps = checked_slide(record), record["results"][0]["steps"]
    costliest = max(steps, key=lambda step: step["slack"] or 0)["name"]
    assert title_of(figure).endswith(f"“{costliest}”")
    words = words_on(figure)
    folded = sum(int(each.split()[0]) for each in words if each.endswith(" other steps"))
    assert folded > 0
    assert folded + sum(step["name"] in words for step in steps) == len(steps)
    assert any(each.endswith(f"→ {number(steps[-1]['estimate'], 4)}") for each in words)


@pytest.mark.parametrize(
    ("arguments", "stem"),
    [
        (("verify", "th-ucb", *SMALL), "th-ucb"),
        (("proof", "lem-psi"), "lem-psi-proof"),
        (("compare", "ucb", "-n", 100), "compare"),
        (("sweep", "th-ucb", *SMALL, "--vary", "alpha=3,4"), "th-ucb-sweep-alpha"),
        (("hunt", "th-ucb", "--budget", 10, "-n", 200, "--runs", 5), "th-ucb-hunt"),
        (("plot", STORED / "th-ucb.json"), "th-ucb"),
        (("report", STORED / "th-ucb.json"), "th-ucb"),
    ],
    ids=lambda given: given[0] if isinstance(given, tuple) else "",
)
def test_every_command_that_draws_writes_a_slide(arguments, stem, tmp_path):
    done = command(*arguments, "--slide", "--out", tmp_path)
    assert done.status == 0, done.err
    assert png_size(tmp_path / f"{stem}-slide.png") == (1280, 720)
    assert f"{stem}-slide.png" in done.out
    for path in tmp_path.glob("*.json"):
        checked_slide(load(path))


def test_a_slide_comes_in_each_format_beside_the_full_figure(tmp_path):
    done = command(
        "verify", "th-ucb", *SMALL, "--slide", "--format", "pdf,svg", "--json", "--out", tmp_path
    )
    assert json.loads(done.out)["kind"] == "verify"
    names = {f"th-ucb{slide}.{kind}" for slide in ("", "-slide") for kind in ("pdf", "svg")}
    assert {path.name for path in tmp_path.iterdir()} == {"th-ucb.json", *names}
    # A browser draws 3 points as 4 pixels.
    assert 'width="960pt" height="540pt"' in (tmp_path / "th-ucb-slide.svg").read_text("utf-8")
    assert tuple(bandits.load(tmp_path / "th-ucb.json").plot(slide=True).bbox.size) == (1280, 720)


def test_a_slide_with_no_plot_is_refused_before_any_run(tmp_path):
    done = command("verify", "th-ucb", "--slide", "--no-plot", "--out", tmp_path)
    assert (done.status, list(tmp_path.iterdir())) == (2, [])
    assert "Keep one" in done.err
