"""Our PNG shows what matplotlib's own does."""

import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from bandits.figures.files import to_bytes


def both_ways(text, **look):
    figure = Figure((4, 3), facecolor="white")
    figure.text(0.5, 0.5, text, size=14, ha="center", va="center", **look)
    ours = Image.open(io.BytesIO(to_bytes(figure, "png", 125)))
    assert figure.dpi == 100
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=125)
    theirs = Image.open(buffer)
    assert (ours.size, ours.mode, ours.info["dpi"]) == (theirs.size, "RGBA", theirs.info["dpi"])
    return (255 - np.asarray(each, float)[..., :3] for each in (ours, theirs))


@pytest.mark.parametrize(
    "look", [{}, {"rotation": 90}, {"weight": "bold", "color": "#c43c00", "alpha": 0.5}]
)
@pytest.mark.parametrize("text", ["AVATAR To, 10⁻⁸ ε", "two lines\nof gypsy jazz", "-"])
def test_plain_text_has_the_same_place_and_ink(text, look):
    ours, theirs = both_ways(text, **look)
    for extreme in (np.min, np.max):  # Before 3.11, matplotlib moves letters to whole pixels.
        edges = [extreme(np.argwhere(each.any(axis=2)), axis=0) for each in (ours, theirs)]
        np.testing.assert_allclose(*edges, atol=3)
    np.testing.assert_allclose(ours.sum(axis=(0, 1)), theirs.sum(axis=(0, 1)), rtol=0.03)


@pytest.mark.filterwarnings("ignore:Glyph", "ignore:Matplotlib currently does not support")
@pytest.mark.parametrize("text", [r"$\sqrt{n}$", "שלום", "e\u0301", "a 漢", " ", ""])
def test_other_text_is_left_to_matplotlib(text):
    np.testing.assert_array_equal(*both_ways(text))
