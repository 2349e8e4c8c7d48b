"""A record's figure, and its bytes in each format. matplotlib's settings are left as they were."""

import io
from collections.abc import Sequence
from functools import cache, partial

from matplotlib.figure import Figure

from bandits.engine.records.record import Record, for_drawing
from bandits.figures import comparison, hunt, pixels, style, sweep, verification, waterfall
from bandits.figures.exact import adversary, regret_map, tail, worst_case
from bandits.figures.own_settings import default_settings, naming_missing_letters
from bandits.figures.slides import comparison as comparison_slide
from bandits.figures.slides import exploration, page, proof
from bandits.figures.slides import verification as verification_slide

# For each kind of record or of exact computation, what draws its figure and what draws its slide.
_DRAWERS = {
    "verify": (verification.draw, verification_slide.draw),
    "compare": (comparison.draw, comparison_slide.draw),
    "sweep": (sweep.draw, exploration.draw_sweep),
    "hunt": (hunt.draw, exploration.draw_hunt),
    "proof": (waterfall.draw, proof.draw),
    "law": (tail.draw, tail.draw_slide),
    "worst pair": (regret_map.draw, regret_map.draw_slide),
    "worst case": (worst_case.draw, worst_case.draw_slide),
    "worst adversary": (adversary.draw, adversary.draw_slide),
}
_DOTS_PER_INCH = 125
# No dates, so that the same record gives the same bytes.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def draw(record: Record, slide: bool = False) -> Figure:
    """The figure, or the slide, of a record that holds one theorem."""
    kind = record.get("computed", record["kind"])
    draw_figure, draw_slide = _DRAWERS.get(kind, _DRAWERS["verify"])
    record = {**record, "results": list(map(for_drawing, record["results"]))}
    with default_settings():
        return draw_slide(record) if slide else draw_figure(record)


def render(record: Record, formats: Sequence[str]) -> dict[str, bytes]:
    """A format such as "slide.png" asks for the slide."""
    figure, files = cache(partial(draw, record)), {}
    formulas = [result["formula"] for result in record["results"] if result["formula"]]
    with style.typesetting(*formulas), naming_missing_letters(set()):
        for name in formats:
            slide, _, kind = name.rpartition(".")
            dots_per_inch = page.DOTS_PER_INCH if slide else _DOTS_PER_INCH
            files[name] = to_bytes(figure(bool(slide)), kind, dots_per_inch)
    return files


def to_bytes(figure: Figure, kind: str, dots_per_inch: int = _DOTS_PER_INCH) -> bytes:
    buffer = io.BytesIO()
    with default_settings({"svg.hashsalt": "bandits"}):  # Its ids are else random.
        if kind == "png":
            return pixels.png(figure, dots_per_inch)
        figure.savefig(buffer, format=kind, dpi=dots_per_inch, metadata=_METADATA[kind])
    return buffer.getvalue()
