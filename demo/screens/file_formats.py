"""A demo as a file: a GIF, a PDF with a page for each frame, or a web page."""

import io
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from PIL import Image

from bandits.demo.page.saved import saved_page
from bandits.demo.playback import Playback
from bandits.demo.screens.drawing import Drawing

Report: TypeAlias = Callable[[float], None]

_LAST_FRAME_SECONDS = 3


def gif(playback: Playback, frames: Sequence[int], report: Report) -> bytes:
    first, *rest = _images(playback, frames, report)
    # A GIF counts in hundredths of a second.
    durations = [10 * round(100 * seconds) for seconds in _seconds(playback, frames)]
    buffer = io.BytesIO()
    first.save(
        buffer, "GIF", save_all=True, append_images=rest, duration=durations, loop=0, optimize=False
    )
    return buffer.getvalue()


def pdf(playback: Playback, frames: Sequence[int], report: Report) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    buffer, drawing = io.BytesIO(), Drawing()
    with PdfPages(buffer, metadata={"CreationDate": None}) as pages:
        for done, frame in enumerate(frames):
            with drawing.whole(playback.scene(frame)) as figure:
                pages.savefig(figure)
            report(done / len(frames))
    return buffer.getvalue()


def _images(playback: Playback, frames: Sequence[int], report: Report) -> Iterator[Image.Image]:
    """In one palette, so that colours do not flicker and a GIF stores only what changes."""
    drawing = Drawing()
    samples = [np.asarray(drawing.image(playback.scene(i))) for i in playback.session.spread(4)]
    palette = _palette(np.concatenate(samples))
    for done, frame in enumerate(frames):
        image = drawing.image(playback.scene(frame))
        yield image.quantize(palette=palette, dither=Image.Dither.NONE)
        report(done / len(frames))


def _palette(pixels: np.ndarray) -> Image.Image:
    palette = Image.fromarray(pixels).quantize(255, Image.Quantize.FASTOCTREE)
    colours = np.reshape(palette.getpalette() or [], (-1, 3))
    colours[(colours >= 247).all(axis=1)] = 255  # Or the background would come out faintly grey.
    palette.putpalette(colours.ravel().tolist())
    return palette


def _seconds(playback: Playback, frames: Sequence[int]) -> list[float]:
    spans = (sum(map(playback.session.seconds_on, range(*pair))) for pair in pairwise(frames))
    return [*spans, _LAST_FRAME_SECONDS]


class Format(NamedTuple):
    write: Callable[[Playback, Sequence[int], Report], bytes]
    usual_frames: int


FORMATS = {"gif": Format(gif, 160), "pdf": Format(pdf, 12), "html": Format(saved_page, 160)}
