"""Whole calculations in one call: an invoice, a loan, totals by key, and how a sheet scales."""

import random
from collections import Counter
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from fractions import Fraction
from itertools import accumulate

import duckdb
import grpc
import pyarrow as pa

from benchmarks.measure import best_times, peak_memory, print_table
from benchmarks.release import RELEASE, ROOT, released_server
from fixdec.v1 import decimal_pb2 as pb
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_client import Client
from tests.support.server import running_server

INVOICE = (ROOT / "examples/invoice.sheet").read_text()
LOAN = """
_rate    = yearly / 12
month    = sequence(360)
_before  = prev(balance, amount)
interest = round(_before * _rate, 2)
paid     = if(month = 360, _before + interest, round(-pmt(_rate, 360, amount), 2))
balance  = _before + interest - paid
"""
GROWING = {
    "A sum of quotients that never end": "answer = sum(price / divisor)",
    "A running balance": "answer = prev(answer, 0) + price",
    "An allocation, ten rows to a group": "answer = allocate(sum(qty by order), price, 2)",
}
ROWS = 1_000_000
CENT = Decimal("0.01")
TO_CENTS = {"scale": 2, "rounding": pb.ROUNDING_HALF_UP}


def cents(amount):
    return amount.quantize(CENT, ROUND_HALF_UP)


def verdict(is_met):
    return "met" if is_met else "missed"


def invoice_in_one_call(stub, lines):
    columns = {name: pb.Column(values=values) for name, values in lines.items()}
    request = pb.EvaluateSheetRequest(sheet=INVOICE, columns=columns, rounding=pb.ROUNDING_HALF_UP)
    found = stub.EvaluateSheet(request)
    return list(found.groups["vat"].values), found.values["total"]


def amounts_by_rate(stub, lines):
    request = pb.BatchRequest(
        operation=pb.OPERATION_MUL, a=lines["qty"], b=lines["price"], **TO_CENTS
    )
    by_rate = {}
    for amount, rate in zip(stub.Batch(request).results, lines["rate"], strict=True):
        by_rate.setdefault(rate, []).append(amount)
    return {rate: stub.Sum(pb.SumRequest(values=it)).result for rate, it in by_rate.items()}


def invoice_in_eight_calls(stub, lines):
    """Makes a call for each figure that an invoice prints."""
    taxable = amounts_by_rate(stub, lines)
    vat = [
        stub.Mul(pb.MulRequest(a=amount, b=f"{rate}e-2", **TO_CENTS)).result
        for rate, amount in taxable.items()
    ]
    net, tax = (stub.Sum(pb.SumRequest(values=it)).result for it in (taxable.values(), vat))
    return vat, stub.Add(pb.AddRequest(a=net, b=tax)).result


def invoice_in_five_calls(stub, lines):
    """Makes as few calls as will give the same answers."""
    taxable = amounts_by_rate(stub, lines)
    rates = [f"{rate}e-2" for rate in taxable]
    request = pb.BatchRequest(operation=pb.OPERATION_MUL, a=taxable.values(), b=rates, **TO_CENTS)
    vat = list(stub.Batch(request).results)
    return vat, stub.Sum(pb.SumRequest(values=[*taxable.values(), *vat])).result


def invoice():
    rng = random.Random(20)
    lines = {
        "qty": [str(rng.randint(1, 12)) for _ in range(20)],
        "price": [f"{rng.randrange(100)}.{rng.randrange(1000):03}" for _ in range(20)],
        "rate": ["19", "7"] * 10,
    }
    taxable = Counter()
    for qty, price, rate in zip(*(map(Decimal, it) for it in lines.values()), strict=True):
        taxable[rate] += cents(qty * price)
    vat = [cents(amount * rate / 100) for rate, amount in taxable.items()]
    expected = [*map(str, vat)], str(taxable.total() + sum(vat))
    with running_server() as ours, released_server() as theirs:
        today, before = (
            DecimalServiceStub(grpc.insecure_channel(it.address)) for it in (ours, theirs)
        )
        ways = [
            lambda: invoice_in_one_call(today, lines),
            lambda: invoice_in_eight_calls(before, lines),
            lambda: invoice_in_five_calls(before, lines),
        ]
        assert [way() for way in ways] == [expected] * 3
        one, eight, five = best_times(ways)
    print_table(
        "An invoice of 20 lines and two rates, over gRPC",
        ["Way", "µs", "Times the sheet's", "Target"],
        [
            ["One sheet", f"{one * 1e6:.0f}", "1", ""],
            [
                f"Eight calls of {RELEASE}",
                f"{eight * 1e6:.0f}",
                f"{eight / one:.1f}",
                f"4: {verdict(eight >= 4 * one)}",
            ],
            [f"Five calls of {RELEASE}", f"{five * 1e6:.0f}", f"{five / one:.1f}", ""],
        ],
    )


def loan_by_decimal(amount="200000", yearly="0.05"):
    balance, rate = Decimal(amount), Decimal(yearly) / 12
    payment = cents(balance * rate / (1 - (1 + rate) ** -360))
    columns = {"month": [], "interest": [], "paid": [], "balance": []}
    months, interests, payments, balances = columns.values()
    for month in range(1, 361):
        interest = (balance * rate).quantize(CENT, ROUND_HALF_UP)
        paid = balance + interest if month == 360 else payment
        balance = balance + interest - paid
        months.append(str(month))
        interests.append(str(interest))
        payments.append(str(paid))
        balances.append(str(balance))
    return columns


