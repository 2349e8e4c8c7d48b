"""A formula as inline SVG outlines, so that a page needs no script, font or network."""

import html
import re
from functools import cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from bandits.engine.user_io.formulas import in_latex, in_unicode, pieces
from bandits.figures import style
from bandits.figures.own_settings import default_settings

_UNITS_TO_THE_EM = 500  # Fine enough for whole-number coordinates.
# TeX puts a thin space before an operator's name, and mathtext does not.
_OPERATOR = re.compile(r"(?<=[\w})]) *(?=\\(ln|log|max|min|exp|det)\b)")
_SUM = re.compile(r"\\(?:sum|Sigma)(?![a-z]) ?(_\w|_\{[^{}]*\}|(?![_^]))")
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def spaced(formula: str) -> str:
    """It also takes away the room that mathtext leaves around a star, as for a product."""
    return _OPERATOR.sub(r"\\,", formula).replace("^*", r"^{\!*\!}")


def running(formula: str) -> str:
    """For a line of text. mathtext has only the large sum, which would part the lines."""
    return spaced(_SUM.sub(r"\\Sigma \1\\,", in_latex(formula)))


@cache
def small_svg(formula: str) -> str:
    return inline_svg(running(formula), in_unicode(formula))


def inline_html(text: str) -> str:
    """Escaped, with its marked formulas typeset."""
    return "".join(
        small_svg(part) if marked else html.escape(part) for part, marked in pieces(text)
    )


def for_matplotlib(text: str) -> str:
    """Its marked formulas between dollar signs, and any other dollar sign escaped."""
    parts = [(running(part) if marked else part, marked) for part, marked in pieces(text)]
    for formula in (part for part, marked in parts if marked):
        style.check_formula(formula)
    return "".join(style.mathematics(x) if marked else x.replace("$", r"\$") for x, marked in parts)


def inline_svg(formula: str, in_words: str) -> str:
    """It takes the size and colour of the text around it, and stands on the same baseline."""
    if not formula:
        return html.escape(in_words)
    with default_settings(), style.typesetting(formula):
        font = FontProperties(size=_UNITS_TO_THE_EM, math_fontfamily="cm")
        outline = TextPath((0, 0), style.mathematics(spaced(formula)), prop=font)
    steps = [
        _COMMANDS[code] + " ".join(f"{x:.0f} {-y:.0f}" for x, y in points.reshape(-1, 2))
        for points, code in outline.iter_segments(simplify=False)
        if code in _COMMANDS
    ]
    if not steps:
        return html.escape(in_words)
    corners = np.asarray(outline.vertices)[np.asarray(outline.codes) != Path.CLOSEPOLY]
    (left, bottom), (right, top) = corners.min(axis=0) - 2, corners.max(axis=0) + 2
    box = f"{left:.0f} {-top:.0f} {right - left:.0f} {top - bottom:.0f}"
    width, depth = (right - left) / _UNITS_TO_THE_EM, bottom / _UNITS_TO_THE_EM
    return (
        f'<svg class="math" role="img" aria-label="{html.escape(in_words)}" viewBox="{box}" '
        f'style="width:{width:.3f}em;vertical-align:{depth:.3f}em">'
        f'<path fill="currentColor" d="{"".join(steps)}"/></svg>'
    )
