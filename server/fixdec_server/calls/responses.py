"""The responses of decimal.proto, field for field."""

from typing import NamedTuple


class Answer(NamedTuple):
    result: str
    inexact: bool


class Division(NamedTuple):
    quotient: str
    remainder: str


class Order(NamedTuple):
    order: int


class Shares(NamedTuple):
    shares: list[str]


class RowError(NamedTuple):
    index: int  # type: ignore[assignment]  # The wire's name hides tuple.index.
    reason: str
    message: str


class BatchRows(NamedTuple):
    results: list[str]
    remainders: list[str]
    inexact: list[bool]
    errors: list[RowError]


class FormulaRows(NamedTuple):
    results: list[str]
    inexact: list[bool]
    errors: list[RowError]
