"""Formulas are marked where they are declared. Nothing else is ever read as one."""

import json
import pickle

import pytest
from support import command

from bandits.engine.records.marked import restored
from bandits.engine.user_io.formulas import in_unicode, letters_in, pieces, tex
from bandits.figures.typeset import for_matplotlib, inline_html


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        (r"\sqrt{2nK \ln K}", "√(2nK ln K)"),
        (r"n^{\max(1/2, \beta)}", "n^(max(1/2, β))"),
        (r"x_{t+1} - \sqrt{\beta_t} \mu^*", "xₜ₊₁ − √βₜ μ*"),
        (r"D_{F^*}(u, v)^{-1}", "D_F*(u, v)⁻¹"),
        (r"\frac{q}{q - 1} \mathrm{kl}(p, q')", "q/(q − 1) kl(p, q′)"),
        (r"\sqrt", "√()"),
    ],
)
def test_a_formula_in_unicode(formula, shown):
    assert in_unicode(formula) == shown


def test_the_letters_of_a_formula():
    formula = (
        r"\sum_i \frac{\Delta_i \ln n}{\mathrm{kl}(\hat{μ}, \mu^*)}\ \mathrm{(from\ a\ proof)}"
    )
    assert letters_in(formula) == ["i", "Δ_", "i", "n", "«kl»", "μ\u0302", "μ*"]


def test_marked_text_is_its_unicode_and_survives_a_worker():
    text = pickle.loads(pickle.dumps(tex("rate $η_t$")))
    assert text == "rate ηₜ" and pieces(text) == [("rate ", False), ("η_t", True)]


def test_a_users_dollar_signs_stay_text():
    text, theorem = "<$5 or $x_t$>", {"heading": "", "marked": ["a slope $C_L$"]}
    assert inline_html(restored(theorem, text)) == "&lt;$5 or $x_t$&gt;"
    assert for_matplotlib(restored(theorem, "$5 at C_L, $6")) == r"\$5 at $C_L$, \$6"
    assert for_matplotlib(restored(theorem, "ABC_LOG")) == "ABC_LOG"


def test_a_record_stays_plain_and_its_report_is_typeset(tmp_path):
    command("verify", "rem-kl", "--runs", 2, "--no-plot", "--out", tmp_path)
    theorem = json.loads((tmp_path / "rem-kl.json").read_text("utf-8"))["theorems"]["rem-kl"]
    assert theorem["statement"].startswith("For Bernoulli laws, 2(p − q)² ≤ kl(p, q)")
    assert inline_html(restored(theorem, theorem["statement"])).startswith(
        "For Bernoulli laws, <svg"
    )
    command("report", tmp_path / "rem-kl.json", "--out", tmp_path / "report")
    (page,) = (tmp_path / "report").glob("*.html")
    assert "<p>For Bernoulli laws, <svg" in page.read_text("utf-8")
