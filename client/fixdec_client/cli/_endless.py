"""Gives an answer that never ends 20 places, where the user named no scale."""

from collections.abc import Callable

from .._errors import FixdecError, LimitExceededError, RoundingNecessaryError, UndecidableError
from .._results import BatchResult, Result
from ._messages import say
from ._options import Precision

PLACES = 20

# Answers for the given rows, or for all, with their errors collected.
Compute = Callable[[list[int] | None, Precision], BatchResult]


def answer(call: Callable[[Precision], Result], precision: Precision) -> Result:
    def compute(rows: list[int] | None, precision: Precision) -> BatchResult:
        try:
            result = call(precision)
        except (LimitExceededError, RoundingNecessaryError, UndecidableError) as error:
            return BatchResult([""], [False], [], {0: error})
        return BatchResult([str(result)], [result.inexact], [], {})

    answers, places = answer_rows(compute, precision)
    if places:
        say(f"Note: rounded to {places:,} places, as the answer never ends; --scale sets how many")
    return answers[0]


def answer_rows(
    compute: Compute, precision: Precision, most_places: int | None = None
) -> tuple[BatchResult, int]:
    """The answers, and the most places that an endless one got (0 if there is none)."""
    answers = compute(None, precision)
    if precision["scale"] is not None or precision["rounding"] == "unnecessary":
        return answers, 0

    def attempt(rows: list[int], scale: int | None, rounding: str | None) -> BatchResult:
        if not rows:
            return BatchResult([], [], [], {})
        return compute(rows, {"scale": scale, "rounding": rounding, "trim": precision["trim"]})

    endless = _failed(answers, RoundingNecessaryError)
    places, most = PLACES, 0
    while endless:
        if most_places and places > most_places:
            _give_up(answers, endless, places // 2)
            break
        longer = attempt(endless, places, precision["rounding"])
        for index, row in enumerate(endless):
            answers.texts[row], answers.inexact[row] = longer.texts[index], longer.inexact[index]
            answers.errors.pop(row, None)
        answers.errors.update((endless[index], error) for index, error in longer.errors.items())
        if places > PLACES:
            _give_up(
                answers, [endless[i] for i in _failed(longer, LimitExceededError)], places // 2
            )
        rounded = sum(longer.inexact)
        endless = [row for row in endless if answers.inexact[row] and _is_whole(answers.texts[row])]
        if places == PLACES:
            # No count of places ends the zeros of sqrt(2)^2. Rounding one way or the other is
            # undecidable for just such a value.
            for rounding in ("up", "down"):
                undecided = attempt(endless, places, rounding).errors
                endless = [row for index, row in enumerate(endless) if index not in undecided]
        most = places if rounded > len(endless) else most
        places *= 2
    return answers, most


def _give_up(answers: BatchResult, rows: list[int], zeros: int) -> None:
    cause = f"the answer never ends, and its first {zeros:,} places are all zero; give --scale"
    for row in rows:
        answers.texts[row], answers.inexact[row] = "", False
        answers.errors[row] = RoundingNecessaryError(cause)


def _failed(answers: BatchResult, kind: type[FixdecError]) -> list[int]:
    return [row for row, error in answers.errors.items() if isinstance(error, kind)]


def _is_whole(text: str) -> bool:
    return not text.partition(".")[2].strip("0")
