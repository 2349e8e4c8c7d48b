"""The demo's recordings, scenes and controls, with no screen."""

from dataclasses import replace
from math import log, sqrt

import numpy as np
import pytest
from support import command, result

from bandits.algorithms.nonlinear.golden_search import PHI
from bandits.cli.demo import read_request
from bandits.cli.shared.progress_bar import TerminalProgress
from bandits.demo.playback import Playback
from bandits.demo.recording import BoundScope, frame_rounds
from bandits.demo.request import DemoRequest
from bandits.demo.screens.drawing import Drawing
from bandits.demo.session import DemoSession
from bandits.engine.axes import RETUNED
from bandits.engine.claim import Quantity
from bandits.engine.playing.run import Run
from bandits.engine.scheduling.plan import Choices
from bandits.engine.scheduling.progress import COMPILING
from bandits.experiments.own_data import Data
from bandits.theorems.catalogue import all_theorems, find


def playback(name, scenario=None, claim=None, means=None, n=2000, runs=4, revealed=False, **given):
    choices = Choices(n, runs, parameters=given)
    made = Playback(read_request(name, scenario, claim, choices, Data(means=means)), revealed)
    made.background.gather()
    return made


def labelled(panel, label):
    (layer,) = [layer for layer in panel.layers if layer.brush.label == label]
    return layer


def move(demo, name, value):
    (slider,) = [slider for slider in demo.sliders if slider.name == name]
    demo.slide(name, slider.stops.index(value))


@pytest.mark.full_size
@pytest.mark.parametrize("name", [t.id for t in all_theorems() if t.scenarios[0].horizon])
def test_every_result_that_plays_rounds_has_a_recording_and_a_control(name):
    demo = playback(name, n=min(2000, find(name).scenarios[0].horizon), runs=2, revealed=True)
    for _ in ("real", "control"):
        demo.background.gather()
        assert not demo.notice or "Use --scenario" in demo.notice
        assert demo.scene().state or name == "th-ve" or name.startswith("rem-")
        assert np.isfinite(demo.background.curves.watched).all()
        assert np.isfinite(demo.background.curves.bound[-1]) or demo.session.recording.check.unmet
        for frame in (0, demo.last):
            scene = demo.scene(frame)
            texts = [each for each in vars(scene).values() if isinstance(each, str)]
            assert "violat" not in " ".join([*texts, scene.state.caption if scene.state else ""])
        demo.press("control")


@pytest.mark.parametrize(
    ("name", "scenario", "claim", "n"),
    [
        ("th-exp4", "policies", "fixed", 1500),
        ("th-exp4", "policies", "anytime", 1500),
        ("th-two-point", "reversal", "tuned", 1000),
        ("th-sgs", "ledges", "closed-form", 10**9),
    ],
)
def test_the_last_frame_is_what_verify_measures(name, scenario, claim, n):
    curves = playback(name, scenario, claim, n=n, runs=5).background.curves
    found = result(name, "--scenario", scenario, "-n", n, "--runs", 5, claim=claim, decisive=True)
    assert curves.mean[-1] == pytest.approx(found["estimate"], rel=1e-12)
    assert curves.bound[-1] == pytest.approx(found["bound"], rel=1e-12)


def test_recording_does_not_change_the_run():
    demo = playback("th-exp3", "mimic")
    np.testing.assert_array_equal(
        demo.session.recording.watched, demo.session.recording.run(0, demo.background)
    )
    assert not np.array_equal(
        demo.session.recording.watched, demo.session.recording.run(1, demo.background)
    )


@pytest.mark.parametrize("logarithmic", [False, True])
def test_frames_go_round_by_round_and_then_stride(logarithmic):
    rounds = frame_rounds(10**5, logarithmic)
    assert list(rounds[:16]) == list(range(1, 17))
    assert rounds[-1] == 10**5 > rounds[-2] + 1000
    assert list(frame_rounds(3, logarithmic)) == [1, 2, 3]


def test_ucb_shows_the_intervals_that_chose_the_arm():
    demo = playback("th-ucb", means="0.7,0.5,0.3")
    for frame in (5, 40, demo.last):
        t, game, _ = demo.session.recording.snapshots[frame]
        pulls, means = game.pulls, game.player.totals / game.pulls
        indices = means + np.sqrt(3 * log(t) / (2 * pulls))
        state = demo.scene(frame).state
        assert pulls.sum() == t - 1
        np.testing.assert_allclose(labelled(state.panels[0], "index").xy[::3, 1], indices)
        np.testing.assert_allclose(labelled(state.panels[0], "sample mean").xy[:, 1], means)
        (chosen,) = [i for i, row in enumerate(state.rows) if row.chosen]
        assert indices[chosen] == pytest.approx(indices.max())
        assert f"Pulled arm {chosen + 1}" in state.caption


