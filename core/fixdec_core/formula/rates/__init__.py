"""Rates of return: `flows` bounds their worth, `roots` finds where it is 0, `returns` answers."""

from .returns import dated_rate as dated_rate
