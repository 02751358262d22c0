"""A table as people save it gives the numbers of a clean file, or a message with the cause."""

import csv
import io
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fixdec_client._tables.reading.records import read_batches

CLEAN = "item,qty,price\nCafé 一,3,19.99\nBolt,2,1234.5\n"
ANSWER = "item,qty,price,total\nCafé 一,3,19.99,59.97\nBolt,2,1234.5,2469.0\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_encodings_and_line_ends(table, encoding, mark, line_end):
    assert table((mark + CLEAN.replace("\n", line_end)).encode(encoding)) == (0, ANSWER, "")


def test_windows_1252_that_shows_late(table):
    filler = f"{'x' * 1000},1,1\n" * 1100
    done = table(f"item,qty,price\n{filler}Café,2,5 €\n".encode("cp1252"))
    assert done.status == 0 and done.out.endswith("Café,2,5 €,10\n")
    assert "line 1102" in done.err and "Windows-1252" in done.err and "--encoding" in done.err


@pytest.mark.parametrize(
    ("saved", "given"), [("gbk", "GBK"), ("utf-16-be", "utf-16"), ("utf-8-sig", "utf-8-sig")]
)
def test_a_given_encoding(table, saved, given):
    done = table("数量,单价\n3,1.5\n".encode(saved), "金额 = 数量 * 单价", "--encoding", given)
    assert done == (0, "数量,单价,金额\n3,1.5,4.5\n", "")


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        # Separators.
        (["qty;price", "3;1.234,5"], [";total", ";3703,5"]),
        (["qty\tprice", "3\t1,234.5"], ["\ttotal", "\t3703.5"]),
        (["qty|price", "3|1.5"], ["|total", "|4.5"]),
        (["a, b, c;qty;price", "x, y, z;3;1,5"], [";total", ";4,5"]),
        (["sep=^", "qty^price", "3^1.5"], ["", "^total", "^4.5"]),
        # Titles, labels and names.
        (["Orders; 2024", "", "qty,price", "3,1.5"], ["", "", ",total", ",4.5"]),
        (['"Q1 orders,,', "Price,5", "x,qty,price", '"a",3,1.5'], ["", "", ",total", ",4.5"]),
        ([" QTY ,\u00a0Ｐrice", " 3 , 1.5 "], [",total", ",4.5"]),
        (["x,x,,qty,price,", "a,b,9,3,1.5,"], [",total", ",4.5"]),
        (["qty,price", "3,1.5", "\ufeffQty,price", "1,2"], [",total", ",4.5", ",total", ",2"]),
        # Cells.
        (['"qty","price"', '"3","$1,234.56"'], [",total", ",3703.68"]),
        (["x, qty, price", 'a, "3", "1,000.5"'], [",total", ",3001.5"]),
        (["x,qty,price", '"a\r\n""b"",\n9",3,1.5'], [",total", ",4.5"]),
        (["x,qty,price", '5" pipe,3,1.5', '"Big" box,1,2'], [",total", ",4.5", ",2"]),
        (["x,qty,price", f"{'x' * 300_000},3,1.5"], [",total", ",4.5"]),
        (["qty,price", '3,"1,5"', "2,2"], [",total", ',"4,5"', ",4"]),
        # Blank rows and empty cells.
        (["qty,price", "", " ", ",", " , ", "3,0"], [",total", "", "", ",", ",", ",0"]),
        (["x,qty,price", "a,3,1.5", "Total,,", "The end"], [",total", ",4.5", ",", ""]),
        (["qty,price"], [",total"]),
        # Marks that other columns confirm.
        (["qty;price;tax", "1.200;2;0,5"], [";total", ";2400"]),
        (["qty,price,tax", '"1,200",2,0.5'], [",total", ",2400"]),
        (["qty,price", "2,1.125"], [",total", ",2.250"]),
    ],
    ids=lambda rows: ascii(rows)[:60],
)
def test_each_row_gains_its_total_and_is_otherwise_unchanged(table, rows, totals):
    expected = "".join(f"{row}{total}\n" for row, total in zip(rows, totals, strict=True))
    assert table("\n".join(rows)) == (0, expected, "")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("price\n1.5\n\n2\n", "price,b\n1.5,0.75\n\n2,1\n"),
        ("price\n1.250\n", "price,b\n1.250,0.625\n"),
        ("price\n1,5\n2,5\n", "price;b\n1,5;0,75\n2,5;1,25\n"),
        ("price\n1,234.5\n", "price;b\n1,234.5;617.25\n"),
        ('price\n"1,234.5"\n', 'price,b\n"1,234.5",617.25\n'),
        ("Price\n2024\nitem;price\na;1\n", "Price\n2024\nitem;price;b\na;1;0,5\n"),
        ("price,net\nitem,price\na,1\n", "price,net\nitem,price,b\na,1,0.5\n"),
        ("item,price\nprice,1\n", "item,price,b\nprice,1,0.5\n"),
        ("price;tax\n1;0.5\n", "price;tax;b\n1;0.5;0.5\n"),
        ("price\ttax\n1\t0,5\n", "price\ttax\tb\n1\t0,5\t0,5\n"),
    ],
)
def test_a_formula_of_one_name(table, text, expected):
    assert table(text, "b = price / 2") == (0, expected, "")


