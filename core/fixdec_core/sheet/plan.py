"""Finds the level of each of a sheet's nodes, and an order in which to work them.

A node whose values are decimals is stored as a column. An open one is not stored: its formula is
put in place wherever it is used, so that nothing is lost to rounding.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from ..engine.interface import Meter
from ..errors import CallError, Reason, quote
from ..formula.faults import error_at
from ..formula.language import BETWEEN
from ..formula.prepared import Formula, keep, kept, prepare_unbound
from ..formula.program import LOAD, STORE, VARIABLE, Action, Program, program_of
from ..formula.syntax import hints
from .levels import Level, Traits, traits_of
from .reading import ALLOCATE, FORMULA, PREV, SEQUENCE, Node, Sheet

# An open total or `prev` is stored in parts, whose names end in these. A `prev` is LOW / OVER. A
# total is some value from LOW to HIGH, divided by OVER.
LOW, HIGH, OVER = "]low", "]high", "]over"

# Open steps that each use the one before repeat it, so their formulas grow with the square.
_MAX_ACTIONS = 3_000_000
# An action takes about the memory of this many digits, with its instruction.
_DIGITS_AN_ACTION = 8

# This is a formula of ours, as text or as actions. Its variables stand for nodes or for columns.
Template = str | tuple[Action, ...]


def plan_of(
    sheet: Sheet, variables: Collection[str], columns: Collection[str], meter: Meter
) -> "Plan":
    """Plans a sheet for a request with those names. Raises CallError."""
    plan: Plan | None = kept(_key(sheet, variables, columns))
    try:
        return plan or Plan(sheet, variables, columns, meter)
    except CallError as error:
        raise sheet.locate(error, 1) from None


def _key(sheet: Sheet, variables: Collection[str], columns: Collection[str]) -> tuple[str, ...]:
    return f"plan {len(variables)}", sheet.text, *sorted(variables), *sorted(columns)


def variable(name: str, position: int = 0) -> Action:
    return Action(VARIABLE, 0, position, input=name)


class Plan:
    """Holds nothing of any one call's values, so calls may share it."""

    def __init__(
        self, sheet: Sheet, variables: Collection[str], columns: Collection[str], meter: Meter
    ) -> None:
        self.sheet = sheet
        self.nodes = dict(sheet.nodes)
        self.traits: dict[str, Traits] = {}
        self._index = {name: index for index, name in enumerate(self.nodes)}
        self._formulas: dict[object, Formula] = {}
        self._key = _key(sheet, variables, columns)
        self._actions = 0
        self._take_names(variables, columns, meter)
        self._find_traits(meter)
        for node in self.nodes.values():
            self._check(node, has_rows=bool(columns or sheet.row_counts))
        self._check_size()
        for position, names in sheet.lone_flows:
            if any(self.level(it) in (Level.KEY, Level.ROW) for it in names if it in self.traits):
                hint = "for a column of flows, write sum(x / (1 + rate)^sequence())"
                raise error_at(position, "npv of one value that varies by row", hint)
        # Each turn is one node, or the nodes of a cycle through `prev`, with each `prev` first.
        self.turns = self._order(meter)

    def level(self, name: str) -> Level:
        return self.traits[name].level

    def needs_groups(self, node: Node) -> bool:
        is_within_groups = (
            node.kind == ALLOCATE and self.level(node.operands[0]) is not Level.SINGLE
        )
        return node.is_by_group or is_within_groups

    def formula(
        self,
        template: Template | Node,
        position: int,
        names: dict[str, str],
        meter: Meter,
        unstored: frozenset[str] = frozenset(),
    ) -> Formula:
        """Returns a node's formula, or one of ours on the nodes in `names`, to run on columns.

        A variable of ours that `names` lacks keeps its name, with a "]" in front. The nodes in
        `unstored` are put in place even if they are decimals.
        """
        key = (template.name if isinstance(template, Node) else template), position, *names.items()
        if formula := self._formulas.get((key, unstored)):
            return formula
        if isinstance(template, Node):
            actions = self._own_actions(template)
        else:
            given = (
                prepare_unbound(template).program.actions if isinstance(template, str) else template
            )
            actions = [
                it._replace(
                    position=position, input=it.input and names.get(str(it.input), f"]{it.input}")
                )
                for it in given
            ]
        formula = Formula(self._put_in_place(actions, unstored, meter))
        self._formulas[key, unstored] = formula
        keep(self._key, self, self.sheet.actions + self._actions)
        return formula

    def _own_actions(self, node: Node) -> Sequence[Action]:
        if node.program:
            return node.program.actions
        low, high, over = (variable(node.name + part, node.position) for part in (LOW, HIGH, OVER))
        ends = [low] if node.kind == PREV else [low, high, Action(BETWEEN, 2, node.position)]
        return [*ends, over, Action("divide", 2, node.position)]

    def _put_in_place(
        self, actions: Sequence[Action], unstored: frozenset[str], meter: Meter
    ) -> Program:
        """Works each open node that the actions use first, once, into a slot of its own."""
        slots: dict[object, int] = {}
        bodies = [(len(self.nodes), actions)]
        for _, body in bodies:
            self._actions += len(body)
            meter.announce(_DIGITS_AN_ACTION * self._actions)
            for used in (action.input for action in body):
                is_node = isinstance(used, str) and used in self.nodes and used not in slots
                if is_node and (used in unstored or not self.traits[str(used)].is_decimal):
                    # A formula's own slots count up from 0.
                    slots[used] = -1 - self._index[str(used)]
                    bodies.append(
                        (self._index[str(used)], self._own_actions(self.nodes[str(used)]))
                    )
        placed: list[Action] = []
        for index, body in sorted(bodies, key=lambda indexed: indexed[0]):
            meter.check_cancelled()
            placed += (
                Action(LOAD, 0, it.position, slot=slots[it.input]) if it.input in slots else it
                for it in body
            )
            placed.append(Action(STORE, 1, 0, slot=-1 - index))
        return program_of(placed[:-1])

    def _take_names(
        self, variables: Collection[str], columns: Collection[str], meter: Meter
    ) -> None:
        for name, position in self.sheet.steps.items():
            if name in variables or name in columns:
                kind = "variable" if name in variables else "column"
                raise error_at(position, f"a step with the name of a {kind}", "rename the step")
        for name, position in self.sheet.variables.items():
            if name not in variables and name not in columns:
                known = [*variables, *columns, *self.sheet.steps]
                raise hints.unknown_name(name, position, known, meter)
            self._set(name, Traits(Level.ROW if name in columns else Level.SINGLE))

    def _set(self, name: str, traits: Traits) -> None:
        if name in self.sheet.keys:
            if traits.level in (Level.SINGLE, Level.GROUP):
                position = self.sheet.steps.get(name) or self.sheet.variables[name]
                hint = "group by a column, or by a step that uses one"
                raise error_at(position, f"the key {quote(name)} does not vary by row", hint)
            traits = Traits(Level.KEY, traits.is_decimal)
        self.traits[name] = traits

    def _find_traits(self, meter: Meter) -> None:
        """Takes each `prev` for a decimal, until what it carries proves to be open."""
        before = None
        while before != self.traits:
            before = self.traits.copy()
            for node in self.nodes.values():
                meter.check_cancelled()
                self._set(node.name, self._traits_of(node))

    def _traits_of(self, node: Node) -> Traits:
        if node.program:
            return traits_of(node.program, self.traits)
        if node.kind in (SEQUENCE, ALLOCATE):
            return Traits(Level.ROW)
        x = self.traits.get(node.operands[0], Traits(Level.ROW))
        if node.kind == PREV:
            return Traits(Level.ROW, x.is_decimal)
        if node.kind in ("min", "max") and x.level is Level.SINGLE and not node.is_by_group:
            itself = program_of([variable(node.operands[0], node.position)])
            self.nodes[node.name] = node._replace(kind=FORMULA, program=itself)
            return x
        is_decimal = x.is_decimal and node.kind in ("sum", "min", "max")
        return Traits(
            Level.GROUP if node.is_by_group else Level.SINGLE, is_decimal, node.is_by_group
        )

    def _check(self, node: Node, has_rows: bool) -> None:
        if node.kind == FORMULA:
            return

        def refuse(is_wrong: bool, problem: str, hint: str) -> None:
            if is_wrong:
                raise error_at(node.position, problem, hint)

        kind, levels = node.kind, [*map(self.level, node.operands), *[Level.SINGLE] * 3]
        x, second, third = levels[:3]
        refuse(not has_rows, "a sheet with no rows", "give columns, or count rows by sequence(n)")
        refuse(
            third is not Level.SINGLE,
            f"a last argument of {kind} that varies",
            "give a single value",
        )
        if kind == PREV:
            refuse(
                x in (Level.SINGLE, Level.GROUP),
                "prev of what does not vary by row",
                "use it as it is",
            )
        elif kind == ALLOCATE:
            hint = "allocate a single value, or a group's, such as sum(x by k)"
            refuse(x is Level.ROW, "an amount that varies by row", hint)
        elif x is Level.GROUP:
            refuse(node.is_by_group, "a total by group of a group's value", "leave out the by")
            refuse(second is Level.ROW, "flows by group on days by row", "give each group one day")
        elif kind == "sum":
            hint = "add the two totals, as in sum(amount) + sum(vat)"
            problem = "a sum that would count a group's value once for each row"
            refuse(self.traits[node.operands[0]].repeats_a_group, problem, hint)

    def _check_size(self) -> None:
        """Bounds each formula with its open nodes in place, none of which is there twice."""
        sizes: dict[str, int] = {}
        written = placed = 0
        for node in self.nodes.values():
            own = len(self._own_actions(node))
            written += own
            size = min(written, own + sum(sizes.get(it, 0) for it in node.operands))
            sizes[node.name] = size if node.program and not self.traits[node.name].is_decimal else 0
            if (placed := placed + size) > _MAX_ACTIONS:
                problem = "too many steps build on others that are not rounded"
                raise error_at(node.position, problem, "round some", Reason.LIMIT_EXCEEDED)

    def _order(self, meter: Meter) -> list[list[Node]]:
        """Keeps to the sheet's order, but works first whatever a node needs.

        A set of nodes is an int with a bit for each. Two nodes are in one cycle just if they need
        the same nodes, counting themselves.
        """
        nodes = list(self.nodes.values())
        needs, before = [0] * len(nodes), None
        while needs != before:
            before = needs.copy()
            for index, node in enumerate(nodes):
                meter.check_cancelled()
                for used in self._used_by(node):
                    needs[index] |= 1 << used | needs[used]
        for index, node in enumerate(nodes):
            if node.kind not in (FORMULA, PREV) and needs[index] >> index & 1:
                hint = "it needs every row, so no row can wait for it through prev"
                raise error_at(node.position, f"{node.kind} depends on itself", hint)
            needs[index] |= 1 << index

        counts = [self._index[name] for name in self.sheet.row_counts]
        for count in counts:
            if any(
                self.level(nodes[it].name) or not nodes[it].program for it in _members(needs[count])
            ):
                hint = "give a single value, or write sequence()"
                raise error_at(
                    nodes[count].position, "a count of rows that depends on the rows", hint
                )
        turns, done = [], 0
        for index in (*counts, *range(len(nodes))):
            meter.check_cancelled()
            waiting = sorted(
                _members(needs[index] & ~done),
                key=lambda it: (needs[it].bit_count(), needs[it], nodes[it].kind != PREV, it),
            )
            turns += [[nodes[it] for it in same] for _, same in groupby(waiting, needs.__getitem__)]
            done |= needs[index]
        return turns

    def _used_by(self, node: Node) -> list[int]:
        names = (*node.operands, *(self.sheet.keys if self.needs_groups(node) else ()))
        return [self._index[name] for name in names if name in self._index]


def _members(bits: int) -> Iterable[int]:
    while bits:
        yield (index := bits.bit_length() - 1)
        bits ^= 1 << index
