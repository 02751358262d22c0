"""The one decision behind every mode: keep the digits, or add one to their magnitude."""

from ..interface import EngineFault, FaultCode, Rounding


def rounds_away(rounding: int, negative: bool, odd: bool, against_half: int) -> bool:
    """Tells whether a dropped part that is not zero rounds the kept digits away from zero.

    `against_half` is -1 below a half, 0 at it, and 1 above."""
    if rounding == Rounding.UNNECESSARY:
        raise EngineFault(FaultCode.ROUNDING_NECESSARY)
    directed: dict[int, bool] = {
        Rounding.UP: True,
        Rounding.DOWN: False,
        Rounding.CEILING: not negative,
        Rounding.FLOOR: negative,
    }
    if rounding in directed:
        return directed[rounding]
    if against_half != 0:
        return against_half > 0
    at_a_tie: dict[int, bool] = {
        Rounding.HALF_EVEN: odd,
        Rounding.HALF_UP: True,
        Rounding.HALF_DOWN: False,
        Rounding.HALF_CEILING: not negative,
        Rounding.HALF_FLOOR: negative,
    }
    return at_a_tie[rounding]
