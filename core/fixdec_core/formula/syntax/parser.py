"""Turns a formula's text into a Program, by Dijkstra's shunting yard."""

from collections.abc import Collection, Iterator, Sized
from typing import NamedTuple

from ...engine.interface import Meter, Rounding
from ...errors import CallError, Reason, quote
from ..faults import error_at
from ..language import CONSTANTS, FUNCTIONS
from ..program import VARIABLE, Action, Program, program_of
from . import checks, hints
from .arguments import Call, Expansion, open_call
from .assembler import Assembler
from .checks import CONDITION, VALUE
from .tokens import BRACKETED, END, NAME, NUMBER, PERCENT, STRAY, TEXT, Token, tokenize

MAX_CHARACTERS = 100_000
MAX_VARIABLES = 1_000
MAX_LEVELS = 200

MODES = {mode.name.lower(): mode for mode in Rounding}

# Each of these kinds of operator binds more tightly than the one before.
_PARENTHESIS, _OR, _AND, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER = range(8)
_INFIX = {
    "or": ("or", _OR),
    "and": ("and", _AND),
    "<": ("less", _COMPARISON),
    "<=": ("less_equal", _COMPARISON),
    ">": ("greater", _COMPARISON),
    ">=": ("greater_equal", _COMPARISON),
    "=": ("equal", _COMPARISON),
    "!=": ("not_equal", _COMPARISON),
    "+": ("add", _SUM),
    "-": ("subtract", _SUM),
    "*": ("multiply", _PRODUCT),
    "/": ("divide", _PRODUCT),
    "^": ("power", _POWER),
}


def parse(text: str, tokens: Iterator[Token], names: Collection[str], meter: Meter) -> Program:
    """Parses some of a text's tokens, the last of which is an END. Raises CallError.

    Any variable may be used. One of `names` wins over a constant of that name.
    """
    assembler = Assembler()
    checks.check_number(_Parser(text, tokens, names, meter, assembler).parse())
    return program_of(assembler.actions)


def check_length(text: str, field: str) -> None:
    if len(text) > MAX_CHARACTERS:
        cause = (
            f"{len(text):,} characters are past the fixed limit of {MAX_CHARACTERS:,};"
            " pass long numbers as variables"
        )
        raise CallError(Reason.LIMIT_EXCEEDED, cause, field)


def check_count(names: Sized, position: int) -> None:
    if len(names) > MAX_VARIABLES:
        problem = f"the variables pass the fixed limit of {MAX_VARIABLES:,}"
        raise error_at(position, problem, "use fewer", Reason.LIMIT_EXCEEDED)


def check_nesting(levels: int, position: int) -> None:
    if levels > MAX_LEVELS:
        problem = f"nesting passes the fixed limit of {MAX_LEVELS} levels"
        hint = "use fewer parentheses, signs and powers inside each other"
        raise error_at(position, problem, hint, Reason.LIMIT_EXCEEDED)


def check_separator(token: Token, first: str) -> None:
    if token.kind != first:
        hint = 'separate all arguments alike, and write the decimal mark as "."'
        raise error_at(token.position, 'a mix of "," and ";"', hint)


class _Open(NamedTuple):
    """An operator, a parenthesis or a call whose last operand is still being read."""

    tightness: int
    token: Token
    # This is empty for what computes nothing: a plus sign, or a parenthesis.
    operation: str = ""
    call: Call | None = None
    # This is the open jump of an `and` or an `or`.
    jump: int = 0


