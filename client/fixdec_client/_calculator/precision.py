"""The precision that a user asks for."""

from typing import TypedDict


class PrecisionArguments(TypedDict):
    """Holds the `scale`, `rounding` and `trim` arguments of a client's methods as one value."""

    scale: int | None
    rounding: str | None
    trim: bool


# This mode also keeps a server from applying its default precision.
EXACT = PrecisionArguments(scale=None, rounding="unnecessary", trim=False)
