"""Runs `fixdec calc`, on piped lines or in a terminal."""

from collections.abc import Callable
from functools import partial

from fixdec_core.formula.syntax.tokens import without_comments

from .._calculator.session import Session
from .._errors import FixdecError
from .._typed.decoding import lines_as_they_come
from .._typed.language import FUNCTIONS
from .._typed.numbers import is_blank, visible
from .._typed.problems import BadInput
from ._messages import INPUT_REASONS, emit, print_answer, report, say, warn

_GREETING = "Type a formula, or NAME = FORMULA. help lists the functions, and Ctrl-D leaves."
_HELP = """\
NAME = FORMULA keeps an answer, and ans is the last one. Tab completes a name.
A line that starts with * / or ^ goes on from ans, and # starts a comment.
Operators are + - * / ^ ! and, in conditions, < <= > >= = != and or. 19% is 0.19.
Ctrl-C stops a computation, and Ctrl-D leaves.
"""


def answer_piped_lines(session: Session, as_json: bool) -> bool:
    """Prints a line for each line that is not blank, and tells whether all were good."""
    all_good = True
    for number, line in enumerate(lines_as_they_come(), 1):
        if is_blank(line):
            continue
        place = f"line {number}: "
        try:
            line = without_comments(line)
            if is_blank(line):
                emit("\n")
            elif _command_in(line, session) == "help":
                emit(" ".join(FUNCTIONS) + "\n")
            else:
                answer = session.answer(visible(line), partial(warn, place=place))
                print_answer(answer, as_json, place)
        except (BadInput, FixdecError) as error:
            if isinstance(error, FixdecError) and error.reason not in INPUT_REASONS:
                raise
            report(error, place)
            emit("\n")
            all_good = False
    return all_good


def converse(session: Session, as_json: bool, read_line: Callable[[], str]) -> None:
    """Answers typed lines until the user leaves. No error ends it, so no variable is lost."""
    say(_GREETING)
    while True:
        try:
            # Pasted lines arrive together. The first bad one stops the rest, which may build on it.
            for line in map(without_comments, read_line().splitlines()):
                command = _command_in(line, session)
                if command in ("exit", "quit"):
                    return
                if command == "help":
                    emit(_help())
                elif command != "":
                    print_answer(session.answer(visible(line), warn), as_json)
        except (BadInput, FixdecError, MemoryError) as error:
            report(error)
        except KeyboardInterrupt:
            say(" Stopped.")
        except EOFError:
            return


def _command_in(line: str, session: Session) -> str | None:
    """Returns the line as a possible command, unless it names a variable."""
    return None if visible(line) in session.variables else visible(line).lower()


def _help() -> str:
    width = max(len(function.signature) for function in FUNCTIONS.values())
    lines = (f"{function.signature:{width}}  {function.help}\n" for function in FUNCTIONS.values())
    return f"{''.join(lines)}\n{_HELP}"
