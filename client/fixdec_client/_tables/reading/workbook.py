"""Turns a worksheet of an xlsx or xls file into CSV, so that it is read like any other table.

python-calamine is faster than the two libraries here, but it gives an error cell as an empty one.
"""

import io
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import IO, Any
from warnings import catch_warnings, simplefilter
from zipfile import ZipFile

from ..._typed.decoding import XLSX, Source
from ..._typed.numbers import COMMA, POINT, readings
from ..._typed.problems import BadInput, Warn, quote
from .header import key_of
from .layout import TableOptions
from .records import as_cell, as_text

MAX_BYTES = 500_000_000
MAX_CELLS = 20_000_000
# A later date would be past the year 9999.
_MOST_DAYS = 2_957_000
# This finds the end of a formula that no saved value follows, in the XML of a worksheet.
_BARE_FORMULA = re.compile(rb"(?:f>|f [^<>]*/>)\s*<(?:/(?:\w+:)?c>|(?:\w+:)?v\s*(?:/>|><))")
# A percent sign in quotes, or after a backslash, is a mere label.
_PERCENT_FORMAT = re.compile(r'(?:"[^"]*"|[\\_].|[^"\\_%])*%')

# Each name maps to the worksheet's rows, which are read only on demand.
Worksheets = dict[str, Iterator[list[str]]]
# This gives the text of a cell, from its value and its number format.
Show = Callable[[object, str], str]


def read_worksheet(workbook: Source, options: TableOptions, warn: Warn) -> Source:
    name, wanted = workbook.name, options.worksheet
    read = _read_xlsx if workbook.start.startswith(XLSX) else _read_xls
    try:
        _check_size(workbook.size, 0)
        with catch_warnings():
            simplefilter("ignore")
            sheets = read(workbook.file, partial(_show, options.decimal_mark or POINT))
            title = next((t for t in sheets if wanted is None or key_of(t) == key_of(wanted)), None)
            if title is None:
                known = ", ".join(map(quote, sheets)) or "none"
                raise BadInput(f"{name} has no worksheet {quote(wanted or '')}; it has {known}")
            text = _as_csv(sheets.pop(title), options.separator or COMMA)
            others = [quote(t) for t, rows in sheets.items() if not wanted and any(map(any, rows))]
    except BadInput:
        raise
    except MemoryError:
        raise BadInput(f"there is not enough memory for {name}; save the table as CSV") from None
    except Exception:  # The libraries raise every kind of error for a file of another kind.
        raise BadInput(
            f"{name} is no xlsx or xls workbook that can be read; it may be damaged, locked by a"
            " password, a zip archive or in another format; save the table as xlsx or CSV"
        ) from None
    if others:
        warn(
            f"only the first worksheet, {quote(title)}, is read; name another with --worksheet:"
            f" {', '.join(others)}"
        )
    # Only CRLF ends a line, so a line's number is its row's even if a cell holds a line feed.
    stream = io.TextIOWrapper(text, "utf-8", newline="\r\n")
    return workbook._replace(stream=stream, file=text, size=text.tell(), is_worksheet=True)


def _check_size(size: int, cells: int) -> None:
    if size > MAX_BYTES or cells > MAX_CELLS:
        limit = f"{MAX_BYTES:,} bytes, unpacked" if size > MAX_BYTES else f"{MAX_CELLS:,} cells"
        raise BadInput(f"the workbook is past the limit of {limit}; save the table as CSV")


def _as_csv(rows: Iterator[list[str]], separator: str) -> io.BytesIO:
    """Writes the rectangle from the first cell to the last row and column that hold data."""
    lines: list[tuple[str, int]] = []
    cells = characters = height = width = 0
    for row in rows:
        # One stored text may fill a great many cells.
        cells, characters = cells + (len(row) or 1), characters + sum(map(len, row))
        while row and not row[-1]:
            row.pop()
        if row:
            height, width = len(lines) + 1, max(width, len(row))
        _check_size(characters, max(cells, height * width))
        lines.append((separator.join([as_cell(cell, separator) for cell in row]), len(row) or 1))
    text = io.BytesIO()
    for line, filled in lines[:height]:
        text.write(f"{line}{separator * (width - filled)}\r\n".encode(errors="replace"))
    return text


def _show(mark: str, value: object, number_format: str) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        # A spreadsheet shows 15 digits. Adding zero drops the sign of -0.
        style = "%" if "%" in number_format and _PERCENT_FORMAT.match(number_format) else "f"
        return format(Decimal(f"{value + 0.0:.15g}"), style).replace(POINT, mark)
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    text = "" if value is None else str(value).replace("\r\n", "\n").replace("\r", "\n")
    return text if as_text(text) == text or readings(text) else as_text(text)


def _read_xlsx(file: IO[bytes], show: Show) -> Worksheets:
    cells, has_bare_formula, end = 0, False, b""
    with ZipFile(file) as archive:
        # No more of a part is unpacked than the size that is stated for it.
        _check_size(sum(part.file_size for part in archive.infolist()), 0)
        for part in (part for part in archive.namelist() if "worksheets/" in part):
            with archive.open(part) as xml:
                while chunk := xml.read(1 << 20):
                    _check_size(0, cells := cells + sum(map(chunk.count, (b"<c ", b"<c>", b"<c/"))))
                    has_bare_formula |= bool(_BARE_FORMULA.search(end + chunk))
                    end = chunk[-1000:]
    from openpyxl import load_workbook

    def text_of(cell: Any, formula: object) -> str:
        # A formula whose saved value is the empty text has another type.
        if cell.value is None and formula is not None and cell.data_type == "n":
            return "#FORMULA WITH NO SAVED VALUE!"
        return show(cell.value, cell.number_format or "")

    def rows_of(title: str) -> Iterator[list[str]]:
        for book in books:
            book[title].reset_dimensions()  # Some programs state too few rows.
        written = books[1][title].values if has_bare_formula else repeat(None)
        for row, formulas in zip(books[0][title].rows, written, strict=False):
            yield list(map(text_of, row, formulas or repeat(None)))

    # Only a second view, of the formulas, tells one with no saved value from an empty cell.
    views = [True, False] if has_bare_formula else [True]
    books = [load_workbook(file, read_only=True, data_only=it, keep_links=False) for it in views]
    return {worksheet.title: rows_of(worksheet.title) for worksheet in books[0].worksheets}


def _read_xls(file: IO[bytes], show: Show) -> Worksheets:
    import xlrd

    def text_of(cell: Any) -> str:
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < _MOST_DAYS:
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            value = moment.time() if value < 1 else moment
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code.get(value, "#N/A")
        return show(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")

    def rows_of(title: str) -> Iterator[list[str]]:
        yield from (list(map(text_of, row)) for row in book.sheet_by_name(title).get_rows())

    file.seek(0)
    settings = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    # xlrd would write its remarks on standard output.
    book = xlrd.open_workbook(file_contents=file.read(), logfile=io.StringIO(), **settings)
    return {title: rows_of(title) for title in book.sheet_names()}
