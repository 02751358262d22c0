"""What both engines offer. Everything above the engines is written once, against this."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple, Protocol

from .routine import Routine

# The largest max_digits that a caller may configure; NATURAL_MAX_DIGITS in the kernel.
MAX_DIGITS = 100_000_000


class Meter:
    """Watches a call's work. Either method may raise to stop it, and that exception propagates.

    This base class lets all work go on. An engine may run steps of a few thousand digits without
    calling either method, so a loop over such steps calls `check_cancelled` itself.
    """

    def announce(self, digits: int) -> None:
        """Hears how many digits a step is about to hold, operands and result together."""
        self.check_cancelled()

    def check_cancelled(self) -> None:
        """Raises if the work should stop. Long work calls it every few milliseconds."""


class Operation(IntEnum):
    """Numbered as on the wire."""

    ADD = 1
    SUB = 2
    MUL = 3
    DIV = 4
    DIV_MOD = 5
    ROUND = 6


class Rounding(IntEnum):
    """Numbered as on the wire."""

    HALF_EVEN = 1
    HALF_UP = 2
    HALF_DOWN = 3
    HALF_CEILING = 4
    HALF_FLOOR = 5
    UP = 6
    DOWN = 7
    CEILING = 8
    FLOOR = 9
    UNNECESSARY = 10


class Fold(IntEnum):
    """Says how `Arithmetic.fold` makes one value of many. Numbered as in kernel/column/column.h."""

    SUM = 1
    # On a tie, these two take the earlier row.
    MIN = 2
    MAX = 3
    # This is the least common multiple of whole numbers from 1 up.
    LCM = 4


class Precision(NamedTuple):
    """How a result is rounded and written: a request's `scale`, `rounding` and `trim`."""

    scale: int | None = None
    # A Rounding, or 0 while the request names none.
    rounding: int = 0
    trim: bool = False


class FaultCode(IntEnum):
    """Numbered as in kernel/fault.h."""

    INVALID_NUMBER = 1
    OPERAND_TOO_LARGE = 2
    RESULT_TOO_LARGE = 3
    TOTAL_TOO_LARGE = 4
    DIVISION_BY_ZERO = 5
    ROUNDING_NECESSARY = 6
    # Only the rows of a formula have these two.
    OUT_OF_DOMAIN = 7
    UNDECIDABLE = 8


class EngineFault(Exception):
    """`index` is the row at fault in a column, or the operand (0 or 1) at fault in `calculate`."""

    def __init__(self, code: int, index: int = 0) -> None:
        super().__init__(code, index)
        self.code = FaultCode(code)
        self.index = index


class Number(Protocol):
    """An immutable decimal. Zeros that an exponent stands for take no memory."""

    @property
    def sign(self) -> int:
        """Returns -1, 0 or 1."""

    @property
    def scale(self) -> int:
        """Counts the digits after the point, and so is never negative."""

    @property
    def magnitude(self) -> int:
        """Returns m with 10^(m-1) <= |value| < 10^m: 3 for 123.4, -1 for 0.05, and 0 for zero."""

    @property
    def digits(self) -> int:
        """Counts the digits of the plain text, as the limits do. Zero counts as one."""


# This answers a row that the engine cannot: with a result and whether it is inexact, or a fault.
Fallback = Callable[[int], tuple[Number, bool] | FaultCode]


class Column(Protocol):
    """Immutable rows, each a number or a fault."""

    def __len__(self) -> int: ...

    @property
    def digits(self) -> int:
        """Returns the sum of the good rows' `digits`."""

    @property
    def written_digits(self) -> int:
        """Returns the same sum, but with the places of each zero."""

    @property
    def most_digits(self) -> int:
        """Returns an upper bound on `digits`, which costs nothing to find."""

    @property
    def written_scale(self) -> int:
        """Returns the largest `scale` among the good rows, or 0."""

    @property
    def bad_rows(self) -> int:
        """Counts the rows that are faults."""

    @property
    def scale(self) -> int:
        """Returns the largest `scale` among the rows that are not zero, or 0."""

    @property
    def magnitude(self) -> int:
        """Returns the largest `magnitude` among the rows, and at least 0."""

    @property
    def first_negative(self) -> int | None:
        """Returns the first row below zero."""

    def fault_codes(self) -> bytes:
        """Returns each row's FaultCode, or 0 if it is good."""

    def failed_instruction(self, row: int, /) -> int:
        """Returns the index of the routine's instruction at which a bad row failed, or else -1."""

    def inexact(self) -> bytes:
        """Returns 1 for each row that the step which made this column rounded, and 0 elsewhere."""


