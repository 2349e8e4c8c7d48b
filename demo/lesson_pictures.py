"""Draws the pictures of a page of docs/. Each link's title is the command that makes it."""

import io
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from bandits.engine.user_io.files import write_atomically

PICTURE = re.compile(r'!\[[^\]]*\]\((\S+) "bandits ([^"]+)"\)')
_WIDTH, _COLOURS = 1100, 256
_BANDITS = (sys.executable, "-m", "bandits")


def _picture(words: list[str]) -> bytes:
    """A demo's last frame, or any other command's figure or slide."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ["--frames", "1", "--save", "a.gif"] if words[0] == "demo" else ["--out", "."]
        done = subprocess.run([*_BANDITS, *words, *flags], cwd=folder, capture_output=True)
        if done.returncode > 1:  # 1 is a violation, which some lessons are about.
            sys.exit(done.stderr.decode())
        endings = "-slide.png" if "--slide" in words else (".gif", ".png")
        (path,) = (each for each in Path(folder).iterdir() if each.name.endswith(endings))
        with Image.open(path) as opened:
            image = opened.convert("RGB")
    image.thumbnail((_WIDTH, 2 * _WIDTH), Image.Resampling.LANCZOS)
    small = image.quantize(_COLOURS, Image.Quantize.MEDIANCUT)
    small.save(content := io.BytesIO(), "png", optimize=True)
    return content.getvalue()


if __name__ == "__main__":
    page = Path(sys.argv[1])
    for name, command in PICTURE.findall(page.read_text("utf-8")):
        write_atomically(page.parent / name, _picture(shlex.split(command)))
        print(name, flush=True)
