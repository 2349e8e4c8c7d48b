"""`bandits demo --save`: a GIF, a PDF with a page for each frame, or a web page."""

import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
from PIL import Image

from bandits.demo.page.saved import saved_page
from bandits.demo.playback import Playback
from bandits.demo.screens.drawing import Drawing
from bandits.engine.scheduling.progress import Progress
from bandits.engine.user_io.console import console
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import prepare_folder, write_atomically
from bandits.engine.user_io.formatting import plain, plural, quoted
from bandits.experiments.verify import working_on

Report: TypeAlias = Callable[[float], None]

_LAST_FRAME_SECONDS = 3


def gif(playback: Playback, frames: Sequence[int], report: Report) -> bytes:
    """In one palette, so that colours do not flicker and a GIF stores only what changes."""
    drawing, images = Drawing(), []
    samples = [np.asarray(drawing.image(playback.scene(i))) for i in playback.session.spread(4)]
    palette = _palette(np.concatenate(samples))
    for done, frame in enumerate(frames):
        image = drawing.image(playback.scene(frame))
        images.append(image.quantize(palette=palette, dither=Image.Dither.NONE))
        report(done / len(frames))
    first, *rest = images
    seconds = [*playback.session.seconds_between(frames), _LAST_FRAME_SECONDS]
    durations = [10 * round(100 * each) for each in seconds]  # A GIF counts in hundredths.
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


def _palette(pixels: np.ndarray) -> Image.Image:
    palette = Image.fromarray(pixels).quantize(255, Image.Quantize.FASTOCTREE)
    colours = np.reshape(palette.getpalette() or [], (-1, 3))
    colours[(colours >= 247).all(axis=1)] = 255  # Or the background would come out faintly grey.
    palette.putpalette(colours.ravel().tolist())
    return palette


# Each format's writer, and its usual number of frames.
_FORMATS = {"gif": (gif, 160), "pdf": (pdf, 12), "html": (saved_page, 160)}


def save_demo(
    start: Callable[[], Playback], path: Path, most_frames: int | None, progress: Progress
) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"Cannot save {quoted(path.name)}. End its name in .gif, .pdf or .html.")
    try:
        prepare_folder(path.parent, [path.name])
    except InputError as error:
        raise InputError(str(error).replace("folder with --out", "path with --save")) from None
    playback, (write, usual_frames) = start(), _FORMATS[kind]
    frames = playback.session.spread(most_frames or usual_frames)
    with working_on("Playing", progress):
        playback.background.gather(lambda share: progress.update(share, None))
    with working_on("Drawing", progress):
        content = write(playback, frames, lambda share: progress.update(share, None))
    write_atomically(path, content)
    size = f"{plural(len(frames), 'frame')}, {len(content) / 1e6:.1f} MB"
    console().print(f"Saved {plain(str(path))}: {size}", soft_wrap=True)
    scene = playback.scene()
    if warning := f"{scene.warning} {scene.failure}".strip():
        console().print(warning, style="yellow")
