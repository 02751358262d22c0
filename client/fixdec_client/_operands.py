"""Turns a caller's values into the text and enum numbers of a request."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple, cast

from ._errors import error_for
from ._results import Result

Operand = str | int | Decimal | Result

# In the order of their numbers in decimal.proto, from 1.
ROUNDINGS = (
    "half_even",
    "half_up",
    "half_down",
    "half_ceiling",
    "half_floor",
    "up",
    "down",
    "ceiling",
    "floor",
    "unnecessary",
)
OPERATIONS = ("add", "sub", "mul", "div", "divmod", "round")


class Precision(NamedTuple):
    """A request's scale, rounding mode (by its number on the wire) and trim flag."""

    scale: int | None = None
    rounding: int = 0
    trim: bool = False


def text_of(operand: Operand) -> str:
    if isinstance(operand, str):
        return operand
    if isinstance(operand, Result | Decimal):
        return str(operand)
    if isinstance(operand, int) and not isinstance(operand, bool):
        # str() refuses an int of more than 4,300 digits; Decimal has no such limit.
        return str(Decimal(operand))
    if isinstance(operand, float):
        raise TypeError(f"a float is not exact; pass a str such as '{operand}', or a Decimal")
    raise TypeError(f"an operand is a str, int, Decimal or Result, not {type(operand).__name__}")


def texts_of(operands: Iterable[Operand]) -> list[str]:
    if isinstance(operands, str | bytes | bytearray | Mapping):
        raise TypeError(f"expected an iterable of operands, not one {type(operands).__name__}")
    values = operands if isinstance(operands, list) else list(operands)
    if set(map(type, values)) == {str}:
        return cast(list[str], values)
    return list(map(text_of, values))


def column_of(operands: Operand | Iterable[Operand]) -> list[str]:
    """A lone operand is a column of one value, which serves every row."""
    if isinstance(operands, str) or not isinstance(operands, Iterable):
        return [text_of(operands)]
    return texts_of(operands)


def rounding_number(name: str | None) -> int:
    """Also takes "half-up" and the constants of `decimal`, such as "ROUND_HALF_UP"."""
    if name is None:
        return 0
    if not isinstance(name, str):
        raise TypeError(f"rounding is a str such as 'half_up', not {type(name).__name__}")
    return _number(name.lower().replace("-", "_").removeprefix("round_"), ROUNDINGS, "rounding")


def operation_number(name: str) -> int:
    return _number(name, OPERATIONS, "operation")


def checked_scale(scale: int) -> int:
    if not isinstance(scale, int) or isinstance(scale, bool):
        raise TypeError(f"scale is an int, not {type(scale).__name__}")
    # The wire holds 32 bits, and every limit is lower: the server's refusal names its own.
    return max(-(2**31), min(scale, 2**31 - 1))


def _number(name: str, names: tuple[str, ...], field: str) -> int:
    if name not in names:
        cause = f"{name!r} is unknown; choose one of {', '.join(names)}"
        raise error_for("INVALID_REQUEST", cause, field)
    return names.index(name) + 1
