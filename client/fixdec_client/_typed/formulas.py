"""What the command needs to know of a formula's text. Its meaning is the service's to judge."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from .._errors import FixdecError
from .problems import BadFormula, BadUsage, quote

_BINDING = re.compile(
    r"\s*(?:\[(?P<bracketed>[^\]]+)\]\s*|(?P<bare>[^=]*))=(?P<value>.*)", re.DOTALL
)


def split_binding(argument: str, form: str) -> tuple[str, str]:
    """Returns the two sides of `name=value` or `[any name]=value`."""
    binding = _BINDING.fullmatch(argument)
    name = binding and (binding["bracketed"] or binding["bare"].strip())
    if not binding or not name:
        raise BadUsage(f"{quote(argument)} is not {form}; put a whole formula in quotes")
    if re.search("[\ud800-\udfff]", name):
        raise BadUsage(f"{quote(name)} is not text in this terminal's encoding")
    return name, binding["value"]


@contextmanager
def pointing_into(formula: str) -> Iterator[None]:
    """Turns an error that names a place in the formula into a BadFormula."""
    try:
        yield
    except FixdecError as error:
        if error.field != "expression" or error.position is None:
            raise
        raise BadFormula(f"{error} [{error.reason}]", formula, error.position) from None
