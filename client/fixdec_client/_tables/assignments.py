"""The `name = formula` arguments, and the columns that they read and write."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._typed.formulas import split_binding
from .._typed.numbers import visible

_TOKEN = re.compile(
    r"\[(?P<bracketed>[^\]]*)\]"
    r"|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
    r"|(?P<word>[^\s\x00-/:-@\[-^`{-\x7f]+)(?P<call>\s*\()?"
    r"|\S"
)


class Assignment(NamedTuple):
    target: str
    formula: str
    # The names are spelt as in the formula.
    names: list[str]


def parse_assignment(argument: str) -> Assignment:
    target, formula = split_binding(argument, "NAME = FORMULA")
    formula = formula.strip()
    return Assignment(target, formula, list(dict.fromkeys(_names_in(formula))))


def key_of(name: str) -> str:
    """Returns a key that is equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(visible(unicodedata.normalize("NFKC", name)).casefold().split())


def inputs_of(assignments: Sequence[Assignment]) -> list[str]:
    """Lists the names that the table must supply: those that no earlier assignment computes."""
    inputs, known = [], set()
    for assignment in assignments:
        for name in assignment.names:
            if key_of(name) not in known:
                inputs.append(name)
                known.add(key_of(name))
        known.add(key_of(assignment.target))
    return inputs


def _names_in(formula: str) -> Iterator[str]:
    """Yields the names, but not functions or the mode of `round`."""
    # For each open bracket, its function and the commas since.
    brackets = [""]
    for token in _TOKEN.finditer(formula):
        if token["call"] or token[0] == "(":
            brackets.append((token["word"] or "").lower())
        elif token[0] == ")" and len(brackets) > 1:
            brackets.pop()
        elif token[0] == ",":
            brackets[-1] += ","
        elif (name := token["bracketed"] or token["word"]) and brackets[-1] != "round,,":
            yield name
