"""fixdec sheet: what it reads of a table, and what it prints."""

import json
from pathlib import Path

import pytest
from google.protobuf import json_format

from fixdec.v1.decimal_pb2 import EvaluateSheetResponse

INVOICE = "net = qty * price  # due 2026-03-01\nvat = sum(net by rate) * rate\nall = sum(vat)"
LINES = "Qty,Price,Rate\n3,1.50,20%\n1,2.00,5%\n2,0.25,20%\n"


@pytest.fixture
def sheet(fixdec):
    """Runs `fixdec sheet` on a table of that text."""
    return lambda text, *arguments: fixdec("sheet", *arguments, "--table", "-", stdin=text)


def test_each_part_can_be_printed_alone(sheet):
    parts = {
        "rows": "Qty,Price,Rate,net\n3,1.50,20%,4.50\n1,2.00,5%,2.00\n2,0.25,20%,0.50\n",
        "groups": "Rate,vat\n0.20,1.0000\n0.05,0.1000\n",
        "values": "all = 1.1000\n",
    }
    assert sheet(LINES, INVOICE) == (0, "\n".join(parts.values()), "")
    for name, part in parts.items():
        assert sheet(LINES, INVOICE, "--only", name) == (0, part, "")
    assert sheet(LINES, "n = sum(1)", "--only", "rows").failed(1, "returns no rows")


def test_json_is_the_response(sheet):
    printed = json.loads(sheet(LINES, INVOICE, "--json", "--scale", 0).out)
    message = json_format.ParseDict(printed, EvaluateSheetResponse())
    assert printed == json_format.MessageToDict(message)
    assert printed["groups"]["vat"] == {"values": ["1", "0"]} and printed["values"] == {"all": "1"}
    assert printed["names"] == printed["inexact"] == ["net", "vat", "all"]


def test_only_rows_of_data_reach_the_sheet(sheet, short_batches):
    rows = ["a;1,5;", "", ";;", "k;x;n", "b;oops;keep", "a;2;9", "The end", "Total;3,5;"]
    flags = "--where", 'k != "b"', "--last-line", 9
    done = sheet("\n".join(["Title", "k;x;n", *rows]), "n = sequence()\ns = prev(s, 0) + x", *flags)
    assert done == (
        0,
        "Title\nk;x;n;s\na;1,5;1;1,5\n\n;;;\n"
        "k;x;n;s\nb;oops;keep;\na;2;2;3,5\nThe end\nTotal;3,5;\n",
        "",
    )


def test_a_table_whose_columns_are_not_read_gives_its_rows(sheet):
    assert sheet("k\na\n\nb\n", "n = sum(1)") == (0, "n = 2\n", "")
    assert sheet("k,x\n", "s = sum(x)\nm = sum(x by k)") == (0, "k,m\n\ns = 0\n", "")


def test_keys_that_are_texts_stay_texts(sheet):
    done = sheet('k;x\n007;1\n 7 ;2\n"a;b";0,5\n =1;4\n7;8\n', "[-s] = sum(x by k)")
    assert done == (0, 'k; -s\n007;1\n7;10\n"a;b";0,5\n =1;4\n', "")
    assert sheet("k,x\na,1\nA,2\n", "s = sum(x by k)").warned("k,s\na,1\nA,2\n", "separate groups")


def test_variables_are_typed_and_win_over_columns(sheet):
    text, steps = "x;fee\n1,5;9\n", 's = sum(x) + if(kind = "late", fee, 0)'
    assert sheet(text, steps, "fee=$0.25", "kind= late") == (0, "s = 1.75\n", "")
    assert sheet(text, steps, "fee=1.200", "kind=late").failed(1, "--decimal-mark")
    assert sheet("x\n1\n", "s = sum(x) * pi", "pi=3") == (0, "s = 3\n", "")


def test_no_step_is_lost_to_one_whose_name_differs_only_in_case(sheet):
    assert sheet("x\n1\n", "a = x\nA = 2 * x").failed(1, '"a" and "A"', "one column")


