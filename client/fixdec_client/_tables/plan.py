"""The formulas that a user gives for a table, and the columns that their names stand for."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from .._typed.formulas import TypedFormula
from .._typed.numbers import POINT, readings
from .._typed.operands import split_binding
from .._typed.problems import BadInput, Warn, quote
from .reading.header import Wanted, key_of, position_of
from .reading.hints import explain_missing_column, reference_to
from .reading.layout import Layout


class Kind(Enum):
    VALUE = auto()
    RUNNING_TOTAL = auto()
    # A term is exact and goes into no column, since it is only added up.
    TERM = auto()
    # A condition chooses the rows that count, and goes into no column either.
    CONDITION = auto()
    # A sheet is given all the rows at once, and its steps get their columns afterwards.
    SHEET = auto()


class Assignment(NamedTuple):
    # A term or a condition has its text here, to name it in messages.
    target: str
    formula: TypedFormula
    kind: Kind
    # A Plan fills in the rest. Added columns are numbered on from the table's own.
    operands: Mapping[str, int] = {}
    column: int | None = None
    # An earlier assignment has filled these of the operands' columns.
    computed: frozenset[int] = frozenset()

    @property
    def adds_rows(self) -> bool:
        return self.kind in (Kind.TERM, Kind.RUNNING_TOTAL) or self.formula.keys is not None

    def reads(self, as_text: bool = False) -> list[int]:
        """Lists the table's own columns that it reads as numbers, or as text."""
        texts = self.formula.texts
        columns = (column for name, column in self.operands.items() if (name in texts) == as_text)
        return [column for column in columns if column not in self.computed]


def columns_of(assignments: Iterable[Assignment], as_text: bool = False) -> list[int]:
    """Lists the table's own columns that are read in that way, in order of first use."""
    return list(dict.fromkeys(column for it in assignments for column in it.reads(as_text)))


def parse_assignment(argument: str) -> Assignment:
    """Reads `name = formula` or `name += formula`."""
    form = "NAME = FORMULA"
    target, formula = split_binding(argument, form)
    left = argument.removesuffix(f"={formula}")
    if left.endswith(("-", "*", "/")):
        name, sign = left[:-1].strip(), left[-1]
        raise BadInput(
            f"{quote(sign + '=')} is no assignment; write {name} = {name} {sign} (…), or use += for"
            " a running total"
        )
    if not left.endswith("+"):
        return Assignment(target, TypedFormula(formula.strip()), Kind.VALUE)
    target, formula = split_binding(f"{left[:-1]}={formula}", form)
    return Assignment(target, TypedFormula(formula.strip()), Kind.RUNNING_TOTAL)


def wanted_by(assignments: Sequence[Assignment], by: Iterable[str]) -> Wanted:
    """Gathers the names that no earlier assignment computes. Conditions come first."""
    names = {key_of(name.removeprefix("[").removesuffix("]")) for name in by}
    constants: set[str] = set()
    computed: set[str] = set()
    for target, formula, kind, *_ in assignments:
        names |= set(map(key_of, formula.names)) - computed
        constants |= set(map(key_of, formula.constants)) - computed
        if kind in (Kind.VALUE, Kind.RUNNING_TOTAL):
            computed.add(key_of(target))
    positions = {key: index for key in names if (index := position_of(key)) is not None}
    return Wanted(names - positions.keys(), constants | positions.keys(), set(positions.values()))


class Plan:
    """Raises BadInput for a name that is no column, or that two columns have."""

    def __init__(self, layout: Layout, assignments: Sequence[Assignment]) -> None:
        self._layout = layout
        self._assigned: dict[str, int] = {}
        self._reached_by_position: set[int] = set()
        # Each added column maps to its name.
        self.added: dict[int, str] = {}
        self.every = every = list(map(self._bind, assignments))
        self.conditions = [bound for bound in every if bound.kind is Kind.CONDITION]
        self.assignments = every[len(self.conditions) :]
        self.inputs = columns_of(self.assignments)
        self.by = list(map(self._group_column, layout.options.by))
        # Rows are added together only if they agree in these columns.
        self.group_columns = self.by.copy()
        for bound in self.assignments:
            keys = bound.formula.keys or ()
            self.group_columns += (bound.operands[key] for key in keys if key in bound.operands)
        sheets = [bound for bound in every if bound.kind is Kind.SHEET]
        # These columns may name groups.
        self.keys = self.by + columns_of(sheets, as_text=True)

    def in_use(self, formulas: Sequence[Assignment]) -> set[int]:
        """Returns the table's own columns that those formulas read, or that name a group."""
        return {*columns_of(formulas), *columns_of(formulas, as_text=True), *self.group_columns}

    def is_name(self, word: str) -> bool:
        return key_of(word) in (*self._assigned, *map(key_of, self._layout.header.cells))

    def warn_of_data_as_header(self, warn: Warn) -> None:
        header = self._layout.header
        for column in sorted(self.in_use(self.every)):
            found = readings(header.cells[column]).values()
            is_amount = "+" in header.cells[column] or any(POINT in n or "-" in n for n in found)
            if found and (is_amount or column in self._reached_by_position):
                warn(
                    f"line {header.line} is read as the header, though it has the number"
                    f" {self._layout.label(column)}; if it is data, give --no-header, or else"
                    f" --header-line {header.line}"
                )
                return

    def warn_of_literals_as_names(self, warn: Warn) -> None:
        columns = {key_of(cell): column for column, cell in enumerate(self._layout.header.cells)}
        for bound in self.every:
            for literal in bound.formula.literals():
                if (column := columns.get(key_of(literal))) is not None:
                    warn(
                        f"{quote(literal)} in the formula is read as a number; for the column of"
                        f" that name, write {reference_to(column, self._layout)}"
                    )
                    return

    def _bind(self, assignment: Assignment) -> Assignment:
        target, formula, kind, *_ = assignment
        operands = {
            name: self._column(name, formula.as_sent(formula.text)) for name in formula.names
        }
        operands |= {n: c for n in formula.constants if (c := self._find(n)) is not None}
        computed = frozenset(self._assigned.values()).intersection(operands.values())
        column = self.place(target) if kind in (Kind.VALUE, Kind.RUNNING_TOTAL) else None
        return Assignment(target, formula, kind, operands, column, computed)

    def _group_column(self, name: str) -> int:
        if self._layout.find(name) is None and name.startswith("[") and name.endswith("]"):
            name = name[1:-1]
        return self._column(name, "")

    def _find(self, name: str) -> int | None:
        column = self._assigned.get(key_of(name))
        return self._layout.find(name) if column is None else column

    def _column(self, name: str, formula: str) -> int:
        column = self._find(name)
        if column is not None:
            return column
        column = position_of(name)
        if column is None or column >= self._layout.width + len(self.added):
            raise BadInput(explain_missing_column(name, formula, self._layout))
        self._reached_by_position.add(column)
        return column

    def place(self, name: str) -> int:
        """Returns the column that results of that name go into, which may be a new one."""
        following = self._layout.width + len(self.added)
        column = self._find(name)
        if column is None and not self._layout.has_header:
            column = position_of(name)
        if column is None:
            column = following
        elif column > following:
            raise BadInput(f"[{name}] would leave a gap; the next column is [#{following + 1}]")
        if column >= self._layout.width:
            self.added[column] = name
        self._assigned[key_of(name)] = column
        return column