# These are 32-bit integers in the machine's byte order: a row's number, or a group's, for each row.
Indices = bytes


class Arithmetic(Protocol):
    """The operations, under one call's limits and meter. Failures are EngineFault or MemoryError.

    `scale` and `rounding` mean what they do in decimal.proto. With no scale, ADD, SUB, MUL and
    DIV are exact, and DIV_MOD and ROUND use scale 0. ROUND ignores `b`. No operand or result may
    pass `max_digits`, nor the results of one column step `max_total`. Arguments are positional.
    """

    def __init__(self, max_digits: int, max_total: int, meter: Meter | None, /) -> None: ...

    def calculate(
        self, operation: int, a: str, b: str, scale: int | None, rounding: int, trim: bool, /
    ) -> tuple[str, str | None, bool]:
        """Does `read`, `apply` and `write` in one call into the engine."""

    def read(self, text: str, /) -> Number: ...

    def write(self, number: Number, trim: bool, /) -> str: ...

    def apply(
        self, operation: int, a: Number, b: Number, scale: int | None, rounding: int, /
    ) -> tuple[Number, Number | None, bool]:
        """Returns the result, the remainder for DIV_MOD, and whether the result was rounded."""

    def compare(self, a: Number, b: Number, /) -> int:
        """Returns -1, 0 or 1."""

    def shift(self, number: Number, places: int, /) -> Number:
        """Returns number * 10^places, by moving the point."""

    def read_column(self, texts: Sequence[str], /) -> Column:
        """Reads a list or a BufferedColumn.

        A row outside the grammar becomes a bad row, and one that is too large raises. The column
        may borrow Arrow's buffers, which must not change while it is in use.
        """

    def write_column(self, column: Column, /) -> list[str]:
        """Writes each row's text, which is empty for a bad row."""

    def trim_column(self, column: Column, /) -> Column:
        """Drops each row's trailing zeros after the point."""

    def apply_columns(
        self, operation: int, a: Column, b: Column, scale: int | None, rounding: int, /
    ) -> tuple[Column, Column | None]:
        """Does `apply` on each row. A column of one row serves every row of the other.

        A bad operand makes its row INVALID_NUMBER, and failed arithmetic makes a bad row too.
        A passed limit raises.
        """

    def number_at(self, column: Column, row: int, /) -> Number:
        """Returns the number in a good row."""

    def sequence(self, rows: int, /) -> Column:
        """Returns 1, 2, 3 and so on. The caller holds them to `max_total`."""

    def take(self, column: Column, rows: Indices, /) -> Column:
        """Returns those rows of the column, in that order.

        A row that fits 18 digits counts as one toward `max_total`, here and in a MIN or MAX fold.
        """

    def fold(self, kind: int, column: Column, groups: Indices | None, count: int, /) -> Column:
        """Makes an exact value of each of `count` groups of good rows. None puts all in one.

        A sum has the largest scale among its terms. Only SUM and LCM take a group with no rows.
        """

    def mark_largest(self, column: Column, groups: Indices | None, counts: Column, /) -> Column:
        """Marks so many of each group's largest rows with 1, the earlier on a tie. The rest are 0.

        `counts` holds a whole number at scale 0 for each group.
        """

    def run_routine(
        self,
        routine: Routine,
        inputs: tuple[Column, ...],
        rows: int,
        scale: int | None,
        rounding: int,
        fallback: Fallback,
        /,
    ) -> tuple[Column, tuple[int, ...]]:
        """Runs a formula on each row, and asks the fallback, in order, for those it cannot prove.

        An input of one row serves every row, and a bad input makes its row INVALID_NUMBER. Beside
        the results it counts the rows answered on words, on fractions, between bounds and by the
        fallback.
        """

    def run_recurrence(
        self,
        routines: tuple[tuple[Routine, tuple[Column | int, ...]], ...],
        rows: int,
        rounding: int,
        fallback: Callable[[int, tuple[Number, ...]], tuple[Number, ...]],
        /,
    ) -> tuple[Column, ...]:
        """Runs routines exactly and row by row, where each may use the results of the row before.

        Returns a column for each routine, of its result in the row before. The first row is 1.
        An input that is an int stands for the column with that index. No input has a bad row.

        If any routine fails or is left open, the fallback is given the row and those columns'
        values in it. It returns all of the row's results, or raises.
        """
