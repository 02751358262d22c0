"""Turns a command's arguments, with their @FILE and -, into numbers for the wire."""

import os
import re
from collections.abc import Callable, Iterable
from itertools import compress, count, islice
from typing import NamedTuple

from .._errors import InvalidNumberError
from .decoding import STANDARD_STREAM, read_text
from .marks import MarkEvidence
from .numbers import POINT, diagnose, is_blank, joined_if_plain, to_wire
from .problems import BadUsage, quote

_MAY_BE_A_LIST = re.compile("[0-9]{1,3}(?: [0-9]{3})+")


class Typed(NamedTuple):
    """Holds numbers as they were typed, and a function that names the place of each."""

    texts: list[str]
    place: Callable[[int], str]


class Arguments:
    """Reads one command's arguments, of which only one can be standard input."""

    def __init__(self, decimal_mark: str | None, warnings: list[str]) -> None:
        self._mark, self._warnings = decimal_mark, warnings
        self._took_standard_input = False

    def text(self, argument: str) -> str:
        path = _path_of(argument)
        if path is None:
            return argument
        if path == STANDARD_STREAM:
            if self._took_standard_input:
                raise BadUsage("only one operand can be read from standard input")
            self._took_standard_input = True
        return read_text(path, self._warnings).rstrip()

    def one(self, field: str, argument: str) -> Typed:
        text = self.text(argument)
        if _path_of(argument) is not None:
            field, text = f"{field}, from {_name_of(argument)}", text.lstrip()
            if "\n" in text or "\r" in text:
                raise InvalidNumberError(f"{field}: has several lines; give one number on one line")
        return Typed([text], lambda _: field)

    def many(self, noun: str, arguments: Iterable[str]) -> list[Typed]:
        """Takes the arguments of a list. A file, or standard input, holds one number a line."""
        return [
            self.one(f"{noun} {ordinal}", argument)
            if _path_of(argument) is None
            else self._lines(argument)
            for ordinal, argument in enumerate(arguments, 1)
        ]

    def read(self, groups: list[Typed]) -> list[str]:
        """Reads all the numbers of the command, under one decimal mark."""
        mark = self._mark
        if mark is None:
            evidence = MarkEvidence()
            for group in groups:
                evidence.observe(*group)
            mark = evidence.settle() or POINT
        numbers: list[str] = []
        for texts, place in groups:
            wire = to_wire(texts, mark)
            if "" in wire:
                index = wire.index("")
                cause = diagnose(texts[index], mark)
                if os.path.isfile(texts[index]):
                    cause = f"{quote(texts[index])} is not a number; put @ before a file to read it"
                raise InvalidNumberError(f"{place(index)}: {cause}")
            numbers += wire
        return numbers

    def _lines(self, argument: str) -> Typed:
        lines = self.text(argument).replace("\r\n", "\n").replace("\r", "\n").split("\n")
        numbers = list(filter(None, lines))
        if joined_if_plain(numbers, POINT) is None:
            # A list from a spreadsheet or a program may end each line with its separator.
            lines = [line.rstrip().rstrip(",;") for line in lines]
            lines = ["" if is_blank(line) else line for line in lines]
            numbers = list(filter(None, lines))
        name = _name_of(argument)
        if len(numbers) == 1 and _MAY_BE_A_LIST.fullmatch(numbers[0].strip()):
            self._warnings.append(
                f"{quote(numbers[0])} is read as one number; put each on its own line"
            )

        def place(index: int) -> str:
            filled = compress(count(1), lines)
            return f"line {next(islice(filled, index, None))} of {name}"

        return Typed(numbers, place)


def _path_of(argument: str) -> str | None:
    if argument == STANDARD_STREAM:
        return argument
    return argument[1:] if argument.startswith("@") and len(argument) > 1 else None


def _name_of(argument: str) -> str:
    return "standard input" if _path_of(argument) == STANDARD_STREAM else argument[1:]
