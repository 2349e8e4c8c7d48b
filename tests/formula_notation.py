"""Evaluates a displayed formula, in Unicode or in LaTeX. Anything it does not know is an error.

It reads as a mathematician does. A denominator, and the argument of a bare ln, run to the next
space: nL/2M is nL/(2M), and ln 3K is ln(3K). Σ takes the rest of its term.

A letter is a number, a function, or an array with an entry for each term of a sum. A letter that
may be chosen freely has a row for each candidate, and the least result is taken.
"""

import re
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from pylatexenc.latex2text import LatexNodes2Text


class Unreadable(Exception):
    pass


class Token(NamedTuple):
    kind: str  # "number", "letter" or "sign".
    text: str
    spaced: bool  # A space comes before it.


_ASIDES = (
    r", (derived )?from the proof$|, from full information to bandit$|, which is O\(.*\)$"
    r"|\\mathrm\{\(from\\ the\\ proof\)\}$| = O\(.*\)$|^E = |\\inf_U"
)
_COMMANDS = {
    **{name: name for name in ("ln", "log", "exp", "max", "min", "sup", "frac")},
    **dict.fromkeys(("left", "right", "mathrm", "mathcal", "mathbb"), ""),
    **{"sum": "Σ", "sqrt": "√", "Vert": "‖", "|": "‖", ",": " ", " ": " ", "neq": "≠"},
    **{"epsilon": "ε", "varepsilon": "ε", "varphi": "φ", "bar": "¯", "overline": "¯"},
    **{"hat": "^", "tilde": "~"},
}
_REWRITES = {
    "−": "-",
    "[⁰¹²³⁴-⁹]+": lambda m: f"^({m[0].translate(str.maketrans('⁰¹²³⁴⁵⁶⁷⁸⁹', '0123456789'))})",
    "[₀-₉]": lambda m: f"_{ord(m[0]) - ord('₀')}",
    r"f\(f\(\.\.\. f(\(.*?\))\)\), with (.*) of f": r"f^(\2)\1",
    # Two phrases count as one letter each.
    r"Σ ?E(\[.*\]|[^+)]*)": "ΣE",
    r"sup ?F ?- ?F\(x_1\)": "supF",
}
_TOKEN = re.compile(
    r"""(?P<space>\ *)(?:
        (?P<number>\d+(?:\.\d+)?)
      | (?P<sign>frac|ln|log|exp|max|min|Σ(?!E)|[-+/^_,()\[\]{}⌊⌋⌈⌉√∛>≠])
      | (?P<letter>kl|ΣE|supF|E\[T\]|P\(A\)|\|\w\||‖\w‖|¯?[A-Za-zΑ-Ωα-ω](?:_\w)?\*?(?:\(U\))?)
    )""",
    re.VERBOSE,
)
_CLOSING = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "⌈": "⌉"}
_ENDS_A_TERM = {"", "+", "-", ",", ">", *_CLOSING.values()}
_END = Token("sign", "", False)


@cache
def tokens(displayed, latex=False):
    text = re.sub(_ASIDES, "", displayed)
    text = _from_latex(text) if latex else text
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    found, text = [], text.rstrip()
    while text:
        if not (match := _TOKEN.match(text)):
            raise Unreadable(f"{displayed} cannot be read from {text}")
        found.append(Token(match.lastgroup, match[match.lastgroup], bool(match["space"])))
        text = text[match.end() :]
    return tuple(found)


def _from_latex(formula):
    def command(match):
        if match[1] is None:  # TeX ignores a typed space.
            return ""
        if match[1] in _COMMANDS:
            return _COMMANDS[match[1]]
        return LatexNodes2Text().latex_to_text(match[0]) or match[0]

    formula = re.sub(r"(\\(?:math\w+|bar|overline))\{(\w+)\}", r"\1 \2", formula.replace("^*", "*"))
    return re.sub(r"\\([a-zA-Z]+|.)| ", command, re.sub(r"\^(\w)", r"^{\1}", formula))


def evaluate(formula, letters, latex=False):
    """The tokens' value. In Unicode, a letter may leave out its subscript i."""
    reader = _Reader(formula, letters, latex)
    with np.errstate(all="ignore"):
        value = reader.expression()
    reader.expect("")
    return value


