"""Rates of return and instalments, beside numpy-financial, pyxirr and loops on `decimal`."""

import decimal
import random
import re
from datetime import date, timedelta
from decimal import Decimal

import numpy_financial
import pyxirr

from benchmarks.formulas import duration, verdict
from benchmarks.measure import best_time, best_times, print_table
from fixdec_client import Client, OutOfDomainError

PLACES = 10
UNIT = Decimal(1).scaleb(-PLACES)
LOANS = 10_000
# A call should take at most a tenth of the 30 seconds that a server allows by default.
MOST_SECONDS = 3


def changes_sign_at(rate, flows, years):
    """Tells whether the flows' worth changes sign within half a unit of the rate's last place."""
    with decimal.localcontext(decimal.Context(prec=60)):
        below, above = (
            sum(Decimal(x) / (1 + end) ** t for x, t in zip(flows, years, strict=True))
            for end in (Decimal(rate) - UNIT / 2, Decimal(rate) + UNIT / 2)
        )
    return below * above < 0


def periodic_flows(client):
    rng = random.Random(1)
    flows = ["-200000.00", *(f"{rng.uniform(500, 2000):.2f}" for _ in range(359))]
    formula, floats = f"irr({', '.join(flows)})", list(map(float, flows))
    works = [
        lambda: str(client.evaluate(formula, scale=PLACES)),
        lambda: f"{numpy_financial.irr(floats):.{PLACES}f}",
        lambda: f"{pyxirr.irr(floats):.{PLACES}f}",
    ]
    (answer,) = {work() for work in works}
    assert changes_sign_at(answer, flows, range(len(flows)))
    times = ours, in_numpy, in_pyxirr = best_times(works)
    ratios = f"{in_numpy / ours:.1f}", f"{in_pyxirr / ours:.3f}"
    header = ["fixdec", "numpy-financial", "pyxirr", "Times faster than numpy-financial"]
    print_table(
        "`irr` of 360 flows with one change of sign",
        [*header, "Than pyxirr", "Target: 10 times numpy-financial"],
        [[*map(duration, times), *ratios, verdict(in_numpy >= 10 * ours)]],
    )


def make_loans():
    rng, loans = random.Random(2), []
    for _ in range(LOANS):
        n, p, r = rng.randint(12, 360), rng.uniform(1e3, 1e6), rng.randrange(50, 1500) / 10_000
        paid = p * (r / 12) / (1 - (1 + r / 12) ** -n)
        first = rng.randint(1, n - 11)
        loans.append((n, f"{p:.2f}", f"{r:.4f}", f"{paid:.2f}", first, first + 11))
    names = "n", "p", "r", "paid", "first", "last"
    return {name: [str(loan[index]) for loan in loans] for index, name in enumerate(names)}


def newton(n, paid, p):
    """Starts from the rate of a loan that is never repaid, and stops as the 10th place settles."""
    rate = paid / p
    while True:
        discount = (1 + rate) ** -n
        annuity = (1 - discount) / rate
        step = (paid * annuity - p) * rate / (paid * (n * discount / (1 + rate) - annuity))
        rate -= step
        if abs(step) < UNIT:
            return rate


def interest(r, first, n, p):
    rate = r / 12
    return -rate * p * (1 - (1 + rate) ** (first - 1 - n)) / (1 - (1 + rate) ** -n)


def total_interest(r, n, p, first, last):
    rate = r / 12
    factor = 1 + rate
    repaid = factor ** (last - n) - factor ** (first - 1 - n)
    return p * (repaid - rate * (last - first + 1)) / (1 - factor**-n)


def column(client, loans, formula, rival, names, target):
    """Returns a row of the report. The loop is timed at 28 digits, and is the oracle at 60."""
    columns = {name: loans[name] for name in names.split()}

    def ours():
        return client.evaluate_batch(formula, columns, scale=PLACES).texts

    def loop():
        values = map(rival, *(map(Decimal, texts) for texts in columns.values()))
        return [f"{value.quantize(UNIT):f}" for value in values]

    with decimal.localcontext(decimal.Context(prec=60)):
        assert ours() == loop(), formula
    seconds, in_decimal = best_times([ours, loop])
    times = (duration(each / LOANS) for each in (seconds, in_decimal))
    ratio = in_decimal / seconds
    return f"`{formula}`", *times, f"{ratio:.2f}", f"{target}: {verdict(ratio >= target)}"


def loan_columns(client):
    loans = make_loans()
    works = [
        ("rate(n, -paid, p)", newton, "n paid p", 0.2),
        ("ipmt(r/12, first, n, p)", interest, "r first n p", 4),
        ("cumipmt(r/12, n, p, first, last)", total_interest, "r n p first last", 4),
    ]
    print_table(
        f"{LOANS:,} loans to {PLACES} places, list to list",
        ["Work", "fixdec, a row", "`decimal`", "Times faster", "Target"],
        [column(client, loans, *work) for work in works],
    )


def dated_flows(client, seed):
    """Returns a row of the report. The rate nearest to 0 is checked, whatever their count."""
    rng = random.Random(seed)
    days = sorted(rng.sample(range(3650), 1000))
    flows = [f"{rng.uniform(-10_000, 10_000):.2f}" for _ in days]
    columns = {"x": flows, "on": [str(date(2015, 1, 1) + timedelta(day)) for day in days]}

    def xirr(guess=""):
        sheet = f"r = xirr(x, datevalue(on){guess})"
        try:
            return str(client.evaluate_sheet(sheet, None, columns, scale=PLACES).values["r"])
        except OutOfDomainError as error:
            return re.search(r"\d+ rates|no rate", str(error))[0]

    if (found := xirr()) != "no rate":
        years = [Decimal(day - days[0]) / 365 for day in days]
        assert changes_sign_at(xirr(", 0"), flows, years)
    seconds = best_time(xirr)
    return seed, found, duration(seconds), verdict(seconds < MOST_SECONDS)


def main():
    with Client() as client:
        periodic_flows(client)
        loan_columns(client)
        print_table(
            "`xirr` of 1,000 dated flows of random sign, in a sheet",
            ["Seed", "Found", "fixdec", f"Target: under {MOST_SECONDS} s"],
            [dated_flows(client, seed) for seed in range(1, 7)],
        )


if __name__ == "__main__":
    main()
