"""Workbooks: those in workbooks/, which LibreOffice saved, and odd ones that are made here."""

import io
import shutil
import zipfile
from datetime import date
from pathlib import Path

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from fixdec_client._tables.reading import workbook
from tests.client.cli.processes import linux_only

SAVED = Path(__file__).with_name("workbooks")
SHEET = "xl/worksheets/sheet1.xml"
HEADER = '<row><c t="inlineStr"><is><t>x</t></is></c></row>'


@pytest.fixture(params=["xlsx", "xls"])
def shop(request):
    """The name of a saved workbook, which says nothing of its kind."""
    return shutil.copy(SAVED / f"shop.{request.param}", "shop.csv")


def write_xlsx(*rows, start="", dimension="A1"):
    """Writes book.xlsx, whose worksheet has those pieces of XML as its rows."""
    Workbook().save(empty := io.BytesIO())
    with (
        zipfile.ZipFile(empty) as old,
        zipfile.ZipFile("book.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in set(old.namelist()) - {SHEET}:
            new.writestr(name, old.read(name))
        with new.open(SHEET, "w") as xml:
            space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
            head = f'{start}<worksheet xmlns="{space}"><dimension ref="{dimension}"/><sheetData>'
            for piece in (head, *rows, "</sheetData></worksheet>"):
                xml.write(piece.encode())


def test_a_worksheet_comes_out_as_csv(fixdec, shop):
    done = fixdec("csv", shop, "due = net * (1 - off)", "--worksheet", "orders", "--last-line", 6)
    assert done == (
        0,
        '"Orders, March 2026",,,,,\n,,,,,\nDay,Item,Qty,Price,Off,Net,due\n'
        '2026-03-01,"Tea, green",3,19.99,20%,59.97,47.9760\n'
        '2026-03-02,"Jam\nin jars",1,0.3,7.5%,0.3,0.2775\n'
        "2026-03-31,Café,2,1.234,0%,2.468,2.46800\n"
        "Total,,6,,,62.738\n",
        "",
    )


def test_each_kind_of_cell(fixdec, shop):
    lines = fixdec("csv", shop, "n = 1", "--worksheet", "Kinds").out.splitlines()
    assert dict(line.split(",")[:2] for line in lines[1:]) == {
        "third": "0.333333333333333",
        "large": "150000000000000000000",
        "small": "0.0000000025",
        "long": "9007199254740990",
        "nothing": "",
        "moment": "2026-03-01 14:30:00",
        "time": "08:15:00",
        "truth": "TRUE",
        "text": " =1+1",
        "signed text": "-5",
    }


def test_the_first_worksheet_is_read_and_the_others_with_data_are_named(fixdec, shop):
    done = fixdec("total", shop, "qty * price")
    assert (done.status, done.out) == (0, "62.738\n")
    assert (
        '"Orders", is read; name another with --worksheet: "Kinds", "Errors", "Texts"\n' in done.err
    )


def test_a_workbook_is_surveyed_like_any_table(fixdec, shop):
    def total(*arguments):
        return fixdec("total", "-", "--worksheet=Orders", *arguments, stdin=Path(shop).read_bytes())

    assert total("net").warned("125.476\n", 'line 7, "Total"', "--where")
    assert total("net - off", "--last-line", 4).warned("59.77\n", "percentage")
    late = "--where", 'day != "Total"', "--where", 'datevalue(day) > datevalue("2026-03-01")'
    assert total("[#4]", *late) == (0, "1.534\n", "")


def test_an_error_cell_is_a_bad_one(fixdec, shop):
    errors = "total", shop, "--worksheet", "Errors", "x"
    assert fixdec(*errors, "--missing", "zero").failed(1, "line 3", "#DIV/0!", "line 4", "#N/A")
    assert fixdec(*errors, "--where", 'k = "a"').failed(1, 'line 5: "k"', "#N/A")


def test_only_numbers_saved_as_text_need_a_decimal_mark(fixdec, shop):
    texts = "total", shop, "--worksheet", "Texts"
    assert fixdec(*texts, "y") == fixdec(*texts, "y", "--separator", ";") == (0, "4.234\n", "")
    assert fixdec(*texts, "x").failed(1, '"1.234,50" (line 2', "--decimal-mark")
    assert fixdec(*texts, "x", "y", "--decimal-mark", "comma") == (0, "1236.25 4.234\n", "")


def test_a_worksheet_that_cannot_be_read(fixdec, shop, total):
    assert fixdec("total", shop, "x", "--worksheet", "Odrers").failed(1, '"Orders", "Kinds"')
    assert fixdec("total", shop, "x", "--worksheet", "Empty").failed(1, "no table")
    assert total("x\n1\n", "x", "--worksheet", "Orders").failed(1, "no xlsx or xls")


def test_no_workbook_is_overwritten(fixdec, shop, table):
    saved, command = Path(shop).read_bytes(), ("csv", shop, "n = 1", "--worksheet", "Errors", "-o")
    assert fixdec(*command, shop).failed(1, "is a workbook")
    assert table("x\n1\n", "y = x", "-o", shop).failed(1, "is a workbook")
    assert Path(shop).read_bytes() == saved
    assert fixdec(*command, "new.xlsx") == (0, "", "")
    assert Path("new.xlsx").read_bytes().startswith(b"k,x,n\r\na,1,1\r\n")


def test_a_damaged_workbook_or_another_archive(fixdec, shop):
    Path(shop).write_bytes(Path(shop).read_bytes()[:3000])
    with zipfile.ZipFile("other.zip", "w") as archive:
        archive.writestr("table.csv", "x\n1\n")
    for name in (shop, "other.zip"):
        assert fixdec("total", name, "x").failed(1, "no xlsx or xls workbook that can be read")


@pytest.mark.parametrize("cell", ["<f>1+1</f><v/>", "<f>1+1</f><v></v>", "<f>1+1</f>"])
def test_a_formula_with_no_saved_value_is_a_bad_cell(fixdec, cell):
    others = '<row><c><f>2+3</f><v>5</v></c></row><row><c t="str"><f>""</f><v/></c></row>'
    write_xlsx(HEADER, others, f"<row><c>{cell}</c></row>")
    done = fixdec("total", "book.xlsx", "x")
    assert done.failed(1, "line 4", "NO SAVED VALUE", "1 row is bad")


def test_rows_past_the_stated_dimension_count(fixdec):
    write_xlsx(HEADER, '<row r="9"><c r="A9"><v>12345678901234567</v></c></row>', dimension="A1:A2")
    assert fixdec("total", "book.xlsx", "x") == (0, "12345678901234600\n", "")


def test_dates_from_1904_and_a_percent_sign_that_is_a_label(fixdec):
    book = Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["d", "x"])
    book.active.append([date(2026, 3, 1), 19])
    book.active["B2"].number_format = '0"%"'
    book.save("book.xlsx")
    assert fixdec("csv", "book.xlsx", "y = x") == (0, "d,x,y\n2026-03-01,19,19\n", "")


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_CELLS"])
def test_both_formats_have_the_limits(fixdec, shop, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 30)
    assert fixdec("total", shop, "net").failed(1, "limit of 30 ")


ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))


