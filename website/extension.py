"""Sphinx's hooks: they typeset formulas, mend links and outputs, and trim the reference."""

import base64
import html
import inspect
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

from bandits.figures.typeset import inline_svg, small_svg
from website.glossary import link_terms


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


def _embed_downloads(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Under file://, a browser shows a linked notebook as text, but saves an embedded one."""
    for link in list(tree.findall(addnodes.download_reference)):
        path = Path(app.env.relfn2path(link["reftarget"], page)[1])
        data = (
            f"data:application/octet-stream;base64,{base64.b64encode(path.read_bytes()).decode()}"
        )
        start = f'<a download="{html.escape(path.name)}" href="{data}">'
        link.replace_self([_raw(start), *link.children, _raw("</a>")])


def _tabulate_outputs(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Output in columns becomes a table, which static/fit.js can fit to a phone."""
    for block in list(tree.findall(nodes.literal_block)):
        head, *rows = (
            re.split(r"  +", line.strip()) for line in (block.astext().splitlines() or [""])
        )
        in_columns = rows and len(head) > 2 and all(len(row) == len(head) for row in rows)
        if block.get("language") == "text" and in_columns:
            body = "".join(_row("td", row) for row in rows)
            table = f'<table class="output"><thead>{_row("th", head)}</thead>{body}</table>'
            block.replace_self(_raw(f'<div class="table-wrapper">{table}</div>'))


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _raw(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def _add_search(app: Sphinx, page: str, *_: object) -> None:
    if page == "search":
        app.add_js_file("names.js")
        app.add_js_file("search.js")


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
    for hook in (_link_ids, link_terms, _embed_downloads, _tabulate_outputs):
        app.connect("doctree-resolved", hook)
    app.connect("html-page-context", _add_search)
    app.connect("autodoc-process-signature", _signature)
    app.connect("autodoc-process-docstring", _docstring)
    app.connect("autodoc-skip-member", _is_skipped)
    return {"parallel_read_safe": True}
