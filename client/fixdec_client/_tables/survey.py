"""A first pass over the whole table, so that what shows late is known before a row is written."""

import re
from collections import deque
from collections.abc import Iterable
from itertools import islice

from .._typed.marks import MARK_HINT, MarkEvidence
from .._typed.numbers import COMMA, MARK_NAMES, POINT, is_blank
from .._typed.problems import BadInput, quote
from .assignments import key_of
from .body import Rows
from .layout import Layout

_FOOTER_ROWS = 10
_TOTALS = re.compile(
    r"\b(?:(?:sub)?totals?|totale|totaal|sum|suma|somme|(?:end|gesamt)?summe|gesamt|razem|итого)\b"
    r"|合计|总计|合計|總計|합계"
)


class Survey:
    def __init__(self, layout: Layout, inputs: Iterable[int], given_mark: str | None) -> None:
        self._layout, self._given_mark = layout, given_mark
        self._usual_mark = COMMA if layout.separator == ";" and layout.has_separator else POINT
        # Of each column that a formula reads, and of them all.
        self._inputs = {column: MarkEvidence() for column in inputs}
        self._evidence = MarkEvidence()
        # The columns that no formula reads, for as long as they hold more numbers than text.
        self._others = {i: MarkEvidence() for i in range(layout.width) if i not in self._inputs}
        self._lead_of_numbers = [0] * layout.width
        self._footer: deque[tuple[int, list[str]]] = deque(maxlen=_FOOTER_ROWS)
        self._warnings: dict[str, str] = {}
        if layout.rival_line:
            self._warnings["title"] = (
                f"line {layout.rival_line} may start a table too, but all above the header on line"
                f" {layout.header.line} is taken as a title and not computed"
            )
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
        hints = {mark: n for other in self._others.values() for mark, n in other.shown.items()}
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
        for mark, shown in self._evidence.shown.items():
            if self._given_mark or mark == self._usual_mark:
                continue
            # A column pasted in from elsewhere may not share so unusual a mark.
            found += (
                f"{number} is read as if {MARK_NAMES[mark]}s are decimal marks, which only other"
                f" columns show, as in {shown}; confirm it with --decimal-mark"
                for column in self._inputs.values()
                if not column.shown
                for number in column.doubtful.values()
            )
        for line, cells in self._footer:
            label = next((cell for cell in cells if not is_blank(cell)), "")
            if _TOTALS.search(key_of(label)) and all(self._filled_inputs(cells)):
                found.append(
                    f"line {line}, {quote(label)}, may hold totals, but is computed like any row"
                )
        return found

    def _observe(self, evidence: MarkEvidence, rows: Rows, column: int) -> list[int]:
        name = quote(self._layout.header.cells[column].strip())
        return evidence.observe(rows.column(column), lambda row: f"line {rows.lines[row]}, {name}")

    def _observe_others(self, rows: Rows) -> None:
        for column, evidence in list(self._others.items()):
            non_numbers = self._observe(evidence, rows, column)
            cells = rows.column(column)
            self._lead_of_numbers[column] += len(cells) - cells.count("") - 2 * len(non_numbers)
            if self._lead_of_numbers[column] < 0:
                del self._others[column]

    def _check_for_another_table(self, cells: list[str], line: int) -> None:
        """Under a header with other columns, the first header's would be the wrong ones."""
        header = self._layout.header.cells
        if len(self._inputs) < 2 or len(cells) < len(self._inputs):
            return
        keys = list(map(key_of, cells))
        wanted = {key_of(header[column]): column for column in self._inputs}
        if wanted.keys() <= set(keys) and any(keys[i : i + 1] != [k] for k, i in wanted.items()):
            raise BadInput(f"line {line} starts a table with other columns; give it its own file")

    def _check_shapes(self, rows: Rows) -> None:
        width, separator = self._layout.width, self._layout.separator
        for row in sorted(set(rows.uneven).difference(rows.overflowing)):
            cells = rows.cells[row]
            kind = "missing" if len(cells) < width else "spare"
            if kind not in self._warnings and any(self._filled_inputs(cells)):
                self._warnings[kind] = (
                    f"line {rows.lines[row]} has {len(cells)} cells, but the header has {width};"
                    f" in such rows the {kind} ones are taken to be empty cells at the end"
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
        """Separators at the end of the header leave room for a row that an unquoted 1,50 shifts."""
        header = self._layout.header.cells
        if self._layout.separator != COMMA or "padding" in self._warnings:
            return
        for column in reversed(range(len(header))):
            if not is_blank(header[column]):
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
