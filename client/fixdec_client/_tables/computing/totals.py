"""Adds up formulas over a table's rows, in groups if some columns are named for that."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import compress
from unicodedata import normalize

from ..._calculator import non_terminating
from ..._calculator.precision import PrecisionArguments
from ..._client import Client
from ..._errors import FixdecError, error_for
from ..._results import BatchResult, Result
from ..._typed import language
from ..._typed.problems import BadInput, Warn, quote
from ..reading.cells import ROW_COUNTER
from ..reading.header import key_of
from ..table import Table
from .calculator import ComputedBatch, rounded

# A group is named by its cells in the columns to group by.
Group = tuple[str, ...]

# The groups are kept in memory. Their names and sums count as characters.
MAX_GROUPS = 1_000_000
MAX_GROUP_CHARACTERS = 100_000_000
# So are the operands of each formula's terms that never end, but only those that differ.
MAX_NON_TERMINATING = 1_000_000
# An accent may be saved as part of its letter or after it, and looks the same either way.
_composed = partial(normalize, "NFC")


class Totals:
    """Adds in this process, since exact sums are the same anywhere."""

    def __init__(self, table: Table) -> None:
        self._client, self._table, self._terms = Client(), table, table.plan.assignments
        # Each group maps to its exact sum so far for each formula, in order of first appearance.
        self.sums: dict[Group, list[str]] = {}
        self._characters = 0
        # For each formula, this counts the terms that never end, by their group and operands.
        self._non_terminating = [Counter[tuple[Group, tuple[str, ...]]]() for _ in self._terms]
        # This is the most places that a total was rounded to, for want of a scale.
        self.places = 0
        self._start([] if table.plan.by else [()])

    def add(self, batch: ComputedBatch) -> None:
        cells, columns = batch.cells, self._table.plan.by
        names = [map(_composed, cells.texts[column].values) for column in columns]
        groups = list(zip(*names, strict=True)) or [()] * len(cells.rows.lines)
        operands = [cells.operands_of(bound, {}) for bound in self._terms]
        if columns:
            # A row with no value starts a group only if it names it.
            starts = [True] * len(groups)
            for row in set(range(len(groups))).difference(*(rows for _, rows, _ in operands)):
                starts[row] = any(groups[row]) and row not in cells.without_data
            self._start(dict.fromkeys(compress(groups, starts)))
        for index, (texts, faults, _) in enumerate(batch.answers):
            self._add_terms(index, list(compress(groups, texts)), filter(None, texts))
            values, rows, _ = operands[index]
            if not all(texts):
                pairs = zip(rows, zip(*values.values(), strict=True), strict=True)
                kept = ((groups[r], own) for r, own in pairs if not texts[r] and r not in faults)
                self._non_terminating[index].update(kept)
        if len(self.sums) > MAX_GROUPS or self._characters > MAX_GROUP_CHARACTERS:
            raise BadInput(
                f"the groups are past the limit of {MAX_GROUPS:,}, or of {MAX_GROUP_CHARACTERS:,}"
                " characters in their names and sums; group by fewer columns, or split the table"
            )
        if max(map(len, self._non_terminating)) > MAX_NON_TERMINATING:
            raise BadInput(
                f"the different terms that never end are past the limit of {MAX_NON_TERMINATING:,};"
                " write round(…, 30) around the formula, or split the table"
            )

    def results(self, index: int, precision: PrecisionArguments) -> BatchResult:
        """Returns a formula's total for each group, rounded once."""
        exact = [own[index] for own in self.sums.values()]
        results = rounded(exact, precision)
        by_group = defaultdict(list)
        for (group, operands), times in self._non_terminating[index].items():
            by_group[group].append((str(times), *operands))
        try:
            for row, group in enumerate(self.sums):
                if group in by_group:
                    total = partial(self._sum_of_all, index, exact[row], by_group[group])
                    result, places = non_terminating.answer(total, precision)
                    results.texts[row], results.inexact[row] = str(result), result.inexact
                    self.places = max(self.places, places)
                elif row in results.errors:
                    raise results.errors[row]
        except FixdecError as error:
            # The user knows nothing of the sheet, or of its step.
            cause = re.sub(r"^step .*?: |, or start the step.*", "", error.cause)
            label = quote(self._terms[index].target)
            raise error_for(error.reason, f"the total of {label}: {cause}") from None
        return results

    def _start(self, groups: Iterable[Group]) -> None:
        for group in groups:
            if group not in self.sums:
                self.sums[group] = ["0"] * len(self._terms)
                self._characters += sum(map(len, (*group, *self.sums[group])))

    def _add_terms(self, index: int, groups: list[Group], terms: Iterable[str]) -> None:
        keys = {group: str(key) for key, group in enumerate(dict.fromkeys(groups))}
        kept = [self.sums[group] for group in keys]
        columns = {
            "term": [*(own[index] for own in kept), *terms],
            "key": [*keys.values(), *map(keys.__getitem__, groups)],
        }
        if len(kept) == 1:
            sums = [str(self._client.sum(columns["term"]))]
        else:
            sums = self._client.evaluate_sheet("s = sum(term by key)", None, columns).groups["s"]
        for own, total in zip(kept, sums, strict=True):
            self._characters += len(total) - len(own[index])
            own[index] = total

    def _sum_of_all(
        self, index: int, exact: str, rows: list[tuple[str, ...]], precision: PrecisionArguments
    ) -> Result:
        """Works out the terms that never end in one sheet, and adds the sum of the others."""
        names = list(self._terms[index].operands) or [ROW_COUNTER]
        term = self._table.expressions[index]
        # In a sheet, a min or a max of one argument would be taken over the rows.
        for name in language.lone_extremes(term):
            term = f"{term[: name.position - 1]}   {term[name.end - 1 :]}"
        # These names are longer than any in the formula.
        total, times, rest = (letter * (max(map(len, names)) + 1) for letter in "tnr")
        columns = dict(zip([times, *names], zip(*rows, strict=True), strict=True))
        sheet = f"{total} = sum({times} * ({term})) + {rest}"
        return self._client.evaluate_sheet(sheet, {rest: exact}, columns, **precision).values[total]


def warn_of_like_groups(groups: Iterable[Group], warn: Warn) -> None:
    firsts: dict[Group, Group] = {}
    for group in groups:
        if (first := firsts.setdefault(tuple(map(key_of, group)), group)) != group:
            both = f"{quote(', '.join(first))} and {quote(', '.join(group))}"
            return warn(f"{both} are separate groups; to join them, write them alike")
