"""Each library's fastest way from text to text, as functions of two operands.

The operands are whole numbers, so gmpy2 and python-flint pay nothing for lacking a decimal point.
The exception is 1/x: x has n digits and lies between 1 and 10, and the answer is cut to n places.
"""

import decimal
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from flint import fmpz
from gmpy2 import mpz

from .ways import Work


def _whole_numbers(number: Callable[[Any], Any]) -> dict[str, Work]:
    def divide(a: str, b: str) -> tuple[str, str]:
        quotient, remainder = divmod(number(a), number(b))
        return str(quotient), str(remainder)

    def invert(_: str, x: str) -> str:
        digits = x.replace(".", "")
        return f"0.{number(10) ** (2 * len(digits) - 1) // number(digits)!s}"

    return {
        "add": lambda a, b: str(number(a) + number(b)),
        "mul": lambda a, b: str(number(a) * number(b)),
        "divmod": divide,
        "1/x": invert,
    }


def rivals() -> dict[str, dict[str, Work]]:
    """By library, then by operation. Makes this thread's decimal context exact."""
    exact = decimal.Context(decimal.MAX_PREC, decimal.ROUND_DOWN, Emax=decimal.MAX_EMAX)
    decimal.setcontext(exact)
    cutting = exact.copy()

    def invert(_: str, x: str) -> str:
        cutting.prec = len(x) - 1
        return str(cutting.divide(1, Decimal(x)))

    return {
        "decimal": {**_whole_numbers(Decimal), "1/x": invert},
        "gmpy2": _whole_numbers(mpz),
        "python-flint": _whole_numbers(fmpz),
    }
