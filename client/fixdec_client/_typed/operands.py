"""Turns a command's arguments, with their @FILE and -, into numbers for the wire."""

import os
import re
from collections.abc import Callable, Container, Iterable
from itertools import compress, count, islice
from typing import TYPE_CHECKING, NamedTuple

from .._errors import InvalidNumberError, error_for
from .decoding import STANDARD_STREAM, read_text
from .evidence import Evidence
from .numbers import COMMA, POINT, diagnose, fold, is_blank, joined_if_plain, readings, to_wire
from .problems import BadUsage, Warn, quote

if TYPE_CHECKING:
    from .formulas import TypedFormula

# These patterns are compiled on first use, so that other commands start sooner.
_BINDING = r"(?s)\s*(?:\[(?P<bracketed>[^\]]+)\]\s*|(?P<bare>[^=]*))=(?P<value>.*)"
_MAY_BE_A_LIST = "[0-9]{1,3}(?: [0-9]{3})+"


class Typed(NamedTuple):
    """Holds numbers as they were typed, and a function that names the place of each."""

    texts: list[str]
    place: Callable[[int], str]
    # A list that was read from a file, or from standard input, has its path here.
    path: str | None = None


class Arguments:
    """Reads one command's arguments, of which only one can be standard input."""

    def __init__(self, decimal_mark: str | None, warn: Warn, table: str = "") -> None:
        self._mark, self._warn = decimal_mark, warn
        self._took_standard_input = table == STANDARD_STREAM
        # Beside a table with decimal commas, the point of 1.200 is in doubt.
        self.assume_point = True

    def text(self, argument: str) -> str:
        path = _path_of(argument)
        if path is None:
            return argument
        if path == STANDARD_STREAM:
            if self._took_standard_input:
                raise BadUsage("only one operand can be read from standard input")
            self._took_standard_input = True
        return read_text(path, self._warn).rstrip()

    def one(self, field: str, argument: str) -> Typed:
        text = self.text(argument)
        if _path_of(argument) is not None:
            field, text = f"{field}, from {_name_of(argument)}", text.lstrip()
            if "\n" in text or "\r" in text:
                cause = f"{field}: has several lines; give one number on one line"
                raise error_for(InvalidNumberError.reason, cause)
        return Typed([text], lambda _: field)

    def many(self, noun: str, arguments: Iterable[str]) -> list[Typed]:
        """Takes the arguments of a list. A file, or standard input, holds one number a line."""
        return [
            self.one(f"{noun} {ordinal}", argument)
            if _path_of(argument) is None
            else self._lines(argument)
            for ordinal, argument in enumerate(arguments, 1)
        ]

    def read(self, groups: list[Typed], summed: bool = False) -> list[str]:
        """Reads all the numbers of the command, under one decimal mark."""
        mark = self._settle(groups, Evidence(), lambda: summed)
        return [number for group in groups for number in _numbers_of(group, mark)]

    def read_formula(
        self, formula: "TypedFormula", values: dict[str, str], other_names: Container[str] = ()
    ) -> tuple[str, dict[str, str]]:
        """Reads a formula and its variables under one decimal mark, as the service wants them."""
        bindings = {name: self.one(name, value) for name, value in values.items()}
        evidence = Evidence()
        formula.add_to(evidence)
        numbers = {name: typed for name, typed in bindings.items() if name not in formula.texts}
        mark = self._settle(numbers.values(), evidence, formula.adds)
        variables = {name: typed.texts[0].strip() for name, typed in bindings.items()}
        variables |= {name: _numbers_of(typed, mark)[0] for name, typed in numbers.items()}
        percentages = [name for name, typed in numbers.items() if "%" in fold(typed.texts[0][:99])]
        formula.warn_of_added_percentages(percentages, self._warn)

        def is_name(word: str) -> bool:
            return word in bindings or word in other_names

        return formula.for_service(mark, bool(self._mark), is_name, self._warn), variables

    def _settle(
        self, groups: Iterable[Typed], evidence: Evidence, is_sum: Callable[[], bool]
    ) -> str:
        operands = Evidence()
        for texts, place, _ in groups:
            operands.observe(texts, place)
        evidence.include(operands)
        mark = self._mark or evidence.settle(assume_point=self.assume_point) or POINT
        if not self._mark:
            evidence.warn_of_assumed_point(self._warn)
            if mark == COMMA and POINT in operands.doubtful:
                self._warn(
                    f"the point of {operands.doubtful[POINT]} is read as grouping thousands, since"
                    f" {evidence.shown[COMMA]} has a decimal comma; confirm it with --decimal-mark"
                    " comma, or write the numbers alike"
                )
        if (mixture := evidence.mixed_currencies()) and is_sum():
            self._warn(mixture)
        return mark

    def _lines(self, argument: str) -> Typed:
        lines = self.text(argument).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        numbers = list(filter(None, lines))
        if joined_if_plain(numbers, POINT) is None:
            # A list from a spreadsheet or a program may end each line with its separator.
            lines = [line.rstrip().rstrip(",;") for line in lines]
            lines = ["" if is_blank(line) else line for line in lines]
            numbers = list(filter(None, lines))
        name = _name_of(argument)
        if len(numbers) == 1 and re.fullmatch(_MAY_BE_A_LIST, numbers[0].strip()):
            self._warn(f"{quote(numbers[0])} is read as one number; put each on its own line")

        def place(index: int) -> str:
            filled = compress(count(1), lines)
            return f"line {next(islice(filled, index, None))} of {name}"

        return Typed(numbers, place, _path_of(argument))


def split_bindings(arguments: Iterable[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for argument in arguments:
        name, value = split_binding(argument, "NAME=VALUE")
        if name in values:
            raise BadUsage(f"{quote(name)} is bound twice")
        values[name] = value
    return values


def split_binding(argument: str, form: str) -> tuple[str, str]:
    """Returns the two sides of `name=value` or `[any name]=value`."""
    binding = re.fullmatch(_BINDING, argument)
    name = binding and (binding["bracketed"] or binding["bare"].strip())
    if not binding or not name:
        raise BadUsage(f"{quote(argument)} is not {form}; put a whole formula in quotes")
    if any("\ud800" <= character <= "\udfff" for character in name):
        raise BadUsage(f"{quote(name)} is not text in this terminal's encoding")
    return name, binding["value"]


def _numbers_of(group: Typed, mark: str) -> list[str]:
    numbers = to_wire(group.texts, mark)
    if "" not in numbers:
        return numbers
    index = numbers.index("")
    text = group.texts[index]
    starts_with_letter = text.lstrip(' "')[:1].isalpha()
    if os.path.isfile(text):
        cause = f"{quote(text)} is not a number; put @ before a file to read it"
    elif index == 0 and len(numbers) > 1 and starts_with_letter and not readings(text):
        cause = (
            f"{quote(text)} is not a number; if it is a heading, remove it, or add up a column with"
            f" fixdec total {group.path} NAME"
        )
    else:
        cause = diagnose(text, mark)
    raise error_for(InvalidNumberError.reason, f"{group.place(index)}: {cause}")


def _path_of(argument: str) -> str | None:
    if argument == STANDARD_STREAM:
        return argument
    return argument[1:] if argument.startswith("@") and len(argument) > 1 else None


def _name_of(argument: str) -> str:
    return "standard input" if _path_of(argument) == STANDARD_STREAM else argument[1:]
