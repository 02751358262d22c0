"""Large powers and irrational values, beside `decimal` and MPFR."""

import decimal
import math
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import gmpy2

from benchmarks.measure import best_time, best_times, print_table
from fixdec_client import Client

# The rivals work to significant digits. These further ones are for MPFR's change of base.
GUARD_BITS = 64
SECONDS_A_YEAR = 31_536_000
PI_PLACES = 1_000_000


class Function(NamedTuple):
    """Gives a value three ways. It lies from 1 to 10, so n places are n + 1 digits."""

    formula: str
    in_decimal: Callable[[decimal.Context], Decimal]
    in_mpfr: Callable[[], Any]


SQRT = Function("sqrt(2)", lambda c: c.sqrt(Decimal("2")), lambda: gmpy2.sqrt(gmpy2.mpfr("2")))
EXP = Function(
    "exp(1.2345)", lambda c: c.exp(Decimal("1.2345")), lambda: gmpy2.exp(gmpy2.mpfr("1.2345"))
)
LN = Function(
    "ln(12.345)", lambda c: c.ln(Decimal("12.345")), lambda: gmpy2.log(gmpy2.mpfr("12.345"))
)
LOG10 = Function(
    "log10(12.345)", lambda c: c.log10(Decimal("12.345")), lambda: gmpy2.log10(gmpy2.mpfr("12.345"))
)
ROOT = Function(
    "1.05^(1/12)",
    lambda c: c.power(Decimal("1.05"), c.divide(1, 12)),
    lambda: gmpy2.mpfr("1.05") ** (gmpy2.mpfr(1) / 12),
)
POWER = Function(
    "2.5^1.2345678901234",
    lambda c: c.power(Decimal("2.5"), Decimal("1.2345678901234")),
    lambda: gmpy2.mpfr("2.5") ** gmpy2.mpfr("1.2345678901234"),
)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def duration(seconds: float) -> str:
    return f"{seconds * 1e6:,.1f} µs" if seconds < 1e-3 else f"{seconds * 1e3:,.1f} ms"


def timed(work: Callable[[], str]) -> tuple[str, float]:
    """Returns the answer and the best time. What takes over a second is run only once."""
    start = perf_counter()
    answer = work()
    elapsed = perf_counter() - start
    return answer, elapsed if elapsed > 1 else best_time(work)


def mpfr_context(places: int) -> Any:
    return gmpy2.context(precision=math.ceil(places * math.log2(10)) + GUARD_BITS)


def race(client: Client, function: Function, places: int) -> list[float]:
    """Returns the seconds for fixdec, `decimal` and MPFR, from text to the same text."""
    context = decimal.Context(prec=places + 1)
    with mpfr_context(places):
        runs = [
            timed(lambda: str(client.evaluate(function.formula, scale=places))),
            timed(lambda: str(function.in_decimal(context))),
            timed(lambda: format(function.in_mpfr(), f".{places}f")),
        ]
    assert len({answer for answer, _ in runs}) == 1, function.formula
    return [seconds for _, seconds in runs]


def many_places(client: Client) -> None:
    table = []
    for function, places in ((SQRT, 1_000_000), (EXP, 10_000), (LN, 10_000)):
        times = ours, in_decimal, in_mpfr = race(client, function, places)
        ratios = f"{in_decimal / ours:,.0f}", f"{in_mpfr / ours:.2f}"
        row = [f"`{function.formula}`", f"{places:,}", *map(duration, times), *ratios]
        table.append([*row, verdict(in_decimal >= 5 * ours)])
    header = ["Formula", "Places", "fixdec", "`decimal`", "MPFR"]
    header += ["Times faster than `decimal`", "Than MPFR", "Target: 5 times `decimal`"]
    print_table("Irrational values to many places", header, table)


def thirty_places(client: Client) -> None:
    times = {each: race(client, each, 30) for each in (SQRT, EXP, LN, LOG10, ROOT, POWER)}
    table = []
    for function, seconds in times.items():
        cost = seconds[0] / times[LN][1]
        row = [f"`{function.formula}`", *map(duration, seconds), f"{cost:.1f}"]
        table.append([*row, verdict(cost < 10)])
    header = ["Formula", "fixdec", "`decimal`", "MPFR", "Times `decimal`'s ln", "Target: under 10"]
    print_table("Irrational values to 30 places", header, table)


def compounding(client: Client) -> None:
    def in_decimal(seconds: int) -> str:
        power = (1 + Decimal("0.05") / SECONDS_A_YEAR) ** seconds
        return str(power.quantize(Decimal("1e-27")))

    def in_fixdec(seconds: int) -> str:
        return str(client.evaluate(f"(1 + 0.05/{SECONDS_A_YEAR})^n", {"n": seconds}, scale=27))

    table = []
    for term, seconds in (("30 days", 30 * 86_400), ("30 years", 30 * SECONDS_A_YEAR)):
        with decimal.localcontext(decimal.Context(prec=40)):
            assert in_fixdec(seconds) == in_decimal(seconds)
            ours, rival = best_times([partial(in_fixdec, seconds), partial(in_decimal, seconds)])
        row = [term, duration(ours), duration(rival), f"{ours / rival:.0f}"]
        table.append([*row, verdict(ours < 50 * rival)])
    header = ["Term", "fixdec", "`decimal` at 40 digits", "Times as long", "Target: under 50"]
    print_table("Interest compounded by the second, to 27 places", header, table)


def digits_of_pi(client: Client) -> None:
    def in_fixdec() -> str:
        return str(client.evaluate("pi", scale=PI_PLACES))

    def in_mpfr() -> str:
        # MPFR would otherwise remember pi from the run before.
        gmpy2.free_cache()
        return format(gmpy2.const_pi(), f".{PI_PLACES}f")

    with mpfr_context(PI_PLACES):
        assert in_fixdec() == in_mpfr()
        ours, rival = best_time(in_fixdec), best_time(in_mpfr)
    row = [f"{PI_PLACES:,}", duration(ours), duration(rival), f"{ours / rival:.2f}"]
    header = ["Places", "fixdec", "MPFR", "Times as long", "Target: at most 2"]
    print_table("Digits of pi, written out", header, [[*row, verdict(ours <= 2 * rival)]])


def main() -> None:
    with Client() as client:
        many_places(client)
        thirty_places(client)
        compounding(client)
        digits_of_pi(client)


if __name__ == "__main__":
    main()
