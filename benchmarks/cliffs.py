"""Ordinary columns on which speed could fall off a cliff, because their rows reach Python.

The first table times the known kinds beside a `decimal` loop. The second searches for others.
"""

import decimal
import itertools
import random
from decimal import Decimal
from functools import partial

from benchmarks.measure import best_times, print_table
from benchmarks.rows import CENT, Work, loan, race
from fixdec_client import Client
from fixdec_core.context import Context, Settings
from fixdec_core.engine import load_engine
from fixdec_core.engine.interface import FaultCode, Precision, Rounding
from fixdec_core.formula.language import FUNCTIONS
from fixdec_core.formula.prepared import prepare

ROWS = 20_000
# "Level" allows for this much noise.
LEVEL = 0.9
LN_2 = Decimal(2).ln(decimal.Context(prec=70))
rng = random.Random(1)


def cents(least=1, most=10_000):
    return f"{rng.randrange(least, most)}.{rng.randrange(100):02}"


def whole(least, most):
    return str(rng.randint(least, most))


def rate(places=4):
    return f"0.0{rng.randrange(10 ** (places - 2), 10 ** (places - 1))}"


def half(special, usual):
    return lambda: special if rng.random() < 0.5 else usual()


def present_value(rate, *flows):
    factor, total = 1 + rate, 0
    for flow in flows:
        total = total * factor + flow
    return total / factor ** len(flows)


def periods(r, paid, p):
    return (paid / (paid - p * r)).ln() / (1 + r).ln() if p else Decimal(0)


def three_digits(x):
    return x.quantize(Decimal(1).scaleb(x.adjusted() - 2))


def timed(label, formula, rival, makers, rows=ROWS, scale=2):
    """Races on columns from the makers, whose order is that of the rival's arguments."""
    columns = {name: [make() for _ in range(rows)] for name, make in makers.items()}
    client, work = Client(), Work(formula, rival, "", 2, rows, scale)
    return race(
        label, work, columns, lambda: client.evaluate_batch(formula, columns, scale=scale).texts
    )


def timed_npv(count, places):
    makers = {"r": partial(rate, places), **{f"v{at}": cents for at in range(count)}}
    label = f"`npv` of {count} flows, at a rate with {places} places"
    return timed(label, f"npv({', '.join(makers)})", present_value, makers, rows=2_000)


def known_cliffs():
    yield timed_npv(240, 6)
    yield timed_npv(60, 18)
    yield timed(
        "`round(pmt(…), 2)` with no scale, half the loans 0",
        "round(pmt(r / 12, n, -p), 2)",
        lambda p, r, n: loan(p, r, n).quantize(CENT),
        {"p": half("0.00", partial(cents, 1_000, 10**6)), "r": rate, "n": partial(whole, 12, 360)},
        scale=None,
    )
    yield timed(
        "`nper`, half the balances 0",
        "nper(r, -paid, p)",
        periods,
        {"r": rate, "paid": partial(cents, 1_000, 2_000), "p": half("0.00", cents)},
        rows=2_000,
    )
    small = {"q": partial(whole, 1, 16)}
    yield timed("`log2` of 1 to 16", "log2(q)", lambda q: q.ln() / LN_2, small, rows=2_000)
    yield timed("`q^0.5` of 1 to 16", "q^0.5", Decimal.sqrt, small)
    yield timed("`x^0.5`, half the bases 0", "x^0.5", Decimal.sqrt, {"x": half("0", cents)})
    yield timed("`round_sig(x, 3)`", "round_sig(x, 3)", three_digits, {"x": cents})
    quotients = {"x": cents, "y": cents}
    yield timed(
        "`round_sig(x / y, 3)`", "round_sig(x / y, 3)", lambda x, y: three_digits(x / y), quotients
    )


def with_bad_rows(label, bad, rows=100_000):
    """Times a column of quotients, and the error of each row whose divisor is `bad`."""
    client, divisor = Client(), half(bad, cents)
    columns = {"x": [cents() for _ in range(rows)], "y": [divisor() for _ in range(rows)]}

    def ours():
        answer = client.evaluate_batch("x / y", columns, scale=2, errors="collect")
        return answer.texts, answer.errors

    def rival():
        texts, errors = [], {}
        for row, (x, y) in enumerate(zip(*columns.values(), strict=True)):
            try:
                texts.append(str((Decimal(x) / Decimal(y)).quantize(CENT)))
            except (ArithmeticError, TypeError) as error:
                texts.append("")
                errors[row] = error.with_traceback(None)
        return texts, errors

    (texts, errors), (wanted, bad_rows) = ours(), rival()
    assert texts == wanted, label
    assert [error.index for error in errors.values()] == list(errors) == list(bad_rows), label
    seconds, loop = best_times([ours, rival])
    times = (f"{it / rows * 1e9:,.0f}" for it in (seconds, loop))
    verdict = "met" if loop / seconds >= LEVEL else "MISSED"
    return label, *times, f"{loop / seconds:.2f}", f"level: {verdict}"


