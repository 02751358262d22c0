"""Rates of return: `flows` bounds their worth, `roots` finds where it is 0, `returns` answers."""
