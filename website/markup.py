"""A module's text, as Markdown. Only what is marked as a formula is typeset."""

import re

from bandits.engine.user_io.formulas import pieces
from bandits.figures.typeset import small_svg

# A browser would start a line with the full stop that follows a formula.
_BEFORE_A_STOP = re.compile(r"<svg[^>]*><path[^>]*></svg>\\[.,;:]")


def markdown(text: str) -> str:
    """Text stays text, but for `code`."""
    written = "".join(
        small_svg(part).replace("|", "&#124;") if marked else _escaped(part)
        for part, marked in pieces(text)
    )
    return _BEFORE_A_STOP.sub(r'<span style="white-space: nowrap">\g<0></span>', written)


def _escaped(text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        return found[1] or f"\\{found[0]}"

    return re.sub(r"(`[^`]+`)|[!-/:-@\[-`{-~]", escape, re.sub(r"\s+", " ", text))
