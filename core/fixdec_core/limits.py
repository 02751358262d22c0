"""How large a call may be, and the refusals that say so."""

from typing import NamedTuple

from .errors import CallError, Reason


class Limits(NamedTuple):
    max_digits: int = 20_000_000
    max_rows: int = 1_000_000

    @property
    def max_total(self) -> int:
        """Returns the most digits that a call's operands may have together, or its results."""
        return 3 * self.max_digits

    def too_many_digits(self, what: str, field: str | None = None, **details: int) -> CallError:
        cause = f"{what} is past the limit of {self.max_digits:,} digits (--max-digits)"
        return CallError(Reason.LIMIT_EXCEEDED, cause, field, limit="max_digits", **details)

    def too_many_in_total(self, what: str, field: str | None = None) -> CallError:
        cause = (
            f"{what} together are past the limit of {self.max_total:,} digits"
            " (three times --max-digits); ask for less in one call"
        )
        return CallError(Reason.LIMIT_EXCEEDED, cause, field, limit="max_total_digits")

    def check_rows(self, rows: int, field: str) -> None:
        if rows > self.max_rows:
            cause = (
                f"{rows:,} values are past the limit of {self.max_rows:,} (--max-rows);"
                " send fewer in one call"
            )
            raise CallError(
                Reason.LIMIT_EXCEEDED, cause, field, limit="max_rows", max_rows=self.max_rows
            )
