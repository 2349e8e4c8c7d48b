"""Sphinx's hooks: they typeset formulas, link ids to their pages, and trim the reference."""

import inspect
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

from bandits.figures.typeset import inline_svg, small_svg


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(small_svg(node.astext()))
    raise nodes.SkipNode


def _displayed(writer: HTML5Translator, node: nodes.math_block) -> None:
    formula = node.astext().strip()
    svg = inline_svg(formula.replace(r"\frac", r"\dfrac"), formula)
    writer.body.append(f'<p class="formula">{svg}</p>')
    raise nodes.SkipNode


def _link_ids(app: Sphinx, tree: nodes.document, page: str) -> None:
    for code in list(tree.findall(nodes.literal)):
        target, parent = f"results/{code.astext()}", code.parent
        if target in app.env.found_docs and target != page and isinstance(parent, nodes.paragraph):
            link = nodes.reference(internal=True, refuri=app.builder.get_relative_uri(page, target))
            parent.replace(code, link)
            link.append(code)


def _link_readme(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = source[0].replace("](../README.md", "](../index.md")


def _signature(
    app: Sphinx, what: str, name: str, value: Any, *_: object
) -> tuple[str, None] | None:
    """Without types, and without defaults that have no short spelling, such as a function."""
    if what != "class":
        return None
    parameters = []
    for each in inspect.signature(value).parameters.values():
        short = isinstance(each.default, str | int | float | tuple | None)
        default = each.default if short or each.default is each.empty else ...
        parameters.append(each.replace(annotation=each.empty, default=default))
    return str(inspect.Signature(parameters)).replace("=Ellipsis", "=..."), None


def _docstring(app: Sphinx, what: str, name: str, value: Any, _: object, lines: list[str]) -> None:
    if what == "class" and lines and lines[0].startswith(f"{value.__name__}("):
        lines.clear()  # A dataclass makes this up from its signature.


def _is_skipped(app: Sphinx, within: str, name: str, value: object, *_: object) -> bool | None:
    """A class's fields are in its signature already."""
    is_method = inspect.isfunction(value) or isinstance(value, property | staticmethod)
    return True if within == "class" and not (is_method and value.__doc__) else None


def setup(app: Sphinx) -> ExtensionMetadata:
    # Outlines need no script and no font. MathML is drawn badly where no maths font is installed.
    app.add_html_math_renderer("outlines", (_inline, None), (_displayed, None))
    app.connect("source-read", _link_readme)
    app.connect("doctree-resolved", _link_ids)
    app.connect("autodoc-process-signature", _signature)
    app.connect("autodoc-process-docstring", _docstring)
    app.connect("autodoc-skip-member", _is_skipped)
    return {"parallel_read_safe": True}
