"""Puts the answers into the table's own text, and leaves all else as it was."""

from collections.abc import Sequence
from itertools import chain, repeat
from typing import NamedTuple

from .._typed.numbers import POINT, is_blank
from .assignments import Assignment, key_of
from .body import Rows
from .computing import Outcome
from .layout import Layout
from .records import as_cell, split_unchanged


class Style(NamedTuple):
    separator: str
    mark: str
    keep_line_ends: bool


class Renderer:
    def __init__(
        self,
        layout: Layout,
        assignments: Sequence[Assignment],
        targets: dict[str, int | None],
        style: Style,
    ) -> None:
        """`targets` maps the key of each assigned name to its column, if the table has one."""
        self._layout = layout
        self._separator, self._mark, self._keep_line_ends = style
        # The last assignment to a name is the one that shows.
        last = {key_of(assignment.target): index for index, assignment in enumerate(assignments)}
        self._filled = {column: last[key] for key, column in targets.items() if column is not None}
        self._added = [last[key] for key, column in targets.items() if column is None]
        self._added_names = [as_cell(assignments[i].target, style.separator) for i in self._added]
        # The first line where a cell that held something is now empty: for want of an operand,
        # and because of a fault.
        self.emptied_line: int | None = None
        self.spoiled_line: int | None = None

    def head(self) -> str:
        texts = [*self._layout.title, self._layout.header.text]
        bodies = _without_ends(texts)
        ends = self._ends(texts, bodies)
        bodies[-1] = self._separator.join([bodies[-1], *self._added_names])
        return _interleave(bodies, ends)

    def body(self, rows: Rows, outcome: Outcome) -> str:
        bodies = _without_ends(rows.texts)
        ends = self._ends(rows.texts, bodies)
        cells = [self._as_cells(answers.texts) for answers in outcome.answers]
        added = [cells[index] for index in self._added]
        lines = list(map(self._separator.join, zip(bodies, *added, strict=True)))

        overflowing, faulty = set(rows.overflowing), {problem.row for problem in outcome.problems}
        width = self._layout.width
        for row in range(len(lines)) if self._filled else rows.uneven:
            if len(rows.cells[row]) < min(2, width) and not any(new[row] for new in cells):
                lines[row] = bodies[row]  # A blank line, or a remark.
                continue
            old = split_unchanged(bodies[row], self._layout.separator)
            old += [""] * (width - len(old))
            for column, index in self._filled.items():
                if row in overflowing or row in outcome.headers:
                    break
                if not cells[index][row] and not is_blank(old[column].strip('" ')):
                    self._note_loss(rows.lines[row], row in faulty)
                old[column] = cells[index][row]
            old[width:width] = [new[row] for new in added]
            lines[row] = self._separator.join(old)
        for row in outcome.headers:
            lines[row] = self._separator.join([bodies[row], *self._added_names])
        return _interleave(lines, ends)

    def _note_loss(self, line: int, faulty: bool) -> None:
        if faulty:
            self.spoiled_line = self.spoiled_line or line
        else:
            self.emptied_line = self.emptied_line or line

    def _as_cells(self, numbers: list[str]) -> list[str]:
        if self._mark != POINT:
            numbers = "\n".join(numbers).replace(POINT, self._mark).split("\n")
        if self._mark == self._separator:
            return [f'"{number}"' if self._mark in number else number for number in numbers]
        return numbers

    def _ends(self, texts: list[str], bodies: list[str]) -> list[str]:
        if self._keep_line_ends:
            return list(map(str.removeprefix, texts, bodies))
        return ["\n"] * len(texts)


def _without_ends(texts: list[str]) -> list[str]:
    return list(map(str.rstrip, texts, repeat("\r\n")))


def _interleave(bodies: list[str], ends: list[str]) -> str:
    return "".join(chain.from_iterable(zip(bodies, ends, strict=True)))
