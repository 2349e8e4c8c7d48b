"""Unpacks a compressed file, within the limit on a file's size."""

import io
from typing import IO

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.files import read_limited
from bandits.engine.user_io.formatting import listing

ZIP = b"PK\x03\x04"
_GZIP, _XZ = b"\x1f\x8b", b"\xfd7zXZ\0"
_WORKBOOK_PARTS = ("xl/", "content.xml")
_OTHER_ARCHIVES = {
    "word/": "a Word document",
    "ppt/": "a PowerPoint file",
    "Index/": "a Numbers document",
}


def unpacked(content: bytes, source: str) -> bytes:
    """The one file inside; or the content itself, if it is a workbook or is not compressed."""
    bzip2 = content.startswith(b"BZh") and content[4:10] == b"1AY&SY"
    if not (bzip2 or content.startswith((ZIP, _GZIP, _XZ))):
        return content
    try:
        with _open(content, source) as stream:
            return read_limited(stream, f"{source}, when unpacked,")
    except InputError:
        raise
    except Exception:  # Each decompressor has errors of its own.
        raise InputError(
            f"{source} is damaged, locked or cut short, so it cannot be unpacked. "
            "Download it or save it again."
        ) from None


def _open(content: bytes, source: str) -> IO[bytes] | io.BufferedIOBase:
    packed = io.BytesIO(content)
    if content.startswith(ZIP):
        return _member(packed, source)
    if content.startswith(_GZIP):
        import gzip

        return gzip.open(packed)
    if content.startswith(_XZ):
        import lzma

        return lzma.open(packed)
    import bz2

    return bz2.open(packed)


def _member(packed: io.BytesIO, source: str) -> IO[bytes]:
    import zipfile

    archive = zipfile.ZipFile(packed)
    names = [
        name
        for name in archive.namelist()
        # macOS adds hidden files of its own.
        if not name.endswith("/") and not name.rpartition("/")[2].startswith(("._", ".DS_Store"))
    ]
    if len(names) == 1:
        return archive.open(names[0])
    if any(name.startswith(_WORKBOOK_PARTS) for name in names):
        packed.seek(0)
        return packed
    for part, kind in _OTHER_ARCHIVES.items():
        if any(name.startswith(part) for name in names):
            raise InputError(f"{source} is {kind}. Save the table as CSV or xlsx.")
    if names and all(name.endswith(".npy") for name in names):
        raise InputError(f"{source} is an npz archive of {listing(names)}. Save one as .npy.")
    raise InputError(
        f"{source} is a zip archive of {len(names)} files: {listing(names, 6)}. "
        "Unpack it, and give the one that you want."
    )
