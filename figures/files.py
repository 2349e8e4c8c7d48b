"""A record's figure, and its bytes in each format. matplotlib's settings are left as they were."""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from bandits.engine.records.record import Record
from bandits.figures import comparison, hunt, style, sweep, verification, waterfall
from bandits.figures.own_settings import default_settings, naming_missing_letters
from bandits.figures.slides import exploration, page, proof, race
from bandits.figures.slides import verification as verification_slide

_FIGURES = {
    "verify": verification.draw,
    "compare": comparison.draw,
    "sweep": sweep.draw,
    "hunt": hunt.draw,
    "proof": waterfall.draw,
}
_SLIDES = {
    "verify": verification_slide.draw,
    "compare": race.draw,
    "sweep": exploration.draw_sweep,
    "hunt": exploration.draw_hunt,
    "proof": proof.draw,
}
_DOTS_PER_INCH = 125
# No dates, so that the same record gives the same bytes; and a quick compression.
_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


def draw(record: Record, slide: bool = False) -> Figure:
    """The figure, or the slide, of a record that holds one theorem."""
    drawers = _SLIDES if slide else _FIGURES
    with default_settings():
        return drawers.get(record["kind"], drawers["verify"])(record)


def render(record: Record, formats: Sequence[str]) -> dict[str, bytes]:
    """A format such as "slide.png" asks for the slide."""
    figures: dict[bool, Figure] = {}
    files = {}
    try:
        with naming_missing_letters(set()):
            for name in formats:
                prefix, _, kind = name.rpartition(".")
                if (slide := bool(prefix)) not in figures:
                    figures[slide] = draw(record, slide)
                dots_per_inch = page.DOTS_PER_INCH if slide else _DOTS_PER_INCH
                files[name] = to_bytes(figures[slide], kind, dots_per_inch)
    except (ValueError, RecursionError):
        for result in record["results"]:
            style.check_formula(result["formula"])
        raise
    return files


def to_bytes(figure: Figure, kind: str, dots_per_inch: int = _DOTS_PER_INCH) -> bytes:
    buffer = io.BytesIO()
    with default_settings({"svg.hashsalt": "bandits"}):  # Its ids are else random.
        figure.savefig(buffer, format=kind, dpi=dots_per_inch, **_OPTIONS[kind])
    return buffer.getvalue()
