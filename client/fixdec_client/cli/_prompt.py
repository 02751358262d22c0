"""Reads the lines of `fixdec calc` from a terminal, with editing, history and completion."""

from collections.abc import Callable, Collection, Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.output import create_output
from prompt_toolkit.shortcuts import CompleteStyle

from .._typed import language


def line_reader(variables: Collection[str]) -> Callable[[], str]:
    """Returns a function that asks for input. It completes `variables` as they are by then."""
    prompt: PromptSession[str] = PromptSession(
        "> ",
        completer=_Names(variables),
        complete_style=CompleteStyle.READLINE_LIKE,
        enable_suspend=True,
        # If standard output is a file, it gets the answers alone.
        output=create_output(always_prefer_tty=True),
    )
    return prompt.prompt


class _Names(Completer):
    def __init__(self, variables: Collection[str]) -> None:
        self._variables = variables

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        start = _unfinished_name(document.text_before_cursor)
        words = [
            *map(language.spelling_of, self._variables),
            *language.CONSTANTS,
            *(f"{name}(" for name in language.FUNCTIONS if name not in language.CONSTANTS),
            *language.MODES,
        ]
        for word in dict.fromkeys(words):
            if word.startswith(start):
                yield Completion(word, -len(start))


def _unfinished_name(text: str) -> str:
    tokens = language.tokens(text)
    for token in tokens:
        if token.text == "[" or (token.kind == language.NAME and token.end > len(text)):
            return text[token.position - 1 :]
    return ""
