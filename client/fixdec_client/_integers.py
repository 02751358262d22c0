"""Writes an int of any size as decimal text, in near-linear time."""

import decimal
from decimal import Decimal
from functools import cache

# str() may be set to refuse an int of more than 640 digits, and this many bits stay below that.
_SHORT_BITS = 2048
_EXACT = decimal.Context(decimal.MAX_PREC, Emax=decimal.MAX_EMAX, traps=[decimal.Inexact])


def integer_text(integer: int) -> str:
    """Converts a long int in halves, since both str() and Decimal() take quadratic time."""
    if integer.bit_length() <= _SHORT_BITS:
        return str(integer)

    @cache
    def power_of_two(bits: int) -> Decimal:
        if bits <= _SHORT_BITS:
            return Decimal(1 << bits)
        return _EXACT.multiply(power_of_two(bits // 2), power_of_two(bits - bits // 2))

    def convert(part: int, bits: int) -> Decimal:
        if bits <= _SHORT_BITS:
            return Decimal(part)
        low_bits = bits // 2
        high = convert(part >> low_bits, bits - low_bits)
        low = convert(part & ((1 << low_bits) - 1), low_bits)
        return _EXACT.fma(high, power_of_two(low_bits), low)

    digits = str(convert(abs(integer), integer.bit_length()))
    return f"-{digits}" if integer < 0 else digits
