"""What the client borrows from the server's package to read and write columns."""

from functools import lru_cache

from fixdec_server.engine.interface import Meter
from fixdec_server.errors import CallError, quote
from fixdec_server.formula import MAX_VARIABLES, parse

__all__ = ["MAX_VARIABLES", "column_field", "variables_of"]


@lru_cache(maxsize=32)
def variables_of(expression: str, names: tuple[str, ...]) -> frozenset[str]:
    """Returns those of the names that the formula uses."""
    try:
        return frozenset(parse(expression, frozenset(names), Meter()).variables)
    except CallError:
        # The service is the judge, and a server of another version may accept the formula.
        return frozenset(name for name in names if name in expression)


def column_field(name: str) -> str:
    """Names a formula's column as the service's errors do."""
    return f"columns[{quote(name)}]"
