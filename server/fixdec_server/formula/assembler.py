"""Collects a Program's steps, and keeps track of its slots and jumps."""

from types import MappingProxyType

from .program import ELSE, END_IF, IF, LITERAL, LOAD, STORE, VARIABLE, Program, Step


class Assembler:
    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.variables: dict[str, int] = {}
        self._literals: dict[str, int] = {}
        # Slots are taken in order, and a call gives its own back when it ends.
        self.slots_in_use = 0
        self._most_slots = 0

    def finish(self) -> Program:
        literals, variables = MappingProxyType(self._literals), MappingProxyType(self.variables)
        return Program(tuple(self.steps), literals, variables, self._most_slots)

    def literal(self, text: str, position: int) -> None:
        self._literals.setdefault(text, position)
        self.steps.append(Step(LITERAL, 0, position, text))

    def variable(self, name: str, position: int) -> None:
        self.variables.setdefault(name, position)
        self.steps.append(Step(VARIABLE, 0, position, name))

    def set_aside(self, start: int, position: int) -> Step:
        """Takes the value that the steps from `start` compute off the stack.

        Returns a step that pushes it again, as often as it is needed.
        """
        if len(self.steps) == start + 1 and self.steps[-1].operation in (LITERAL, VARIABLE, LOAD):
            return self.steps.pop()
        slot = self.slots_in_use
        self.slots_in_use += 1
        self._most_slots = max(self._most_slots, self.slots_in_use)
        self.steps.append(Step(STORE, 1, position, slot=slot))
        return Step(LOAD, 0, position, slot=slot)

    def begin_if(self, position: int) -> int:
        """Starts the arm for a true condition. Returns the jump to pass to `begin_else`."""
        self.steps.append(Step(IF, 1, position))
        return len(self.steps) - 1

    def begin_else(self, jump: int) -> int:
        """Starts the arm for a false condition. Returns the jump to pass to `end_if`."""
        self.steps.append(Step(ELSE, 0, self.steps[jump].position))
        self._land(jump)
        return len(self.steps) - 1

    def end_if(self, jump: int) -> None:
        self._land(jump)
        self.steps.append(Step(END_IF, 0, self.steps[jump].position))

    def _land(self, jump: int) -> None:
        self.steps[jump] = self.steps[jump]._replace(target=len(self.steps))
