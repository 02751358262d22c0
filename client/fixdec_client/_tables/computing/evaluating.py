"""Evaluates one formula on columns that have no gaps."""

from functools import partial

from ..._calculator.non_terminating import answer_rows
from ..._calculator.precision import EXACT, PrecisionArguments, mode_in
from ..._client import Client
from ..._errors import LimitExceededError, RoundingNecessaryError, error_for
from ..._results import BatchResult
from ..reading.cells import Columns, pick

# Past a server's default scale, a term may have this many more places.
_HIDDEN_PLACES = 1000
_NOT_EXACT = "only exact values are added, and this one needs rounding; write round(…, n) around it"


def values(
    client: Client, expression: str, columns: Columns, precision: PrecisionArguments
) -> tuple[BatchResult, int]:
    """Returns the answers, and the most places that any was rounded to for want of a scale."""
    return answer_rows(partial(evaluate, client, expression, columns), precision, is_bounded=True)


def terms(
    client: Client, expression: str, columns: Columns, precision: PrecisionArguments
) -> BatchResult:
    """Returns exact answers. The precision only gives its mode to a `round` that names none."""
    unscaled = PrecisionArguments(scale=None, rounding=mode_in(precision), trim=False)
    answers = evaluate(client, expression, columns, None, unscaled)
    if any(answers.inexact):
        # A server has applied its default scale. Asking for no rounding would also change the mode
        # of `round`, so the digits are moved in front of that scale and back instead.
        rows = [row for row, inexact in enumerate(answers.inexact) if inexact]
        moved = evaluate(client, f"({expression}) * 1e{_HIDDEN_PLACES}", columns, rows, unscaled)
        trimmed: PrecisionArguments = {**EXACT, "trim": True}
        back = client.batch("mul", moved.texts, f"1e-{_HIDDEN_PLACES}", errors="collect", **trimmed)
        for index, row in enumerate(rows):
            answers.texts[row], answers.inexact[row] = back.texts[index], False
            if moved.inexact[index] or index in moved.errors:
                answers.texts[row] = ""
                answers.errors[row] = moved.errors.get(index, RoundingNecessaryError())
    for row, error in answers.errors.items():
        if isinstance(error, RoundingNecessaryError) and error.field is None:
            answers.errors[row] = error_for(error.reason, _NOT_EXACT)
    return answers


def evaluate(
    client: Client,
    expression: str,
    columns: Columns,
    rows: list[int] | None,
    precision: PrecisionArguments,
) -> BatchResult:
    columns = columns if rows is None else pick(columns, rows)
    try:
        return client.evaluate_batch(expression, columns, errors="collect", **precision)
    except LimitExceededError as error:
        if len(next(iter(columns.values()))) > 1:
            raise
        return BatchResult([""], [False], [], {0: error.with_traceback(None)})