# These make an everyday value of each argument, by its name in the table of functions.
EVERYDAY = {
    "rate": lambda: f"0.00{rng.randrange(10, 99)}",
    "nper": partial(whole, 120, 360),
    "pmt": partial(cents, -3_000, -1_000),
    "pv": partial(cents, 10_000, 100_000),
    "due": partial(whole, 0, 1),
    "step": lambda: "0.05",
    "t": partial(cents, 0, 3),
    "last": partial(whole, 13, 120),
    **dict.fromkeys(["n", "per", "first", "base"], partial(whole, 2, 12)),
}
# These are the calls that a function's own list of arguments does not spell.
CALLS = {
    "if": "if(x > y, x, y)",
    "not": "if(not(x > y), x, y)",
    "min": "min(x, y)",
    "max": "max(x, y)",
    "npv": "npv(rate, x, y, z)",
    "pow": "pow(x, t)",
    "exp": "exp(t)",
    "pi": "pi * x",
    "irr": "irr(-x, y, z)",
    # A date becomes a number before the formula runs.
    "datevalue": None,
}
OPERATORS = ["x + y", "x - y", "x * y", "x / y", "(1 + rate)^nper", "n!"]
# A bond at par and a loan that pays only interest have exact answers, though their terms are long.
LONG_AND_EXACT = ["pv(rate, nper, fv * rate, fv)", "pmt(rate, nper, pv, -pv)"]
ROUND_NUMBERS = ["1", "2", "3", "4", "8", "9", "10", "16", "27", "100", "0.5", "0.25"]
SEARCH_ROWS = 1_200


def calls():
    for name, function in FUNCTIONS.items():
        arguments = ", ".join(it for it in function.names if it not in ("mode", "guess"))
        if call := CALLS.get(name, f"{name}({arguments})"):
            yield call
    yield from (*OPERATORS, *LONG_AND_EXACT)


def columns_with(names, values, share):
    """Puts one of the values in that share of the cells, and everyday ones in the rest."""

    def cell(name):
        is_special = rng.random() < share and (name != "due" or len(values) == 1)
        return rng.choice(values) if is_special else EVERYDAY.get(name, cents)()

    return {name: [cell(name) for _ in range(SEARCH_ROWS)] for name in names}


def share_in_python(context, formula, scale, values, share):
    prepared = prepare(formula, [*EVERYDAY, *"xyzab", "fv"], context.meter)
    columns = columns_with(prepared.program.variables, values, share)
    inputs = map(context.arithmetic.read_column, columns.values())
    precision = Precision(scale, Rounding.HALF_EVEN)
    _, counts = prepared.run(
        context, inputs, SEARCH_ROWS, precision, lambda row: FaultCode.UNDECIDABLE
    )
    return counts[-1] / SEARCH_ROWS


def search():
    """Gives the worse share of two ways to round: by the request's scale, and by `round`."""
    context = Context(Settings(load_engine("kernel")))
    kinds = [([], 0), (["0"], 0.5), (["1"], 0.5), (ROUND_NUMBERS, 1), ([""], 0.5)]
    for call in calls():
        ways = (call, 2), (f"round({call}, 2)", None)
        shares = [max(share_in_python(context, *way, *kind) for way in ways) for kind in kinds]
        yield f"`{call}`", *(f"{share:.1%}" if share else "0" for share in shares)


def main():
    errors = (
        with_bad_rows(f"Half the rows {kind}, with `.errors`", bad)
        for kind, bad in (("null", None), ("no number", "n/a"), ("divided by zero", "0"))
    )
    header = ["Column", "fixdec, ns a row", "`decimal`", "Times faster", "Target"]
    title = "Columns with zeros, exact cases, long fractions and errors"
    print_table(title, header, itertools.chain(known_cliffs(), errors))
    header = ["Call", "Everyday", "Zeros", "Ones", "Round numbers", "Nulls"]
    print_table("The share of rows that reach Python, to cents", header, search())


if __name__ == "__main__":
    main()
