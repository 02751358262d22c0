"""The natural scale of each operation's result: the least that an exact answer is written with."""

from collections.abc import Sequence

from . import ratios
from .irrational.bounds import Value
from .ratios import Ratio
from .workspace import COUNT_DIGITS, Workspace


def natural_scale(
    work: Workspace, operation: str, operands: Sequence[Value], scales: Sequence[int], result: Value
) -> int:
    """`scales` are those of the operands."""
    if operation in ("add", "subtract", "mod"):
        return max(scales)
    if operation == "multiply":
        return scales[0] + scales[1]
    if operation == "divide":
        return max(0, scales[0] - scales[1])
    if operation in ("negate", "abs"):
        return scales[0]
    if operation in ("min", "max"):
        return scales[1] if result is operands[1] and result is not operands[0] else scales[0]
    if operation == "power" and scales[0]:
        return _count(work, operands[1]) * scales[0]
    if operation == "round" and len(operands) == 2:
        return _count(work, operands[1])
    return 0


def _count(work: Workspace, value: Value) -> int:
    """The value if it is whole and positive, else 0. Those far past every limit count alike."""
    number = ratios.as_whole(work, value) if isinstance(value, Ratio) else None
    if number is None or number.sign <= 0:
        return 0
    return work.count(number) or int(10**COUNT_DIGITS)
