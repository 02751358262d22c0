"""The precision that a user asks for."""

import re
from typing import TypedDict


class PrecisionArguments(TypedDict):
    """Holds the `scale`, `rounding` and `trim` arguments of a client's methods as one value."""

    scale: int | None
    rounding: str | None
    trim: bool


# This mode also keeps a server from applying its default precision.
EXACT = PrecisionArguments(scale=None, rounding="unnecessary", trim=False)


def mode_in(precision: PrecisionArguments) -> str | None:
    """Returns the mode that a `round` takes if it names none. None leaves it to the server."""
    return precision["rounding"] or (None if precision["scale"] is None else "half_even")


def one_digit_at_most(scale: int | None) -> re.Pattern[str]:
    """Returns a pattern for an answer that has one significant digit or none, at that scale."""
    if scale is None:
        return re.compile(r"-?[0.]*[0-9]")
    if scale > 0:
        return re.compile(rf"-?0(?:\.0{{{scale - 1}}}[0-9])?")
    return re.compile(rf"0|-?[0-9]0{{{-scale}}}")
