"""The rules that every slide keeps, as one check."""

from itertools import combinations

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text

from bandits.figures.files import draw

_RENDERER = RendererAgg(1280, 720, 96)  # It remembers the formulas that it has measured.


def texts_of(figure):
    """Those that are drawn, with their boxes in pixels."""
    if figure.axes:  # Ticks find their places only then.
        figure.canvas.draw()
    texts = list(figure.texts)
    for axes in figure.axes:
        texts += axes.texts
        if axes.axison:
            texts += [axes.xaxis.label, axes.yaxis.label, *axes.get_xticklabels()]
            texts += axes.get_yticklabels()
    shown = [text for text in texts if text.get_visible() and text.get_text()]
    return [(text, Text.get_window_extent(text, _RENDERER)) for text in shown]


def faults(figure):
    found = []
    if tuple(figure.bbox.size.round(6)) != (1280, 720):
        found.append(f"size {figure.bbox.size}")
    if len(figure.axes) not in (1, 2):
        found.append(f"{len(figure.axes)} panels")
    if figure.legends or any(axes.get_legend() for axes in figure.axes):
        found.append("a legend, in place of labels on the curves")
    return found + text_faults(figure)


def text_faults(figure):
    texts, found = texts_of(figure), []
    for text, box in texts:
        if text.get_fontsize() * figure.dpi / 72 < 20 - 1e-6:
            found.append(f"small: {text.get_text()}")
        if min(box.x0, box.y0, 1280 - box.x1, 720 - box.y1) < 0:
            found.append(f"clipped: {text.get_text()}")
    for (one, box), (other, other_box) in combinations(texts, 2):
        if box.padded(-1).overlaps(other_box.padded(-1)):
            found.append(f"overlap: {one.get_text()} / {other.get_text()}")
    return found


def checked_slide(record, whole=True):
    """The slide, once it is known to keep the rules. Only a user's text may be cut short."""
    figure = draw(record, slide=True)
    assert faults(figure) == []
    if whole:
        assert [text for text in words_on(figure) if text.endswith("…")] == []
    return figure


def words_on(figure):
    return [text.get_text() for text in (*figure.texts, *(t for a in figure.axes for t in a.texts))]


def title_of(figure):
    largest = figure.texts[0].get_fontsize()
    lines = (t for t in figure.texts if t.get_fontsize() == largest and t.get_weight() == "bold")
    return " ".join(line.get_text() for line in lines)
