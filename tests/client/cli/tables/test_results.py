"""What fixdec csv computes, reports and writes."""

import json
import os
import tracemalloc
from functools import partial
from pathlib import Path

import pytest
from google.protobuf import json_format

from fixdec.v1.decimal_pb2 import EvaluateBatchResponse
from fixdec_client._tables.reading import body
from fixdec_client._transport import local
from fixdec_client.cli import _tables
from fixdec_core.limits import Limits


def test_later_assignments_use_the_written_values_of_earlier_ones(table):
    assignments = "net = Qty * [unit price] / qty", "[vat, 19%] = NET * 100", "qty = qty + 1"
    done = table('qty,"Unit\nprice"\n3,0.125\n,1\n', *assignments, "--scale", 2)
    assert done.out == 'qty,"Unit\nprice",net,"vat, 19%"\n4.00,0.125,0.12,12.00\n,1,,\n'


def test_functions_modes_and_exponents_are_not_columns(table):
    done = table("up,floor,e3\n1.21,x,x\n", "b = ROUND (max(0, 0, up), 1, floor) * 1e3")
    assert done == (0, "up,floor,e3,b\n1.21,x,x,1200.0\n", "")


def test_a_formula_of_no_names_fills_each_row_that_is_not_blank(table):
    done = table("Title,,\na,b,c\n1,2,3\n,,\n\na,b,c\n", "rate = 1 / 4")
    assert done == (0, "Title,,\na,b,c,rate\n1,2,3,0.25\n,,,\n\na,b,c,rate\n", "")


def test_filling_a_column_leaves_the_other_cells_as_written(table):
    done = table('x,qty,price, Total ,y\n "a,""",3,1.5,"old, wrong","007"\n')
    assert done == (0, 'x,qty,price, Total ,y\n "a,""",3,1.5,4.5,"007"\n', "")


def test_emptying_a_filled_cell_is_pointed_out(table):
    done = table("qty,price,total\n,,99\n")
    assert (done.status, done.out) == (0, "qty,price,total\n,,\n") and "line 2" in done.err


def test_bad_rows_are_reported_by_line_once_and_the_rest_are_done(table):
    text = 'Title\nx,a\n"two\nlines",n/a\x1b\n,0\n,1e999999999\n,\n,4\n'
    done = table(text, "b = 1 / a", "c = b * 2")
    assert done.status == 1 and done.out.endswith(",0,,\n,1e999999999,,\n,,,\n,4,0.25,0.50\n")
    bad_cell, zero, huge, summary = done.err.splitlines()
    assert bad_cell.startswith('line 3: "a": "n/a\\x1b"')
    assert zero.startswith('line 5: "b": division by zero')
    assert huge.startswith("line 6: ") and "LIMIT_EXCEEDED" in huge
    assert summary == "Error: 3 rows have no result"


def test_many_bad_cells_of_one_kind_are_summed_up(table):
    done = table("a\n" + "0\nN/A\n" * 1500 + "12 kg\n", "b = 1 / a")
    *first, zeros, texts, summary = done.err.splitlines()
    assert [line.split(":")[0] for line in first] == [f"line {n}" for n in (*range(2, 12), 3002)]
    assert "--na N/A" in first[1] and "--na" not in first[-1]
    assert zeros == 'and 1,495 more of that kind in "b", up to line 3000 [DIVISION_BY_ZERO]'
    assert texts == 'and 1,495 more of that kind in "a", up to line 3001 [INVALID_NUMBER]'
    assert summary == "Error: 3,001 rows have no result"


def test_json_has_the_cause_of_every_bad_row(table):
    errors = json.loads(table("a\n" + "0\n" * 150, "b = 1 / a", "--json").out)["errors"]
    assert [error["index"] for error in errors] == list(range(150))
    assert all("division by zero" in error["message"] for error in errors)


def test_a_cell_against_the_given_mark_is_a_bad_cell(table):
    done = table("a;b\n1,5;x\n1.5;x\n", "c = a", "--decimal-mark", "comma")
    assert (done.status, done.out) == (1, "a;b;c\n1,5;x;1,5\n1.5;x;\n")


def test_a_bad_formula_is_reported_before_a_missing_table(fixdec):
    assert fixdec("csv", "missing", "b = a % 19").failed(1, "\n  a % 19\n    ^\n")


def test_only_the_non_terminating_rows_get_20_places(table):
    text = "a\n8\n3\n3e30\n"
    done = table(text, "b = 1 / a")
    assert done.out == f"a,b\n8,0.125\n3,0.{'3' * 20}\n3e30,0.{'0' * 30}{'3' * 10}\n"
    assert done.status == 0 and done.err.count("20 places") == 1
    done = table(text, "b = 1 / a", "--rounding", "unnecessary")
    assert (done.status, done.out) == (1, "a,b\n8,0.125\n3,\n3e30,\n")


def test_a_row_does_not_get_megabytes_of_zeros(table):
    done = table("a\n1e-10000\n1e-1000000\n", "b = a / 3")
    assert done.out == f"a,b\n1e-10000,0.{'0' * 10_000}{'3' * 240}\n1e-1000000,\n"
    assert done.status == 1 and 'line 3: "b": the answer needs rounding' in done.err
    assert "first 10,240 places are all zero" in done.err


