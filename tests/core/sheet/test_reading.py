"""A sheet's text, and the place that each error names."""

import pytest

from fixdec_core.errors import Reason
from fixdec_core.formula import prepared
from fixdec_core.sheet.plan import Plan


def test_comments_quotes_and_line_ends(sheets):
    text = '[a # b] = if(k = "#(", 1, 2) # (\r\n\r\nc = max([a # b]; # one\r 0)\rd = min(c, 5)'
    found = sheets.answer(text, k="#(")
    assert found.values == {"a # b": "1", "c": "1", "d": "1"}
    assert found.names == ["a # b", "c", "d"]


def test_no_word_is_reserved(sheets):
    text = "sum = SUM(by BY by)\nprev = prev(by, avg)\npi = 3\nsequence = pi + sum(sum)"
    found = sheets.answer(text, by=["1", "1", "5"], avg="7")
    assert found.groups == {"by": ["1", "5"], "sum": ["2", "5"]}
    assert found.columns == {"prev": ["7", "1", "1"]}
    assert found.values == {"pi": "3", "sequence": "10"}


def test_what_is_large_is_not_kept(fast, monkeypatch):
    monkeypatch.setattr(prepared, "_kept", {})

    def kept_plans():
        return [it for it, _ in prepared._kept.values() if isinstance(it, Plan)]

    fast.answer("y = x", x="1", **{"n" * 20_000: "1"})
    # Each of these open steps repeats all those before it.
    fast.answer("_s0 = 1\n" + "".join(f"_s{n + 1} = _s{n} / 3\n" for n in range(100)))
    assert not kept_plans()
    fast.answer("y = x", x="1")
    (plan,) = kept_plans()
    fast.answer("y = x", x="2")
    assert kept_plans() == [plan]


@pytest.mark.parametrize(
    ("text", "scale", "is_offered"),
    [
        ("a = 1 / 3", None, True),
        ("a = sqrt(2)", None, True),
        ("a = 1 / 3", 2, False),
        ("a = round(1 / 3, 2, unnecessary)", None, False),
        ("_k = sequence(2) / 3\na = sum(1 by _k)", None, False),
    ],
)
def test_hiding_a_step_is_offered_only_for_want_of_a_scale(sheets, text, scale, is_offered):
    error = sheets.refusal(text, scale, "unnecessary")
    assert error.reason is Reason.ROUNDING_NECESSARY
    assert ("start the step's name with _" in error.cause) == is_offered


def test_a_kept_sheet_serves_other_inputs(sheets):
    text = "y = pi * x"
    assert sheets.answer(text, 2, x="2").values == {"y": "6.28"}
    assert sheets.answer(text, 2, x=["2"]).columns == {"y": ["6.28"]}
    assert sheets.answer(text, 2, x=["2"], pi="3").columns == {"y": ["6.00"]}
    assert sheets.refusal(text, 2, x="2", y="1").reason is Reason.INVALID_EXPRESSION


