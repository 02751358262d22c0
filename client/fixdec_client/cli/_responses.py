"""What --json prints: an EvaluateBatchResponse for each assignment, over all the table's rows."""

import json
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from typing import IO

from .._tables.assignments import Assignment, key_of
from .._tables.computing import Outcome, Problem
from ._messages import emit

_FIELDS = ("results", "inexact", "errors")
_CHUNK_CHARACTERS = 1 << 20


class Responses:
    """Gathers each field's items in a temporary file, since they come a batch at a time."""

    def __init__(self, assignments: Sequence[Assignment], stack: ExitStack) -> None:
        self._assignments = assignments
        self._items: list[list[IO[str]]] = [
            [stack.enter_context(tempfile.TemporaryFile("w+")) for _ in _FIELDS]  # noqa: SIM115
            for _ in assignments
        ]
        self._rows = 0

    def add(self, outcome: Outcome) -> None:
        # By key, the problem that left each of its rows without a value.
        causes: dict[str | None, dict[int, Problem]] = {}
        for problem in outcome.problems:
            causes.setdefault(problem.key, {}).setdefault(problem.row, problem)
        for assignment, answers, files in zip(
            self._assignments, outcome.answers, self._items, strict=True
        ):
            target = key_of(assignment.target)
            own = {row: causes[target][row] for row in answers.errors}
            for key in (*map(key_of, reversed(assignment.names)), None):
                own |= {r: p for r, p in causes.get(key, {}).items() if not answers.texts[r]}
            causes[target] = causes.get(target, {}) | own
            errors = [
                {"index": self._rows + row, "reason": own[row].reason, "message": own[row].message}
                for row in sorted(own)
            ]
            for file, items in zip(files, (answers.texts, answers.inexact, errors), strict=True):
                if items:
                    file.write((", " if file.tell() else "") + json.dumps(items)[1:-1])
        self._rows += len(outcome.answers[0])

    def print(self) -> None:
        for files in self._items:
            opening = "{"
            for field, file in zip(_FIELDS, files, strict=True):
                emit(f'{opening}"{field}": [')
                file.seek(0)
                while chunk := file.read(_CHUNK_CHARACTERS):
                    emit(chunk)
                opening = "], "
            emit("]}\n")