def test_the_truth_is_hidden_until_it_is_revealed():
    demo = playback("th-ucb", "beta")
    hidden = demo.scene()
    assert "0.7" not in hidden.subtitle
    assert "true mean" not in [brush.label for brush in hidden.state.panels[0].legend()]
    demo.press("reveal")
    assert list(labelled(demo.scene().state.panels[0], "true mean").xy[::3, 1]) == [0.7, 0.5, 0.3]


def test_thompson_shows_beta_posteriors_and_follows_its_draws():
    demo = playback("th-lr85", claim="thompson")
    player, state = demo.session.recording.snapshots[60].before.player, demo.scene(60).state
    drawn = labelled(state.panels[0], "draw").xy[:, 1].argmax()
    assert state.rows[drawn].chosen
    (outline,) = labelled(state.panels[0], "posterior").xy
    s, f = player.successes[1 - drawn], player.failures[1 - drawn]
    assert outline[outline[:, 0].argmax(), 1] == pytest.approx(s / (s + f), abs=0.02)


@pytest.mark.parametrize(
    ("name", "eta"),
    [("th-exp3", sqrt(2 * log(5) / (2000 * 5))), ("th-exp4", sqrt(2 * log(8) / (2000 * 4)))],
)
def test_the_weights_shown_are_exponential_in_the_losses_shown(name, eta):
    above, below = playback(name).scene(90).state.panels
    bars = sorted(bar[1].tolist() for layer in above.layers[:2] for bar in layer.xy)
    weights = np.exp(-eta * np.array([bar[1, 1] for bar in labelled(below, "estimated").xy]))
    np.testing.assert_allclose(np.array(bars)[:, 1], weights / weights.sum())


def test_the_true_losses_are_the_adversarys():
    demo = playback("th-exp3", "waves", revealed=True)
    table, _ = demo.session.recording.check.setting.instance.schedule(1)
    gains = table[np.arange(demo.session.recording.x[100] - 1) % len(table)].sum(axis=0)
    shown = labelled(demo.scene(100).state.panels[1], "true").xy[::3, 1]
    np.testing.assert_allclose(shown, gains.max() - gains, atol=1e-9)


def test_the_banditrons_regions_are_where_it_predicts_each_label():
    demo = playback("th-banditron", dimension=2)
    W, (panel,) = (
        demo.session.recording.snapshots[-1].before.player.classifier.W,
        demo.scene(demo.last).state.panels,
    )
    regions = [layer.xy for layer in panel.layers if layer.brush.kind == "area"]
    inside = {label: region[0].mean(axis=0) for label, region in enumerate(regions) if region}
    assert len(inside) > 1
    assert all((W @ point).argmax() == label for label, point in inside.items())


def test_the_iterate_starts_in_the_middle_of_the_simplex_and_heads_for_the_best_corner():
    demo = playback("th-mgd", "experts", revealed=True)
    first, last = (demo.scene(frame).state.panels[0] for frame in (0, demo.last))
    np.testing.assert_allclose(labelled(first, "x").xy, [[0.5, sqrt(3) / 6]])
    best = labelled(last, "best fixed point so far").xy
    np.testing.assert_allclose(best, [[0.5, sqrt(3) / 2]], atol=1e-9)
    assert np.linalg.norm(labelled(last, "x").xy - best) < 0.3


def test_osgd_queries_at_distance_delta_on_either_side_of_its_iterate():
    (panel,) = playback("th-two-point", "reversal", delta=0.2).scene(80).state.panels
    steps = labelled(panel, "loss seen here").xy - labelled(panel, "x").xy
    np.testing.assert_allclose(np.linalg.norm(steps, axis=1), 0.2)
    np.testing.assert_allclose(steps[0], -steps[1])


