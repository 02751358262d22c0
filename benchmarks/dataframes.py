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


if __name__ == "__main__":
    main()
