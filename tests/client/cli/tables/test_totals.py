"""fixdec total, running totals, and what counts as an empty cell."""

import json
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import partial
from itertools import accumulate

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fixdec_client._tables.computing import totals
from fixdec_client._tables.reading import body
from fixdec_client._transport import local
from fixdec_core.limits import Limits

amounts = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(-9999, 9999), st.integers(0, 4)
)


@settings(max_examples=60, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(st.sampled_from("abc"), st.none() | amounts), min_size=1, max_size=40),
    st.sampled_from([20, 100, 10_000]),
    st.booleans(),
)
def test_sums_are_exact_and_rounded_once(total, table, monkeypatch, rows, batch, to_cents):
    def written(number):
        return f"{(number.quantize(Decimal('0.01'), ROUND_HALF_UP) if to_cents else number) + 0:f}"

    monkeypatch.setattr(body, "_BATCH_CHARACTERS", batch)
    flags = ["--scale", 2, "--rounding", "half-up"] if to_cents else []
    flags += ["--decimal-mark", "point"]
    text = "kind,x\n" + "".join(f"{kind},{'' if x is None else x}\n" for kind, x in rows)
    values = [Decimal(0) if x is None else x * 3 for _, x in rows]
    groups = {}
    for (kind, _), value in zip(rows, values, strict=True):
        groups[kind] = groups.get(kind, 0) + value

    assert total(text, "x * 3", *flags)[:2] == (0, f"{written(sum(values))}\n")
    by_kind = "".join(f"{kind},{written(value)}\n" for kind, value in groups.items())
    assert total(text, "x * 3", "--by", "kind", *flags).out == f"kind,x * 3\n{by_kind}"
    running = [line.split(",")[2] for line in table(text, "s += x * 3", *flags).out.splitlines()]
    pairs = zip(rows, accumulate(values), strict=True)
    assert running == ["s", *("" if x is None else written(s) for (_, x), s in pairs)]


@pytest.mark.parametrize(
    ("text", "arguments", "out"),
    [
        ("x\n", ["x"], "0\n"),
        ("k,x\n", ["x", "--by", "k"], "k,x\n"),
        ("k;x\na;1,50\nb;2\n", ["-x", "1", "--trim"], "-3.5 2\n"),
        ("k;x\na;1,50\n a ;2\n", ["x", "--by", "K"], "k;x\na;3,50\n"),
        ('k,x\n"a,""b",1\n', ["max(x, 2)", "--by", "k"], 'k,"max(x, 2)"\n"a,""b",2\n'),
        ('k,x\na,"1,5"\n', ["x", "--by", "[k]"], 'k,x\na,"1,5"\n'),
        ("a,b,x\n1,p,1\n1,q,2\n1,p,4\n", ["x", "--by=b", "--by=a"], "b,a,x\np,1,5\nq,1,2\n"),
        ("k,x\n,\n\na,\nk,x\n,2\nThe end\n", ["x", "--by", "k"], "k,x\na,0\n,2\n"),
        ("k,x\né,1\ne\u0301,2\nThe end\n", ["x + 1", "--by=k", "--missing=zero"], "k,x + 1\né,5\n"),
        ("k [1],x\na,1\n", ["x", "--by", "k [1]"], "k [1],x\na,1\n"),
        ("a,1\nb,2\na,4\n", ["[#2]", "--by", "[#1]", "--no-header"], "a,5\nb,2\n"),
        ("k,x\na,1\nb,-\n,\n", ["x + 1", "--na", "-", "--missing", "zero"], "3\n"),
        ("x\n0.5\n2.5\n", ["round(x)", "--rounding", "half-up"], "4\n"),
        ("x\n1.005\n", ["x", "--scale", 2, "--json"], '{"result": "1.00", "inexact": true}\n'),
        (
            "k,x\na,1\n",
            ["x", "--by=k", "--json"],
            '{"by": ["a"], "result": "1", "inexact": false}\n',
        ),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_total(total, text, arguments, out):
    assert total(text, *arguments) == (0, out, "")


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        ("k,x\na,1\nb,1,234\n", ["x", "--by", "k"], "line 3"),
        ("x\n1\noops\n", ["x", "--missing", "zero"], "line 3"),
        ("x\n4\n2\n", ["x / 9", "--rounding=unnecessary"], '"x / 9": the exact result never ends;'),
        ("x\n1\n0.5\n", ["round(x, 0, unnecessary)"], "line 3"),
        ("x\n1\n0\n", ["1 / x"], "division by zero"),
        ("k,x\na,1\nb,0.5\n", ["x", "--by=k", "--scale=0", "--rounding=unnecessary"], "total of"),
        ("kind,x\na,1\n", ["x", "--by", "knid"], "did you mean kind?"),
    ],
)
def test_a_fault_means_no_total(total, text, arguments, cause):
    assert total(text, *arguments).failed(1, cause)


