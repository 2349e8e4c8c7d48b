"""One number, as people write it."""

import re
import unicodedata
from functools import lru_cache

# The point of a number that a workbook stores as one. It says nothing of how text is written.
STORED_POINT = "\ud800"
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def _pattern(point: str, separators: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:(?:[{separators} '’]\d\d)*[{separators} '’]\d{{3}})+"
    point += STORED_POINT
    return re.compile(
        rf"([+-]?)(?:[$€£¥] ?)?(?=[{point}]?\d)({whole})?(?:[{point}](\d*))?"
        r"(?:[eE]([+-]?\d{1,3}))? ?(?:(%)|[$€£¥])?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(text: str, point: str = ".") -> float | None:
    """The number, if the text is one with this decimal mark. Percentages become fractions."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if text.endswith("-") or (text.startswith("(") and text.endswith(")")):  # As in accounts.
        text = "-" + text[text.startswith("(") : -1]
    match = _PATTERNS[point].fullmatch(text)
    if not match:
        return _TRUTHS.get(text.lower())
    sign, whole, fraction, exponent, percent = match.groups("")
    digits = whole if whole.isdigit() else re.sub(r"\D", "", whole) or "0"
    return float(f"{sign}{digits}.{fraction}e{int(exponent or 0) - 2 * bool(percent)}")


@lru_cache(2**12)
def either_way(text: str) -> float | None:
    """The number with either decimal mark. That is enough to tell what kind of cell it is."""
    by_point = parse(text)
    return parse(text, ",") if by_point is None else by_point


def is_number(text: str) -> bool:
    return either_way(text) is not None


def is_truth(text: str) -> bool:
    return text.lower() in _TRUTHS


def is_whole(text: str) -> bool:
    value = either_way(text)
    return value is not None and value.is_integer()
