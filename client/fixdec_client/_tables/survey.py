"""A first pass over the whole table, so that what shows late is known before a row is written."""

from collections.abc import Iterable

from .._typed import language
from .._typed.evidence import MARK_HINT, Evidence
from .._typed.numbers import COMMA, MARK_NAMES, POINT, is_blank
from .._typed.problems import BadInput, quote
from .plan import Assignment, Kind, Plan
from .reading.body import Rows
from .reading.header import key_of
from .reading.hints import LEAVE_OUT
from .reading.layout import Layout


class Survey:
    """Takes in a table's rows, and then gives its decimal mark and the warnings about it."""

    def __init__(self, layout: Layout, plan: Plan) -> None:
        self._layout, self._given_mark = layout, layout.options.decimal_mark
        has_semicolons = layout.separator == ";" and layout.has_separator
        self._usual_mark = COMMA if has_semicolons and not layout.source.is_worksheet else POINT
        self._columns_in_use = plan.in_use(plan.every)
        names = {key_of(layout.header.cells[column]): column for column in self._columns_in_use}
        self._named_columns = {key: column for key, column in names.items() if key}
        self._assignments = plan.assignments
        # Each column that a formula reads has its own evidence. That of all the numbers in use
        # includes those typed in the formulas.
        self._inputs = {column: Evidence() for column in plan.inputs}
        self._evidence = Evidence()
        for bound in plan.every:
            bound.formula.add_to(self._evidence)
        # The columns that no formula reads are watched while they hold more numbers than text.
        self._others = {i: Evidence() for i in range(layout.width) if i not in self._inputs}
        self._lead_of_numbers = [0] * layout.width
        self._warnings: dict[str, str] = {}
        self._spare_separators = [COMMA, ";"]
        self._rule_out_separators([layout.header.text])

    def add_condition(self, rows: Rows, condition: Assignment) -> None:
        """Takes in the numbers that a condition reads, before it leaves out any rows."""
        self._check_reach(rows, max(condition.operands.values(), default=0))
        for column in condition.reads():
            self._observe(self._evidence, rows, column)

    def add(self, rows: Rows) -> None:
        non_numbers = set()
        for column, evidence in self._inputs.items():
            non_numbers.update(self._observe(evidence, rows, column))
            self._evidence.include(evidence)
        if not self._given_mark and not self._layout.source.is_worksheet:
            self._evidence.check_agreement()
            if not self._evidence.shown:
                self._observe_others(rows)
        for row in sorted(non_numbers.union(rows.overflowing)):
            self._check_for_another_table(rows.cells[row], rows.lines[row])
        self._check_shapes(rows)
        self._check_padding(rows)
        self._rule_out_separators(rows.texts)

    def likely_mark(self) -> str:
        """Returns the mark to start with, before any row has been seen."""
        return self._given_mark or next(iter(self._evidence.shown), self._usual_mark)

    def mark(self) -> str:
        if self._given_mark:
            return self._given_mark
        evidence, usual = self._evidence, self._usual_mark
        if self._layout.source.is_worksheet:
            # Its numbers have been written with a point, and say nothing of those saved as text.
            if number := evidence.shown.get(COMMA) or evidence.doubtful.get(COMMA):
                raise BadInput(f"{number} is a text that may have a decimal comma; {MARK_HINT}")
            return POINT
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
            self._evidence.warn_of_assumed_point(found.append)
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
        for bound in self._assignments:
            own = [column for column in bound.reads() if self._inputs[column].has_percentage]
            names = [name for name, column in bound.operands.items() if column in own]
            bound.formula.warn_of_added_percentages(names, found.append)
            found += (
                f"{name.text} of one argument is that value, row by row; for the {name.text} of a"
                " whole column, use fixdec sheet"
                for name in language.lone_extremes(bound.formula.draft)[:1]
                if bound.kind is not Kind.SHEET
            )
        return found

    def _shown_by_others(self) -> dict[str, str]:
        return {mark: n for other in self._others.values() for mark, n in other.shown.items()}

    def _observe(self, evidence: Evidence, rows: Rows, column: int) -> list[int]:
        name = self._layout.label(column)
        return evidence.observe(rows.amounts(column), lambda row: f"line {rows.lines[row]}, {name}")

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
            raise BadInput(
                f"line {line} starts a table with other columns; give --last-line {line - 1} to end"
                f" before it, or --header-line {line} to read it"
            )

    def _check_reach(self, rows: Rows, column: int) -> None:
        """Warns of a row that ends before that column, unless it is blank or a remark."""
        for row in rows.uneven if "missing" not in self._warnings else ():
            cells = rows.cells[row]
            if len(cells) <= column and (any(cells[1:]) or any(map(str.isdigit, "".join(cells)))):
                return self._warn_of_shape(rows, row)

    def _warn_of_shape(self, rows: Rows, row: int) -> None:
        count = len(rows.cells[row])
        kind = "missing" if count < self._layout.width else "spare"
        self._warnings.setdefault(
            kind,
            f"line {rows.lines[row]} has {count} cell{'s' * (count > 1)}, but"
            f" {self._layout.describe_width()}; in such rows the {kind} ones are taken to be empty"
            f" cells at the end; {LEAVE_OUT}",
        )

    def _check_shapes(self, rows: Rows) -> None:
        width, separator = self._layout.width, self._layout.separator
        self._check_reach(rows, max(self._columns_in_use, default=0))
        for row in sorted(set(rows.uneven).difference(rows.overflowing)):
            if any(not is_blank("".join(rows.cells[row][i : i + 1])) for i in self._inputs):
                self._warn_of_shape(rows, row)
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
        may_shift = (
            layout.separator == COMMA and layout.has_header and not layout.source.is_worksheet
        )
        if not may_shift or "padding" in self._warnings:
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

    def _rule_out_separators(self, texts: Iterable[str]) -> None:
        if not self._layout.has_separator:
            bare = "".join(text for text in texts if not text.startswith('"'))
            self._spare_separators = [s for s in self._spare_separators if s not in bare]
