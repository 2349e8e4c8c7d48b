"""Numbers, names and users' text as they are shown to people."""

import difflib
import unicodedata
from collections.abc import Iterable
from math import floor, isfinite, log10

from bandits.engine.user_io.errors import InputError

# Controls, lone surrogates and line breaks; and the marks that reverse the direction of text.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_UNSAFE_DIRECTIONS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, with an exponent only for extreme values."""
    if value is None or not isfinite(value):
        return "–"
    if value == 0:
        return "0"
    magnitude = floor(log10(abs(value)))
    if not -3 <= magnitude < 7:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}"
    return f"{value:,.{max(0, digits - 1 - magnitude)}f}"


def count(value: float) -> str:
    """A whole number such as a horizon: 10,000, or 1e12 when that is exact and shorter."""
    mantissa, exponent = f"{value:.2e}".split("e")
    short = f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    return short if value >= 10**7 and float(short) == value else f"{value:,.0f}"


def plural(found: int, noun: str) -> str:
    """1 arm, or 1,000 arms."""
    return f"{count(found)} {noun if found == 1 else f'{noun}s'}"


def rounded(value: float) -> float:
    """The value to two significant digits, for advice that is only rough."""
    return float(f"{value:.2g}")


def duration(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{count(rounded(seconds / length))} {unit}"
    return f"{seconds:.0f} s"


def plain(text: str, width: int | None = None) -> str:
    """Users' text on one line, with nothing that a terminal would obey."""
    line = "".join("\ufffd" if _is_unsafe(letter) else letter for letter in " ".join(text.split()))
    return line if width is None or len(line) <= width else line[: width - 1].rstrip() + "…"


def plain_lines(text: str) -> str:
    """The same, for a remark that may be a table: it keeps its lines and their spacing."""
    return "".join("\ufffd" if _is_unsafe(each) and each != "\n" else each for each in text)


def quoted(text: str) -> str:
    return f"'{plain(text, 60)}'"


def listing(names: Iterable[str], most: int = 12) -> str:
    every = list(names)
    rest = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(plain(name, 40) for name in every[:most]) + rest


def unknown(kind: str, name: str, known: Iterable[str], otherwise: str = "") -> InputError:
    """The error for a name that is not among the known ones, with the nearest matches."""
    choices = list(dict.fromkeys(known))
    nearest = difflib.get_close_matches(name.lower(), choices, n=3)
    guess = f" Did you mean {' or '.join(map(plain, nearest))}?" if nearest else ""
    advice = otherwise or (f"Choose from: {listing(choices)}." if choices else "There are none.")
    return InputError(f"Unknown {kind} {quoted(name)}.{guess} {advice}")


def _is_unsafe(letter: str) -> bool:
    return (
        unicodedata.category(letter) in _UNSAFE_CATEGORIES
        or unicodedata.bidirectional(letter) in _UNSAFE_DIRECTIONS
    )
