"""Which rows count: --where, --last-line, and texts in conditions."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

BANK = "day,side,amount\n2026-03-01, D ,10.00\n2026-03-02,C,25.50\n2026-04-01,D,4.25\n"


@pytest.mark.parametrize(
    ("conditions", "answer"),
    [
        (['side = "D"'], "14.25"),
        (['"D" <> [#2]'], "25.50"),
        (['side = "D"', "amount > 5"], "10.00"),
        (['side = "C" or amount < 5'], "29.75"),
        (["max(amount, 5) = 5"], "4.25"),
        (["amount > $10.00"], "25.50"),
        (["max(amount; $5) = 5"], "4.25"),
        (["max(amount, 5) > $10"], "25.50"),
        (['datevalue(day) < datevalue("2026-04-01")'], "35.50"),
        (['side != "1,5 #[2026-01-01"'], "39.75"),
    ],
)
def test_conditions(total, conditions, answer):
    flags = [f"--where={condition}" for condition in conditions]
    assert total(BANK, "amount", *flags) == (0, f"{answer}\n", "")


@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.booleans(), st.integers(-999, 999)), min_size=1), st.data())
def test_rows_that_are_left_out_pass_through(table, short_batches, rows, data):
    count = data.draw(st.integers(0, len(rows)))
    lines, expected, balance = ["k;x"], ["k;x;s"], Decimal("0.00")
    for index, (is_kept, cents) in enumerate(rows):
        balance += Decimal(cents).scaleb(-2) * is_kept
        amount, so_far = (f"{n:f}".replace(".", ",") for n in (Decimal(cents).scaleb(-2), balance))
        lines.append(f"in;{amount}" if is_kept else "out;1.5 kg")
        expected.append(lines[-1] + (f";{so_far * is_kept}" if index < count else ""))
    done = table("\n".join(lines), "s += x", "--where", 'k = "in"', "--last-line", count + 1)
    assert (done.status, done.out.splitlines()) == (0, expected)


def test_cells_that_are_left_out_have_no_say(total):
    text = 'k,x\nin,"$1,200.50"\nout,"€2,5"\nout\nout,1,2,3\nin,$1\n'
    assert total(text, "x", "--where", 'k = "in"') == (0, "1201.50\n", "")
    assert total(text, "1", "--where", 'k = "in"', "--by", "k") == (0, "k,1\nin,2\n", "")


def test_a_condition_is_read_with_the_mark_of_the_table(total):
    text = "q\tx\n1.200\t0,5\n2\t1,5\n"
    assert total(text, "x", "--where", "q > 1", "--where", "q < 5").out == "1.5\n"
    assert total(text, "q", "--where", "x < 1,25").out == "1200\n"
    # With a point, only a row with a comma counts. With a comma, only one with a point does.
    paradox = "q\tx\n1.200\t0,5\n1,200\t0.5\n"
    assert total(paradox, "x", "--where", "q < 5").failed(1, "--decimal-mark")


def test_an_empty_number_fails_a_condition_unless_it_is_zero(total):
    text = "q,x\n,1\n2,10\n"
    assert total(text, "x", "--where", "q < 5") == (0, "10\n", "")
    assert total(text, "x", "--where", "q < 5", "--missing", "zero") == (0, "11\n", "")


@pytest.mark.parametrize(
    ("cell", "cause"), [("0", "division by zero"), ("oops", "oops"), ("1e999999999", "LIMIT")]
)
def test_an_error_in_a_condition_makes_a_bad_row(table, total, cell, cause):
    text, where = f"q,x\n-1,1\n1,2\n{cell},junk\n1,4\n", ("--where", "1 / q > 0")
    assert total(text, "x", *where).failed(1, "line 4", cause, "1 row is bad")
    done = table(text, "x = x * 2", "s += x", *where)
    assert (done.status, done.out) == (1, f"q,x,s\n-1,1,\n1,4,4\n{cell},junk,\n1,8,\n")
    answers = json.loads(table(text, "y = x", "--json", *where).out)
    assert answers["results"] == ["", "2", "", "4"] and answers["errors"][0]["index"] == 2


def test_a_row_that_may_have_shifted_is_not_left_out_by_mistake(total):
    where = "--where", 'side = "D"'
    assert total("x,side,note\n1,D,\n1,234.50,D,\n", "x", *where).failed(1, "line 3")
    assert total("x,side,note\n1,D,\n1,234.50,C,\n", "x", *where) == (0, "1\n", "")


def test_a_repeated_header_still_gets_the_new_names(table):
    done = table("k,x\na,1\nk,x\nb,2\n", "y = x", "--where", 'k = "b"')
    assert done == (0, "k,x,y\na,1,\nk,x,y\nb,2,2\n", "")


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("side = D", "double quotes"),
        ("amount", "a number where a condition belongs"),
        ('sied = "D"', "did you mean side?"),
        ("", "expected a number"),
    ],
)
def test_a_bad_condition(total, condition, cause):
    assert total(BANK, "amount", "--where", condition).failed(1, cause)


@pytest.mark.parametrize(
    ("condition", "position"),
    [("amount > ", 10), ("(amount > 0", 1), ("amount > 0)", 11), ("1 < amount < 8", 12)],
)
def test_a_fault_is_shown_in_the_condition_as_it_was_typed(total, condition, position):
    drawing = f"\n  {condition}\n {' ' * position}^\n"
    assert total(BANK, "amount", "--where", condition).failed(1, f"position {position};", drawing)


def test_a_position_counts_from_the_start_of_the_condition(total):
    assert total(BANK, "1", "--where", "1 / (amount - 10) > 0").failed(1, "line 2", "position 3;")
    assert total(BANK, "1", "--where", "amount > 1e999999999").failed(1, "position 10 ")


def test_lines_after_the_last_are_not_read_and_keep_their_bytes(table):
    tail = 'x,q\r\n"1,5\r\n\r\nEnd'
    done = table(f"q,x\r\n1,2.5\r\n{tail}", "x = x * 2", "--last-line", 2, "-o", "in.csv")
    assert done == (0, "", "") and Path("in.csv").read_bytes() == f"q,x\r\n1,5.0\r\n{tail}".encode()


def test_either_of_two_tables_is_read(total):
    text = "q,x\n1,2\n\nx,k,q\n5,a,7\n"
    assert total(text, "q * x").failed(1, "--last-line 3", "--header-line 4")
    assert total(text, "q * x", "--last-line", 3) == (0, "2\n", "")
    assert total(text, "q * x", "--header-line", 4) == (0, "35\n", "")
    assert total(text, "x", "--header-line", 4, "--last-line", 3).failed(1, "after --last-line")


def test_the_last_line_cuts_no_cell_in_silence(total):
    assert total('x,k\n1,"a\nb"\n', "x", "--last-line", 2).failed(1, "line 2", "quote")


def test_a_column_of_text_is_no_number_and_an_empty_cell_is_the_empty_text(table):
    text = 'k,x\n"1,5",1.5\n,2\n\nk,x\n'
    done = table(text, 'y = if(k = "1,5", x, k = "", -x, 0)', 'z = if(k = "", 1, 0)')
    assert done == (0, 'k,x,y,z\n"1,5",1.5,1.5,0\n,2,-2,1\n\nk,x,y,z\n', "")


def test_dates_in_a_column(table):
    done = table("d\n 2026-03-01\n1.3.2026\n", 'n = datevalue(d) - datevalue("2026-01-01")')
    assert (done.status, done.out) == (1, "d,n\n 2026-03-01,59\n1.3.2026,\n")
    assert 'line 3: "n": "d": "1.3.2026" is no date' in done.err
