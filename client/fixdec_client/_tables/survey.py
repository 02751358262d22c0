"""A first pass over the whole table, so that what shows late is known before a row is written."""

import re
from collections import deque
from collections.abc import Iterable
from itertools import islice

from .._typed.evidence import MARK_HINT, Evidence
from .._typed.numbers import COMMA, MARK_NAMES, POINT, is_blank
from .._typed.problems import BadInput, quote
from .assignments import Kind
from .plan import Plan
from .reading.body import Rows
from .reading.layout import Layout
from .reading.names import key_of

_FOOTER_ROWS = 10
_TOTALS = re.compile(
    r"\b(?:(?:sub)?totals?|totale|totaal|sum|suma|somme|(?:end|gesamt)?summe|gesamt|razem|итого)\b"
    r"|合计|总计|合計|總計|합계"
)


class Survey:
    """Takes in a table's rows, and then gives its decimal mark and the warnings about it."""

    def __init__(self, layout: Layout, plan: Plan, given_mark: str | None) -> None:
        self._layout, self._given_mark = layout, given_mark
        self._usual_mark = COMMA if layout.separator == ";" and layout.has_separator else POINT
        self._columns_in_use = {*plan.inputs, *plan.group_columns}
        names = {key_of(layout.header.cells[column]): column for column in self._columns_in_use}
        self._named_columns = {key: column for key, column in names.items() if key}
        self._adds_rows = any(bound.assignment.kind is not Kind.VALUE for bound in plan.assignments)
        # Each column that a formula reads has its own evidence. That of all the numbers in use
        # includes those typed in the formulas.
        self._inputs = {column: Evidence() for column in plan.inputs}
        self._evidence = Evidence()
        for bound in plan.assignments:
            bound.assignment.formula.add_to(self._evidence)
        # The columns that no formula reads are watched while they hold more numbers than text.
        self._others = {i: Evidence() for i in range(layout.width) if i not in self._inputs}
        self._lead_of_numbers = [0] * layout.width
        self._footer: deque[tuple[int, list[str]]] = deque(maxlen=_FOOTER_ROWS)
        self._warnings: dict[str, str] = {}
        self._spare_separators = [COMMA, ";"]
        self._rule_out_separators([layout.header.text])

    def add(self, rows: Rows) -> None:
        non_numbers = set()
        for column, evidence in self._inputs.items():
            non_numbers.update(self._observe(evidence, rows, column))
            self._evidence.include(evidence)
        if not self._given_mark:
            self._evidence.check_agreement()
            if not self._evidence.shown:
                self._observe_others(rows)
        for row in sorted(non_numbers.union(rows.overflowing)):
            self._check_for_another_table(rows.cells[row], rows.lines[row])
        self._check_shapes(rows)
        self._check_padding(rows)
        self._rule_out_separators(rows.texts)
        backwards = zip(reversed(rows.lines), reversed(rows.cells), strict=True)
        last = islice(((line, cells) for line, cells in backwards if any(cells)), _FOOTER_ROWS)
        self._footer += reversed(list(last))

    def mark(self) -> str:
        if self._given_mark:
            return self._given_mark
        evidence, usual = self._evidence, self._usual_mark
        if evidence.shown:
            return next(iter(evidence.shown))
        # Other columns may hold versions or lists, so they can only confirm the usual mark.
        hints = self._shown_by_others()
        if not evidence.doubtful:
            return next(iter(hints)) if len(hints) == 1 else usual
        if set(hints) == {usual}:
            return usual
        evidence.settle(assume_point=usual == POINT)
        if COMMA in hints:
            raise BadInput(
                f"{evidence.doubtful[POINT]} may have a decimal point, but"
                f" {hints[COMMA]} has a decimal comma; {MARK_HINT}"
            )
        return POINT

    def separator(self, mark: str) -> str:
        """Returns the table's separator or, if it has one column, one that splits no cell."""
        if self._layout.has_separator:
            return self._layout.separator
        spare = (separator for separator in self._spare_separators if separator != mark)
        return next(spare, self._layout.separator)

    def warnings(self) -> list[str]:
        found = list(self._warnings.values())
        found += filter(None, (column.mixed_currencies() for column in self._inputs.values()))
        if not self._given_mark and not self._shown_by_others():
            self._evidence.warn_of_assumed_point(found)
        for mark, shown in self._evidence.shown.items():
            if self._given_mark or mark == self._usual_mark:
                continue
            # A column pasted in from elsewhere may not share so unusual a mark.
            found += (
                f"{number} is read as if {MARK_NAMES[mark]}s are decimal marks, which only other"
                f" numbers show, as in {shown}; confirm it with --decimal-mark"
                for column in self._inputs.values()
                if not column.shown
                for number in column.doubtful.values()
            )
        for line, cells in self._footer:
            label = next((cell for cell in cells if not is_blank(cell)), "")
            counts = (any if self._adds_rows else all)(self._filled_inputs(cells))
            if counts and _TOTALS.search(key_of(label)):
                fate = "added" if self._adds_rows else "computed"
                found.append(
                    f"line {line}, {quote(label)}, may hold totals, but is {fate} like any row"
                )
        return found

    def _shown_by_others(self) -> dict[str, str]:
        return {mark: n for other in self._others.values() for mark, n in other.shown.items()}

    def _observe(self, evidence: Evidence, rows: Rows, column: int) -> list[int]:
        name = self._layout.label(column)
        return evidence.observe(rows.column(column), lambda row: f"line {rows.lines[row]}, {name}")

    def _observe_others(self, rows: Rows) -> None:
        for column, evidence in list(self._others.items()):
            non_numbers = self._observe(evidence, rows, column)
            cells = rows.column(column)
            self._lead_of_numbers[column] += len(cells) - cells.count("") - 2 * len(non_numbers)
            if self._lead_of_numbers[column] < 0:
                del self._others[column]

    def _check_for_another_table(self, cells: list[str], line: int) -> None:
        """Refuses a second header that has the columns in use in other places."""
        wanted = self._named_columns
        if len(wanted) < 2 or len(cells) < len(wanted):
            return
        keys = list(map(key_of, cells))
        if wanted.keys() <= set(keys) and any(keys[i : i + 1] != [k] for k, i in wanted.items()):
            raise BadInput(f"line {line} starts a table with other columns; give it its own file")

    def _check_shapes(self, rows: Rows) -> None:
        width, separator = self._layout.width, self._layout.separator
        for row in sorted(set(rows.uneven).difference(rows.overflowing)):
            cells = rows.cells[row]
            kind = "missing" if len(cells) < width else "spare"
            if kind not in self._warnings and any(self._filled_inputs(cells)):
                self._warnings[kind] = (
                    f"line {rows.lines[row]} has {len(cells)} cells, but"
                    f" {self._layout.describe_width()}; in such rows the {kind} ones are taken to"
                    " be empty cells at the end"
                )
        for record in rows.spanning:
            counts = {line.count(separator) for line in record.text.splitlines() if line}
            if width > 1 and counts == {width - 1}:
                self._warnings.setdefault(
                    "quote",
                    f"a quoted cell makes one row of lines {record.line} to {record.last_line},"
                    " though each looks like a row; check for a stray quote",
                )

    def _check_padding(self, rows: Rows) -> None:
        """Warns of a cell past the header's last name, where an unquoted 1,50 may have put it."""
        layout, header = self._layout, self._layout.header.cells
        if layout.separator != COMMA or not layout.has_header or "padding" in self._warnings:
            return
        for column in reversed(range(len(header))):
            if not is_blank(header[column]) or column in self._columns_in_use:
                return
            for line, cell in zip(rows.lines, rows.column(column), strict=True):
                if cell and not is_blank(cell):
                    self._warnings["padding"] = (
                        f"line {line} has {quote(cell)} past the header's last name; if a cell"
                        ' that holds "," has shifted the row, put quotes around that cell'
                    )
                    return

    def _filled_inputs(self, cells: list[str]) -> list[bool]:
        return [i < len(cells) and not is_blank(cells[i]) for i in self._inputs]

    def _rule_out_separators(self, texts: Iterable[str]) -> None:
        if not self._layout.has_separator:
            bare = "".join(text for text in texts if not text.startswith('"'))
            self._spare_separators = [s for s in self._spare_separators if s not in bare]