@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(-99, 99), st.integers(1, 8))))
def test_terms_that_never_end_are_summed_exactly(total, short_batches, rows):
    sums = {}
    for kind, a, b in rows:
        sums[kind] = sums.get(kind, 0) + Fraction(a, b)
    text = "k,t,n\n" + "".join(f"{kind},{a},{b}\n" for kind, a, b in rows)
    printed = total(text, "min(t) / n", "--by", "k", "--scale", 1, "--json").out.splitlines()
    found = [(*it["by"], Fraction(it["result"]), it["inexact"]) for it in map(json.loads, printed)]
    assert found == [(k, round(it, 1), round(it, 1) != it) for k, it in sums.items()]


def test_only_a_total_that_never_ends_gets_20_places(total, table):
    done = total("k,x\na,1\n,1\na,2\nb,6.0\n", "x / 3", "sqrt(2) * 0 + 1 / 7 * 7", "--by", "k")
    assert done.out.splitlines()[1:] == ["a,1,2", f",0.{'3' * 20},1", "b,2.0,1"]
    assert done.err == "Note: rounded to 20 places; --scale sets how many\n"
    assert total("x\n4\n2\n", "sqrt(x)", "1 / 3", "--scale", 2) == (0, "3.41 0.67\n", "")
    assert "write round(" in table("x\n1\n", "s += x / 3").err


def test_the_different_terms_that_never_end_have_a_limit(total, monkeypatch):
    monkeypatch.setattr(totals, "MAX_NON_TERMINATING", 2)
    assert total("x\n" + "1\n2\n3\n" * 9, "x / 3") == (0, "18\n", "")
    assert total("x\n1\n2\n4\n", "x / 3").failed(1, "limit of 2;")


def test_rows_that_lack_some_operands_are_pointed_out(total):
    assert total("a,b\n1,2\n3,\n,4\n", "a * b").warned("2\n", "line 3", "--missing zero")


def test_groups_that_differ_only_in_case_are_pointed_out(total):
    assert total("k,x\nab,1\nAB,2\n", "x", "--by", "k").warned("k,x\nab,1\nAB,2\n", '"AB"')


@pytest.mark.parametrize("limit", ["MAX_GROUPS", "MAX_GROUP_CHARACTERS"])
def test_the_groups_have_a_limit(total, monkeypatch, limit):
    monkeypatch.setattr(totals, limit, 8)
    assert total("k,x\n" + "a,1\n" * 20, "x", "--by", "k").status == 0
    rows = "".join(f"{n},1\n" for n in range(9))
    assert total(f"k,x\n{rows}", "x", "--by", "k").failed(1, "limit of")


def test_zero_fills_neither_blank_rows_nor_headers_nor_bad_rows(table):
    done = table(
        "k,a,b\nx,1,\n,,\n\ny,,\nk,a,b\nz,?,1\n", "c = a - b", "d = c + 1", "--missing=zero"
    )
    assert done.out == "k,a,b,c,d\nx,1,,1,2\n,,,,\n\ny,,,0,1\nk,a,b,c,d\nz,?,1,,\n"
    assert done.status == 1 and "--missing" not in done.err


def test_a_running_total_replaces_its_column(table):
    done = table("x,Run sum\n1,9\n2,9\n", "[run sum] += x", "x+=x", "y = x * 2")
    assert done == (0, "x,Run sum,y\n1,1,2\n3,3,6\n", "")
    assert table("x\n1\n", "[x +] = x").out == "x,x +\n1,1\n"
    assert table("x\n1\n", "+= x").failed(2, "NAME = FORMULA")


@pytest.mark.parametrize("bad", ["oops", "0", "3", "1,1"])
def test_a_running_total_stops_at_a_bad_row(table, short_batches, bad):
    text = f"k,x\na,1\nb,{bad}\n" + "c,1\n" * 20
    assignments = "y = 1 / x * 0", "s += 1 / x + y", "t += s", "n += 1"
    done = table(text, *assignments, "--missing", "zero")
    lines = done.out.splitlines()
    assert lines[1] == "a,1,0,1,1,1" and all(line.startswith("c,1,0,,,") for line in lines[3:])
    # Only a row with too many cells is bad for a total that reads none of them.
    assert lines[-1] == f"c,1,0,,,{'' if bad == '1,1' else 22}"
    assert done.status == 1 and "1 row has no result" in done.err and "from line 3 on" in done.err
    second = json.loads(table(text, *assignments, "--json").out.splitlines()[1])
    assert [error["index"] for error in second["errors"]] == list(range(1, 22))


def test_a_batch_that_is_split_adds_each_row_once(table, monkeypatch):
    monkeypatch.setattr(local, "Settings", partial(local.Settings, limits=Limits(100)))
    done = table("a\n" + "90\n" * 9, "s += a", "b = 10^a", "t += b")
    rows = "".join(f"90,{90 * n},{10**90},{n * 10**90}\n" for n in range(1, 10))
    assert done == (0, f"a,s,b,t\n{rows}", "")
    done = table("a\n9e99\n9e99\n1\n", "s += a")
    assert (done.status, done.out) == (1, f"a,s\n9e99,{9 * 10**99}\n9e99,\n1,\n")
