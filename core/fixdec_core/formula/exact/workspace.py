"""What one call's formula is worked with: the engine, the limits, the meter and the precision."""

import math

from ...context import Context
from ...engine.interface import Number, Operation, Precision, Rounding

# Looking up an enum's member costs as much as a small multiplication.
ADD, SUB, MUL, DIV = Operation.ADD, Operation.SUB, Operation.MUL, Operation.DIV
DIV_MOD, ROUND = Operation.DIV_MOD, Operation.ROUND
DOWN, UP, FLOOR, CEILING = Rounding.DOWN, Rounding.UP, Rounding.FLOOR, Rounding.CEILING

# Whole numbers of up to this many digits may serve as counts and exponents.
COUNT_DIGITS = 18
# However low the limit, a loan's fractions must fit, and 1,000 further digits at every level.
LEAST_ROOM = 400_000


class Workspace:
    """Offers one call's arithmetic under two limits.

    `strict` keeps to the caller's limit, and computes values. `working` allows `room` digits, and
    computes the terms of fractions and the ends of bounds.
    """

    def __init__(self, context: Context, requested: Precision) -> None:
        self.limits, self.meter = context.limits, context.meter
        self.max_digits = context.limits.max_digits
        self.room = max(context.limits.max_total, LEAST_ROOM)
        self.strict = context.arithmetic
        self.working = context.scratch(self.room, self.room)
        self.scale = requested.scale
        self.rounding = rounding = Rounding(requested.rounding)
        # A `round` that names no mode uses this one.
        self.plain_rounding = Rounding.HALF_EVEN if rounding is Rounding.UNNECESSARY else rounding
        # Bounds get this many significant digits. The evaluator raises it until they suffice.
        self.precision = 0
        # A whole power whose terms are longer than this, or past the limits, is held between
        # bounds. The evaluator sets it, to None if every power must be exact.
        self.exact_power_digits: float | None = None
        # Of the powers that were so held, this is the shortest one's length, or 0 if there is none.
        self.bounded_digits: float = 0
        # Bounds carry exact forms, which the evaluator turns on once digits alone have failed.
        self.follows_root = False

        self.apply = self.working.apply
        self.compare = self.working.compare
        self.shift = self.working.shift
        self.zero, self.one, self.minus_one = map(self.working.read, ("0", "1", "-1"))

    def at_precision(self, digits: int) -> "Workspace":
        """Returns a copy whose bounds get that many digits."""
        other = object.__new__(Workspace)
        vars(other).update(vars(self), precision=digits)
        return other

    def add(self, a: Number, b: Number) -> Number:
        return self.apply(ADD, a, b, None, DOWN)[0]

    def subtract(self, a: Number, b: Number) -> Number:
        return self.apply(SUB, a, b, None, DOWN)[0]

    def multiply(self, a: Number, b: Number) -> Number:
        return self.apply(MUL, a, b, None, DOWN)[0]

    def negate(self, a: Number) -> Number:
        return self.multiply(a, self.minus_one)

    def absolute(self, a: Number) -> Number:
        return self.negate(a) if a.sign < 0 else a

    def rounded(self, a: Number, scale: int, rounding: int) -> Number:
        return self.apply(ROUND, a, a, scale, rounding)[0]

    def trimmed(self, a: Number) -> Number:
        """Drops trailing zeros after the point."""
        return self.working.read(self.working.write(a, True))

    def number(self, small: float) -> Number:
        """Converts a count, or a first guess, to a Number."""
        return self.working.read(str(small))

    def count(self, whole: Number) -> int | None:
        """Converts a whole number to an int. Returns None if it is too long to be a count."""
        if whole.magnitude > COUNT_DIGITS:
            return None
        return int(self.working.write(whole, True))

    def leading(self, a: Number) -> float:
        """Estimates |a| / 10^magnitude, which lies from 0.1 to 1."""
        head = self.rounded(a, min(a.scale, 18 - a.magnitude), DOWN)
        return abs(float(self.working.write(self.shift(head, -a.magnitude), False)))

    def log10(self, a: Number) -> float:
        """Estimates log10 |a|, where a is not zero."""
        return a.magnitude + math.log10(self.leading(a))
