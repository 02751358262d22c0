"""Finds the real cause when a formula does not fit a table."""

import difflib
import re
from itertools import islice

from ..._typed import language
from ..._typed.numbers import is_blank
from ..._typed.problems import quote
from .header import has_number, key_of, position_of
from .layout import Layout

LEAVE_OUT = "to leave rows out, give --where or --last-line"

_LISTED_COLUMNS = 20
# Some banks export a web page or an XML workbook under the name of a table.
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta)", re.IGNORECASE)


def explain_missing_column(name: str, formula: str, layout: Layout) -> str:
    """Says why the table has no column of that name, and what to do about it."""
    header, source = layout.header, layout.source
    if _MARKUP.match("".join([*layout.title, header.text])):
        return f"{source.name} is a web page or an XML workbook; save it as CSV"
    separator_hint = "" if layout.has_separator else "; if it has several columns, give --separator"
    if position_of(name) is not None:
        return f"there is no column [{name}], as {layout.describe_width()}{separator_hint}"
    problem = f"no column is named {quote(name)}"
    if not layout.has_header:
        return f"{problem}; with --no-header, give a column's position, as in [#{layout.width}]"
    if hint := brackets_hint(formula, layout):
        return f"{problem}; {hint}"
    if re.search(rf"(?i)\bif\(.*(?:=|<>)\s*{re.escape(name)}\b", formula):
        problem += f"; a text goes in double quotes, as in 'kind = {quote(name)}'"

    columns = {key_of(cell): i for i, cell in enumerate(header.cells) if not is_blank(cell)}
    word = re.compile(rf"(?<!\w){re.escape(key_of(name))}(?!\w)")
    longer = list(filter(word.search, columns))[:3] if layout.has_separator else []
    if source.encoding_is_guessed and not (header.text + name).isascii():
        problem += " in Windows-1252, which was a guess; give the table's encoding with --encoding"
    elif close := longer or difflib.get_close_matches(key_of(name), columns, 1):
        meant = " or ".join(reference_to(columns[key], layout) for key in close)
        return f"{problem}; did you mean {meant}?"
    listed = [*map(layout.label, islice(columns.values(), _LISTED_COLUMNS))]
    listed += ["..."] if len(columns) > _LISTED_COLUMNS else []
    problem += f"; the header, on line {header.line}, has {', '.join(listed)}"
    if has_number(header):
        problem += f"; if that is data, give --no-header and a position such as [#{layout.width}]"
    return problem + separator_hint


def brackets_hint(formula: str, layout: Layout) -> str | None:
    """Returns a hint if the formula spells out a column's name that cannot stand as it is."""
    text, cells = key_of(formula), layout.header.cells
    for column in sorted(range(layout.width), key=lambda column: -len(cells[column])):
        key = key_of(cells[column])
        if key not in text or not any(map(str.isalpha, key)) or language.is_bare_name(key):
            continue
        if "]" in key or (f"[{key}]" not in text and re.search(rf"(?<!\w){re.escape(key)}", text)):
            return f"write the column {layout.label(column)} as {reference_to(column, layout)}"
    return None


def reference_to(column: int, layout: Layout) -> str:
    """Returns what a formula writes for a column."""
    name = " ".join(layout.header.cells[column].split())
    if not name or "]" in name:
        return f"[#{column + 1}]"
    return language.spelling_of(name)
