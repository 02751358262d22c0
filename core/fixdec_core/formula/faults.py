"""How a formula fails."""

from ..errors import CallError, Reason

FIELD = "expression"


class ActionFault(Exception):
    """An operation has no answer. The evaluator adds where in the formula it stands."""

    def __init__(self, reason: Reason, problem: str, hint: str) -> None:
        super().__init__(reason, problem, hint)
        self.reason, self.problem, self.hint = reason, problem, hint


class TooLarge(Exception):
    """A value is past the limit of digits."""


class Undecided(Exception):
    """Bounds are too wide for a choice.

    They are less than 10^`width` apart, and the choice is made at `scale` digits after the point.
    If the value is proved to be irrational, it is on no boundary, so more digits will settle it.
    """

    # This is the position of the action that met the choice, or None for the result's rounding.
    position: int | None = None

    def __init__(self, width: int, scale: int, is_irrational: bool = False) -> None:
        super().__init__(width, scale)
        self.width, self.scale, self.is_irrational = width, scale, is_irrational


def error_at(
    position: int, problem: str, hint: str, reason: Reason = Reason.INVALID_EXPRESSION
) -> CallError:
    cause = f"{problem} at position {position}; {hint}"
    return CallError(reason, cause, FIELD, position=position)


def division_by_zero() -> ActionFault:
    return ActionFault(Reason.DIVISION_BY_ZERO, "division by zero", "use another divisor")


def out_of_domain(problem: str, hint: str) -> ActionFault:
    return ActionFault(Reason.OUT_OF_DOMAIN, problem, hint)
