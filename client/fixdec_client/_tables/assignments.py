"""The formulas that a user gives for a table, and the names that they need of it."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from .._typed.formulas import TypedFormula
from .._typed.operands import split_binding
from .._typed.problems import BadInput, quote
from .reading.header import Wanted, key_of, position_of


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
