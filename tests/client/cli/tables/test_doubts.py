"""A table that may give a wrong number gets one warning, and an ordinary one gets none."""

import lzma

import pytest

ROWS = "".join(f"2026-03-{day:02},shop,{day}.50\n" for day in range(1, 26))
HEADER = "day,memo,x\n"


@pytest.mark.parametrize(
    "row",
    [
        "Closing balance,,7",
        "2026-03-31,CLOSING BALANCE,7",
        "2026-03-31,Balance as of 31/03/2026,7",
        ",Balance brought forward,7",
        "2026-03-31,Grand Total:,7",
        "Total for March,,7",
        "31.03.,Neuer Kontostand,7",
        "31.03.,Anfangssaldo,7",
        "31/03,Solde au 31/03,7",
        "31/03,Saldo anterior,7",
        "3/31,期末余额,7",
    ],
)
def test_a_total_or_a_balance_at_either_end(total, row):
    assert total(f"{HEADER}{ROWS}{row}\n", "x").warned("344.50\n", "line 27", "--where")
    assert total(f"{HEADER}{row}\n{ROWS}", "x").warned("344.50\n", "line 2,", "--where")


@pytest.mark.parametrize(
    "memo", ["Balance transfer fee", "New Balance shoes", "Total Energies", "Summer sale", "余额宝"]
)
def test_a_memo_with_such_a_word_is_ordinary(total, memo):
    assert total(f"{HEADER}2026-03-31,{memo},7\n", "x") == (0, "7\n", "")


def test_several_such_rows_share_a_warning(total):
    done = total("k,x\nOpening balance,1\na,2\nb,4\nClosing balance,7\n", "x")
    assert done.warned("14\n", 'line 2, "Opening', 'line 5, "Closing')


def test_a_last_row_that_is_the_sum_of_the_others(total, table, short_batches):
    text = f"{HEADER}{ROWS},,337.5\n\nThe end\n"
    assert total(text, "x").warned("675.00\n", "line 27", "sum of the rows above", "--where")
    assert "line 27" in table(text, "s += x").err
    assert total(text, "x", "--last-line", 26) == (0, "337.50\n", "")


@pytest.mark.parametrize(
    ("text", "formula"),
    [("x\n1\n2\n3\n", "x"), ("x\n5\n-2\n-3\n0\n", "x"), ("q,p\n1,5\n1,6\n1,7\n3,8\n", "q * p")],
)
def test_a_sum_by_chance_is_ordinary(total, text, formula):
    assert total(text, formula).err == ""


@pytest.mark.parametrize("codes", ["EUR CHF", "eur usd", "€ $", "n/a KES EUR CHF"])
def test_amounts_beside_different_currencies(total, table, short_batches, codes):
    text = "k,x,unit\n" + "".join(f"a,10,{code}\n" * 6 for code in codes.split())
    assert total(text, "x").warned(f"{60 * len(codes.split())}\n", "--by unit")
    assert total(text, "x", "--by", "k").err.count("--by unit") == 1
    assert "--by unit" in table(text, "s += x").err
    assert table(text, "y = x * 2").err == total(text, "x", "--by", "unit").err == ""


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("x,c\n1,USD\n2,$\n4,\n", ["x"]),
        ("x,c\n1,EUR\n,CHF\nx,c\n", ["x"]),
        ("x,c\n1,MAD\n2,FRA\n", ["x"]),
        ("x,c\n1,Ada\n2,Ron\n", ["x"]),
        ("k,x,c\na,1,EUR\nb,2,CHF\n", ["x", "--by", "k"]),
        ("x,c\n1,EUR\n2,CHF\n", ["x", "--where", 'c = "EUR"']),
        ("x,c\n1,EUR\n2,CHF\n", ['x * if(c = "CHF", 1.05, 1)']),
        ("x,c\n1,EUR\n2,CHF\n", ["1"]),
    ],
)
def test_currencies_that_are_not_mixed(total, text, arguments):
    assert total(text, *arguments)[::2] == (0, "")


@pytest.mark.parametrize(
    ("text", "arguments", "answer", "warning"),
    [
        ("k,m,x\na,b,1\nc,2\n", ["x"], "1", "line 3 has 2 cells"),
        ("k,m,x\na,b,1\nc;d;2\n", ["x"], "1", "line 3 has 1 cell,"),
        ("x,k\n1,a\n2\n", ["x", "--where", 'k = "a"'], "1", "line 3 has 1 cell,"),
        ("x,,k\n,1,a\n", ["x"], "0", "[#2]"),
        ("x,,k\n,1,a\n", ["x", "--missing", "zero"], "0", 'no row has a number under "x"'),
        ("x,k\n1,a\n", ["x", "--where", 'k = "A"'], "0", "no row meets --where"),
        ("p,d\n50,20%\n", ["p - d"], "49.80", "percentage"),
        ("x\n1\n2\n", ["max(x)"], "3", "fixdec sheet"),
    ],
)
def test_one_warning(total, text, arguments, answer, warning):
    assert total(text, *arguments).warned(f"{answer}\n", warning)