def test_long_answers_are_written_before_more_are_computed(table, monkeypatch):
    written = []
    monkeypatch.setattr(local, "Settings", partial(local.Settings, limits=Limits(100)))
    monkeypatch.setattr(_tables, "emit", written.append)
    done = table("a\n" + "".join(f"{n}\n" for n in range(90, 101)), "b = 10^a", "c = a + 1")
    rows = "".join(f"{n},{10**n},{n + 1}\n" for n in range(90, 100))
    assert "".join(written) == f"a,b,c\n{rows}100,,101\n"
    assert max(text.count("\n") for text in written) <= 3
    assert done.status == 1 and done.err.startswith('line 12: "b": ')


def test_json_is_a_response_for_each_assignment(table, monkeypatch):
    monkeypatch.setattr(body, "_BATCH_CHARACTERS", 4)
    done = table("a;b\n1,5;2\n;1\nx;1\n1;0\n1;3\n", "c = a / b", "d = 2*c", "--scale", 2, "--json")
    first, second = printed = list(map(json.loads, done.out.splitlines()))
    for response in printed:
        message = json_format.ParseDict(response, EvaluateBatchResponse())
        defaults = {"always_print_fields_with_no_presence": True}
        whole = json_format.MessageToDict(message, **defaults)
        for error in whole["errors"]:
            del error["field"], error["position"]
        assert response == whole
        errors = [(error.index, error.reason) for error in message.errors]
        assert errors == [(2, "INVALID_NUMBER"), (3, "DIVISION_BY_ZERO")]
    assert first["results"] == ["0.75", "", "", "", "0.33"]
    assert first["inexact"] == [False, False, False, False, True]
    assert second["results"] == ["1.50", "", "", "", "0.66"]


@pytest.mark.parametrize("output", ["out.csv", "in.csv"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [
        ("utf-8", ""),
        ("utf-8", "\ufeff"),
        ("utf-16-be", "\ufeff"),
        ("utf-16-le", ""),
        ("cp1252", ""),
    ],
)
def test_an_output_file_keeps_encoding_and_line_ends(table, encoding, mark, output):
    text = f'{mark}Größe\r\nx;a\r\n"1\n2";1,5\n€;2'
    done = table(text.encode(encoding), "b = 2 * a", "-o", output)
    expected = f'{mark}Größe\r\nx;a;b\r\n"1\n2";1,5;3,0\n€;2;4'
    assert (done.status, done.out) == (0, "")
    assert Path(output).read_bytes() == expected.encode(encoding)


def test_an_output_file_keeps_its_mode_and_links_to_it(table):
    Path("real").touch()
    Path("real").chmod(0o660)
    Path("link").symlink_to("real")
    assert table("a\n1\n", "b = a", "-o", "link").status == 0
    assert Path("link").is_symlink() and Path("real").read_text() == "a,b\n1,1\n"
    assert Path("real").stat().st_mode & 0o777 == 0o660


@pytest.mark.parametrize(
    ("content", "assignment", "cause"),
    [
        (b"a\n1,234\n", "b = a", "--decimal-mark"),
        (b"a,\xe9\n1,x\n", "价 = a", "cannot be written"),
        (b"a\n1\n12 kg\n", "a = a * 2", "erase a cell on line 3"),
        (b'a,b\n1,2\n,""""\n', "b = a", "erase a cell on line 3"),
        (b"a,b\nx,\n1,5\n", "b += a", "erase a cell on line 3"),
        (b"a\n1\nN/A\n", "a = a * 2", "erase a cell on line 3"),
    ],
)
def test_a_failure_leaves_the_file_as_it_was(table, content, assignment, cause):
    assert table(content, assignment, "--na", "N/A", "-o", "in.csv").failed(1, cause)
    assert os.listdir() == ["in.csv"] and Path("in.csv").read_bytes() == content


def test_bad_rows_do_not_keep_the_file_from_being_written(table):
    assert table("a\n1\nx\n", "b = a", "-o", "in.csv").status == 1
    assert Path("in.csv").read_text() == "a,b\n1,1\nx,\n"


def test_an_output_folder_that_is_missing(table):
    assert table("a\n1\n", "b = a", "-o", "no/out.csv").failed(1, "no/out.csv: No such file")


@pytest.mark.parametrize(
    "line", ["csv in.csv b=a c+=b -o out.csv", "total in.csv a", "total in.csv a --by note"]
)
def test_rows_are_not_kept(fixdec, line):
    def peak(rows):
        Path("in.csv").write_text("a,note\n" + f"1.5,{'x' * 30_000}\n" * rows)
        tracemalloc.start()
        try:
            assert fixdec(*line.split()).status == 0
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(100) * 1.5 > peak(400)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("EUR,1", '"a": "EUR" is not a number; write a number such as -1234.5'),
        ("1,2,", 'has 3 cells, but the header has 2; put quotes around any cell that holds ","'),
        ("1e999999999,1", '"c": columns["a"][0]: "1e999999999", written out, is past the limit'),
    ],
)
def test_json_has_the_messages_that_were_released(table, row, message):
    (error,) = json.loads(table(f"a,b\n1,2\n{row}\n", "c = a", "--json").out)["errors"]
    assert error["message"].startswith(message)
