"""What the client needs of the engine to read and write columns."""

from collections.abc import Sequence
from functools import cache

from fixdec_core.calls.rows import ResultColumn
from fixdec_core.context import Context, Settings
from fixdec_core.engine import load_engine
from fixdec_core.engine.buffers import Buffers
from fixdec_core.engine.interface import MAX_DIGITS
from fixdec_core.limits import Limits


@cache
def buffers() -> Buffers:
    return load_engine().buffers(None)


def results_from(texts: Sequence[str]) -> ResultColumn:
    # Only the service applies limits.
    context = Context(Settings(load_engine(), Limits(MAX_DIGITS)))
    return ResultColumn(context, context.arithmetic.read_column(texts))
