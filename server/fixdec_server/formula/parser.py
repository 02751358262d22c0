"""Turns a formula's text into a Program, by Dijkstra's shunting yard."""

from collections.abc import Collection

from ..engine.interface import Meter, Rounding
from ..errors import CallError, Reason, quote
from .faults import FIELD, error_at, suggestion
from .program import LITERAL, VARIABLE, Program, Step
from .tokens import BRACKETED, END, NAME, NUMBER, Token, Tokens

MAX_CHARACTERS = 100_000
MAX_VARIABLES = 1_000
MAX_LEVELS = 200

# The fewest and the most arguments. A function with no most is applied to two at a time.
FUNCTIONS: dict[str, tuple[int, int | None]] = {
    "abs": (1, 1),
    "ceil": (1, 1),
    "exp": (1, 1),
    "floor": (1, 1),
    "ln": (1, 1),
    "log10": (1, 1),
    "max": (1, None),
    "min": (1, None),
    "mod": (2, 2),
    "round": (1, 3),
    "sqrt": (1, 1),
    "trunc": (1, 1),
}
_OTHER_NAMES = {
    "log": "write ln for base e, or log10 for base 10",
    "pow": "write a power as a^b",
    "power": "write a power as a^b",
}
_MODES = {mode.name.lower(): mode for mode in Rounding}

# How tightly each kind of operator binds.
_PARENTHESIS, _SUM, _PRODUCT, _SIGN, _POWER = range(5)
_INFIX = {
    "+": ("add", _SUM),
    "-": ("subtract", _SUM),
    "*": ("multiply", _PRODUCT),
    "/": ("divide", _PRODUCT),
    "^": ("power", _POWER),
    "**": ("power", _POWER),
}


def parse(text: str, names: Collection[str], meter: Meter) -> Program:
    """`names` are the variables that have a value. Raises CallError."""
    if len(text) > MAX_CHARACTERS:
        cause = (
            f"{len(text):,} characters are past the fixed limit of {MAX_CHARACTERS:,};"
            " pass long numbers as variables"
        )
        raise CallError(Reason.LIMIT_EXCEEDED, cause, FIELD)
    program = _Parser(text, meter).parse()
    for name, position in program.variables.items():
        if name not in names:
            hint = suggestion(name, names, meter) or "give it a value"
            if name.lower() in FUNCTIONS:
                hint = f"give it a value, or call the function as {name.lower()}(x)"
            raise error_at(position, f"unknown name {quote(name)}", hint)
    return program


class _Open:
    """An operator, a parenthesis or a call whose last operand is still being read."""

    __slots__ = ("arguments", "operation", "position", "rounding", "tightness")

    def __init__(self, operation: str | None, tightness: int, position: int) -> None:
        # None for what computes nothing: a plus sign, or a parenthesis that is not a call.
        self.operation = operation
        self.tightness = tightness
        self.position = position
        self.arguments = 0
        self.rounding: Rounding | None = None


