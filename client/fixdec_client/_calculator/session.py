"""A calculator that answers a formula a line, and keeps its answers under names."""

from .._client import Client
from .._typed import language
from .._typed.formulas import TypedFormula
from .._typed.numbers import readings
from .._typed.operands import Arguments
from .._typed.problems import Warn
from .non_terminating import Answer, evaluate
from .precision import PrecisionArguments, one_digit_at_most

LAST_ANSWER = "ans"


class Session:
    def __init__(
        self, client: Client, precision: PrecisionArguments, decimal_mark: str | None
    ) -> None:
        self._client, self._precision, self._decimal_mark = client, precision, decimal_mark
        # An answer is kept in the wire's form, so no later line's decimal mark can change it.
        self.variables: dict[str, str] = {}
        # These were typed as percentages.
        self._percentages: set[str] = set()
        # Rounding has left these one significant digit or none, and no warning has said so yet.
        self._coarse: set[str] = set()

    def answer(self, line: str, warn: Warn) -> Answer:
        """Answers `FORMULA` or `NAME = FORMULA`. A line that fails changes no variable."""
        name, text = _split_assignment(line)
        formula = TypedFormula(text)
        arguments = Arguments(self._decimal_mark, warn)
        expression, _ = arguments.read_formula(formula, {}, self.variables)
        formula.warn_of_added_percentages(self._percentages, warn)
        for used in filter(self._coarse.__contains__, formula.names):
            self._coarse.remove(used)
            warn(
                f"{language.spelling_of(used)} is used as it was rounded, {self.variables[used]};"
                " give a larger --scale, or use fixdec sheet, whose steps stay exact"
            )
        with formula.pointing_at_faults():
            answer = evaluate(self._client, expression, self._values_for(formula), self._precision)
        if name.lower() == "scale" and text.lstrip("-").isdigit():
            warn(
                f"{name} is kept as a variable, and sets no places; for that, start fixdec calc"
                f" with --scale {text}"
            )
        names, result = {name, LAST_ANSWER}, answer.result
        self.variables.update(dict.fromkeys((name, LAST_ANSWER), str(result)))
        self._percentages -= names
        self._coarse -= names
        if text.endswith("%") and readings(text):
            self._percentages |= names
        if result.inexact and one_digit_at_most(self._precision["scale"]).fullmatch(str(result)):
            self._coarse |= names
        return answer

    def _values_for(self, formula: TypedFormula) -> dict[str, str]:
        """Picks the variables that the formula names, since the others may be long or many."""
        if not self.variables.keys() >= set(formula.names):
            # The call will fail, and the service can offer the nearest of these names.
            return dict.fromkeys(list(self.variables)[-language.MAX_VARIABLES :], "0")
        wanted = (*formula.names, *formula.constants)
        return {name: self.variables[name] for name in wanted if name in self.variables}


def _split_assignment(line: str) -> tuple[str, str]:
    """Returns the name that a line assigns to, which is `ans` by default, and its formula."""
    first, second, *_ = [*language.tokens(line), None, None]
    if first and second and second.text == "=" and (name := language.name_of(first)):
        return name, line[second.position :].strip()
    goes_on = first and first.kind in ("*", "/", "^")
    return LAST_ANSWER, f"{LAST_ANSWER} {line.strip()}" if goes_on else line.strip()
