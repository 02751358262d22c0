"""How a formula fails."""

from collections.abc import Iterable

from ..engine.interface import Meter
from ..errors import CallError, Reason, quote

FIELD = "expression"
# Comparing names takes quadratic time, and nobody misspells a longer one.
_LONGEST_SUGGESTION = 40
_LEAST_LIKENESS = 0.6


class StepFault(Exception):
    """An operation has no answer. The evaluator adds where in the formula it stands."""

    def __init__(self, reason: Reason, problem: str, hint: str) -> None:
        super().__init__(reason, problem, hint)
        self.reason, self.problem, self.hint = reason, problem, hint

    def at(self, position: int) -> CallError:
        return error_at(position, self.problem, self.hint, self.reason)


class TooLarge(Exception):
    """A value is past the limit of digits."""


class Undecided(Exception):
    """Bounds are too wide for a choice.

    They are less than 10^`width` apart, and the choice is made at `scale` digits after the point.
    """

    # This is the position of the step that met the choice, or None for the result's rounding.
    position: int | None = None

    def __init__(self, width: int, scale: int) -> None:
        super().__init__(width, scale)
        self.width, self.scale = width, scale


def error_at(
    position: int, problem: str, hint: str, reason: Reason = Reason.INVALID_EXPRESSION
) -> CallError:
    cause = f"{problem} at position {position}; {hint}"
    return CallError(reason, cause, FIELD, position=position)


def division_by_zero() -> StepFault:
    return StepFault(Reason.DIVISION_BY_ZERO, "division by zero", "use another divisor")


def out_of_domain(problem: str, hint: str) -> StepFault:
    return StepFault(Reason.OUT_OF_DOMAIN, problem, hint)


def suggestion(name: str, known: Iterable[str], meter: Meter) -> str | None:
    """Offers the known name that is most like `name`, whatever order they come in."""
    from difflib import SequenceMatcher  # Slow to import, and only errors need it.

    if len(name) > _LONGEST_SUGGESTION:
        return None
    matcher = SequenceMatcher(b=name.casefold())

    def likeness(other: str) -> float:
        meter.check_cancelled()
        matcher.set_seq1(other.casefold())
        return matcher.ratio()

    short = sorted(other for other in known if len(other) <= _LONGEST_SUGGESTION)
    best = max(short, key=likeness, default=None)
    if best is None or likeness(best) < _LEAST_LIKENESS:
        return None
    return f"did you mean {quote(best)}?"