class _Parser:
    def __init__(self, text: str, meter: Meter) -> None:
        self._tokens = Tokens(text, meter)
        self._meter = meter
        self._program = Program([], {}, {})
        self._steps = self._program.steps
        self._open: list[_Open] = []
        self._levels = 0

    def parse(self) -> Program:
        self._read_operand()
        while (token := self._tokens.take()).kind != END:
            if token.kind in _INFIX:
                self._infix(token)
            elif token.kind == "!":
                self._steps.append(Step("factorial", 1, token.position))
            elif token.kind == ")":
                self._close_parenthesis(token)
            elif token.kind == ",":
                self._comma(token)
            else:
                hint = 'put one such as "*" there'
                if token.kind == NAME and self._steps[-1].operation == VARIABLE:
                    hint += ", or put a name with spaces in [brackets]"
                raise error_at(token.position, f"no operator before {quote(token.text)}", hint)
        self._close_operators(_SUM)
        if self._open:
            raise error_at(self._open[-1].position, "an unclosed parenthesis", 'add a ")"')
        return self._program

    def _read_operand(self) -> None:
        """Reads signs, opening parentheses and the starts of calls, up to a number or a name."""
        while True:
            token = self._tokens.take()
            if token.kind == NUMBER:
                self._program.literals.setdefault(token.text, token.position)
                self._steps.append(Step(LITERAL, 0, token.position, token.text))
                return
            if token.kind == NAME and self._tokens.peek().kind == "(":
                self._open_call(token)
            elif token.kind in (NAME, BRACKETED):
                self._variable(token)
                return
            elif token.kind == "(":
                self._nest(_Open(None, _PARENTHESIS, token.position))
            elif token.kind in ("+", "-"):
                self._nest(_Open("negate" if token.kind == "-" else None, _SIGN, token.position))
            else:
                found = "the formula ends" if token.kind == END else f"found {quote(token.text)}"
                raise error_at(token.position, found, 'expected a number, a name or "("')

    def _variable(self, token: Token) -> None:
        name = token.text[1:-1] if token.kind == BRACKETED else token.text
        self._program.variables.setdefault(name, token.position)
        if len(self._program.variables) > MAX_VARIABLES:
            problem = f"the variables pass the fixed limit of {MAX_VARIABLES:,}"
            raise error_at(token.position, problem, "use fewer", Reason.LIMIT_EXCEEDED)
        self._steps.append(Step(VARIABLE, 0, token.position, name))

    def _infix(self, token: Token) -> None:
        operation, tightness = _INFIX[token.kind]
        operator = _Open(operation, tightness, token.position)
        if tightness == _POWER:
            # Nothing that is still open binds tighter, and powers go from right to left.
            self._nest(operator)
        else:
            self._close_operators(tightness, chained=tightness)
            self._open.append(operator)
        self._read_operand()

    def _nest(self, opened: _Open) -> None:
        self._levels += 1
        if self._levels > MAX_LEVELS:
            problem = f"nesting passes the fixed limit of {MAX_LEVELS} levels"
            hint = "use fewer parentheses, signs and powers inside each other"
            raise error_at(opened.position, problem, hint, Reason.LIMIT_EXCEEDED)
        self._open.append(opened)

    def _close_operators(self, loosest: int, chained: int | None = None) -> None:
        while self._open and self._open[-1].tightness >= loosest:
            closed = self._open.pop()
            if closed.tightness >= _SIGN:
                self._levels -= 1
            if closed.operation:
                operands = 1 if closed.tightness == _SIGN else 2
                goes_on = closed.tightness == chained
                self._steps.append(
                    Step(closed.operation, operands, closed.position, chained=goes_on)
                )

    def _open_call(self, token: Token) -> None:
        name = token.text.lower()
        if name not in FUNCTIONS:
            hint = _OTHER_NAMES.get(name) or suggestion(name, FUNCTIONS, self._meter)
            hint = hint or f"the functions are {', '.join(FUNCTIONS)}"
            raise error_at(token.position, f"unknown function {quote(token.text)}", hint)
        self._nest(_Open(name, _PARENTHESIS, token.position))
        self._tokens.take()
        if self._tokens.peek().kind == ")":
            raise _wrong_count(name, token.position)

    def _comma(self, token: Token) -> None:
        self._close_operators(_SUM)
        if not self._open or not self._open[-1].operation:
            hint = 'write the decimal mark as ".", and digits without separators'
            raise error_at(token.position, "a comma outside a function's arguments", hint)
        call = self._open[-1]
        assert call.operation
        self._end_argument(call.operation, call)
        if call.arguments == FUNCTIONS[call.operation][1]:
            raise _wrong_count(call.operation, call.position)
        if call.operation == "round" and call.arguments == 2:
            call.rounding = self._read_mode(call)
        else:
            self._read_operand()

    def _read_mode(self, call: _Open) -> Rounding:
        token = self._tokens.take()
        mode = _MODES.get(token.text.lower())
        if mode is None:
            hint = f"the modes are {', '.join(_MODES)}"
            raise error_at(token.position, f"unknown rounding mode {quote(token.text)}", hint)
        after = self._tokens.peek()
        if after.kind == ",":
            raise _wrong_count("round", call.position)
        if after.kind not in (")", END):
            raise error_at(after.position, f"found {quote(after.text)}", 'expected ")"')
        return mode

    def _end_argument(self, name: str, call: _Open) -> None:
        call.arguments += 1
        if FUNCTIONS[name][1] is None and call.arguments > 1:
            self._steps.append(Step(name, 2, call.position))

    def _close_parenthesis(self, token: Token) -> None:
        self._close_operators(_SUM)
        if not self._open:
            raise error_at(token.position, 'a ")" that closes nothing', 'remove it, or add a "("')
        call = self._open.pop()
        self._levels -= 1
        if not call.operation:
            return
        if not call.rounding:
            self._end_argument(call.operation, call)
        fewest, most = FUNCTIONS[call.operation]
        if call.arguments < fewest:
            raise _wrong_count(call.operation, call.position)
        if most is not None:
            step = Step(call.operation, call.arguments, call.position, rounding=call.rounding)
            self._steps.append(step)


def _wrong_count(name: str, position: int) -> CallError:
    fewest, most = FUNCTIONS[name]
    if most is None:
        count = f"{fewest} or more"
    else:
        count = str(most) if most == fewest else f"{fewest} to {most}"
    return error_at(position, f"a wrong count of arguments for {name}", f"it takes {count}")
