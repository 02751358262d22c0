"""Gives a non-terminating answer 20 places, where the user named no scale."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._client import Client
from .._errors import (
    FixdecError,
    LimitExceededError,
    RoundingNecessaryError,
    UndecidableError,
    error_for,
)
from .._results import BatchResult, Result
from .precision import PrecisionArguments

PLACES = 20
# The search for a digit could take megabytes. It ends here in a table, for a huge power, and after
# a whole part that is not zero.
MOST_PLACES = 10_240
# A large power is past the limit when it is written out, but not once it may be rounded.
_RETRIED_IN_FORMULAS = (RoundingNecessaryError, LimitExceededError)

# A Compute returns the answers for the given rows, or for all, with their errors collected.
Compute = Callable[[list[int] | None, PrecisionArguments], BatchResult]


class Answer(NamedTuple):
    result: Result
    # This is 0 unless the result was rounded for want of a scale.
    places: int


def divide(client: Client, a: str, b: str, precision: PrecisionArguments) -> Answer:
    return answer(lambda asked: client.div(a, b, **asked), precision, (RoundingNecessaryError,))


def evaluate(
    client: Client, expression: str, variables: dict[str, str], precision: PrecisionArguments
) -> Answer:
    return answer(lambda asked: client.evaluate(expression, variables, **asked), precision)


def answer(
    call: Callable[[PrecisionArguments], Result],
    precision: PrecisionArguments,
    retried: tuple[type[FixdecError], ...] = _RETRIED_IN_FORMULAS,
) -> Answer:
    def compute(rows: list[int] | None, precision: PrecisionArguments) -> BatchResult:
        try:
            result = call(precision)
        except (LimitExceededError, RoundingNecessaryError, UndecidableError) as error:
            return failure(error)
        return BatchResult([str(result)], [result.inexact], [], {})

    answers, places = answer_rows(compute, precision, retried=retried)
    return Answer(answers[0], places)


def evaluate_rows(
    client: Client, expression: str, columns: dict[str, list[str]], **precision: Any
) -> BatchResult:
    """Collects the rows' errors. A limit is one of those only if there is a single row."""
    try:
        return client.evaluate_batch(expression, columns, errors="collect", **precision)
    except LimitExceededError as error:
        if len(next(iter(columns.values()))) > 1:
            raise
        return failure(error)


def failure(error: FixdecError) -> BatchResult:
    return BatchResult([""], [False], [], {0: error.with_traceback(None)})


def answer_rows(
    compute: Compute,
    precision: PrecisionArguments,
    is_bounded: bool = False,
    retried: tuple[type[FixdecError], ...] = _RETRIED_IN_FORMULAS,
) -> tuple[BatchResult, int]:
    """Returns the answers, and the most places that any was rounded to (0 if none was)."""
    answers = compute(None, precision)
    if precision["scale"] is not None or precision["rounding"] == "unnecessary":
        return answers, 0

    def attempt(rows: list[int], scale: int | None, rounding: str | None) -> BatchResult:
        if not rows:
            return BatchResult([], [], [], {})
        return compute(rows, {"scale": scale, "rounding": rounding, "trim": precision["trim"]})

    # A row is pending until its places show a digit other than zero.
    pending = _failed(answers, *retried)
    is_bounded |= bool(_failed(answers, LimitExceededError))
    places, most = PLACES, 0
    while pending:
        if places > MOST_PLACES:
            tiny = [
                row for row in pending if not is_bounded and not answers.texts[row].strip("-0.")
            ]
            _give_up(answers, list(set(pending).difference(tiny)), places // 2)
            pending = tiny
        longer = attempt(pending, places, precision["rounding"])
        for index, row in enumerate(pending):
            answers.texts[row], answers.inexact[row] = longer.texts[index], longer.inexact[index]
            answers.errors.pop(row, None)
        answers.errors.update((pending[index], error) for index, error in longer.errors.items())
        if places > PLACES:
            _give_up(
                answers, [pending[i] for i in _failed(longer, LimitExceededError)], places // 2
            )
        rounded = sum(longer.inexact)
        pending = [row for row in pending if answers.inexact[row] and _is_whole(answers.texts[row])]
        if places == PLACES:
            # No count of places ends the zeros of sqrt(2)^2 or exp(ln(2)). Just such a value is
            # the same rounded up as down, or else undecidable.
            up, down = (attempt(pending, places, rounding).texts for rounding in ("up", "down"))
            pending = [row for at, row in enumerate(pending) if "" != up[at] != down[at] != ""]
        most = places if rounded > len(pending) else most
        places *= 2
    return answers, most


def _give_up(answers: BatchResult, rows: list[int], zeros: int) -> None:
    cause = f"the answer needs rounding, and its first {zeros:,} places are all zero; give --scale"
    for row in rows:
        answers.texts[row], answers.inexact[row] = "", False
        answers.errors[row] = error_for(RoundingNecessaryError.reason, cause)


def _failed(answers: BatchResult, *kinds: type[FixdecError]) -> list[int]:
    return [row for row, error in answers.errors.items() if isinstance(error, kinds)]


def _is_whole(text: str) -> bool:
    return not text.partition(".")[2].strip("0")
