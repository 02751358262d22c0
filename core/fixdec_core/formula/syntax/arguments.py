"""Turns one call of a function into actions, argument by argument."""

import re
from collections.abc import Callable

from ...engine.interface import Rounding
from ...errors import DATE_HINT, CallError, Reason, quote
from ..faults import error_at
from ..language import DROP_SCALE, Definition, Function, Requirement, Thousands
from ..program import IF, REQUIRE, Action, day_number
from .assembler import Assembler
from .checks import CONDITION, VALUE, VARIABLES, check_condition, check_number
from .hints import OTHER_FORMS
from .tokens import NUMBER, TEXT, Token

_OPTIONAL = re.compile(r"\{([^}]*)\}")
_THREE_DIGITS = re.compile("[0-9]{3}(?![0-9_])")
_JOINED_BY_COMMAS = re.compile(r"[0-9]+(?:,[0-9]+)*(?:\.[0-9]+)?")


class Call:
    """Reads a call of a primitive, whose arguments stay on the stack until its one action."""

    def __init__(self, function: Function, position: int, assembler: Assembler) -> None:
        self.function = function
        self.position = position
        self.rounding: Rounding | None = None
        self._assembler = assembler
        self._names = function.names
        self._most = function.most
        self._is_pairwise = self._most is None and function.fewest == 1
        # These arguments have ended. A rounding mode is not counted.
        self._count = 0
        # This is the first comma that may be a thousands separator.
        self._suspect: Token | None = None
        self._has_spaced_comma = False

    @property
    def wants_mode(self) -> bool:
        return self._names[self._count : self._count + 1] == ["mode"]

    def check_comma(self, formula: str, before: Token, comma: Token, after: Token) -> None:
        """Refuses a comma that is likely to be a thousands separator."""
        if after.position > comma.end:
            self._has_spaced_comma = True
        elif _may_be_one_number(before, comma, after):
            self._suspect = self._suspect or comma
            is_guarded = self.function.thousands is not Thousands.NEVER and self._most != 1
            if after.text[0] == "0" and is_guarded:
                raise _two_readings(formula, comma)
        is_strict = self.function.thousands is Thousands.IF_SUSPECT
        if is_strict and self._suspect and self._has_spaced_comma:
            raise _two_readings(formula, self._suspect)

    def separate(self, operand: Token) -> None:
        """Ends an argument that another follows."""
        if self._count + 1 == self._most:
            raise self.wrong_count()
        self._take(operand)
        self._count += 1

    def close(self, operand: Token | None) -> Token:
        """Ends the call, after its last operand if that is still open. Describes its result."""
        if self._count + bool(operand) < self.function.fewest:
            raise self.wrong_count()
        if operand:
            self._take_last(operand)
            self._count += 1
        self._finish()
        return Token(CONDITION if self._names == [CONDITION] else VALUE, "", self.position)

    def wrong_count(self) -> CallError:
        name, fewest, most = self.function.name, self.function.fewest, self._most
        if most is None:
            count = f"{fewest} or more"
        else:
            count = str(most) if most == fewest else f"{fewest} to {most}"
        hint = f"it takes {count}: {self.function.signature}"
        if self._suspect:
            hint += ", and numbers have no thousands separators"
        else:
            hint = OTHER_FORMS.get(name, hint)
        return error_at(self.position, f"a wrong count of arguments for {name}", hint)

    def _take(self, operand: Token) -> None:
        (check_condition if self._names == [CONDITION] else check_number)(operand)
        if self._is_pairwise and self._count:
            self._add_action(2)

    def _take_last(self, operand: Token) -> None:
        self._take(operand)

    def _finish(self) -> None:
        if not self._is_pairwise:
            self._add_action(self._count)

    def _add_action(self, operands: int) -> None:
        value = self.function.value
        operation = value if isinstance(value, str) else self.function.name
        action = Action(operation, operands, self.position, rounding=self.rounding)
        self._assembler.actions.append(action)


class _Choice(Call):
    """Reads a call of `if`. Each further condition is a branch in the ELSE of the one before."""

    def __init__(self, function: Function, position: int, assembler: Assembler) -> None:
        super().__init__(function, position, assembler)
        self._jumps: list[int] = []

    def _take(self, operand: Token) -> None:
        if self._count % 2:
            check_number(operand)
            self._jumps.append(self._assembler.begin_else(self._jumps.pop()))
        else:
            check_condition(operand)
            self._jumps.append(self._assembler.begin_if(self.position))

    def _take_last(self, operand: Token) -> None:
        if self._count % 2:
            hint = f"end with the value for when no condition holds: {self.function.signature}"
            raise error_at(self.position, "an even count of arguments for if", hint)
        check_number(operand)

    def _finish(self) -> None:
        for jump in reversed(self._jumps):
            self._assembler.end_if(jump)


