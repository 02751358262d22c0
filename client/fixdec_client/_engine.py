"""What the client borrows from the server's package to read and write columns."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from fixdec_server.calls.rows import ResultColumn
from fixdec_server.engine import load_engine
from fixdec_server.engine.columns import ArrowColumn, PackedTexts
from fixdec_server.engine.interface import MAX_DIGITS, Arithmetic, EngineFault, Meter
from fixdec_server.errors import CallError, quote

__all__ = ["ArrowColumn", "EngineFault", "ResultColumn"]

# The number of `results` in the responses of both Batch and EvaluateBatch.
_RESULTS_FIELD = 1


@lru_cache(maxsize=32)
def variables_of(expression: str, names: tuple[str, ...]) -> frozenset[str]:
    """Returns those of the names that the formula uses."""
    from fixdec_server.formula import parse  # Slow to import, and only formulas need it.

    try:
        return frozenset(parse(expression, frozenset(names), Meter()).variables)
    except CallError:
        # The service is the judge, and a server of another version may accept the formula.
        return frozenset(name for name in names if name in expression)


def column_field(name: str) -> str:
    """Names a formula's column as the service's errors do."""
    return f"columns[{quote(name)}]"


def encode(column: Any, field: int) -> bytes:
    """Returns an ArrowColumn as the bytes of the repeated protobuf field with that number."""
    return _arithmetic().encode_texts(column.as_texts(), field)


def results_of(response: Any) -> ResultColumn:
    """Returns a batch's results as the engine's column, whether they crossed the wire or not."""
    if isinstance(response.results, ResultColumn):
        return response.results
    split = _arithmetic().split_field(response.SerializeToString(), _RESULTS_FIELD, True)
    return results_from(PackedTexts(*split[:2]) if split else response.results[:])


def results_from(texts: Sequence[str]) -> ResultColumn:
    arithmetic = _arithmetic()
    return ResultColumn(arithmetic, arithmetic.read_column(texts))


def _arithmetic() -> Arithmetic:
    # Only the service applies limits.
    return load_engine().arithmetic(MAX_DIGITS, 3 * MAX_DIGITS, None)