def as_number(value):
    if np.ndim(value) and np.shape(value)[1:] != (1,):
        raise Unreadable("A letter with an index stands outside any sum.")
    return float(np.min(value))


def _times(left, right):
    """As usual, 0 ln(1/0) is 0."""
    return np.where((left == 0) & np.isinf(right), 0, left * right)[()]


class _Reader:
    def __init__(self, formula, letters, latex):
        self.rest, self.letters, self.latex = [_END, *reversed(formula)], letters, latex
        self.in_sum = False

    @property
    def next(self):
        return self.rest[-1]

    def takes(self, text):
        return self.next.text == text and self.rest.pop()

    def expect(self, text):
        if not self.takes(text):
            raise Unreadable(f"Expected {text or 'the end'}, not {self.next.text or 'the end'}.")

    def expression(self):
        value = -self.term() if self.takes("-") else self.term()
        while self.next.text in ("+", "-"):
            value = value + (1 if self.rest.pop().text == "+" else -1) * self.term()
        return value

    def term(self):
        value = self.power()
        while self.next.text not in _ENDS_A_TERM:
            value = value / self.denominator() if self.takes("/") else _times(value, self.power())
        return value

    def denominator(self):
        value = self.power()
        while not self.next.spaced and self.next.text not in {"/", *_ENDS_A_TERM}:
            value = value * self.power()
        return value

    def power(self):
        base = self.atom()
        return base ** self.atom() if self.takes("^") else base

    def atom(self):
        if self.next is _END:
            raise Unreadable("The formula ends too soon.")
        kind, text, _ = self.rest.pop()
        if kind == "number":
            return np.float64(text)
        if kind == "letter":
            return self.letter(text)
        if text in _CLOSING:
            value = self.expression()
            self.expect(_CLOSING[text])
            rounding = {"⌊": np.floor, "⌈": np.ceil}.get(text)
            return rounding(np.round(value, 9)) if rounding else value  # 8000^(1/3) is 19.999...
        match text:
            case "frac":
                return self.atom() / self.atom()
            case "√" | "∛" | "exp":
                return {"√": np.sqrt, "∛": np.cbrt, "exp": np.exp}[text](self.atom())
            case "ln" | "log":
                return self.logarithm(text)
            case "max" | "min" if self.next.text == "(":
                return reduce(np.maximum if text == "max" else np.minimum, self.arguments())
            case "max":
                return self.indexed(self.power).max()
            case "Σ":
                return self.indexed(self.term).sum()
        raise Unreadable(f"{text} is out of place.")

    def letter(self, name):
        may_have_index = not self.latex and (self.in_sum or name not in self.letters)
        if may_have_index and f"{name}_i" in self.letters:
            name += "_i"
        if name not in self.letters:
            raise Unreadable(f"The letter {name} is not defined.")
        meaning = self.letters[name]
        if not callable(meaning):
            return meaning
        times = self.atom() if self.takes("^") else 1
        value = meaning(*self.arguments())
        for _ in range(int(times) - 1):
            value = meaning(value)
        return value

    def arguments(self):
        self.expect("(")
        values = [self.expression()]
        while self.takes(","):
            values.append(self.expression())
        self.expect(")")
        return values

    def logarithm(self, name):
        unit = 1
        if name == "log":
            self.expect("_")
            unit = np.log(self.atom())
        power = self.atom() if self.takes("^") else 1
        if self.next.kind == "sign":
            argument = self.atom()
        else:
            argument = self.power()
            while self.next.kind == "letter" and not self.next.spaced:
                argument = argument * self.power()
        return (np.log(argument) / unit) ** power

    def indexed(self, read):
        """The terms of a sum or a maximum. Which ones there are is up to their letters."""
        kept, self.in_sum = slice(None), True
        if self.takes("_"):
            if not self.takes("{"):
                self.expect("s" if self.next.text == "s" else "i")
            elif self.takes("i"):
                for text in ("≠", "i*", "}"):
                    self.expect(text)
            else:
                left = self.expression()
                self.expect(">")
                kept = left > self.expression()
                self.expect("}")
        terms, self.in_sum = read(), False
        if not np.ndim(terms):
            raise Unreadable("Nothing in the sum has an index.")
        return np.atleast_2d(terms).min(axis=0)[kept]
