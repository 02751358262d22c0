"""Turns a caller's values into the text and enum numbers of a request."""

import operator
from decimal import Decimal
from typing import Any, SupportsIndex

from fixdec_core.engine.interface import Operation, Rounding

from ._errors import error_for
from ._integers import integer_text
from ._results import Result

Operand = str | SupportsIndex | Decimal | Result

ROUNDINGS = tuple(mode.name.lower() for mode in Rounding)
OPERATIONS = tuple(operation.name.lower().replace("_", "") for operation in Operation)


def text_of(operand: object) -> str:
    if isinstance(operand, str):
        return operand
    if isinstance(operand, (Result, Decimal)):
        return str(operand)
    if isinstance(operand, float):
        raise TypeError(f"a float is not exact; pass a str such as '{operand}', or a Decimal")
    integer = _integer(operand)
    if integer is None:
        kind = type(operand).__name__
        if kind == "Decimal" and hasattr(operand, "DESCRIPTOR"):
            raise TypeError("a protobuf Decimal is no operand; pass its .value, which is a str")
        raise TypeError(f"an operand is a str, int, Decimal or Result, not {kind}")
    return integer_text(integer)


def _integer(value: Any) -> int | None:
    # Before version 2, numpy's bool has __index__ too, and so has its span of time.
    if type(value).__name__ in ("bool", "bool_", "timedelta64"):
        return None
    try:
        return operator.index(value)
    except TypeError:
        return None


def rounding_number(name: str | None) -> int:
    """Returns a mode's number. "half-up" and `decimal`'s "ROUND_HALF_UP" are names too."""
    if name is None:
        return 0
    if not isinstance(name, str):
        raise TypeError(f"rounding is a str such as 'half_up', not {type(name).__name__}")
    return _number(name.lower().replace("-", "_").removeprefix("round_"), ROUNDINGS, "rounding")


def operation_number(name: str) -> int:
    return _number(name, OPERATIONS, "operation")


def checked_scale(scale: int) -> int:
    integer = scale if type(scale) is int else _integer(scale)
    if integer is None:
        raise TypeError(f"scale is an int, not {type(scale).__name__}")
    # The wire holds 32 bits, and every limit is lower: the server's refusal names its own.
    return max(-(2**31), min(integer, 2**31 - 1))


def _number(name: str, names: tuple[str, ...], field: str) -> int:
    if name not in names:
        cause = f"{name!r} is unknown; choose one of {', '.join(names)}"
        raise error_for("INVALID_REQUEST", cause, field)
    return names.index(name) + 1
