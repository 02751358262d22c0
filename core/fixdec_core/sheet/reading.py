"""Cuts a sheet into steps, and lifts what works on several rows out of their formulas."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..engine.interface import Meter
from ..errors import CallError, quote
from ..formula.faults import error_at
from ..formula.language import Function
from ..formula.prepared import keep, kept, key_for
from ..formula.program import Input, Program, TextUse, name_of
from ..formula.syntax import hints, parser
from ..formula.syntax.checks import LITERALS, VARIABLES
from ..formula.syntax.tokens import BRACKETED, END, NAME, STRAY, Token, tokenize, without_comments

FIELD = "sheet"
FORMULA, PREV, ALLOCATE, SEQUENCE = "formula", "prev", "allocate", "sequence"
SHEET_FUNCTIONS = {
    name: Function(name, arguments, help, name)
    for name, arguments, help in (
        ("sum", "x", "The total of x"),
        ("avg", "x", "The mean of x"),
        ("min", "x", "The smallest x"),
        ("max", "x", "The largest x"),
        ("irr", "x", "The rate at which flows a period apart are worth 0"),
        ("xirr", "x, day[, guess]", "The yearly rate at which flows on those days are worth 0"),
        (SEQUENCE, "[n]", "1, 2, 3 and so on down the rows"),
        (PREV, "name, first", "That column's or step's value in the row before"),
        (ALLOCATE, "amount, weight, n", "Shares of the amount, with n places"),
    )
}
# With more than one argument, these are the formula's functions of the same name.
_SHARED_NAMES = ("min", "max", "irr")
# A hidden node's name holds a "]", as no name in a sheet can. This one counts the rows.
ROW_NUMBER = "]row"
_QUOTED_HIDDEN_NAME = re.compile(r'"\[\][^"]*"')
_LINE_END = re.compile(r"\r\n?|\n")
# An error's details must stay short.
_NAMED_CHARACTERS = 200
_SEPARATORS = (",", ";")
_OPERAND_ENDS = (*LITERALS, *VARIABLES, ")", "!")


class Node(NamedTuple):
    """A step, or a part of one that is worked by itself."""

    name: str
    # This is FORMULA, or the name of one of SHEET_FUNCTIONS.
    kind: str
    position: int
    # These name what the node uses: a formula's variables, or a function's arguments.
    operands: tuple[str, ...] = ()
    program: Program | None = None
    is_by_group: bool = False


class Sheet:
    """A sheet that has been read. It holds nothing of any one call, so calls may share it."""

    def __init__(self, text: str) -> None:
        self.text = text
        # Each step's name maps to its position.
        self.steps: dict[str, int] = {}
        # Only a `prev` uses a node that comes after it.
        self.nodes: dict[str, Node] = {}
        self.keys: tuple[str, ...] = ()
        # The request must give these names, each of which maps to its first position.
        self.variables: dict[str, int] = {}
        # It is read in these ways. A key that is not among them as a number is a text.
        self.inputs: dict[Input, None] = {}
        # These nodes are the arguments of `sequence`.
        self.row_counts: list[str] = []
        # Each `npv` of a single value is listed by its position, with the names in that value.
        self.lone_flows: list[tuple[int, list[str]]] = []
        # This counts the actions of all the formulas.
        self.actions = 0

    def locate(self, error: CallError, position: int, row: int | None = None) -> CallError:
        """Puts an error in its step and line. `position` serves if it has none of its own."""
        position = error.details.get("position", position)
        line = len(_LINE_END.findall(self.text, 0, position - 1)) + 1
        details = {**error.details, "position": position, "line": line}
        place = f"line {line}"
        if begun := [name for name, start in self.steps.items() if start <= position]:
            place = f"step {quote(begun[-1])}, {place}"
            details["step"] = begun[-1][:_NAMED_CHARACTERS]
        if row is not None:
            details["row"] = row
        written = quote(next(tokenize(self.text[position - 1 :])).text)
        cause = _QUOTED_HIDDEN_NAME.sub(lambda _: written, error.cause)
        return CallError(error.reason, f"{place}: {cause}", FIELD, **details)


def read_sheet(text: str, names: Collection[str] = (), meter: Meter | None = None) -> Sheet:
    """Reads a sheet that may use any variable or column. Raises CallError.

    The Sheet depends on `names` only in that one of them wins over a constant of its name.
    """
    key = key_for(FIELD, text, names)
    if isinstance(sheet := kept(key), Sheet):
        return sheet
    parser.check_length(text, FIELD)
    sheet = Sheet(text)
    try:
        _Reader(sheet, names, meter or Meter()).read()
    except CallError as error:
        raise sheet.locate(error, 1) from None
    keep(key, sheet, sheet.actions)
    return sheet


class _Reader:
    def __init__(self, sheet: Sheet, names: Collection[str], meter: Meter) -> None:
        self._sheet, self._meter = sheet, meter
        self._text = without_comments(sheet.text)
        self._names = set(names)
        self._steps: set[str] = set()

    def read(self) -> None:
        sheet, lines = self._sheet, list(self._split())
        sheet.steps.clear()
        if not lines:
            raise error_at(1, "no step", "write one a line, as in total = net + vat")
        self._steps = {line[0].content for line in lines if line[0].kind in VARIABLES}
        self._names |= self._steps
        for name, *rest in lines:
            if name.kind not in VARIABLES or not rest or rest[0].text != "=":
                sheet.steps.clear()
                hint = "write NAME = FORMULA, and put a formula of several lines in parentheses"
                raise error_at(name.position, "a line that is no step", hint)
            if name.content in sheet.steps:
                sheet.steps[name.content] = name.position
                raise error_at(name.position, "a second step of that name", "rename one")
            sheet.steps[name.content] = name.position
            self._add_formula(name.content, name.position, self._lift(rest[1:]), rest[-1].end)
            parser.check_count([*sheet.steps, *sheet.variables], name.position)

    def _split(self) -> Iterator[list[Token]]:
        """Yields each step's tokens. A step goes on over line ends while a parenthesis is open."""
        line: list[Token] = []
        opened: list[Token] = []
        for token in tokenize(self._text, self._meter):
            if token.kind == END and opened:
                raise error_at(opened[-1].position, "an unclosed parenthesis", 'add a ")"')
            is_below = line and _LINE_END.search(self._text, line[-1].end - 1, token.position - 1)
            if line and not opened and (is_below or token.kind == END):
                yield line
                line = []
            line.append(token)
            if len(line) == 2 and token.text == "=":
                # An error of this pass names its step too.
                self._sheet.steps[line[0].content] = line[0].position
            elif token.kind == STRAY:
                raise hints.stray_character(token)
            elif token.kind == "(":
                opened.append(token)
                parser.check_nesting(len(opened), token.position)
            elif token.kind == ")" and opened:
                opened.pop()

    def _lift(self, tokens: list[Token]) -> list[Token]:
        """Makes a node of each call of a sheet's function, innermost first, and names that."""
        separators = [token for token in tokens if token.kind in _SEPARATORS]
        for token in separators:
            parser.check_separator(token, separators[0].kind)
        lifted: list[Token] = []
        opened: list[int] = []
        for token in tokens:
            if token.kind == "(":
                opened.append(len(lifted))
            elif token.kind == ")" and opened and (start := opened.pop()):
                call = lifted[start - 1]
                if call.kind == NAME and (standing := self._call(call, lifted[start + 1 :], token)):
                    lifted[start - 1 :] = standing
                    continue
            lifted.append(token)
        return lifted

    def _call(self, call: Token, inside: list[Token], close: Token) -> list[Token] | None:
        """Returns the tokens that stand for a call, or None if it stays in its formula."""
        sheet, name = self._sheet, call.text.lower()
        if name != "npv" and name not in SHEET_FUNCTIONS:
            return None
        arguments, keys, separator = _arguments(inside)
        if name == "npv" and len(arguments) == 2:
            used = [token.content for token in arguments[1] if token.kind in VARIABLES]
            sheet.lone_flows.append((call.position, used))
        if name == "npv" or (name in _SHARED_NAMES and len(arguments) != 1 and not keys):
            return None
        function = SHEET_FUNCTIONS[name]
        is_total = name not in (SEQUENCE, PREV, ALLOCATE)
        if not function.fewest <= len(arguments) <= len(function.names) or not all(arguments):
            hint = f"write {function.signature}" + (", or add by and its keys" if is_total else "")
            raise error_at(call.position, f"a wrong count of arguments for {name}", hint)
        if keys:
            if not is_total:
                raise error_at(call.position, f"{name} takes no by", "only totals do")
            self._take_keys(keys, call.position)
        if name == PREV:
            return self._prev(call, arguments, separator)
        operands = tuple(
            self._add_formula(self._hidden_name(), call.position, tokens, close.position)
            for tokens in arguments
        )
        if name == SEQUENCE:
            sheet.row_counts += operands
            return [self._row_number(call.position)]
        node = Node(self._hidden_name(), name, call.position, operands, is_by_group=bool(keys))
        return [self._add(node)]

    def _prev(self, call: Token, arguments: list[list[Token]], separator: str) -> list[Token]:
        (target, *more), first = arguments
        if more or target.kind not in VARIABLES or "]" in target.content:
            hint = "give the value a step of its own, and name that"
            raise error_at(target.position, "prev of what is no column or step", hint)
        if target.content not in self._steps:
            self._use(target.content, target.position)
        before = self._add(Node(f"]prev {target.content}", PREV, call.position, (target.content,)))

        def written(text: str) -> list[Token]:
            return [token._replace(position=call.position) for token in tokenize(text)][:-1]

        is_first = [self._row_number(call.position), *written(f"= 1{separator}")]
        return [*written("if("), *is_first, *first, *written(separator), before, *written(")")]

    def _take_keys(self, keys: list[list[Token]], position: int) -> None:
        sheet = self._sheet
        for key in keys:
            if len(key) != 1 or key[0].kind not in VARIABLES or "]" in key[0].content:
                hint = "name a column, or give the key a step of its own"
                raise error_at(key[0].position if key else position, "a key that is no name", hint)
            self._use(key[0].content, key[0].position, is_key=True)
        names = tuple(dict.fromkeys(key[0].content for key in keys))
        if sheet.keys and names != sheet.keys:
            hint = f"group every total by {', '.join(map(quote, sheet.keys))}, or use two sheets"
            raise error_at(position, "a second list of keys", hint)
        sheet.keys = names

    def _add_formula(self, name: str, position: int, tokens: list[Token], end: int) -> str:
        ended = iter([*tokens, Token(END, "", end)])
        program = parser.parse(self._text, ended, self._names, self._meter)
        self._sheet.actions += len(program.actions)
        for used, at in program.inputs.items():
            self._use(used, at)
        self._add(Node(name, FORMULA, position, tuple(program.variables), program))
        return name

    def _use(self, used: Input, position: int, is_key: bool = False) -> None:
        sheet, name = self._sheet, name_of(used)
        if name not in sheet.nodes and name not in self._steps:
            sheet.variables.setdefault(name, position)
            if not is_key:
                sheet.inputs[used] = None
        elif isinstance(used, TextUse):
            hint = "a step is a number; only a variable or a column can be a text"
            raise error_at(position, "a step where a text belongs", hint)
        elif name not in sheet.nodes:
            hint = "move its step up, or write prev(name, first) for its value in the row before"
            hint += "; if a column is meant, give the step another name"
            raise error_at(position, f"{quote(name)} is used before it has a value", hint)

    def _row_number(self, position: int) -> Token:
        return self._add(Node(ROW_NUMBER, SEQUENCE, position))

    def _hidden_name(self) -> str:
        return f"]{len(self._sheet.nodes)}"

    def _add(self, node: Node) -> Token:
        """Names the node. One that is asked for twice, as the same `prev` is, is worked once."""
        self._sheet.nodes.setdefault(node.name, node)
        return Token(BRACKETED, f"[{node.name}]", node.position)


def _arguments(tokens: list[Token]) -> tuple[list[list[Token]], list[list[Token]], str]:
    """Splits what stands in a call's parentheses. Returns its arguments, keys and separator."""
    arguments: list[list[Token]] = [[]] if tokens else []
    keys: list[list[Token]] = []
    depth, separator = 0, ","
    for token in tokens:
        parts = keys or arguments
        depth += (token.kind == "(") - (token.kind == ")")
        follows_operand = parts[-1] and parts[-1][-1].kind in _OPERAND_ENDS
        if not depth and token.kind in _SEPARATORS:
            separator = token.kind
            parts.append([])
        # No word is reserved, so "by" is a name wherever a name can stand.
        elif not depth and not keys and follows_operand and token.text.lower() == "by":
            keys.append([])
        else:
            parts[-1].append(token)
    return arguments, keys, separator
