"""Rules for a result's natural scale: the least that an exact answer is written with."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..exact import ratios
from ..exact.ratios import Ratio
from ..exact.workspace import COUNT_DIGITS, Workspace
from ..irrational import bounds
from ..irrational.bounds import Bounds, Value


class Worked(NamedTuple):
    """An action that has been worked. `scales` are the natural scales of its operands."""

    operands: Sequence[Value]
    scales: Sequence[int]
    result: Value


Rule = Callable[[Workspace, Worked], int]


def first(work: Workspace, action: Worked) -> int:
    return action.scales[0]


def larger(work: Workspace, action: Worked) -> int:
    return max(action.scales)


def product(work: Workspace, action: Worked) -> int:
    return action.scales[0] + action.scales[1]


def quotient(work: Workspace, action: Worked) -> int:
    return max(0, action.scales[0] - action.scales[1])


def power(work: Workspace, action: Worked) -> int:
    if not action.scales[0]:
        return 0
    exponent = action.operands[1]
    # An exponent that comes from a large power may be whole, though it is held between bounds.
    if work.bounded_digits and isinstance(exponent, Bounds) and bounds.may_be_at(work, exponent, 0):
        raise bounds.undecided(work, exponent, 0)
    return action.scales[0] * _count(work, exponent)


def chosen(work: Workspace, action: Worked) -> int:
    """Returns the scale of the operand that is the result."""
    a, b = action.operands
    return action.scales[1 if action.result is b and action.result is not a else 0]


def places(work: Workspace, action: Worked) -> int:
    """Returns the count of places that the second operand asks for, if there is one."""
    return _count(work, action.operands[1]) if len(action.operands) == 2 else 0


def significant(work: Workspace, action: Worked) -> int:
    """Returns the scale that shows as many significant digits as the second operand asks for."""
    assert isinstance(action.result, Ratio), "a rounded value is a decimal"
    number = action.result.numerator
    return max(0, _count(work, action.operands[1]) - number.magnitude) if number.sign else 0


def _count(work: Workspace, value: Value) -> int:
    """Returns the value if it is whole and positive, else 0. All past every limit count alike."""
    number = ratios.as_whole(work, value) if isinstance(value, Ratio) else None
    if number is None or number.sign <= 0:
        return 0
    return work.count(number) or int(10**COUNT_DIGITS)
