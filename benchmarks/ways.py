"""fixdec's two ways from text to text, and the operands that arithmetic.py gives them."""

import random
from collections.abc import Callable

from fixdec_client import Client
from fixdec_core.engine import load_engine
from fixdec_core.engine.interface import Operation, Rounding
from fixdec_core.limits import Limits

Work = Callable[[str, str], object]

_DIGIT_OF_BYTE = bytes(ord("0") + byte % 10 for byte in range(256))


def operands(operation: str, a_digits: int, b_digits: int) -> tuple[str, str]:
    rng = random.Random(a_digits + b_digits)
    a, b = (
        rng.choice("23456789") + rng.randbytes(digits - 1).translate(_DIGIT_OF_BYTE).decode()
        for digits in (a_digits, b_digits)
    )
    return ("1", f"{b[0]}.{b[1:]}") if operation == "1/x" else (a, b)


def through_engine() -> dict[str, Work]:
    limits = Limits()
    calculate = load_engine().arithmetic(limits.max_digits, limits.max_total, None).calculate
    add, mul, div, div_mod = Operation.ADD, Operation.MUL, Operation.DIV, Operation.DIV_MOD
    down = Rounding.DOWN
    return {
        "add": lambda a, b: calculate(add, a, b, None, down, False)[0],
        "mul": lambda a, b: calculate(mul, a, b, None, down, False)[0],
        "divmod": lambda a, b: calculate(div_mod, a, b, None, down, False)[:2],
        "1/x": lambda a, x: calculate(div, a, x, len(x) - 1, down, False)[0],
    }


def through_client() -> dict[str, Work]:
    client = Client()

    def divide(a: str, b: str) -> tuple[str, str]:
        quotient, remainder = client.divmod(a, b)
        return str(quotient), str(remainder)

    return {
        "add": lambda a, b: str(client.add(a, b)),
        "mul": lambda a, b: str(client.mul(a, b)),
        "divmod": divide,
        "1/x": lambda a, x: str(client.div(a, x, scale=len(x) - 1, rounding="down")),
    }
