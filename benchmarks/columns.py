"""Batch, Sum and Allocate on money rows, beside a `decimal` loop and Arrow."""

import random
from decimal import ROUND_HALF_EVEN, Decimal

import grpc
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.measure import best_times, peak_memory, print_table
from fixdec.v1 import decimal_pb2, decimal_pb2_grpc
from fixdec_client import Client
from tests.support.server import running_server

ROWS = 100_000
CENT = Decimal("0.01")
# Ten times the rows may cost this many times as much and still count as in proportion.
PROPORTIONAL = 15
CALLS = {
    "Batch": "CALLS['Batch'](context, 3, prices, rates, (2, 0, False)).results",
    "Sum": "CALLS['Sum'](context, values=prices).result",
    "Allocate": "CALLS['Allocate'](context, amount='1000000.00', weights=prices).shares",
}
SETUP = """
from benchmarks.columns import money_rows
from fixdec_server.calls import CALLS
from fixdec_server.calls.context import Context, Settings
from fixdec_server.engine import load_engine
context = Context(Settings(load_engine()))
prices, rates = money_rows({rows})
"""


def money_rows(rows):
    rng = random.Random(rows)
    prices = [f"{rng.randrange(1, 10_000)}.{rng.randrange(100):02}" for _ in range(rows)]
    rates = [f"{rng.randrange(2)}.{rng.randrange(10_000):04}" for _ in range(rows)]
    return prices, rates


def with_decimal(prices, rates):
    return [
        str((Decimal(price) * Decimal(rate)).quantize(CENT, ROUND_HALF_EVEN))
        for price, rate in zip(prices, rates, strict=True)
    ]


def with_arrow(prices, rates):
    product = pc.multiply(
        pa.array(prices).cast(pa.decimal128(12, 2)), pa.array(rates).cast(pa.decimal128(12, 4))
    )
    cents = pc.round(product, 2, round_mode="half_to_even").cast(pa.decimal128(25, 2))
    return cents.cast(pa.string())


def compare_batches():
    prices, rates = money_rows(ROWS)
    request = decimal_pb2.BatchRequest(operation="OPERATION_MUL", a=prices, b=rates, scale=2)
    with (
        running_server() as server,
        grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel,
        Client(server.address) as remote,
    ):
        stub, local = decimal_pb2_grpc.DecimalServiceStub(channel), Client()
        ways = {
            "`decimal` loop": (lambda: with_decimal(prices, rates), list),
            "Batch over loopback, request to response": (
                lambda: stub.Batch(request),
                lambda response: response.results[:],
            ),
            "`Client(address).batch`, list to list": (
                lambda: remote.batch("mul", prices, rates, scale=2).texts,
                list,
            ),
            "`Client().batch`, list to list": (
                lambda: local.batch("mul", prices, rates, scale=2).texts,
                list,
            ),
            "Arrow, list to Arrow strings": (lambda: with_arrow(prices, rates), pa.Array.to_pylist),
        }
        expected = with_decimal(prices, rates)
        for name, (work, to_texts) in ways.items():
            assert to_texts(work()) == expected, name
        times = dict(zip(ways, best_times([work for work, _ in ways.values()]), strict=True))

    rival, batch, *_ = times.values()
    print_table(
        f"{ROWS:,} money rows, multiplied and rounded to cents",
        ["Way", "ns a row", "Times faster than `decimal`"],
        [(name, f"{it / ROWS * 1e9:.0f}", f"{rival / it:.2f}") for name, it in times.items()],
    )
    print(f"\nTarget, loopback 1.25 times faster: {'met' if rival / batch >= 1.25 else 'MISSED'}")


def check(name, answer, prices, rates):
    total = sum(map(Decimal, prices))
    if name == "Batch":
        assert answer == with_decimal(prices, rates)
    elif name == "Sum":
        assert answer == str(total)
    else:
        assert sum(map(Decimal, answer)) == 1_000_000
        for share, weight in zip(answer, prices, strict=True):
            assert abs(Decimal(share) - 1_000_000 * Decimal(weight) / total) < CENT


def prepare(name, rows):
    """One call, unsplit, as the server runs it, and its peak bytes."""
    setup, names = SETUP.format(rows=rows), {}
    exec(setup, names)
    work = eval(f"lambda: {CALLS[name]}", names)
    check(name, work(), names["prices"], names["rates"])
    return work, peak_memory(setup, CALLS[name])


def compare_sizes():
    table = []
    for name in CALLS:
        (work, memory), (more_work, more_memory) = prepare(name, ROWS), prepare(name, 10 * ROWS)
        seconds, more_seconds = best_times([work, more_work])
        growths = more_seconds / seconds, more_memory / memory
        table.append(
            (
                name,
                f"{seconds * 1e3:.1f} ms, {memory / 1e6:.1f} MB",
                f"{more_seconds * 1e3:.1f} ms, {more_memory / 1e6:.1f} MB",
                *(f"{growth:.1f}" for growth in growths),
                "met" if max(growths) <= PROPORTIONAL else "MISSED",
            )
        )
    header = ["Call", f"{ROWS:,} rows", f"{10 * ROWS:,} rows", "Time grows", "Memory grows"]
    print_table("Ten times the rows", [*header, f"At most {PROPORTIONAL}"], table)


if __name__ == "__main__":
    compare_batches()
    compare_sizes()