@pytest.mark.parametrize(("name", "n"), [("th-exp2john", 500), ("th-john", None)])
def test_johns_ellipse_holds_every_action_and_touches_its_contacts(name, n):
    (panel,) = playback(name, n=n).scene(3).state.panels
    outline = next(layer.xy for layer in panel.layers if layer.brush.kind == "line")[:-1]
    form = np.linalg.inv(2 * outline.T @ outline / len(outline))

    def norms(label):
        return np.einsum("ij,jk,ik->i", labelled(panel, label).xy, form, labelled(panel, label).xy)

    assert norms("action").max() <= 1 + 1e-9
    assert 2 <= len(norms("on the ellipse")) <= 4
    np.testing.assert_allclose(norms("on the ellipse"), 1)


def test_the_bracket_shrinks_by_the_golden_ratio_and_the_control_stalls():
    demo = playback("th-sgs", n=10**9)
    widths = [stage.points[-1] - stage.points[0] for stage in demo.session.recording.stages]
    np.testing.assert_allclose(widths, PHI ** -np.arange(len(widths)))
    assert (np.diff(demo.background.curves.watched) > 0).all()
    assert f"Stage {len(widths)}" in demo.scene(demo.last).state.caption
    regret = demo.background.curves.watched[-1]
    demo.press("control")
    assert demo.background.curves.watched[-1] > 5 * regret


def test_a_tuned_bound_is_drawn_at_n_alone_and_an_anytime_one_throughout():
    tuned, anytime = (playback("th-exp3", claim=claim) for claim in ("fixed", "anytime"))
    np.testing.assert_allclose(
        labelled(tuned.scene(5).regret, "bound, at n only").xy,
        [[2000, sqrt(2 * 2000 * 5 * log(5))]],
    )
    assert "the bound is for round n only" in tuned.scene().meaning
    t, bound = labelled(anytime.scene(5).regret, "bound").xy.T
    assert np.isnan(bound[:4]).all()  # The theorem assumes n ≥ K.
    np.testing.assert_allclose(bound[4:], 2 * np.sqrt(t[4:] * 5 * log(5)))


@pytest.mark.parametrize("spoil", [lambda table, s: table[-1], lambda table, s: table - s.n])
def test_a_trial_that_cannot_be_read_on_the_way_gets_a_game_for_each_frame(spoil):
    theorem = find("th-exp3")
    sound = theorem.claims[0].quantity

    def trial(player, s, run):
        table = sound.trial(player, s, run)
        return table if len(table) == 1 else spoil(table, s)

    claim = replace(theorem.claims[0], quantity=Quantity("new", trial, sound.limits), axis=RETUNED)
    demo = Playback(
        DemoRequest(replace(theorem, claims=[claim]), theorem.scenarios[0], Choices(640, 3))
    )
    scene = demo.scene(demo.last)
    assert demo.session.recording.scope is BoundScope.SEPARATELY
    assert scene.state is None and "separate game" in scene.meaning
    n, bound = labelled(scene.regret, "bound").xy.T
    np.testing.assert_allclose(bound, np.sqrt(2 * n * 5 * log(5)))
    assert Drawing().image(scene).size == (1280, 720)


def test_a_slider_that_leaves_the_assumptions_says_so_and_can_come_back():
    demo = playback("th-ucb")
    start = demo.background.curves.watched
    assert [slider.name for slider in demo.sliders] == ["alpha", "sigma", "n"]
    move(demo, "alpha", 2)
    assert "Outside the theorem's assumptions: it needs α > 2" in demo.scene().warning
    assert [slider.outside for slider in demo.sliders] == [True, False, False]
    assert "bound" not in [brush.label for brush in demo.scene().regret.legend()]
    assert not np.array_equal(demo.background.curves.watched, start)
    move(demo, "alpha", 3)
    assert not demo.scene().warning
    np.testing.assert_array_equal(demo.background.curves.watched, start)


def test_only_parameters_that_the_claim_reads_get_sliders():
    names = [[s.name for s in playback("th-ball", claim=c).sliders] for c in ("tuned", "any-rate")]
    assert "eta" not in names[0] and "eta" in names[1]


def test_leaving_the_tuning_swaps_in_the_general_bound_and_keeps_the_instance():
    demo = playback("th-two-point", "reversal")
    tuned, world = demo.sliders[0].position, demo.session.recording.check.setting.instance
    demo.slide("eta", tuned + 2)
    assert demo.session.recording.check.claim.name == "general"
    assert demo.session.recording.check.setting.instance is world
    demo.slide("eta", tuned)
    assert demo.session.recording.check.claim.name == "tuned"
    move(demo, "radius", 2)
    assert demo.session.recording.check.setting.instance.domain.inner_radius == 2


