"""Gives a non-terminating answer 20 places, where the user named no scale."""

from collections.abc import Callable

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

# A Compute returns the answers for the given rows, or for all, with their errors collected.
Compute = Callable[[list[int] | None, PrecisionArguments], BatchResult]


def answer(
    call: Callable[[PrecisionArguments], Result], precision: PrecisionArguments
) -> tuple[Result, int]:
    """Returns the call's answer, and the places that it was rounded to (0 if it was not)."""

    def compute(rows: list[int] | None, precision: PrecisionArguments) -> BatchResult:
        try:
            result = call(precision)
        except (LimitExceededError, RoundingNecessaryError, UndecidableError) as error:
            return BatchResult([""], [False], [], {0: error})
        return BatchResult([str(result)], [result.inexact], [], {})

    answers, places = answer_rows(compute, precision)
    return answers[0], places


def answer_rows(
    compute: Compute, precision: PrecisionArguments, most_places: int | None = None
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
    pending = _failed(answers, RoundingNecessaryError)
    places, most = PLACES, 0
    while pending:
        if most_places and places > most_places:
            _give_up(answers, pending, places // 2)
            break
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
            # No count of places ends the zeros of sqrt(2)^2. Rounding one way or the other is
            # undecidable for just such a value.
            for rounding in ("up", "down"):
                undecided = attempt(pending, places, rounding).errors
                pending = [row for index, row in enumerate(pending) if index not in undecided]
        most = places if rounded > len(pending) else most
        places *= 2
    return answers, most


def _give_up(answers: BatchResult, rows: list[int], zeros: int) -> None:
    cause = f"the answer never ends, and its first {zeros:,} places are all zero; give --scale"
    for row in rows:
        answers.texts[row], answers.inexact[row] = "", False
        answers.errors[row] = error_for(RoundingNecessaryError.reason, cause)


def _failed(answers: BatchResult, kind: type[FixdecError]) -> list[int]:
    return [row for row, error in answers.errors.items() if isinstance(error, kind)]


def _is_whole(text: str) -> bool:
    return not text.partition(".")[2].strip("0")