class _Date(Call):
    """Reads a call of `datevalue`, which leaves nothing to do when the formula runs."""

    def _take(self, operand: Token) -> None:
        if operand.kind in VARIABLES:
            return self._assembler.use_as_text(operand, None)
        if operand.kind != TEXT:
            hint = 'give it a name, or a text such as "2026-01-31"'
            raise error_at(operand.position, "a number where a date belongs", hint)
        if (day := day_number(operand.content)) is None:
            raise error_at(operand.position, f"{quote(operand.content)} is no date", DATE_HINT)
        self._assembler.literal(str(day), operand.position)

    def _finish(self) -> None:
        pass


class Expansion(Call):
    """Reads a call of a function that a formula defines, and puts that formula in its place."""

    def __init__(
        self, function: Function, position: int, assembler: Assembler, read: "Reader"
    ) -> None:
        super().__init__(function, position, assembler)
        self._read = read
        # For each name that the definition may use, this holds the action that pushes its value.
        self.scope: dict[str, Action] = {}
        self._start = len(assembler.actions)
        self._slots_before = assembler.slots_in_use

    def _take(self, operand: Token) -> None:
        check_number(operand)
        is_named = self._count < len(self._names)
        self._bind(self._names[self._count] if is_named else f"_{self._count}", self._start)
        self._start = len(self._assembler.actions)

    def _finish(self) -> None:
        definition, actions = self.function.value, self._assembler.actions
        assert isinstance(definition, Definition)
        formula = definition.formula
        if callable(formula):
            formula = formula(list(self.scope))
        for line in definition.given:
            if not isinstance(line, Requirement):
                name, _, text = line.partition(" = ")
                start = len(actions)
                self._read(self._as_called(text), self)
                self._bind(name, start)
            elif condition := self._as_called(line.condition):
                self._read(condition, self)
                action = Action(REQUIRE, 1, self.position, line.problem, hint=line.hint)
                actions.append(action._replace(reason=Reason.OUT_OF_DOMAIN))
        self._read(self._as_called(formula), self)
        if definition.zero_divisor:
            for index in range(self._start, len(actions)):
                if actions[index].operation == "divide":
                    actions[index] = actions[index]._replace(hint=definition.zero_divisor)
        if not definition.keeps_scale:
            actions.append(Action(DROP_SCALE, 1, self.position))
        self._assembler.slots_in_use = self._slots_before

    def _bind(self, name: str, start: int) -> None:
        self.scope[name] = self._assembler.set_aside(start, self.position)

    def _as_called(self, text: str) -> str:
        """Leaves out the parts in braces that name an omitted argument."""
        omitted = set(self._names[self._count + bool(self.rounding) :])
        return _OPTIONAL.sub(
            lambda part: "" if omitted & set(re.findall(r"\w+", part[1])) else part[1], text
        )


# A Reader adds the actions of one of a definition's formulas.
Reader = Callable[[str, Expansion], object]


def open_call(function: Function, position: int, assembler: Assembler, read: Reader) -> Call:
    if isinstance(function.value, Definition):
        return Expansion(function, position, assembler, read)
    kind = {IF: _Choice, "datevalue": _Date}.get(function.name, Call)
    return kind(function, position, assembler)


def _may_be_one_number(before: Token, comma: Token, after: Token) -> bool:
    is_group = before.kind == NUMBER and before.text.isdigit() and len(before.text) <= 3
    return is_group and before.end == comma.position and bool(_THREE_DIGITS.match(after.text))


def _two_readings(formula: str, comma: Token) -> CallError:
    runs = _JOINED_BY_COMMAS.finditer(formula)
    written = next(run[0] for run in runs if run.end() > comma.position)
    if written.count(",") == 1:
        joined, spaced = written.replace(",", ""), written.replace(",", ", ")
        hint = f"write {quote(joined)} for one number, or {quote(spaced)} for two arguments"
    else:
        # Nothing shows which of these commas separate arguments, so no rewriting is offered.
        hint = "take every comma out of a number, and put a space after each between arguments"
    return error_at(comma.position, f"a comma in {quote(written)} has two readings", hint)
