"""Typesets formulas at build time, and links ids and the README to their pages."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

from bandits.figures.typeset import inline_svg


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    formula = node.astext()  # mathtext has only the large sum, which would part the lines.
    writer.body.append(inline_svg(formula.replace(r"\sum", r"\,\Sigma"), formula))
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


def setup(app: Sphinx) -> ExtensionMetadata:
    # Outlines need no script and no font. MathML is drawn badly where no maths font is installed.
    app.add_html_math_renderer("outlines", (_inline, None), (_displayed, None))
    app.connect("source-read", _link_readme)
    app.connect("doctree-resolved", _link_ids)
    return {"parallel_read_safe": True}
