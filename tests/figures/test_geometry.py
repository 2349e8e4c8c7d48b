import json
import re

import numpy as np
import pytest
from slide_rules import checked_slide, title_of, words_on
from support import command, verify

from bandits.figures.files import draw
from bandits.figures.typeset import for_matplotlib
from bandits.theorems.catalogue import all_theorems

GEOMETRIC = {theorem.id: theorem for theorem in all_theorems() if theorem.pictures}


def marks(picture, kind, tone=None):
    found = (m for m in picture.marks if m.kind == kind and tone in (None, m.tone))
    return [np.array(mark.points, dtype=float) for mark in found]


def labels(picture):
    return [mark.text for mark in picture.marks if mark.kind == "label"]


def slope(points):
    (dx, dy) = points[-1] - points[0]
    return dy / dx


@pytest.mark.parametrize("name", GEOMETRIC)
def test_a_geometric_result_is_drawn_from_its_record(name):
    record = verify(name, "--runs", 31, "--scenario", GEOMETRIC[name].scenarios[0].name)[1]
    figure, pictures = checked_slide(record), GEOMETRIC[name].pictures()
    assert "31 instances" in title_of(figure)
    assert {for_matplotlib(x) for each in pictures for x in labels(each)} <= set(words_on(figure))
    in_full = {text.get_text() for axes in draw(record).axes for text in axes.texts}
    assert set(map(for_matplotlib, labels(pictures[0]))) <= in_full


def test_a_control_shows_its_counterexamples_and_not_the_true_picture():
    figure = checked_slide(verify("lem-psi", "--control", "--scenario", "entropy")[1])
    assert "The inequality fails" in title_of(figure)
    assert "a dot for each instance" in words_on(figure)


def test_johns_ellipse_holds_the_actions_and_its_contact_points_decompose_the_identity():
    plane, disc = GEOMETRIC["th-john"].pictures()
    (ellipse,), (contacts,) = marks(plane, "line"), marks(plane, "dots", "orange")
    shape = np.linalg.inv(2 * ellipse[:-1].T @ ellipse[:-1] / len(ellipse[:-1]))
    assert (contacts @ shape * contacts).sum(axis=1) == pytest.approx(1)
    (inner,) = marks(plane, "dots", "grey")
    assert ((inner @ shape * inner).sum(axis=1) < 1).all()
    (u,), mu = marks(disc, "dots", "orange"), [float(text[4:]) for text in labels(disc)]
    assert 2 * (u.T * mu) @ u == pytest.approx(np.eye(2), abs=0.02)


def test_the_projections_are_those_worked_out_by_hand():
    on_a_disc, on_a_line = GEOMETRIC["lem-proj"].pictures()
    ((x, _, z),) = marks(on_a_disc, "dots")
    assert z == pytest.approx(x / np.linalg.norm(x))
    ((x, _, z),) = marks(on_a_line, "dots")
    assert z == pytest.approx(x / x.sum())
    for picture in (on_a_disc, on_a_line):
        first, second, whole = map(float, re.findall(r"\d\.\d\d", picture.title))
        assert first + second <= whole + 0.011


def test_the_chord_and_the_mean_estimate_give_the_smoothed_gradient():
    on_a_line, in_the_plane = GEOMETRIC["lem-stokes"].pictures()
    (chord,), (tangent,) = marks(on_a_line, "line", "orange"), marks(on_a_line, "dashed")
    assert slope(chord) == pytest.approx(slope(tangent))
    mean, gradient = (text.partition(": ")[2] for text in labels(in_the_plane)[1:])
    assert mean == gradient


def test_the_index_is_where_an_arm_breaks_even_and_the_larger_is_the_best_move():
    break_even, moves = GEOMETRIC["rem-gittins"].pictures()
    (trying,), (((index, _),),) = marks(break_even, "line"), marks(break_even, "dots")
    assert np.interp(index, *trying.T) == pytest.approx(index, abs=0.002)
    assert ((trying[:, 1] > trying[:, 0]) == (trying[:, 0] < index)).all()
    (first,), (second,) = marks(moves, "dots", "blue"), marks(moves, "dots", "orange")
    assert (first[:, 0] > first[:, 1]).all() and (second[:, 0] < second[:, 1]).all()
    assert len(first) + len(second) == 100 and "100 of 100" in moves.title


def test_a_rounds_cost_of_smoothing_is_that_worked_out_by_hand():
    _, line = GEOMETRIC["lem-two-point"].pictures()
    # At the tip of h|x|, the queries lose hδ and the smoothed loss is hδ/2. The far slope is 0.4.
    costs = [np.ptp(marks(line, "line", tone)[0][:, 1]) for tone in ("orange", "green")]
    assert costs == pytest.approx([0.8 * 0.4 / 2, 0.4 * 0.4], abs=0.003)
    assert re.findall(r"\d\.\d\d", line.title) == ["0.32", "3.20"]


def test_the_curves_lie_in_the_order_that_is_claimed():
    for picture in GEOMETRIC["rem-kl"].pictures():
        lower, kl, upper = (marks(picture, kind)[0][:, 1] for kind in ("dotted", "line", "dashed"))
        assert ((lower <= kl + 1e-12) & (kl <= upper + 1e-12)).all()
    for picture, v in zip(GEOMETRIC["lem-psi"].pictures(), (0, -1), strict=True):
        (divergence,), (parabola,) = marks(picture, "line"), marks(picture, "dashed")
        assert ((divergence[:, 1] <= parabola[:, 1]) == (parabola[:, 0] <= v)).all()
    gaps = [
        np.ptp(marks(p, "line", "orange")[0][:, 1]) for p in GEOMETRIC["lem-legendre"].pictures()
    ]
    assert gaps == pytest.approx([3 * np.log(3 / 0.8) - 3 + 0.8] * 2)


@pytest.mark.parametrize(
    "damage", [{"kind": "star"}, {"tone": "red"}, {"points": [[1]]}, {"points": []}, {"side": 3}]
)
def test_a_damaged_picture_is_refused(damage, tmp_path):
    record = verify("rem-kl", "--runs", 2, "--scenario", "anywhere")[1]
    record["theorems"]["rem-kl"]["pictures"][0]["marks"][0].update(damage)
    (path := tmp_path / "damaged.json").write_text(json.dumps(record))
    done = command("plot", path, "--slide")
    assert done.status == 2
    assert "is not a record" in done.err