@linux_only
@pytest.mark.parametrize(
    ("rows", "start", "cause"),
    [
        ([" " * 1_000_000] * 501, "", "500,000,000 bytes"),
        ([f"<row>{'<c/>' * 10_000}</row>"] * 2001, "", "20,000,000 cells"),
        (['<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'], "", "20,000,000 cells"),
        (["<row>&e10;</row>"], f'<!DOCTYPE w [<!ENTITY e0 "x">{ENTITIES}]>', "can be read"),
    ],
    ids=["inflated", "dense", "sparse", "entities"],
)
def test_a_small_file_that_stands_for_a_huge_one(shell, rows, start, cause):
    write_xlsx(HEADER, *rows, start=start)
    line = "ulimit -v 400000 -t 20; fixdec total book.xlsx x"
    # openpyxl imports numpy if it is there, which would reserve memory for each core.
    assert shell(line, OPENBLAS_NUM_THREADS="1").failed(1, cause)


def test_the_libraries_are_imported_only_for_their_format(shell):
    for path, wanted in (("-", set()), (SAVED / "shop.xls", {"xlrd"})):
        done = shell(f"echo qty | fixdec total {path} qty", PYTHONPROFILEIMPORTTIME="1")
        modules = {entry.split("|")[-1].strip() for entry in done.err.splitlines()}
        assert done.status == 0 and modules & {"openpyxl", "xlrd"} == wanted


def test_an_error_cell_names_no_group(fixdec):
    book = Workbook()
    for row in (["k", "x"], ["a", 1], ["#N/A", 2]):
        book.active.append(row)
    book.save("book.xlsx")
    assert fixdec("total", "book.xlsx", "x", "--by", "k").failed(1, "line 3", "#N/A")
