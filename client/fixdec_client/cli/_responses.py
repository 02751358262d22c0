"""What --json prints for a table."""

import json
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import IO

from .._results import BatchResult
from .._tables.computing.calculator import ComputedBatch
from .._tables.computing.totals import Group
from ._messages import emit

_OPENINGS = ('{"results": [', '], "inexact": [', '], "errors": [')
_CHUNK_CHARACTERS = 1 << 20


class Responses:
    """Prints an EvaluateBatchResponse for each assignment, over all the table's rows.

    Each field's items are gathered in a temporary file, since they come a batch at a time.
    """

    def __init__(self, assignments: int, stack: ExitStack) -> None:
        self._items: list[list[IO[str]]] = [
            [stack.enter_context(tempfile.TemporaryFile("w+")) for _ in _OPENINGS]  # noqa: SIM115
            for _ in range(assignments)
        ]
        self._rows = 0

    def add(self, batch: ComputedBatch) -> None:
        for (texts, faults, inexact), files in zip(batch.answers, self._items, strict=True):
            errors = [
                {"index": self._rows + row, "reason": problem.reason, "message": problem.message}
                for row, problem in sorted(faults.items())
            ]
            for file, items in zip(files, (texts, inexact, errors), strict=True):
                if items:
                    file.write((", " if file.tell() else "") + json.dumps(items)[1:-1])
        self._rows += len(batch.cells.rows.lines)

    def print(self) -> None:
        for files in self._items:
            for opening, file in zip(_OPENINGS, files, strict=True):
                emit(opening)
                file.seek(0)
                while chunk := file.read(_CHUNK_CHARACTERS):
                    emit(chunk)
            emit("]}\n")


def lines_of_sums(groups: Iterable[Group], totals: list[BatchResult]) -> Iterator[str]:
    """Yields a SumResponse for each total. One of a group also has that group's cells."""
    for group, *results in zip(groups, *totals, strict=True):
        by = {"by": group} if group else {}
        for result in results:
            yield json.dumps({**by, "result": str(result), "inexact": result.inexact}) + "\n"
