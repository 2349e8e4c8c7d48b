"""`bandits demo --save`."""

from collections.abc import Callable
from pathlib import Path

from bandits.demo.playback import Playback
from bandits.demo.screens.file_formats import FORMATS
from bandits.engine.scheduling.progress import Progress
from bandits.engine.user_io.console import console
from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import prepare_folder, write_atomically
from bandits.engine.user_io.formatting import plain, quoted


def save_demo(
    start: Callable[[], Playback], path: Path, most_frames: int | None, progress: Progress
) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise InputError(f"Cannot save {quoted(path.name)}. End its name in .gif, .pdf or .html.")
    try:
        prepare_folder(path.parent, [path.name])
    except InputError as error:
        raise InputError(str(error).replace("folder with --out", "path with --save")) from None
    playback = start()
    frames = playback.session.spread(most_frames or FORMATS[kind].usual_frames)
    try:
        progress.begin("Playing")
        playback.background.gather(lambda share: progress.update(share, None))
        progress.end()
        progress.begin("Drawing")
        content = FORMATS[kind].write(playback, frames, lambda share: progress.update(share, None))
    finally:
        progress.end()
    write_atomically(path, content)
    size = f"{len(frames)} frame{'s' if len(frames) > 1 else ''}, {len(content) / 1e6:.1f} MB"
    console().print(f"Saved {plain(str(path))}: {size}", soft_wrap=True)
    scene = playback.scene()
    if warning := f"{scene.warning} {scene.failure}".strip():
        console().print(warning, style="yellow")
