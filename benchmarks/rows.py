"""Business formulas on everyday amounts, beside a `decimal` loop. Every answer is checked."""

import decimal
import random
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import grpc

from benchmarks.measure import best_times, print_table
from fixdec.v1 import decimal_pb2, decimal_pb2_grpc
from fixdec_client import Client
from tests.support.server import running_server

ROWS = 100_000
# A `decimal` loop over this many powers already takes a good part of a second.
INTEREST_ROWS = 20_000
CENT = Decimal("0.01")
TEN, TWELVE, TWENTY_TWO = map(Decimal, ("0.10", "0.12", "0.22"))


class Work(NamedTuple):
    formula: str
    # This takes the formula's variables, as Decimals, in the order of `names`.
    rival: Callable[..., Decimal]
    names: str
    target: float
    rows: int = INTEREST_ROWS
    scale: int | None = 2


def loan(p, r, n):
    monthly = r / 12
    return p * monthly / (1 - (1 + monthly) ** -n)


def tax(income):
    if income <= 11600:
        return income * TEN
    if income <= 47150:
        return 1160 + (income - 11600) * TWELVE
    return 5426 + (income - 47150) * TWENTY_TWO


LOAN = Work("p * (r/12) / (1 - (1 + r/12)^-n)", loan, "p r n", 4)
INVOICE = Work("qty * price * (1 + vat)", lambda q, p, v: q * p * (1 + v), "qty price vat", 5, ROWS)
PRODUCT = Work("price * r", Decimal.__mul__, "price r", 4, ROWS)
BRACKETS = (
    "if(income <= 11600, income * 10%, income <= 47150, 1160 + (income - 11600) * 12%,"
    " 5426 + (income - 47150) * 22%)"
)
IN_PROCESS = [
    INVOICE._replace(scale=None),
    INVOICE,
    Work(BRACKETS, tax, "income", 4, ROWS),
    LOAN,
    LOAN._replace(formula="pmt(r/12, n, -p)"),
    Work("p * (1 + r/365)^d", lambda p, r, d: p * (1 + r / 365) ** d, "p r d", 4),
    Work("p * exp(r * t)", lambda p, r, t: p * (r * t).exp(), "p r t", 4),
    Work("p * (1 + r)^(d/365)", lambda p, r, d: p * (1 + r) ** (d / 365), "p r d", 4),
    Work("sqrt(p)", Decimal.sqrt, "p", 4),
]


def make_columns(work):
    rng = random.Random(1)

    def cents(least, most):
        return f"{rng.randrange(least, most)}.{rng.randrange(100):02}"

    makers = {
        "qty": lambda: str(rng.randrange(1, 100)),
        "price": lambda: cents(1, 10_000),
        "vat": lambda: rng.choice(["0.00", "0.07", "0.19"]),
        "income": lambda: cents(0, 90_000),
        "p": lambda: cents(1_000, 1_000_000),
        "r": lambda: f"0.{rng.randrange(50, 1500):04}",
        "n": lambda: str(rng.randint(12, 360)),
        "d": lambda: str(rng.randint(30, 10_800)),
        "t": lambda: cents(0, 30),
    }
    return {name: [makers[name]() for _ in range(work.rows)] for name in work.names.split()}


def with_decimal(work, columns):
    values = map(work.rival, *(map(Decimal, texts) for texts in columns.values()))
    if work.scale is None:
        return list(map(str, values))
    return [str(value.quantize(CENT)) for value in values]


def race(label, work, columns, ours, to_texts=list):
    """Returns a row of the report. The loop is timed at 28 digits, and is the oracle at 60."""
    with decimal.localcontext(decimal.Context(prec=60)):
        assert to_texts(ours()) == with_decimal(work, columns), label
    seconds, rival = best_times([ours, lambda: with_decimal(work, columns)])
    verdict = f"{work.target}: {'met' if rival / seconds >= work.target else 'MISSED'}"
    times = (f"{it / work.rows * 1e9:,.0f}" for it in (seconds, rival))
    return label, *times, f"{rival / seconds:.2f}", verdict


def in_process(work):
    client, columns = Client(), make_columns(work)
    label = f"`{work.formula}`{', exact' if work.scale is None else ''}"
    return race(
        label,
        work,
        columns,
        lambda: client.evaluate_batch(work.formula, columns, scale=work.scale).texts,
    )


def over_loopback(address):
    lines, pairs = make_columns(INVOICE), make_columns(PRODUCT)
    a, b = pairs.values()
    batch = decimal_pb2.BatchRequest(operation="OPERATION_MUL", a=a, b=b, scale=2)
    formula = decimal_pb2.EvaluateBatchRequest(
        expression=INVOICE.formula, columns={it: {"values": lines[it]} for it in lines}, scale=2
    )

    def results(response):
        return response.results[:]

    with (
        grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel,
        Client(address) as client,
    ):
        stub = decimal_pb2_grpc.DecimalServiceStub(channel)
        yield race("Batch, request to response", PRODUCT, pairs, lambda: stub.Batch(batch), results)
        yield race(
            "EvaluateBatch, request to response",
            INVOICE._replace(target=4),
            lines,
            lambda: stub.EvaluateBatch(formula),
            results,
        )
        yield race(
            "`Client(address).batch`, list to list",
            PRODUCT._replace(target=2),
            pairs,
            lambda: client.batch("mul", a, b, scale=2).texts,
        )


def one_at_a_time():
    client, work = Client(), LOAN._replace(target=0.1, rows=1_000)
    columns = make_columns(work)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def ours():
        return [str(client.evaluate(work.formula, row, scale=2)) for row in rows]

    return race("One `evaluate` of the loan payment", work, columns, ours)


def main():
    header = ["Work", "fixdec, ns a row", "`decimal`", "Times faster", "Target"]
    print_table(
        "Formulas to cents, list to list through `Client()`", header, map(in_process, IN_PROCESS)
    )
    with running_server() as server:
        rows = [*over_loopback(server.address), one_at_a_time()]
    print_table(f"{ROWS:,} rows over loopback, and single calls in process", header, rows)


if __name__ == "__main__":
    main()
