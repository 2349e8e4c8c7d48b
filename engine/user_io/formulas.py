"""Text in which formulas are marked by dollar signs, and those formulas in Unicode.

A formula is in the LaTeX that matplotlib's mathtext reads. It may have α for `\\alpha`, and so on.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import TypeAlias

_COMMANDS = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta κkappa λlambda μmu νnu ξxi πpi ρrho "
    "σsigma τtau φvarphi ψpsi ΔDelta ΘTheta ΣSigma ℓell ≤leq ≥geq ≠neq ≈approx ±pm ×times ·cdot "
    "∈in ⊆subseteq ∞infty ∇nabla ∫int ∝propto →to ←leftarrow ‖Vert ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil "
    "⟨langle ⟩rangle …ldots"
)
_SIGNS = {f"\\{entry[1:]}": entry[0] for entry in _COMMANDS.split()}
_IN_LATEX = {ord(sign): f"{command} " for command, sign in _SIGNS.items()} | {ord("−"): "-"}
_SIGNS |= {r"\epsilon": "ε", r"\sum": "Σ", r"\|": "‖", r"\prime": "′", r"\top": "ᵀ", "'": "′"}
_SIGNS |= {"-": "−", r"\left": "", r"\right": "", r"\,": " ", "\\ ": " "}
_ACCENTS = {r"\hat": "\u0302", r"\tilde": "\u0303", r"\bar": "\u0304", r"\overline": "\u0304"}
_FONTS = (r"\mathrm", r"\mathbb", r"\mathbf", r"\mathcal")
_SMALL = {
    "_": dict(zip("0123456789+−aijkmnstx", "₀₁₂₃₄₅₆₇₈₉₊₋ₐᵢⱼₖₘₙₛₜₓ", strict=True)),
    "^": dict(zip("0123456789−dknt*′ᵀ", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵈᵏⁿᵗ*′ᵀ", strict=True)),
}


Pieces: TypeAlias = list[tuple[str, bool]]  # The parts in order, and whether each is a formula.


class MarkedText(str):
    """It is its own Unicode form, so whatever cannot typeset it may treat it as any other text."""

    parts: Pieces

    @property
    def source(self) -> str:
        return "".join(f"${part}$" if marked else part for part, marked in self.parts)


def tex(source: str) -> MarkedText:
    """Text with formulas between dollar signs. In any other string, a dollar sign is only that."""
    parts = re.split(r"\$([^$]+)\$", re.sub(r"\s+", " ", source).strip())
    return joined([(part, place % 2 == 1) for place, part in enumerate(parts) if part])


def joined(parts: Pieces) -> MarkedText:
    made = MarkedText("".join(in_unicode(part) if marked else part for part, marked in parts))
    made.parts = parts
    return made


def pieces(text: str) -> Pieces:
    return text.parts if isinstance(text, MarkedText) else [(text, False)]


def in_latex(formula: str) -> str:
    return formula.translate(_IN_LATEX)


@cache
def in_unicode(formula: str) -> str:
    """Spaces stay as they were typed. A power that Unicode cannot raise is written n^(2/3)."""
    return _group(iter(_tokens(formula)))


def _tokens(formula: str) -> list[str]:
    return re.findall(r"\\[a-zA-Z]+|\\?.", formula)


def _group(tokens: Iterator[str]) -> str:
    return "".join(_atom(token, tokens) for token in iter(lambda: next(tokens, "}"), "}"))


def _atom(token: str, tokens: Iterator[str]) -> str:
    def argument() -> str:
        return _atom(next((each for each in tokens if each != " "), ""), tokens)

    if token == "{":
        return _group(tokens)
    if token in _SMALL:
        inner, small = argument(), _SMALL[token]
        if set(tight := inner.replace(" ", "")) <= set(small) | set("," if token == "_" else ""):
            return "".join(small.get(sign, sign) for sign in tight)
        return token + _bracketed(inner)
    if token == r"\sqrt":
        return "√" + _bracketed(argument())
    if token == r"\frac":
        return f"{_bracketed(argument())}/{_bracketed(argument())}"
    if token in _ACCENTS or token in _FONTS:
        return argument() + _ACCENTS.get(token, "")
    return _SIGNS.get(token, token.removeprefix("\\"))


def _bracketed(inner: str) -> str:
    return inner if re.fullmatch(r"[\d.]+|.[*ᵢₜₙ]?", inner) else f"({inner})"


def letters_in(formula: str) -> list[str]:
    """Each with its accent and its star, and then "_" if it has a subscript: μ*, T_, «kl»."""

    def upright(found: re.Match[str]) -> str:
        """A name such as kl is one letter, and a phrase is none."""
        return f"«{found[1]}»" if found[1].isalpha() else ""

    text = re.sub(r"\\math(?:rm|bb)\{([^}]*)\}", upright, formula)
    text = re.sub(
        r"\\(?:hat|tilde|bar|overline|mathcal)(\{[^}]*\}| ?(\\[a-z]+|\w))", _accented, text
    )
    text = re.sub(r"\\[a-zA-Z]+", lambda found: _SIGNS.get(found[0], " "), text).replace("^*", "*")
    return re.findall(r"(?:«\w+»|(?!Σ)[A-Za-zΑ-ωℓ][\u0302-\u0304]?)\*?_?", text)


def _accented(found: re.Match[str]) -> str:
    return f" {in_unicode(found[0])}"