def make_table(rows):
    """Returns invoice lines as an Arrow table, and as whole numbers of units."""
    rng = random.Random(rows)
    units = {
        name: [rng.randrange(1, top) for _ in range(rows)]
        for name, top in (("qty", 100), ("price", 10**6), ("divisor", 10**6), ("shop", 1001))
    }
    price = pa.array(units["price"]).cast(pa.decimal128(20, 0)).cast(pa.decimal128(10, 0))
    table = {
        "qty": pa.array(units["qty"], pa.int8()).cast(pa.decimal128(6, 0)),
        "price": price.view(pa.decimal128(10, 2)),
        "divisor": units["divisor"],
        "shop": [f"shop {shop}" for shop in units["shop"]],
        "order": [f"order {row // 10}" for row in range(rows)],
    }
    return pa.table(table), units


def beside_rivals(client, table, units):
    def loan():
        variables = {"amount": "200000", "yearly": "0.05"}
        return client.evaluate_sheet(LOAN, variables, rounding="half_up").columns

    assert loan() == loan_by_decimal()
    connection = duckdb.connect(config={"threads": 1})
    connection.from_arrow(table).create("lines")
    query, sheet = (
        "SELECT shop, sum(qty * price) AS net FROM lines GROUP BY shop",
        "net = sum(qty * price by shop)",
    )
    by_key = [
        lambda: client.evaluate_sheet(sheet, columns=table).to_arrow(groups=True),
        lambda: connection.sql(query).to_arrow_table(),
    ]
    expected = Counter()
    for qty, price, shop in zip(units["qty"], units["price"], units["shop"], strict=True):
        expected[f"shop {shop}"] += qty * price * CENT
    for way in by_key:
        assert dict(zip(*way().to_pydict().values(), strict=True)) == expected
    rows = []
    for name, rival, ways, most in (
        ("A loan of 360 months", "a `decimal` loop", [loan, loan_by_decimal], 10),
        (f"{ROWS:,} Arrow rows totalled by 1,000 text keys", "DuckDB", by_key, 2),
    ):
        ours, theirs = best_times(ways)
        target = f"{most}: {verdict(ours <= most * theirs)}"
        rows.append(
            [
                name,
                rival,
                f"{ours * 1e3:.2f}",
                f"{theirs * 1e3:.2f}",
                f"{ours / theirs:.1f}",
                target,
            ]
        )
    print_table(
        "Sheets in process", ["Work", "Rival", "ms", "Its ms", "Times its time", "Target"], rows
    )


def expected_answers(units):
    """Yields the right answer to each of GROWING, as whole cents."""
    qty, price, divisor = units["qty"], units["price"], units["divisor"]
    with localcontext(Context(prec=60)):
        yield [round(sum(Decimal(a) / b for a, b in zip(price, divisor, strict=True)))]
    yield list(accumulate(price))
    shares = []
    for start in range(0, len(price), 10):
        amount, weights = 100 * sum(qty[start : start + 10]), price[start : start + 10]
        parts = [divmod(amount * weight, sum(weights)) for weight in weights]
        left = amount - sum(floor for floor, _ in parts)
        raised = sorted(range(10), key=lambda row: -parts[row][1])[:left]
        shares += [floor + (row in raised) for row, (floor, _) in enumerate(parts)]
    yield shares


def growth(client, tables):
    works, peaks = {name: [] for name in GROWING}, {name: [] for name in GROWING}
    for table, units in tables:
        for (name, sheet), expected in zip(GROWING.items(), expected_answers(units), strict=True):

            def work(sheet=sheet, table=table):
                return client.evaluate_sheet(sheet, columns=table, scale=2)

            found = work()
            texts = found.columns.get("answer") or [str(found.values["answer"])]
            assert [Fraction(text) * 100 for text in texts] == expected, name
            works[name].append(work)
            setup = (
                "from benchmarks.sheets import Client, make_table\n"
                f"table = make_table({len(table)})[0]\n"
                f"work = lambda table: Client().evaluate_sheet({sheet!r}, columns=table, scale=2)\n"
                "work(table[:10])"
            )
            peaks[name].append(peak_memory(setup, "work(table)"))
    rows = []
    for name in GROWING:
        times = best_times(works[name])
        slower, larger = (large / small for small, large in (times, peaks[name]))
        per_row = f"{times[1] / ROWS * 1e9:.0f}", f"{peaks[name][1] / ROWS:.0f}"
        rows.append(
            [name, *per_row, f"{slower:.1f}", f"{larger:.1f}", verdict(max(slower, larger) <= 15)]
        )
    header = [
        "Sheet",
        "ns a row",
        "Bytes a row",
        "Times the time",
        "Times the memory",
        "In proportion",
    ]
    print_table(f"From {ROWS // 10:,} rows to {ROWS:,}", header, rows)


def main():
    client, large = Client(), make_table(ROWS)
    invoice()
    beside_rivals(client, *large)
    growth(client, [make_table(ROWS // 10), large])


if __name__ == "__main__":
    main()