def test_two_rows_that_could_be_the_header(total):
    later = total("x,,\n9,,\n8,,\n,k,x\n,a,1\n,b,2\n,c,4\n", "x")
    assert later.warned("7\n", "line 1 may start a table", "line 4 is taken as the header")
    first = total("x,k,m\n9,a,\n\n,k,x\n,a,1\n,b,2\n", "x")
    assert first.warned("9\n", "line 4 may start a table", "line 1 is taken as the header")


@pytest.mark.parametrize("formula", ["p * (1 - d)", "p * d", "d + d", "1 - d - d", "p - p * d"])
def test_a_percentage_that_is_used_as_a_share_is_ordinary(total, formula):
    assert total("p,d\n50,20%\n", formula)[::2] == (0, "")


def test_a_column_that_rounding_has_left_one_digit(table):
    text, loan = "y\n120%\n6%\n7%\n", ("r = y / 12", "pay = pmt(r, 360, -200000)")
    done = table(text, *loan, "--scale", 2)
    assert done.warned(done.out, '"r"', "0.00 on line 3", "fixdec sheet")
    assert table(text, loan[0], "--scale", 2).err == table(text, *loan, "--scale", 4).err == ""
    assert table("y\n12%\n", *loan, "--scale", 2).err == ""


@pytest.mark.parametrize("sign", "-*/")
def test_only_a_plus_goes_before_the_equals_sign(table, sign):
    assert table("x\n1\n", f"x {sign}= 2").failed(1, f"x = x {sign} (")
    assert table("x\n1\n", f"[x {sign}]= 2").out == f"x,x {sign}\n1,2\n"


def test_nothing_that_is_made_would_run_in_a_spreadsheet(table, total):
    assert table("x\n1\n", "[@a] = -x", "[=b] = x").out == "x, @a, =b\n1,-1,1\n"
    text = ' +k,x\n" =a",1\n\t@b,2\n-5,4\n=a,8\n'
    assert total(text, "+x", "--by", "+k").out == " +k, +x\n =a,9\n @b,2\n-5,4\n"
    assert '"by": ["=a"]' in total(text, "x", "--by", "+k", "--json").out


@pytest.mark.parametrize("name", ["Net Amount", "betrag (EUR)", "Sum [EUR]", "1st", "sum(v)"])
def test_a_term_that_is_no_formula_may_be_a_name(total, name):
    assert total(f"Title\nk,v,{name.upper()}\na,1,2.5\n", name, "v") == (0, "2.5 1\n", "")


def test_a_backslash_is_the_yen_sign_only_in_shift_jis(total):
    text = "品名,金額\nC:\\1,\\700\nC:\\1,-\\50\n"
    for encoding in ("cp932", "sjis"):
        done = total(text.encode("cp932"), "金額", "--by", "品名", "--encoding", encoding)
        assert done == (0, "品名,金額\nC:\\1,650\n", "")
    assert total(text, "金額").failed(1, "line 2")


@pytest.mark.parametrize(
    ("content", "term", "right", "wrong"),
    [
        (b"PAR1\x15\x04\xff\x81", "x", "Parquet", "--encoding"),
        (lzma.compress(b"x\n1\n"), "x", "unpack it", "--encoding"),
        ("k,x\na,1\nb,2,\n", "x", 'remove the spare ","', "quotes"),
        ("k,x,,m\na,EUR,0.19,b\n", "x", "may be in [#3]", "--na"),
        ("Tag;Betrag (EUR);Betrag (CHF)\n", "betrag", "[Betrag (EUR)] or [Betrag (CHF)]", "--"),
        ("v\n1\n", "SUM(v * 2)", "give only v * 2", "a + b + c"),
        ("k,x\na,1\nEnd,see page 2\n", "x", "--where or --last-line", "--na"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_message_points_the_right_way(total, content, term, right, wrong):
    done = total(content, term)
    assert done.failed(1, right) and wrong not in done.err


def test_a_header_may_start_as_a_parquet_file_does(total):
    assert total("PAR1,PAR2\n1,2\n", "par1") == (0, "1\n", "")
