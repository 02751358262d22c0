"""Collects a Program's actions, and keeps track of its slots and jumps."""

from ..program import ELSE, END_IF, IF, LITERAL, LOAD, STORE, VARIABLE, Action, TextUse
from .tokens import Token


class Assembler:
    def __init__(self) -> None:
        self.actions: list[Action] = []
        # Slots are taken in order, and a call gives its own back when it ends.
        self.slots_in_use = 0

    def literal(self, text: str, position: int) -> None:
        self.actions.append(Action(LITERAL, 0, position, text))

    def use_as_text(self, name: Token, equals: str | None) -> None:
        """Changes the last action, which reads that variable as a number."""
        self.actions[-1] = self.actions[-1]._replace(input=TextUse(name.content, equals))

    def set_aside(self, start: int, position: int) -> Action:
        """Takes the value that the actions from `start` compute off the stack.

        Returns an action that pushes it again, as often as it is needed.
        """
        is_one_action = len(self.actions) == start + 1
        if is_one_action and self.actions[-1].operation in (LITERAL, VARIABLE, LOAD):
            return self.actions.pop()
        slot = self.slots_in_use
        self.slots_in_use += 1
        self.actions.append(Action(STORE, 1, position, slot=slot))
        return Action(LOAD, 0, position, slot=slot)

    def begin_if(self, position: int) -> int:
        """Starts the arm for a true condition. Returns the jump to pass to `begin_else`."""
        self.actions.append(Action(IF, 1, position))
        return len(self.actions) - 1

    def begin_else(self, jump: int) -> int:
        """Starts the arm for a false condition. Returns the jump to pass to `end_if`."""
        self.actions.append(Action(ELSE, 0, self.actions[jump].position))
        self._land(jump)
        return len(self.actions) - 1

    def end_if(self, jump: int) -> None:
        self._land(jump)
        self.actions.append(Action(END_IF, 0, self.actions[jump].position))

    def _land(self, jump: int) -> None:
        self.actions[jump] = self.actions[jump]._replace(skip=len(self.actions) - jump - 1)
