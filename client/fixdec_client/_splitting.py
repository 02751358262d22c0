"""Cuts columns that are too long for one message into parts."""

from collections.abc import Sequence

from ._columns.engine import buffers
from ._errors import FixdecError

Columns = dict[str, Sequence[str]]

# The service's limit, unless a server says that its own is lower.
_DEFAULT_MAX_ROWS = 1_000_000
_MESSAGE_ROWS = 100_000
# Under this many, the digits that Arrow's types allow are within the limit, and need no count.
_DECLARED_DIGITS = 55_000_000
# A string's tag and length on the wire, at most.
_FRAMING_BYTES = 5


class Splitter:
    """Pickled clients name this class and its attributes, so those stay as they are."""

    def __init__(self, max_message_bytes: int) -> None:
        # The rest is room for answers that are longer than their operands.
        self._max_bytes = max_message_bytes // 4
        self._max_rows = _DEFAULT_MAX_ROWS

    def part(self, columns: Columns, start: int, rows: int, measure: bool) -> tuple[Columns, int]:
        """Returns the rows from `start` that fit one call, and where they end.

        With `measure`, they fit one message too.
        """
        if any(len(values) not in (1, rows) for values in columns.values()):
            # Cutting could make uneven columns look even; whole, the service names the fault.
            return columns, rows
        end = min(rows, start + self._max_rows, start + _MESSAGE_ROWS if measure else rows)
        if digits := sum(getattr(values, "precision", 0) for values in columns.values()):
            end = min(end, start + max(_MESSAGE_ROWS, _DECLARED_DIGITS // digits))
        while True:
            part = {
                name: values if len(values) in (1, end - start) else values[start:end]
                for name, values in columns.items()
            }
            if not measure or end - start <= 1 or _size(part, end - start) <= self._max_bytes:
                return part, end
            end = (start + end) // 2

    def adapt(self, error: FixdecError, rows_sent: int) -> bool:
        """Learns a server's lower --max-rows from its refusal. True if a shorter part will do."""
        if error._max_rows is None or not 0 < error._max_rows < rows_sent:
            return False
        self._max_rows = min(self._max_rows, error._max_rows)
        return True


def _size(part: Columns, rows: int) -> int:
    # A value that serves every row is sent once, and no cut makes it shorter.
    cut = [values for values in part.values() if len(values) == rows]
    return sum((buffers().measure_texts(values) or 0) + _FRAMING_BYTES * rows for values in cut)
