"""The precision that a user asks for."""

import re
from functools import partial
from itertools import count
from typing import TypedDict

from .._client import Client
from .._errors import RoundingNecessaryError
from .._operands import ROUNDINGS


class PrecisionArguments(TypedDict):
    """Holds the `scale`, `rounding` and `trim` arguments of a client's methods as one value."""

    scale: int | None
    rounding: str | None
    trim: bool


def with_defaults(client: Client, precision: PrecisionArguments) -> PrecisionArguments:
    """Fills in a server's default precision, which shows only in how it rounds."""
    if precision["scale"] is not None or precision["rounding"] == "unnecessary":
        return precision
    try:
        # The quotient is 44...4.44..., as short as will show the scale, since digits have a limit.
        quotients = (str(client.div(f"4e{4**n}", 9, rounding="down")) for n in count())
        fours = next(quotient for quotient in quotients if quotient != "0")
    except RoundingNecessaryError:
        return precision
    scale = len(fours.partition(".")[2]) or len(fours.rstrip("0")) - len(fours)
    # No two modes round all of these alike.
    samples = [f"{n}e{-scale - 1}" for n in (1, 5, 9, 15, -1, -5, -9, -15)]
    theirs = client.batch("add", samples, 0, rounding=precision["rounding"], errors="collect").texts
    ours = partial(Client().batch, "add", samples, 0, scale=scale, errors="collect")
    mode = next(mode for mode in ROUNDINGS if ours(rounding=mode).texts == theirs)
    return PrecisionArguments(scale=scale, rounding=mode, trim=precision["trim"])


def one_digit_at_most(scale: int | None) -> re.Pattern[str]:
    """Returns a pattern for an answer that has one significant digit or none, at that scale."""
    if scale is None:
        return re.compile(r"-?[0.]*[0-9]")
    if scale > 0:
        return re.compile(rf"-?0(?:\.0{{{scale - 1}}}[0-9])?")
    return re.compile(rf"0|-?[0-9]0{{{-scale}}}")
