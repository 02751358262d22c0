"""A spreadsheet's day numbers, for `datevalue`."""

import re
from datetime import date

HINT = "write a date of the calendar as YYYY-MM-DD, such as 2026-01-31"
_FORM = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_DAY_ZERO = date(1899, 12, 30).toordinal()


def day_number(text: str) -> int | None:
    """Counts the days since 1899-12-30. Returns None if the text is no date."""
    try:
        return date.fromisoformat(text).toordinal() - _DAY_ZERO if _FORM.fullmatch(text) else None
    except ValueError:
        return None
