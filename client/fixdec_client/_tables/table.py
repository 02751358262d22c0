"""Adds computed columns to a table."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from .._calculator.precision import PrecisionArguments
from .._client import Client
from .._typed.decoding import Source
from .._typed.problems import BadInput
from .assignments import Assignment, inputs_of, key_of
from .body import Progress, Rows, read_body
from .computing import Calculator, Outcome
from .layout import find_layout
from .rendering import Renderer, Style
from .survey import Survey


class TableOptions(NamedTuple):
    """Says how to read a table. What is None is detected."""

    separator: str | None = None
    decimal_mark: str | None = None
    # A server gets longer batches, and a file keeps its own line ends.
    on_server: bool = False
    keep_line_ends: bool = False


class Table:
    """Surveys a table when it is made, and raises BadInput if it cannot be read with confidence."""

    def __init__(
        self,
        client: Client,
        source: Source,
        assignments: Sequence[Assignment],
        precision: PrecisionArguments,
        options: TableOptions,
        progress: Progress,
    ) -> None:
        names = inputs_of(assignments)
        self._source, self._on_server = source, options.on_server
        self._layout = layout = find_layout(source, names, options.separator)
        inputs = {key_of(name): layout.column(name) for name in names}
        # The targets are found now, so that a doubled name is refused before a long survey.
        targets = {key_of(each.target): layout.find(each.target) for each in assignments}

        survey = Survey(layout, inputs.values(), options.decimal_mark)
        for rows in read_body(source, layout, progress):
            survey.add(rows)
        mark = survey.mark()
        self.warnings = survey.warnings()

        self.calculator = Calculator(client, assignments, precision, layout, inputs, mark)
        style = Style(survey.separator(mark), mark, options.keep_line_ends)
        self.renderer = Renderer(layout, assignments, targets, style)

    def compute(self, progress: Progress) -> Iterator[tuple[Rows, Outcome]]:
        batches = read_body(self._source, self._layout, progress, self._on_server)
        return chain.from_iterable(map(self.calculator.compute, batches))

    def refuse_to_erase(self) -> None:
        if line := self.renderer.spoiled_line:
            raise BadInput(
                f"{self._source.name} is unchanged, as an empty result would erase a cell on line"
                f" {line}; correct the bad rows, or write to another file"
            )
