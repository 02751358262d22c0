"""Which row is the header, how a column is reached, and what is said when it cannot be."""

from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "text",
    [
        # A data row holds the name.
        "date,type,fee\nMar 1,fee,n/a\nMar 2,Fee,\nMar 3,sale,7\n",
        "date,type,fee\n\nMar 1,fee,n/a\nMar 3,sale,7\n",
        "date,type,fee\nMar 1,fee,n/a,\nMar 3,sale,7,\n",
        "date,,fee\nMar 1,fee,n/a\nMar 3,sale,7\n",
        "type,fee\n" + "fee,n/a\n" * 200 + "sale,7\n",
        "Fee\n\ndate,type,fee\nMar 1,fee,n/a\nMar 3,sale,7\n",
        # A title holds the name.
        "Account,Fee\nGiro,EUR\n\nDate,Fee\n1,7\n",
        "Fee,Account\nEUR,Giro\nId,Fee\n1,7\n",
        "Account,Fee,Owner\nGiro,EUR,Al\n\nDate,Fee\n1,7\n",
        "Fee,,\nid,text,fee\n1,a,n/a\n2,b,7\n",
    ],
    ids=lambda text: ascii(text)[:60],
)
def test_the_header_is_the_row_with_the_numbers_under_it(total, text):
    done = total(text, "fee", "--na", "n/a")
    assert (done.status, done.out) == (0, "7\n")


def test_a_data_row_is_no_header_though_nothing_follows_it(table):
    done = table("type,fee\nfee,n/a\n", "x = fee", "--na", "n/a")
    assert done.warned("type,fee,x\nfee,n/a,\n", "no row has a number")


@pytest.mark.parametrize(
    ("text", "arguments", "answer"),
    [
        ("id,text,amount\n#3,a,5\n#4,b,6\n", ["[#3]"], "11"),
        ("a,#1\n1,2\n", ["[#1]"], "2"),
        ("Name,\na,5\nb,6\n", ["[#2]"], "11"),
        ("Title\n\nday;Amount [EUR]\n1;2,5\n", ["[#2]"], "2.5"),
        ("a,a\n1,2\n", ["[#2]"], "2"),
        ("1,2,3\n4,5,6\n", ["[#2]", "--no-header"], "7"),
        ("sep=;\na;1,5\nb;2\n", ["[#2]", "--no-header"], "3.5"),
        ("1,5\n2,5\n", ["[#1]", "--no-header", "--separator", ";"], "4.0"),
        ("a,100\nb,200\n", ["[#2]", "--header-line", 1], "200"),
        ("x\n" * 2000 + "b;a\n1;2\n", ["a", "--header-line", 2001], "2"),
        ("land,2016\na,5\n", ["[2016]"], "5"),
        ("r,pi\n2,3\n", ["pi * r"], "6"),
        ("name,r\npi,2\n", ["round(pi * r, 2)"], "6.28"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_column_is_reached(total, text, arguments, answer):
    assert total(text, *arguments) == (0, f"{answer}\n", "")


def test_a_position_sees_earlier_assignments(table):
    done = table("a,b\n1,2\n", "b = b * 10", "c = [#2] + 1", "d = [#3] + 1")
    assert done == (0, "a,b,c,d\n1,20,21,22\n", "")


def test_a_position_is_assigned_to_only_without_a_header(table):
    assert table("a,b\n1,2\n", "[#2] = a", "c = [#2]").out == "a,b,#2,c\n1,2,1,1\n"
    assert table("1,2\n3,4\n", "[#2] = -[#2]", "[#3] += [#1]", "--no-header").out == (
        "1,-2,1\n3,-4,4\n"
    )
    assert table("1,2\n", "[#9] = 1", "--no-header").failed(1, "[#3]")


@pytest.mark.parametrize(
    ("text", "arguments", "answer", "warning"),
    [
        ("a,-12\nb,2\n", ["[-12]"], "2", "--no-header"),
        ("a,1.5\nb,2\n", ["[1.5]"], "2", "--no-header"),
        ("a,5,,\nb,6,,\nc,,x,y\nd,8,x,y\n", ["[#2]"], "8", "line 1 may start a table"),
        ("1,5\n2,5\n", ["[#1]", "--no-header"], "3", "--separator"),
        ("net,19%\n100,1\n", ["net * 19%"], "19.00", "[19%]"),
        ("a\n$1\n€2\n$3\n£4\n", ["a"], "10", "currencies"),
        ("a\nRp15.000\nRp500\n", ["a"], "515.000", "--decimal-mark comma"),
        ("x,a,b\nr,1,2\nTotal,1,\n", ["a", "b"], "2 2", "totals"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_doubtful_reading_gets_one_warning(total, text, arguments, answer, warning):
    assert total(text, *arguments).warned(f"{answer}\n", warning)


def test_currencies_and_marks_are_judged_by_column_and_by_table(total):
    assert total("a,b\n$1,€2\n", "a", "b") == (0, "1 2\n", "")
    assert total("a,b\n$1.500,0.5\n", "a") == (0, "1.500\n", "")


@pytest.mark.parametrize(
    ("content", "arguments", "cause"),
    [
        ("date,type,amount\nMar 1,fee,1\nMar 2,sale,2\n", ["x = fee"], 'line 1, has "date"'),
        ("Title\nid,Unit price\n1,2\n", ["x = unit price * 2"], "as [Unit price]"),
        ("id,In-Out\n1,2\n", ["x = In-Out"], "as [In-Out]"),
        ("id,Sum [EUR]\n1,2\n", ["x = [Sum [EUR]]"], "as [#2]"),
        ("id,Sum [EUR]\n1,2\n", ["x = [Sum EUR]"], "did you mean [#2]?"),
        ("id,Unit price\n1,2\n", ["x = [unit price] * * 2"], "INVALID_EXPRESSION"),
        ("id,Сумма\n1,2\n".encode("cp1251"), ["x = Сумма"], "a guess; give the table's encoding"),
        ("<html><table><tr><td>a</td></tr>", ["x = a"], "save it as CSV"),
        (b"%PDF-1.7\n", ["x = a"], "PDF"),
        ("a,b\n1,2\n", ["x = [#3]"], "the header has 2"),
        ("a,b\n1,2\n", ["x = a", "--no-header"], "position"),
        ("a,b\n\n1,2\n", ["x = a", "--header-line", 2], "line 2"),
        ("a,b\n1,2\n", ["x = a", "--header-line", 10**30], "holds no header"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_an_error_names_the_real_cause(table, content, arguments, cause):
    assert table(content, *arguments).failed(1, cause)


def test_the_header_flags_exclude_each_other(table):
    assert table("a\n1\n", "b = a", "--no-header", "--header-line", 1).failed(2, "not both")


def test_a_heading_above_a_list_leads_to_total(fixdec):
    Path("a.txt").write_text("Amount\n1\n2\n")
    assert fixdec("sum", "@a.txt").failed(1, "fixdec total a.txt")
    assert fixdec("total", "a.txt", "amount") == (0, "3\n", "")


def test_a_row_of_numbers_that_equals_the_header_is_computed(table):
    assert table("k,5\na,1\nk,5\n", "y = [5] * 2") == (0, "k,5,y\na,1,2\nk,5,10\n", "")
