"""Trims what autodoc shows of the public names to what a user would type."""

import inspect
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata


class _Elided:
    """A default that has no short spelling, such as a function."""

    def __repr__(self) -> str:
        return "..."


def _signature(
    app: Sphinx, what: str, name: str, value: Any, *_: object
) -> tuple[str, None] | None:
    if what != "class":
        return None
    parameters = []
    for each in inspect.signature(value).parameters.values():
        short = isinstance(each.default, str | int | float | tuple | None)
        default = each.default if short or each.default is each.empty else _Elided()
        parameters.append(each.replace(annotation=each.empty, default=default))
    return str(inspect.Signature(parameters)), None


def _docstring(app: Sphinx, what: str, name: str, value: Any, _: object, lines: list[str]) -> None:
    if what == "class" and lines and lines[0].startswith(f"{value.__name__}("):
        lines.clear()  # A dataclass makes this up from its signature.


def _is_skipped(app: Sphinx, within: str, name: str, value: object, *_: object) -> bool | None:
    """A class's fields are in its signature already."""
    is_method = inspect.isfunction(value) or isinstance(value, property | staticmethod)
    return True if within == "class" and not (is_method and value.__doc__) else None


def setup(app: Sphinx) -> ExtensionMetadata:
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", _signature)
    app.connect("autodoc-process-docstring", _docstring)
    app.connect("autodoc-skip-member", _is_skipped)
    return {"parallel_read_safe": True}
