"""Adds bookmarks to a PDF of matplotlib's, which cannot write them itself."""

import re
from collections.abc import Sequence

from bandits.engine.user_io.formatting import plain


def with_bookmarks(pdf: bytes, marks: Sequence[tuple[str, int]]) -> bytes:
    """Each is a name and a page, from 1. They are appended, as an update of the file."""

    def last(pattern: bytes) -> str:
        return bytes(re.findall(pattern, pdf)[-1]).decode()

    root, outline = int(last(rb"/Root\s+(\d+)")), int(last(rb"/Size\s+(\d+)"))
    pages = re.findall(r"\d+\s+0\s+R", last(rb"/Kids\s+\[([\d\sR]*)\]"))
    tree, info = last(rb"/Pages\s+(\d+)\s+0\s+R"), last(rb"/Info\s+(\d+)")
    first, final, before = outline + 1, outline + len(marks), last(rb"startxref\s+(\d+)")
    objects = {
        root: f"/Type /Catalog /Pages {tree} 0 R /Outlines {outline} 0 R",
        outline: f"/Type /Outlines /First {first} 0 R /Last {final} 0 R /Count {len(marks)}",
    }
    for at, (name, page) in enumerate(marks, first):
        title = f"/Title <feff{plain(name).encode('utf-16-be').hex()}>"
        objects[at] = f"{title} /Parent {outline} 0 R /Dest [{pages[page - 1]} /Fit]"
        objects[at] += f" /Prev {at - 1} 0 R" if at > first else ""
        objects[at] += f" /Next {at + 1} 0 R" if at < final else ""
    update, table = "", "xref\n0 1\n0000000000 65535 f \n"
    for at, entries in objects.items():
        table += f"{at} 1\n{len(pdf) + len(update):010} 00000 n \n"
        update += f"{at} 0 obj\n<< {entries} >>\nendobj\n"
    table += f"trailer\n<< /Size {final + 1} /Root {root} 0 R /Info {info} 0 R /Prev {before} >>\n"
    return pdf + f"{update}{table}startxref\n{len(pdf) + len(update)}\n%%EOF\n".encode()
