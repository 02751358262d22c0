"""A table to an Arrow column of answers, on one thread, beside DuckDB, Polars and Arrow."""

import os
import random
from decimal import Decimal

# Polars reads this as it is imported.
os.environ["POLARS_MAX_THREADS"] = "1"

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.measure import best_times, print_table
from fixdec_client import Client

ROWS = 1_000_000
TYPES = {"qty": (6, 0), "price": (10, 2), "vat": (4, 3)}
# "Level" allows for this much noise.
LEVEL = 0.9
# Spark and Snowflake give everyday amounts in these types. They may cost this many times as much.
PADDED_TYPES = [pa.decimal128(38, 18), pa.decimal128(38, 10)]
PADDED_COST = 4


def make_table():
    """Returns invoice lines as decimal columns, and as each row's whole numbers of units."""
    rng = random.Random(ROWS)
    units = [
        (rng.randrange(1, 100), rng.randrange(1, 1_000_000), rng.choice([0, 55, 70, 190, 250]))
        for _ in range(ROWS)
    ]
    columns = {
        name: pa.array([Decimal(row[at]).scaleb(-scale) for row in units], pa.decimal128(p, scale))
        for at, (name, (p, scale)) in enumerate(TYPES.items())
    }
    return pa.table(columns), units


def duckdb_way(table, expression):
    """DuckDB gets a table of its own beforehand, as Polars does."""
    connection = duckdb.connect(config={"threads": 1})
    connection.from_arrow(table).create("lines")
    return lambda: connection.sql(f"SELECT {expression} FROM lines").to_arrow_table().column(0)


def polars_way(table, expression):
    frame = pl.from_arrow(table)
    return lambda: frame.select(expression).to_series().to_arrow()


def invoice_ways(table):
    """From strings, each rival is told the columns' types, which fixdec need not be."""
    sql = {name: f"{name}::DECIMAL{TYPES[name]}" for name in TYPES}
    polars = {name: pl.col(name).cast(pl.Decimal(*TYPES[name])) for name in TYPES}
    polars_gross = polars["qty"] * polars["price"] * (1 + polars["vat"])

    def with_arrow():
        qty, price, vat = (table[name].cast(pa.decimal128(*TYPES[name])) for name in TYPES)
        gross = pc.multiply(pc.multiply(qty, price), pc.add(vat, Decimal(1)))
        return pc.round(gross, 2, round_mode="half_towards_infinity").cast(pa.decimal128(38, 2))

    return {
        "DuckDB": duckdb_way(table, "round({qty} * {price} * (1 + {vat}), 2)".format(**sql)),
        "Polars": polars_way(table, polars_gross.round(2, "half_away_from_zero")),
        "Arrow": with_arrow,
    }


def division_ways(table):
    def with_arrow():
        quotient = pc.divide(table["price"], table["qty"])
        return pc.round(quotient, 4, round_mode="half_towards_infinity").cast(pa.decimal128(38, 4))

    # Polars divides at its operands' scale, so it is given enough places to round from.
    widened = pl.col("price").cast(pl.Decimal(16, 8))
    return {
        "DuckDB": duckdb_way(table, "round(price / qty, 4)::DECIMAL(18, 4)"),
        "Polars": polars_way(table, (widened / pl.col("qty")).round(4, "half_away_from_zero")),
        "Arrow": with_arrow,
    }


def rounded(numerator, denominator):
    """Returns the nearest whole number to a positive fraction, with ties going up."""
    return (2 * numerator + denominator) // (2 * denominator)


def wrong_rows(answers, expected, scale):
    """Counts the answers that differ from `expected`, which is in units of the scale."""
    if isinstance(answers, pa.ChunkedArray):
        answers = answers.combine_chunks()
    units = answers.cast(pa.decimal128(38, scale)).view(pa.decimal128(38, 0)).cast(pa.int64())
    return pc.sum(pc.not_equal(units, expected)).as_py()


def compare(work, table, formula, scale, rivals, expected, target):
    """Returns a row of the report. `target` names the rivals to be level with."""
    client = Client(scale=scale, rounding="half_up")
    ways = {"fixdec": lambda: client.evaluate_batch(formula, table).to_arrow(), **rivals}
    wrong = {name: wrong_rows(way(), expected, scale) for name, way in ways.items()}
    assert not wrong["fixdec"]
    seconds = dict(zip(ways, best_times(list(ways.values())), strict=True))
    speed = min(seconds[name] for name in target) / seconds["fixdec"]
    cells = (f"{seconds[name] / ROWS * 1e9:.0f} ns, {wrong[name]:,} wrong" for name in ways)
    verdict = "met" if speed >= LEVEL else "missed"
    return work, *cells, f"{speed:.2f}× the speed of {min(target, key=seconds.get)}: {verdict}"


def compare_padded(table, formula, expected):
    client = Client(scale=2, rounding="half_up")
    for kind in PADDED_TYPES:
        padded = table.cast(pa.schema(dict.fromkeys(TYPES, kind)))
        ways = [
            lambda it=it: client.evaluate_batch(formula, it).to_arrow() for it in (padded, table)
        ]
        assert not wrong_rows(ways[0](), expected, 2)
        seconds, plain = best_times(ways)
        verdict = "met" if seconds <= PADDED_COST * plain else "MISSED"
        yield kind, f"{seconds / ROWS * 1e9:.1f}", f"{seconds / plain:.1f}", verdict


def compare_sum(table, kind, cents):
    client, prices = Client(), pa.table({"price": table["price"].cast(kind)})
    ours, rival = lambda: client.sum(prices["price"]), duckdb_way(prices, "sum(price)")
    assert str(ours()) == f"{Decimal(cents).scaleb(-2):.{kind.scale}f}" == str(rival()[0])
    seconds, duck = best_times([ours, rival])
    times = (f"{it / ROWS * 1e9:.1f}" for it in (seconds, duck))
    return kind, *times, f"{duck / seconds:.2f}", "met" if duck / seconds >= 0.5 else "MISSED"


def main():
    pa.set_cpu_count(1)
    decimals, units = make_table()
    strings = decimals.cast(pa.schema(dict.fromkeys(TYPES, pa.string())))
    gross = pa.array([rounded(qty * price * (1000 + vat), 1000) for qty, price, vat in units])
    quotients = pa.array([rounded(100 * price, qty) for qty, price, _ in units])

    invoice, rows = "qty * price * (1 + vat)", []
    for kind, table in (("decimals", decimals), ("strings", strings)):
        rivals = invoice_ways(table)
        work = f"`{invoice}` to cents, from {kind}"
        rows.append(compare(work, table, invoice, 2, rivals, gross, target=rivals))
    work, rivals = "`price / qty` to 4 places", division_ways(decimals)
    rows.append(compare(work, decimals, "price / qty", 4, rivals, quotients, target=["DuckDB"]))
    header = ["Work", "fixdec", "DuckDB", "Polars", "Arrow", "Target: level"]
    print_table(f"Data frames: {ROWS:,} rows on one thread, time a row", header, rows)

    header = ["Type", "ns a row", "Times the plain line's time", f"Target: {PADDED_COST} at most"]
    print_table("The invoice line, padded", header, compare_padded(decimals, invoice, gross))
    cents, kinds = sum(price for _, price, _ in units), [decimals["price"].type, *PADDED_TYPES]
    header = ["Type", "fixdec, ns a row", "DuckDB", "Share of its speed", "Target: half"]
    print_table("The sum of a column", header, (compare_sum(decimals, it, cents) for it in kinds))


if __name__ == "__main__":
    main()
