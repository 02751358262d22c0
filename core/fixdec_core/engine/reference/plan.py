"""What an operation's answer will look like, from sizes alone, before any memory is taken."""

from typing import NamedTuple

from ..interface import EngineFault, FaultCode, Operation
from .number import Number


class Plan(NamedTuple):
    # The result's scale; for a division with no scale, the least that it may have.
    scale: int
    remainder_scale: int
    # The result and the remainder together have at least this many digits.
    digits: int


def make_plan(operation: int, a: Number, b: Number, scale: int | None, max_digits: int) -> Plan:
    if operation in (Operation.DIV, Operation.DIV_MOD) and not b.sign:
        raise EngineFault(FaultCode.DIVISION_BY_ZERO)
    if scale is None:
        scale = _natural_scale(operation, a, b)

    whole = _least_magnitude(operation, a, b)
    may_round_to_zero = whole <= -scale
    digits = (1 if may_round_to_zero else max(1, whole)) + max(0, scale)

    remainder_scale = remainder_digits = 0
    if operation == Operation.DIV_MOD:
        remainder_scale = max(a.scale, max(0, scale) + b.scale)
        remainder_digits = 1 + remainder_scale

    if max(digits, remainder_digits) > max_digits:
        raise EngineFault(FaultCode.RESULT_TOO_LARGE)
    return Plan(scale, remainder_scale, digits + remainder_digits)


def _natural_scale(operation: int, a: Number, b: Number) -> int:
    if operation in (Operation.ADD, Operation.SUB):
        return max(a.scale, b.scale)
    if operation == Operation.MUL:
        return a.scale + b.scale
    if operation == Operation.DIV:
        return max(0, a.scale - b.scale)
    return 0


def _least_magnitude(operation: int, a: Number, b: Number) -> int:
    if operation in (Operation.ADD, Operation.SUB) or not a.sign:
        return 0
    if operation == Operation.ROUND:
        return a.magnitude
    if operation == Operation.MUL:
        return a.magnitude + b.magnitude - 1 if b.sign else 0
    return a.magnitude - b.magnitude