@pytest.mark.parametrize(
    ("marked", "reason", "step", "row"),
    [
        ("a = 1\nb = (a +\n  1 §/ 0)", "DIVISION_BY_ZERO", "b", None),
        ("a = sum(1 §/ (x - 2))", "DIVISION_BY_ZERO", "a", 1),
        ("a = sum(x by k)\nb = 1 §/ (a - 3)", "DIVISION_BY_ZERO", "b", 0),
        ("a = sum(x by k)\nb = 1 §/ (a - 4)", "DIVISION_BY_ZERO", "b", 2),
        ("_a = 1 §/ (3 - prev(b, 1))\nb = prev(b, 1) + 1 + 0 * _a", "DIVISION_BY_ZERO", "_a", 2),
        ("a = 1\n§b = x / 3 + 1 / 3 - 1 / 3", "ROUNDING_NECESSARY", "b", 0),
        ("_r = sqrt(x)\nb = §prev(_r, 0)", "ROUNDING_NECESSARY", "b", 1),
        ("§_t = x / 3\nb = sum(1 by _t)", "ROUNDING_NECESSARY", "_t", 0),
        ("a = §allocate(1, sqrt(x), 2)", "ROUNDING_NECESSARY", "a", 1),
        ("a = §allocate(1, x, 0.5)", "OUT_OF_DOMAIN", "a", None),
        ("a = §allocate(sum(1 by k), x - 4, 2)", "OUT_OF_DOMAIN", "a", 2),
        ("a = §(1\nb = 2", "INVALID_EXPRESSION", "a", None),
        ("a = 1\nb = §[[[", "INVALID_EXPRESSION", "b", None),
        ("a = 1\n§+ 2", "INVALID_EXPRESSION", None, None),
        ("a = 1\n§b == 2", "INVALID_EXPRESSION", None, None),
        ("a = sum(x by k, x) + max(1§; 2)", "INVALID_EXPRESSION", "a", None),
        ("a = sum(x by §k + 1)", "INVALID_EXPRESSION", "a", None),
        ("a = §sum(x by)", "INVALID_EXPRESSION", "a", None),
        ("a = §sequence(3 by k)", "INVALID_EXPRESSION", "a", None),
        ("a = §prev(x, )", "INVALID_EXPRESSION", "a", None),
        ("a = §allocate(1, x, x)", "INVALID_EXPRESSION", "a", None),
        ("a = §allocate(1, prev(a, 1), 2)", "INVALID_EXPRESSION", "a", None),
        ("a = sum(x by §b)\nb = x", "INVALID_EXPRESSION", "a", None),
        ('a = 1\nb = if(§a = "1", 1, 0)', "INVALID_EXPRESSION", "b", None),
        ("a = sum(x §> 1)", "INVALID_EXPRESSION", "a", None),
        ("a = x + §10%", "INVALID_EXPRESSION", "a", None),
        ("a = 1\nb = §1e999999999", "LIMIT_EXCEEDED", "b", None),
    ],
)
def test_an_error_names_its_place(sheets, marked, reason, step, row):
    before = marked.partition("§")[0]
    error = sheets.refusal(marked.replace("§", ""), x=["1", "2", "4"], k=["a", "a", "b"])
    line, details = before.count("\n") + 1, error.details
    assert (error.reason.value, error.field) == (reason, "sheet")
    assert (details["position"], details["line"]) == (len(before) + 1, line)
    assert (details.get("step"), details.get("row")) == (step, row)
    assert f"line {line}" in error.message
    assert row is None or error.message.startswith(f"row {row}: ")


def test_a_bad_input_names_its_field(sheets):
    error = sheets.refusal("a = datevalue(d)", d=["2026-01-01", "soon"])
    assert (error.field, error.details) == ('columns["d"][1]', {"row": 1})
    assert sheets.refusal("a = v", v="1,5").field == 'variables["v"]'
    assert sheets.answer("a = 1", unread="?", neither=["?"]).values == {"a": "1"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a = 2 sum(x)", 'no operator before "sum"'),
        ("a = sum(x) by k", "as in sum(x by k)"),
        ("a = count(x)", "write sum(1)"),
        ("a = average(x)", "write avg(x)"),
        ("a = if(k = 'b', 1, 0)", "straight double quotes"),
        ("a = 1; b = 2", "its own line"),
        ("x = round(x)", "give the step another name"),
        ("\ufeffa = 1", 'unexpected "\\ufeff"'),
    ],
)
def test_a_slip_is_told_what_to_write(fast, text, said):
    assert said in fast.refusal(text, x=["1"], k=["b"]).message


def test_a_fraction_of_zeros_looks_like_zero_and_not_like_nothing(fast):
    assert fast.answer("n = sum(1 by k)", k=[".0", ""]).groups["n"] == ["1", "1"]
    assert fast.refusal("n = sum(1 by k)", k=[".0", "0"]).reason is Reason.OUT_OF_DOMAIN
