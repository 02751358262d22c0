"""The responses of decimal.proto, field for field."""

from collections.abc import Iterable
from typing import NamedTuple

from .rows import InexactFlags, ResultColumn, RowErrors


class Answer(NamedTuple):
    result: str
    inexact: bool


class Division(NamedTuple):
    quotient: str
    remainder: str


class Order(NamedTuple):
    order: int


class Shares(NamedTuple):
    shares: ResultColumn


class BatchRows(NamedTuple):
    results: ResultColumn
    # This is a ResultColumn for DIV_MOD, and otherwise empty.
    remainders: Iterable[str]
    inexact: InexactFlags
    errors: RowErrors


class FormulaRows(NamedTuple):
    results: ResultColumn
    inexact: InexactFlags
    errors: RowErrors


class SheetValues(NamedTuple):
    values: dict[str, str]
    # Each of these is a ResultColumn, but for a key of text, which is a list.
    columns: dict[str, Iterable[str]]
    groups: dict[str, Iterable[str]]
    inexact: list[str]
    names: list[str]
