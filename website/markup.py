"""A module's text, as Markdown. Only what is marked as a formula is typeset."""

import re

from bandits.engine.user_io.formulas import pieces
from bandits.figures.typeset import small_svg


def markdown(text: str) -> str:
    """Text stays text, but for `code`."""
    return "".join(
        small_svg(part).replace("|", "&#124;") if marked else _escaped(part)
        for part, marked in pieces(text)
    )


def _escaped(text: str) -> str:
    def escape(found: re.Match[str]) -> str:
        return found[1] or f"\\{found[0]}"

    return re.sub(r"(`[^`]+`)|[!-/:-@\[-`{-~]", escape, re.sub(r"\s+", " ", text))
