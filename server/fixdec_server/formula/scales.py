"""Rules for a result's natural scale: the least that an exact answer is written with."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from . import ratios
from .irrational import bounds
from .irrational.bounds import Bounds, Value
from .ratios import Ratio
from .workspace import COUNT_DIGITS, Workspace


class Worked(NamedTuple):
    """A step that has been worked. `scales` are the natural scales of its operands."""

    operands: Sequence[Value]
    scales: Sequence[int]
    result: Value


Rule = Callable[[Workspace, Worked], int]


def zero(work: Workspace, step: Worked) -> int:
    return 0


def first(work: Workspace, step: Worked) -> int:
    return step.scales[0]


def larger(work: Workspace, step: Worked) -> int:
    return max(step.scales)


def product(work: Workspace, step: Worked) -> int:
    return step.scales[0] + step.scales[1]


def quotient(work: Workspace, step: Worked) -> int:
    return max(0, step.scales[0] - step.scales[1])


def power(work: Workspace, step: Worked) -> int:
    if not step.scales[0]:
        return 0
    exponent = step.operands[1]
    # An exponent that comes from a large power may be whole, though it is held between bounds.
    if work.bounded_digits and isinstance(exponent, Bounds) and bounds.may_be_at(work, exponent, 0):
        raise bounds.undecided(work, exponent, 0)
    return step.scales[0] * _count(work, exponent)


def chosen(work: Workspace, step: Worked) -> int:
    """Returns the scale of the operand that is the result."""
    a, b = step.operands
    return step.scales[1 if step.result is b and step.result is not a else 0]


def places(work: Workspace, step: Worked) -> int:
    """Returns the count of places that the second operand asks for, if there is one."""
    return _count(work, step.operands[1]) if len(step.operands) == 2 else 0


def significant(work: Workspace, step: Worked) -> int:
    """Returns the scale that shows as many significant digits as the second operand asks for."""
    assert isinstance(step.result, Ratio), "a rounded value is a decimal"
    number = step.result.numerator
    return max(0, _count(work, step.operands[1]) - number.magnitude) if number.sign else 0


def _count(work: Workspace, value: Value) -> int:
    """Returns the value if it is whole and positive, else 0. All past every limit count alike."""
    number = ratios.as_whole(work, value) if isinstance(value, Ratio) else None
    if number is None or number.sign <= 0:
        return 0
    return work.count(number) or int(10**COUNT_DIGITS)
