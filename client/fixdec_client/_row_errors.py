"""Reads the bad rows of a batch's response."""

import re

from ._errors import FixdecError, error_for

# The protocol's RowError holds the field and the cause as one string, "field: cause". A column's
# name is quoted, escaped and perhaps cut short.
_FIELD = re.compile(r'(a|b|expression|columns\["(?:[^"\\]|\\.)*"\.*\]): ')


def row_error(index: int, reason: str, message: str) -> FixdecError:
    """Makes a bad row's error. Only a call's first bad rows have a message."""
    named = _FIELD.match(message)
    field, cause = (named[1], message[named.end() :]) if named else (None, message)
    return error_for(reason, cause or reason.lower().replace("_", " "), field, {"row": index})
