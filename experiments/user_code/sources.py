"""The Python in what people hand in: a notebook's cells, or text in an editor's encoding."""

import ast
import codecs
import json
import re
from importlib.util import decode_source
from pathlib import Path

import numpy as np

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.engine.user_io.process_state import ignoring_warnings

_CELL = "# %% cell "
_UNREAD = "# not Python: "
_PYTHON_2 = "# It is Python 2, and was run as Python 3, where 1 / 2 is not 0."
# Names that NumPy has since dropped.
_RENAMED = {"int": "int_", "float": "float64", "float_": "float64", "object": "object_"}
_RENAMED |= {"NaN": "nan", "NAN": "nan", "product": "prod", "asfarray": "float64"}
_RENAMED |= dict.fromkeys(("Inf", "Infinity", "infty", "PINF"), "inf")
_WAS_IN_SCIPY = {*np.__all__} - {"linalg", "fft", "__version__"}
_PYTHON_CELLS = r"%%(time|timeit|capture|prun|writefile|file)\b"


def python_source(path: Path, content: bytes) -> bytes:
    if path.suffix.lower() == ".ipynb":
        return _of_notebook(path.name, content).encode(errors="replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace").encode()
    try:
        decode_source(content)
    except (SyntaxError, UnicodeError):  # Only its comments and strings can be affected.
        return content.decode("cp1252", "replace").encode()
    return _from_python_2(content)


def place_in(lines: list[str], number: int) -> str:
    """A line's number, as its author sees it."""
    for start in range(min(number, len(lines)), 0, -1):
        if lines[start - 1].startswith(_CELL):
            return f"cell {lines[start - 1].removeprefix(_CELL).strip()}, line {number - start}"
    return f"line {number}"


def remarks_on(text: str) -> list[str]:
    cells = re.findall(rf"(?m)^{_CELL}(\d+)\n{_UNREAD}", text)
    notes = [f"Cell {number} is not Python, and was left out." for number in cells]
    return notes + ([_PYTHON_2.removeprefix("# ")] if _PYTHON_2 in text else [])


def parsed(text: str | bytes, path: str = "") -> ast.Module:
    with ignoring_warnings():  # Such as of "\d" in a string.
        tree = ast.parse(text, path)
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in ("np", "numpy"):
            node.attr = _RENAMED.get(node.attr, node.attr)
    for place, line in reversed(list(enumerate(tree.body))):
        if isinstance(line, ast.ImportFrom) and line.module == "scipy":
            moved = [each for each in line.names if each.name in _WAS_IN_SCIPY]
            both = (("numpy", moved), ("scipy", [a for a in line.names if a not in moved]))
            lines = (ast.ImportFrom(module, names, 0) for module, names in both if names)
            tree.body[place : place + 1] = [ast.copy_location(each, line) for each in lines]
    return tree


def _from_python_2(content: bytes) -> bytes:
    """Only if its `print` statements are all that stops it. Its lines keep their numbers."""
    text = decode_source(content)
    changed = re.sub(
        r"(?m)^(\s*(?:[^#\n]*: *)?)print +(?![ (=])(.*[^\\(,\n]),?$", r"\1print()  # \2", text
    )
    if changed == text or _is_python(text) or not _is_python(changed):
        return content
    return (re.sub(r"\bxrange\b", "range", changed) + f"\n{_PYTHON_2}\n").encode()


def _is_python(text: str) -> bool:
    try:
        parsed(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True


def _of_notebook(name: str, content: bytes) -> str:
    try:
        notebook = json.loads(content)
        cells = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        code = [cell for cell in cells if cell["cell_type"] == "code"]
        texts = ["".join(cell.get("source", cell.get("input", ""))) for cell in code]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{plain(name)} is not a notebook that can be read. Save it again from Jupyter."
        ) from None
    return "".join(f"{_CELL}{n}\n{_of_cell(text)}\n" for n, text in enumerate(texts, 1))


def _of_cell(text: str) -> str:
    """Its lines keep their numbers. One that is not Python spoils no other cell."""
    lines = text.replace("\r\n", "\n").split("\n")
    first = next((line for line in lines if line.strip()), "")
    if first.lstrip().startswith("%%") and not re.match(_PYTHON_CELLS, first.lstrip()):
        return "\n".join(f"# {line}" for line in lines)
    indent = first[: len(first) - len(first.lstrip())]  # Jupyter allows it.
    dedented = [line.removeprefix(indent) for line in lines]
    for each in (lines, dedented, map(_without_magic, lines), map(_without_magic, dedented)):
        if _is_python(code := "\n".join(each)):
            return code
    return "\n".join(_UNREAD + line for line in lines)


def _without_magic(line: str) -> str:
    line = re.sub(r"^%pylab\b.*", "from pylab import *", line)
    line = re.sub(r"^(\s*)%time\s+(?=\w)", r"\1", line)
    line = re.sub(r"^(\s*\w+\s*=\s*)[!%].*", r"\1None", line)
    magic = r"%%?[a-zA-Z]|!(?!=)|\?|[\w.]+\?+\s*$|(pip3?|conda) install |(cd|ls) [^=]|(ls|pwd)$"
    return re.sub(rf"^(\s*)(?={magic})", r"\1pass  # ", line)
