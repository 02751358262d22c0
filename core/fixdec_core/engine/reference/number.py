"""A signed decimal, and its text."""

import re
from typing import NamedTuple

from ..interface import EngineFault, FaultCode
from . import limbs
from .limbs import Limbs

_GRAMMAR = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?")
_WHITE_SPACE = " \t\n\v\f\r"
# Far past every limit, so larger exponents need not be told apart.
_EXPONENT_DIGITS = 12


class Number(NamedTuple):
    """The value is coefficient / 10^places. Negative places stand for zeros before the point."""

    negative: bool
    coefficient: Limbs
    places: int

    @property
    def sign(self) -> int:
        if not self.coefficient:
            return 0
        return -1 if self.negative else 1

    @property
    def scale(self) -> int:
        return max(0, self.places)

    @property
    def magnitude(self) -> int:
        return limbs.digit_count(self.coefficient) - self.places if self.coefficient else 0

    @property
    def digits(self) -> int:
        return self.written_digits if self.coefficient else 1

    @property
    def written_digits(self) -> int:
        return max(1, self.magnitude) + self.scale

    def negated(self) -> "Number":
        return self._replace(negative=not self.negative)

    def aligned(self, places: int) -> Limbs:
        """Returns the coefficient at that many places, which are no fewer than the number has."""
        if not self.coefficient:
            return []
        return limbs.append_zeros(self.coefficient, places - self.places)


ZERO = Number(False, [], 0)
ONE = Number(False, [1], 0)


def read(text: str, max_digits: int) -> Number:
    match = _GRAMMAR.fullmatch(text.strip(_WHITE_SPACE))
    if not match:
        raise EngineFault(FaultCode.INVALID_NUMBER)
    sign, whole, fraction, exponent_sign, exponent_digits = match.groups("")

    exponent_digits = exponent_digits.lstrip("0")
    if len(exponent_digits) > _EXPONENT_DIGITS:
        exponent_digits = "9" * _EXPONENT_DIGITS
    places = len(fraction) - int(f"{exponent_sign}0{exponent_digits}")

    digits = (whole + fraction).lstrip("0")
    if not digits:
        return Number(False, [], max(0, places))
    if max(1, len(digits) - places) + max(0, places) > max_digits:
        raise EngineFault(FaultCode.OPERAND_TOO_LARGE)
    return Number(sign == "-", limbs.from_digits(digits), places)


def write(number: Number, trim: bool) -> str:
    digits = limbs.to_digits(number.aligned(number.scale)).zfill(number.scale + 1)
    point = len(digits) - number.scale
    whole, fraction = digits[:point], digits[point:]
    if trim:
        fraction = fraction.rstrip("0")
    return ("-" if number.sign < 0 else "") + whole + ("." if fraction else "") + fraction