def test_an_empty_cell_may_count_as_zero(sheet):
    text = "a,b\n1,\n3,4\n"
    assert sheet(text, "m = avg(a + b)").failed(1, 'line 2: "b"', "--missing zero")
    assert "Warning" not in sheet(text, "m = avg(a + b)").err
    assert sheet(text, "m = avg(a + b)", "--missing", "zero") == (0, "m = 4\n", "")


@pytest.mark.parametrize(
    ("steps", "causes"),
    [
        (
            "a = x\nb = 1 / x",
            ["line 4 of the table", 'step "b", line 2', "\n  b = 1 / x\n        ^"],
        ),
        ("a = datevalue(k)", ["line 2 of the table", '"a" is no date']),
        ("a = sum(k)", ['line 2: "k"', "2 rows are bad"]),
        ("a = sum(xx)", ["did you mean x?"]),
        ("a = 1\nb = sum(x", ["line 2", "unclosed"]),
        ("a = $5", ['unexpected "$"']),
        ("a = x / 3", ["--scale"]),
    ],
)
def test_a_fault_means_no_output(sheet, steps, causes):
    assert sheet("k,x\na,1\n\nb,0\n", steps).failed(1, *causes)


def test_doubts_are_told_once(sheet, fixdec):
    assert sheet("x\n1\n", "m = max(x) + 2026-03-01").warned("m = 2023\n", "datevalue")
    assert sheet("p,d\n50,20%\n", "s = sum(p - d)").warned("s = 49.80\n", "percentage")
    assert fixdec("sheet", "s = 50 - d", "d=20%").warned("s = 49.80\n", "percentage")
    mixed = "x,c\n1,EUR\n2,CHF\n"
    assert sheet(mixed, "s = sum(x)").warned("s = 3\n", "face value")
    assert sheet(mixed, "s = sum(x by c)").err == sheet(mixed, "y = x").err == ""


@pytest.mark.parametrize(
    ("steps", "is_mixed"),
    [
        ("s = sum(x by k)", False),
        ("s = sum(x by n) * n", False),
        ("s = sum(x by k)\nall = sum(s)", True),
        ("s = sum(x by same)", True),
        ("[sum (x)] = x", False),
    ],
)
def test_currencies_mix_only_within_what_is_added(sheet, steps, is_mixed):
    done = sheet("k,n,same,x,c\na,1,z,1,EUR\nb,2,z,2,CHF\na,1,z,4,EUR\n", steps)
    assert (done.status, "face value" in done.err) == (0, is_mixed)


def test_bad_usage(fixdec, sheet):
    assert fixdec("sheet", "a = 1", "--where", "a > 0").failed(2, "--table")
    assert fixdec("sheet", "a = b", "b=1", "b=2").failed(2, "twice")
    assert sheet("x\n1\n", "-").failed(2, "standard input")


def test_a_workbook_and_a_sheet_from_windows(fixdec):
    Path("s.txt").write_bytes("# Café\r\n_n = sum(qty)\r\nn = _n + 1\r\n".encode("utf-16"))
    shop = Path(__file__).with_name("workbooks") / "shop.xlsx"
    flags = "--table", shop, "--worksheet", "Orders", "--last-line", 6
    assert fixdec("sheet", "@s.txt", *flags) == (0, "n = 7\n", "")


def test_a_test_for_gaps_that_zeros_have_filled_gets_a_warning(sheet, fixdec):
    table, step = "upto,price\n100,1\n,2\n", 'y = if(upto = "", 7, upto)'
    for done in (
        sheet(table, step, "--missing", "zero"),
        fixdec("csv", "-", step, "--missing", "zero", stdin=table),
    ):
        assert '"upto" is never ""' in done.err
    assert sheet(table, 'y = if(upto = "", 7, price)', "--missing", "zero").err == ""


def test_a_variable_that_misses_its_name_gets_a_warning(sheet):
    assert 'no "Qty"' in sheet(LINES, "n = sum(qty)", "Qty=2").err
    assert sheet(LINES, "n = sum(qty)", "qty=2") == (0, "n = 6\n", "")


def test_a_file_given_without_its_sign_is_pointed_to_it(fixdec, tmp_path):
    (path := tmp_path / "invoice.sheet").write_text(INVOICE)
    assert fixdec("sheet", path).failed(1, "put @ before a file")