def test_a_change_that_cannot_be_played_keeps_the_recording_and_says_why():
    demo = playback("th-osmdnegent", n=300)
    recording = demo.session.recording
    move(demo, "d", 1)
    assert demo.session.recording is recording
    assert "No action has m = 2 of 1 items" in demo.scene().warning


def test_the_clock_and_the_buttons():
    demo = playback("th-ucb")
    demo.press("back")
    demo.tick(0.2)
    assert demo.frame == 0
    demo.press("play")
    frames = []
    while demo.playing:
        demo.tick(0.1)
        frames.append(demo.frame)
    assert frames[19] <= 5 and frames[-2] - frames[-22] == pytest.approx(30, abs=1)
    assert demo.frame == demo.last
    for action in ("play", "faster", "faster", "faster"):
        demo.press(action)
    demo.tick(0.2)
    assert (demo.speed, demo.frame) == (4, 1)
    demo.press("step")
    assert (demo.frame, demo.playing) == (2, False)
    before = demo.background.curves.watched
    demo.press("seed")
    assert demo.frame == 2 and not np.array_equal(before, demo.background.curves.watched)


def test_a_frame_does_not_depend_on_those_painted_before_it():
    demo, drawing = playback("th-ucb"), Drawing()
    first = drawing.image(demo.scene(30)).tobytes()
    assert drawing.image(demo.scene(100)).tobytes() != first
    assert drawing.image(demo.scene(30)).tobytes() == first


def test_of_many_arms_the_most_pulled_are_shown():
    demo = playback("th-ucb", means=[0.1] * 40 + [0.9], n=5000)
    state = demo.scene(demo.last).state
    assert len(state.rows) == 24 and state.rows[-1].cells[0] == "arm 41"
    assert "of 41" in state.panels[1].axes.x_label


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("lem-legendre", "plays no rounds"),
        ("th-ubc", "Did you mean th-ucb"),
        ("th-ucb --scenario nope", "Unknown scenario"),
        ("th-lr85 --claim nope", "Unknown claim"),
        ("th-ucb --set beta=1", "Unknown parameter"),
        ("th-ucb --set alpha=-1", "alpha cannot be"),
        ("th-ucb -n 1e9", "Lower -n"),
        ("th-ucb --runs 1e6", "--runs cannot be"),
        ("th-john -n 5", "plays no rounds"),
        ("th-ball --means 0.5,0.4", "builds its own instances"),
        ("th-exp3 --as-printed", "true as printed"),
        ("th-ucb --web --terminal", "Keep one"),
        ("th-ucb --port 8000", "Add --web"),
        ("th-ucb --web --port 70000", "--port cannot be"),
        ("th-ucb --frames 3", "Add --save"),
        ("th-ucb --save demo.mp4", ".gif, .pdf or .html"),
    ],
)
def test_bad_input_gets_one_line(arguments, said, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    finished = command("demo", *arguments.split())
    assert (finished.status, finished.err.count("\n")) == (2, 1)
    assert said in finished.err


def test_a_default_horizon_that_only_leaping_could_reach_is_cut():
    assert playback("th-lr85", claim="ucb", n=None, runs=1).session.recording.x[-1] == 10**5
    assert playback("th-sgs", n=None, runs=1).session.recording.x[-1] == 10**12


def test_compiling_is_said_once_in_a_command(monkeypatch):
    def compiling_often(request, monitor):
        for _ in range(30):
            monitor.compiling()
        TerminalProgress().notice(COMPILING)  # As a later stage of the same command would.
        return DemoSession(request, monitor)

    monkeypatch.setattr("bandits.demo.playback.DemoSession", compiling_often)
    for _ in range(2):
        finished = command("demo", "th-ucb", "-n", 50, "--runs", 2, "--terminal")
        assert finished.err.count("Compiling") == 1


@pytest.mark.parametrize("flags", [(), ("--plain",)])
def test_no_run_may_take_a_tuned_path(flags, monkeypatch):
    runs, start = [], Run.__init__

    def logging(run, *arguments, **keywords):
        start(run, *arguments, **keywords)
        runs.append(run)

    monkeypatch.setattr(Run, "__init__", logging)
    finished = command("demo", "th-ucb", "-n", "1e5", "--runs", 3, "--terminal", *flags)
    assert finished.status == 0 and "mean of 3 runs" in finished.out
    assert [(run.tuned, run.path) for run in runs] == [(False, "plain")] * 3