def test_a_given_separator_and_mark(table):
    done = table("a:b\n1.500:x\n", "c = a / 8", "--separator", ":", "--decimal-mark", "comma")
    assert done == (0, "a:b:c\n1.500:x:187,5\n", "")


def test_a_mark_that_shows_late_holds_from_the_first_row(table, short_batches):
    done = table("qty\tprice\n" + "2\t1.250\n" * 50 + "2\t0,5\n")
    assert done == (0, "qty\tprice\ttotal\n" + "2\t1.250\t2500\n" * 50 + "2\t0,5\t1,0\n", "")


@pytest.mark.parametrize(
    ("content", "causes"),
    [
        ("qty;price\n2;1.250\n", ['"1.250" (line 2', "--decimal-mark"]),
        ("qty;price;version\n2;1.250;1.2\n", ['"1.250" (line 2', "--decimal-mark"]),
        ('qty,price\n2,"1,250"\n', ['"1,250" (line 2', "--decimal-mark"]),
        ("qty\tprice\ttax\n" + "2\t1.250\t1\n" * 50 + "2\t1\t0,5\n", ["line 52", "--decimal-mark"]),
        ("qty;price\n" + "2;1,5\n" * 50 + "2.5;1\n", ["line 2,", "line 52,", "--decimal-mark"]),
        ("qty,price, Price\n1,2,3\n", ["columns 2 and 3"]),
        ("qty,price,Total,TOTAL\n1,2,3,4\n", ["columns 3 and 4"]),
        ("Title\nqty,prise\n1,2\n", ['"price"', "did you mean prise?"]),
        ("Title,,\na,b,c\n1,2,3\n", ['"qty"', 'line 2, has "a", "b", "c"']),
        ("qty:price:other\n1:2:3\n", ["--separator"]),
        ("qty,price\n1,2\n\nprice,x,qty\n1,2,3\n", ["line 4", "other columns"]),
        ("x,qty,price\n" + "a,1,2\n" * 50 + '"b,1,2\nc,1,2\n', ["line 52", "quote"]),
        ('x,qty,price\n"a,1,2\nb,1,2\n"c",1,2\n', ["line 2", "quote"]),
        ('x,qty,price\na,1,"2', ["line 2", "quote"]),
        ("\n \n", ["no table"]),
        (b"PK\x03\x04\x14\x00", ["workbook"]),
        (b"qty,price\n\x81,1\n", ["line 2", "--encoding"]),
        (b"\xef\xbb\xbfqty,price\n\xe9,1\n", ["line 2", "--encoding"]),
        ("qty,price\n1,2\n".encode("utf-16")[:-1], ["UTF-16"]),
    ],
    ids=lambda value: ascii(value)[:50],
)
def test_a_doubtful_table_is_refused_before_any_row(table, short_batches, content, causes):
    assert table(content).failed(1, *causes)


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("qty,price,note\n3,1.5\n", "qty,price,note,total\n3,1.5,,4.5\n", "line 2 has 2 cells"),
        ("qty;price\n1.200;0.5\n", "qty;price;total\n1.200;0.5;0.6000\n", '"1.200" (line 2'),
        ('qty,price\n1.200,"0,5"\n', 'qty,price,total\n1.200,"0,5","600,0"\n', "--decimal-mark"),
        ("qty,price\n3, \n", "qty,price,total\n3, ,\n", "--missing zero"),
        ("qty,price\n3,1.5,\n", "qty,price,total\n3,1.5,4.5,\n", "line 2 has 3 cells"),
        ("x,qty,price\nTotal:,3,2\n", "x,qty,price,total\nTotal:,3,2,6\n", "totals"),
        ('x,qty,price\n",1,2\n",3,4\n', 'x,qty,price,total\n",1,2\n",3,4,12\n', "lines 2 to 3"),
    ],
)
def test_a_likely_reading_comes_with_a_warning(table, text, expected, warning):
    done = table(text)
    assert (done.status, done.out) == (0, expected) and warning in done.err


