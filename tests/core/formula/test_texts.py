"""Names that a formula uses as text: in a comparison, or as a date."""

from random import Random

import numpy as np
import pyarrow as pa
import pytest

from fixdec_core.engine.buffers import ArrowColumn
from fixdec_core.errors import Reason


@pytest.mark.parametrize("equal", ["=", "=="])
@pytest.mark.parametrize("unequal", ["!=", "<>", "≠"])
def test_each_spelling_compares_either_way_round(service, equal, unequal):
    text = f'if(k {equal} "a", 1, 0) + if("a" {equal} [k], 2, 0) + if("a" {unequal} k, 4, 0)'
    assert [service.evaluate(text, k=it).result for it in ("a", "A", "a ", "")] == [*"3444"]


@pytest.mark.parametrize("buffered", [False, True])
def test_a_column_is_compared_exactly(service, buffered):
    random = Random(1)
    choices = ["", "é", "e\u0301", 'say "a"', "1.0", "a long text", "a long texT", "# [x]"]
    kinds = [random.choice([*choices, str(row)]) for row in range(300)]
    column = ArrowColumn(pa.chunked_array([kinds[:7], kinds[7:]])) if buffered else kinds
    for wanted in choices:
        found = service.batch('if(k = "{}", 1, 0)'.format(wanted.replace('"', '""')), k=column)
        assert found.results == [str(int(kind == wanted)) for kind in kinds]


def test_day_numbers_are_numpys(service):
    days = [-693593, 2958465, 0, 60, 61, *Random(2).sample(range(-693593, 2958465), 200)]
    dates = [str(np.datetime64("1899-12-30") + day) for day in days]
    assert service.batch("datevalue(d)", d=dates).results == list(map(str, days))
    assert (
        service.evaluate(f'datevalue(d) - datevalue("{dates[0]}")', d=dates[2]).result == "693593"
    )


@pytest.mark.parametrize(
    "text",
    ["", "2026-2-01", "20260201", "2026-02-30", " 2026-02-01", "0000-01-01", "２０２６-02-01"],
)
def test_what_is_no_date_is_a_bad_value(service, text):
    error = service.refusal("datevalue(d)", d=text)
    assert (error.reason, error.field) == (Reason.INVALID_NUMBER, 'variables["d"]')
    (bad,) = service.batch("datevalue(d)", d=["2026-02-01", text]).errors
    assert (bad.index, bad.reason, bad.field) == (1, "INVALID_NUMBER", 'columns["d"]')
    assert "YYYY-MM-DD" in bad.message
    assert service.outcome(f'datevalue("{text}")') == "INVALID_EXPRESSION"


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ('"a" + 1', 1),
        ('-"a"', 2),
        ('if(k + 1 = "a", 1, 0)', 12),
        ('if(k = "a" + 1, 1, 0)', 8),
        ('if(k < "a", 1, 0)', 8),
        ('if(-k = "a", 1, 0)', 9),
        ('if(k = 1, "a", 0)', 11),
        ('pmt("a", 1, 1)', 5),
        ('if(k = "a, 1, 0)', 8),
        ("datevalue(k + 1)", 13),
    ],
)
def test_a_text_stands_nowhere_else(fast, text, position):
    error = fast.refusal(text, k="1")
    assert (error.reason, error.details["position"]) == (Reason.INVALID_EXPRESSION, position)