class _Parser:
    """Reads a caller's formula or, if it is given an `expansion`, one from that definition."""

    def __init__(
        self,
        text: str,
        tokens: Iterator[Token],
        names: Collection[str],
        meter: Meter,
        assembler: Assembler,
        expansion: Expansion | None = None,
    ) -> None:
        self._text = text
        self._names = names
        self._meter = meter
        self._assembler = assembler
        self._actions = assembler.actions
        self._expansion = expansion
        self._tokens = tokens
        self._variables: set[str] = set()
        self._previous = self._current = self._next = next(self._tokens)
        self._open: list[_Open] = []
        # These describe the values that the actions so far leave on the stack; see checks.py.
        self._operands: list[Token] = []
        self._levels = 0
        self._separator = ""

    def parse(self) -> Token:
        """Adds the formula's actions, and describes its value."""
        self._read_operand()
        while (token := self._take()).kind != END:
            if infix := _INFIX.get(token.text.lower() if token.kind == NAME else token.kind):
                self._infix(token, *infix)
            elif token.kind == "!":
                checks.check_number(self._operands.pop())
                self._add(Action("factorial", 1, token.position))
            elif token.kind == ")":
                self._close_parenthesis(token)
            elif token.kind in (",", ";"):
                self._separate(token)
            else:
                raise hints.missing_operator(self._previous, token)
        self._close_operators(_OR)
        if self._open:
            raise error_at(self._open[-1].token.position, "an unclosed parenthesis", 'add a ")"')
        return self._operands[0]

    def _take(self) -> Token:
        token = self._next
        if token.kind == STRAY:
            raise hints.stray_character(token)
        self._previous, self._current, self._next = self._current, token, next(self._tokens, token)
        return token

    def _add(self, action: Action, kind: str = VALUE) -> None:
        self._actions.append(action)
        self._operands.append(Token(kind, "", action.position))

    def _read_operand(self) -> None:
        """Reads signs, opening parentheses and the starts of calls, up to a number or a name."""
        while True:
            token = self._take()
            if token.kind in (NUMBER, PERCENT):
                return self._literal(token)
            if token.kind == TEXT:
                return self._operands.append(token)
            if token.kind == NAME and self._next.kind == "(":
                call = self._open_call(token)
                if self._next.kind == ")" or call.function.most == 0:
                    return self._close_empty_call(call)
            elif token.kind in (NAME, BRACKETED):
                return self._name(token)
            elif token.kind == "(":
                self._nest(_Open(_PARENTHESIS, token))
            elif token.kind in ("+", "-"):
                self._nest(_Open(_SIGN, token, "negate" if token.kind == "-" else ""))
            else:
                raise hints.missing_operand(self._previous, token)

    def _literal(self, token: Token) -> None:
        text = token.text.replace("_", "").replace("\N{MINUS SIGN}", "-")
        if token.kind == NUMBER:
            self._assembler.literal(text, token.position)
        else:
            checks.check_after_percent(token, self._next)
            for index, factor in enumerate(checks.factors_of_percent(text)):
                self._assembler.literal(factor, token.position)
                if index:
                    self._actions.append(Action("multiply", 2, token.position))
        self._operands.append(token)

    def _name(self, token: Token) -> None:
        name = token.content
        if token.text in CONSTANTS and name not in self._names:
            self._add(Action(CONSTANTS[name], 0, token.position))
        elif self._expansion:
            self._actions.append(self._expansion.scope[name])
            self._operands.append(Token(VALUE, "", token.position))
        else:
            self._actions.append(Action(VARIABLE, 0, token.position, input=name))
            self._operands.append(token)
            self._variables.add(name)
            check_count(self._variables, token.position)

    def _infix(self, token: Token, operation: str, tightness: int) -> None:
        call = self._open[-1].call if self._open and token.text == "=" else None
        if call and self._previous.kind == NAME and CONDITION not in call.function.names:
            raise hints.named_argument(token, call.function.signature)
        if tightness == _POWER:
            # Nothing that is still open binds tighter, and powers go from right to left.
            self._nest(_Open(tightness, token, operation))
        else:
            self._close_operators(tightness, chained=tightness)
            jump = self._branch(token, operation) if tightness <= _AND else 0
            self._open.append(_Open(tightness, token, operation, jump=jump))
        self._read_operand()

    def _branch(self, token: Token, operation: str) -> int:
        """Starts `a and b` as if(a, b, 0), or `a or b` as if(a, 1, b). Returns the open jump."""
        checks.check_condition(self._operands.pop())
        jump = self._assembler.begin_if(token.position)
        if operation == "or":
            self._assembler.literal("1", token.position)
            jump = self._assembler.begin_else(jump)
        return jump

    def _end_branch(self, closed: _Open) -> None:
        checks.check_condition(self._operands[-1])
        jump = closed.jump
        if closed.operation == "and":
            jump = self._assembler.begin_else(jump)
            self._assembler.literal("0", closed.token.position)
        self._assembler.end_if(jump)

    def _nest(self, opened: _Open) -> None:
        self._levels += 1
        if not self._expansion:
            check_nesting(self._levels, opened.token.position)
        self._open.append(opened)

    def _close_operators(self, loosest: int, chained: int | None = None) -> None:
        while self._open and self._open[-1].tightness >= loosest:
            closed = self._open.pop()
            if closed.tightness >= _SIGN:
                self._levels -= 1
            if closed.tightness <= _AND:
                self._end_branch(closed)
            elif closed.tightness == _SIGN:
                self._end_sign(closed)
            else:
                self._end_infix(closed, closed.tightness == chained)

    def _end_sign(self, closed: _Open) -> None:
        operand = self._operands[-1]
        checks.check_number(operand)
        if closed.operation:
            self._actions.append(Action(closed.operation, 1, closed.token.position))
            self._operands[-1] = checks.negated(operand, closed.token.position)

    def _end_infix(self, closed: _Open, goes_on: bool) -> None:
        right, left, token = self._operands.pop(), self._operands.pop(), closed.token
        compares = closed.tightness == _COMPARISON
        if compares and goes_on:
            hint = 'join two with "and", as in 0 < x and x < 5'
            raise error_at(self._current.position, "a chain of comparisons", hint)
        if closed.operation in ("equal", "not_equal") and TEXT in (left.kind, right.kind):
            text, name = (left, right) if left.kind == TEXT else (right, left)
            if name.kind in checks.VARIABLES:
                return self._compare_with_text(name, text, closed)
        checks.check_number(left)
        checks.check_number(right)
        kind = CONDITION if compares else VALUE
        if closed.tightness == _SUM:
            kind = checks.kind_of_sum(left, token.kind, right)
        self._add(Action(closed.operation, 2, token.position, chained=goes_on), kind)

    def _compare_with_text(self, name: Token, text: Token, closed: _Open) -> None:
        self._assembler.use_as_text(name, text.content)
        if closed.operation == "not_equal":
            self._actions.append(Action("not", 1, closed.token.position))
        self._operands.append(Token(CONDITION, "", closed.token.position))

    def _open_call(self, token: Token) -> Call:
        function = FUNCTIONS.get(token.text.lower())
        if function is None:
            raise hints.unknown_function(token, self._names)
        call = open_call(function, token.position, self._assembler, self._read_definition)
        self._nest(_Open(_PARENTHESIS, token, call=call))
        self._take()
        return call

    def _read_definition(self, text: str, expansion: Expansion) -> None:
        # An error inside a definition points at the call.
        tokens = (it._replace(position=expansion.position) for it in tokenize(text, self._meter))
        _Parser(text, tokens, (), self._meter, self._assembler, expansion).parse()

    def _close_empty_call(self, call: Call) -> None:
        if self._take().kind != ")":
            raise call.wrong_count()
        self._open.pop()
        self._levels -= 1
        self._operands.append(call.close(None))

    def _separate(self, token: Token) -> None:
        self._close_operators(_OR)
        call = self._open[-1].call if self._open else None
        if call is None:
            raise hints.separator_outside_call(token)
        self._separator = self._separator or token.kind
        check_separator(token, self._separator)
        if token.kind == "," and not self._expansion:
            call.check_comma(self._text, self._previous, token, self._next)
        call.separate(self._operands.pop())
        if call.wants_mode:
            call.rounding = self._read_mode(call)
        else:
            self._read_operand()

    def _read_mode(self, call: Call) -> Rounding:
        token = self._take()
        mode = MODES.get(token.text.lower())
        if self._expansion and token.text == "mode":
            mode = self._expansion.rounding
        if mode is None:
            hint = f"the modes are {', '.join(MODES)}"
            raise error_at(token.position, f"unknown rounding mode {quote(token.text)}", hint)
        after = self._next
        if after.kind in (",", ";"):
            raise call.wrong_count()
        if after.kind not in (")", END):
            raise error_at(after.position, f"found {quote(after.text)}", 'expected ")"')
        return mode

    def _close_parenthesis(self, token: Token) -> None:
        self._close_operators(_OR)
        if not self._open:
            raise error_at(token.position, 'a ")" that closes nothing', 'remove it, or add a "("')
        call = self._open.pop().call
        self._levels -= 1
        if call:
            self._operands.append(call.close(None if call.rounding else self._operands.pop()))