def test_a_row_with_too_many_cells_gets_no_result(table):
    done = table("qty,price,note\n2,1,234.50,x\n2,1,234.50,\n2,3,\n")
    assert done.out == "qty,price,note,total\n2,1,234.50,,x\n2,1,234.50,,\n2,3,,6\n"
    assert done.status == 1 and "line 2: has 4 cells" in done.err and "line 3: " in done.err


notes = st.text('ab,;\t"\n\r é', max_size=6)
amounts = st.decimals(-9999, 9999, places=2)


@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(notes, amounts, notes, notes), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_table_that_the_csv_module_writes(table, short_batches, rows, separator, mark, quoting):
    def written(number):
        return f"{number + Decimal('0.00')}".replace(".", mark)

    text = io.StringIO()
    header = ["a", "price", "twice", "b"]
    cells = [[a, written(price), old, b] for a, price, old, b in rows]
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([header, *cells])
    done = table(text.getvalue(), "twice = 2 * price", "less = -price")
    assert list(csv.reader(io.StringIO(done.out, newline=""), delimiter=separator)) == [
        [*header, "less"],
        *([a, written(price), written(2 * price), b, written(-price)] for a, price, _, b in rows),
    ]


@settings(max_examples=300)
@given(st.text("a1,,\n\n\r ", max_size=12), st.integers(1, 3))
def test_lines_are_split_as_the_csv_module_splits_them(text, width):
    batches = read_batches(io.StringIO(text, newline=""), ",", width, 1, 99, 100)
    expected = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    assert [cells for batch in batches for cells in batch.rows] == list(expected)


def test_percent_signs_pass_through(table):
    assert table("a,b\n%s,5%\n", "c = b").out == "a,b,c\n%s,5%,0.05\n"
    assert table("a%b\nx%5\n", "c = b", "--separator", "%").out == "a%b%c\nx%5%5\n"


def test_a_shift_into_the_headers_padding_is_not_silent(table):
    done = table("item,qty,price,,\na,3,2,,\nb,2,1,234.50,\n")
    assert done.status == 0 and 'line 3 has "234.50" past the header' in done.err
    assert done.out == "item,qty,price,,,total\na,3,2,,,6\nb,2,1,234.50,,2\n"
    assert table("item,qty,price,,\na,3,2,,\n").err == ""
    assert table("item;qty;price;\na;3;2;a note\n").err == ""


def test_a_table_above_the_header_is_not_silently_a_title(table):
    done = table("price\n1\n2\n\nitem,price\na,3\n", "b = price")
    assert done.out.endswith("item,price,b\na,3,3\n") and "line 1 may start a table" in done.err


def test_the_first_of_joined_tables_counts_though_it_has_no_number(table):
    done = table("item,price\na,n/a\nitem,price\nc,2\n", "b = price")
    assert (done.status, done.out) == (1, "item,price,b\na,n/a,\nitem,price,b\nc,2,2\n")


def test_joined_files_may_each_have_a_byte_order_mark_and_a_quoted_header(table):
    part = '\ufeff"qty","price"\n2,3\n'
    computed = '"qty","price",total\n2,3,6\n'
    assert table(part * 2) == (0, f"{computed}\ufeff{computed}", "")


def test_a_separator_that_is_not_text_is_bad_usage(table):
    assert table("a\n1\n", "b = a", "--separator", "\udcff").failed(2, "--separator")
