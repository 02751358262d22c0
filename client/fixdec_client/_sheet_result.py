"""What a sheet returns."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fixdec_core.calls.rows import ResultColumn

from ._columns.arrow import pyarrow_for
from ._columns.decimal_arrays import decimal_array
from ._columns.engine import results_from
from ._results import Result

if TYPE_CHECKING:
    from fixdec_core.sheet.reading import Sheet


class SheetResult:
    """The steps of a sheet, by name and in its order.

    Attributes:
        values: A Result for each step that has a single value.
        columns: The texts of each step that has a value for each row.
        groups: The texts of each key, and then of each step that has a value for each group.
        names: All the returned steps.
        inexact: Those of which rounding to the scale changed any value.
    """

    values: dict[str, Result]
    names: list[str]
    inexact: list[str]
    # Pickles hold these names. Until `columns` or `groups` is read, the texts are not yet made.
    _tables: dict[str, Mapping[str, Sequence[str]]]
    _text_keys: set[str]
    _scale: int | None

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        return self._as_lists("columns")

    @cached_property
    def groups(self) -> dict[str, list[str]]:
        return self._as_lists("groups")

    def to_arrow(self, groups: bool = False) -> Any:
        """Returns `columns` as a pyarrow table of decimals, as `BatchResult.to_arrow` makes them.

        Args:
            groups: Return `groups` instead. A key that is a text becomes a column of strings.
        """
        pa, table = pyarrow_for("to_arrow"), "groups" if groups else "columns"
        arrays = {}
        for name, texts in self._tables[table].items():
            if name in self._text_keys:
                arrays[name] = pa.array(list(texts), pa.string())
                continue
            column = texts if isinstance(texts, ResultColumn) else results_from(list(texts))
            # A key is returned exactly, and may have more places than the scale.
            scale = max(self._scale or 0, column.column.written_scale)
            arrays[name] = decimal_array([column], None, scale)
        return pa.table(arrays)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_tables": {"columns": self.columns, "groups": self.groups}}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SheetResult) and self._fields() == other._fields()

    def __repr__(self) -> str:
        return f"SheetResult({', '.join(f'{name}={it!r}' for name, it in self._fields().items())})"

    def _fields(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("values", "columns", "groups", "inexact")}

    def _as_lists(self, table: str) -> dict[str, list[str]]:
        lists = {name: list(texts) for name, texts in self._tables[table].items()}
        self._tables[table] = lists
        return lists


def sheet_result(response: Any, sheet: "Sheet", scale: int | None) -> SheetResult:
    """Puts a response's maps in the sheet's order. `scale` is the request's."""
    result = SheetResult()
    result.names, result.inexact = list(response.names), list(response.inexact)
    result.values = {
        name: Result(response.values[name], name in result.inexact)
        for name in result.names
        if name in response.values
    }
    result._tables = {}
    for table, order in (("columns", result.names), ("groups", [*sheet.keys, *result.names])):
        columns = getattr(response, table)
        # Over the wire, each column is a message that holds its values.
        result._tables[table] = {
            name: getattr(columns[name], "values", columns[name])
            for name in order
            if name in columns
        }
    result._text_keys = {key for key in sheet.keys if key not in (*sheet.steps, *sheet.inputs)}
    result._scale = scale
    return result
