"""Random sheets, each with its meaning on `fractions`. Shares no code with the product."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from tests.support import oracle
from tests.support.oracle import Refused

SINGLE, KEY, GROUP, ROW = range(4)
# Short amounts make many ties, and many totals that land on a boundary.
AMOUNTS = ["0", "1", "2", "3", "-1", "6", "0.5", "1.50", "2.25", "-0.75", "0.05", "1.005", "7.0"]
ROOT_PLACES = 80


class TooClose(Exception):
    """An irrational value is so near a boundary that this model cannot tell its side."""


class Value(NamedTuple):
    number: Fraction
    scale: int = 0
    is_irrational: bool = False


class Term(NamedTuple):
    text: str
    level: int
    # This gives the value in a row. A single value needs none.
    at: Callable[[int | None], Value]
    repeats_a_group: bool = False


def settled(difference, *operands):
    if any(it.is_irrational for it in operands) and abs(difference) < Fraction(1, 10**40):
        raise TooClose
    return difference


def rounded(value, scale, mode):
    halves = value.number * 2 * Fraction(10) ** scale
    settled(halves - round(halves), value)
    return oracle.rounded(value.number, scale, mode)


def combine(operator, a, b):
    is_irrational = a.is_irrational or b.is_irrational
    if operator in "+-":
        number = a.number + b.number if operator == "+" else a.number - b.number
        return Value(settled(number, a, b), max(a.scale, b.scale), is_irrational)
    if operator == "*":
        product = a.number * b.number
        return Value(product, a.scale + b.scale, is_irrational and product != 0)
    if not b.number:
        raise Refused("DIVISION_BY_ZERO")
    return Value(a.number / b.number, max(0, a.scale - b.scale), is_irrational and a.number != 0)


def root(a):
    number = abs(a.number)
    top, bottom = map(math.isqrt, number.as_integer_ratio())
    if not a.is_irrational and Fraction(top, bottom) ** 2 == number:
        return Value(Fraction(top, bottom))
    unit = 10**ROOT_PLACES
    return Value(Fraction(math.isqrt(math.floor(number * unit**2)), unit), 0, True)


def total(kind, values):
    if kind in ("sum", "avg"):
        number = sum(value.number for value in values)
        scale = max((value.scale for value in values), default=0)
        result = Value(Fraction(settled(number, *values)), scale, any(it[2] for it in values))
        return result if kind == "sum" else combine("/", result, Value(Fraction(len(values))))
    if not values:
        raise Refused("OUT_OF_DOMAIN")
    chosen = (min if kind == "min" else max)(values, key=lambda value: value.number)
    for other in values:
        if other.is_irrational != chosen.is_irrational:
            settled(other.number - chosen.number, other, chosen)
    return chosen


def shares(amount, weights, places):
    units = abs(amount.number) * 10**places
    if units.denominator != 1 or any(it.is_irrational for it in (amount, *weights)):
        raise Refused("ROUNDING_NECESSARY")
    whole = sum(weight.number for weight in weights)
    if not whole and units:
        raise Refused("OUT_OF_DOMAIN")
    parts = [units * weight.number / (whole or 1) for weight in weights]
    counts = [math.floor(part) for part in parts]
    by_remainder = sorted(range(len(parts)), key=lambda row: counts[row] - parts[row])
    for row in by_remainder[: int(units) - sum(counts)]:
        counts[row] += 1
    sign = -1 if amount.number < 0 else 1
    return [Value(Fraction(sign * count, 10**places), places) for count in counts]


class RandomSheet:
    def __init__(self, random, mode):
        self._random, self._mode = random, mode
        self.rows = random.choice([0, 1, 2, 3, 5, 8])
        self.variables = {"v": random.choice(AMOUNTS)}
        keys = random.choice([["2"], ["2", "2.0", "3", "0.5"]])
        self.columns = {name: random.choices(AMOUNTS, k=self.rows) for name in "xy"}
        self.columns["k"] = random.choices(keys, k=self.rows)
        self.columns["t"] = random.choices(random.choice([["a"], ["a", "b", ""]]), k=self.rows)
        self._keys = random.choice([["k"], ["t"], ["t", "k"]])
        self._groups = {}
        for row in range(self.rows):
            self._groups.setdefault(self._key(row), []).append(row)
        # All that must be worked, used or not, is listed here in order.
        self._worked = []
        self._names = [self._read("v", SINGLE, lambda row: self.variables["v"])]
        for name in "xyk":
            level = KEY if name in self._keys else ROW
            self._names.append(self._read(name, level, self.columns[name].__getitem__))
        # These two make k a number, and settle the keys.
        self.lines, self._steps = ["_k = k", f"_n = sum(1 by {', '.join(self._keys)})"], {}
        for index in range(random.randint(1, 5)):
            self._add_step(random.choice(["", "", "_"]) + f"s{index}")

    def answer(self, scale):
        """Returns the response's fields. Raises Refused, or TooClose."""
        for work in self._worked:
            work()
        firsts = self._rows_of(GROUP)
        groups = {key: [self.columns[key][row] for row in firsts] for key in self._keys}
        found = {"values": {}, "columns": {}, "groups": groups, "inexact": [], "names": []}
        for name, step in self._steps.items():
            if not name.startswith("_"):
                written = [self._written(step.at(row), scale) for row in self._rows_of(step.level)]
                texts = [text for text, _ in written]
                field = {SINGLE: "values", GROUP: "groups"}.get(step.level, "columns")
                found[field][name] = texts[0] if step.level == SINGLE else texts
                found["names"].append(name)
                found["inexact"] += [name] if any(inexact for _, inexact in written) else []
        return found

    def _written(self, value, scale):
        if scale is None:
            if value.is_irrational:
                raise Refused("ROUNDING_NECESSARY")
            scale = oracle.exact_scale(value.number, value.scale)
        number = rounded(value, scale, self._mode)
        return oracle.written(number, scale), number != value.number

    def _key(self, row):
        texts = (self.columns[key][row] for key in self._keys)
        return tuple(text if text[:1] in "ab" else Fraction(text) for text in texts)

    def _rows_of(self, level):
        if level == GROUP:
            return [rows[0] for rows in self._groups.values()]
        return [None] if level == SINGLE else range(self.rows)

    def _read(self, name, level, text_at):
        return Term(
            name, level, lambda row: Value(Fraction(text_at(row)), oracle.scale_of(text_at(row)))
        )

    def _work(self, term):
        term = term._replace(at=cache(term.at))
        self._worked.append(lambda: [term.at(row) for row in self._rows_of(term.level)])
        return term

    def _add_step(self, name):
        term = self._running(name) if self._random.random() < 0.15 else self._work(self._term(3))
        self.lines.append(f"{name} = {term.text}")
        self._steps[name] = term
        self._names.append(term._replace(text=name))

    def _running(self, name):
        first, other = self._term(0), self._term(1)
        operator, places = self._random.choice("+-*/"), self._random.choice([None, 2])

        def at(row):
            value = combine(operator, step.at(row - 1) if row else first.at(row), other.at(row))
            if places is not None:
                return Value(rounded(value, places, self._mode), places)
            if value.is_irrational:
                raise Refused("ROUNDING_NECESSARY")
            return value

        text = f"prev({name}, {first.text}) {operator} {other.text}"
        repeats = operator in "+-" and (first.repeats_a_group or other.repeats_a_group)
        step = self._work(Term(text if places is None else f"round({text}, 2)", ROW, at, repeats))
        return step

    def _term(self, depth):
        random = self._random
        if not depth or random.random() < 0.15:
            amount = random.choice(AMOUNTS)
            literal = self._read(f"({amount})", SINGLE, lambda row: amount)
            numbers = Term("sequence()", ROW, lambda row: Value(Fraction(row + 1)))
            return random.choice([*self._names, *self._names[-2:], literal, numbers])
        kinds = [self._pair] * 5 + [self._total] * 4 + [self._single, self._choice, self._shares]
        term = random.choice(kinds)(depth - 1)
        return term._replace(repeats_a_group=term.repeats_a_group or term.level == GROUP)

    def _pair(self, depth):
        a, b, operator = self._term(depth), self._term(depth), self._random.choice("+-*//")
        return Term(
            f"({a.text} {operator} {b.text})",
            max(a.level, b.level),
            lambda row: combine(operator, a.at(row), b.at(row)),
            operator in "+-" and (a.repeats_a_group or b.repeats_a_group),
        )

    def _single(self, depth):
        a, places = self._term(depth), self._random.choice([None, 0, 1, 2])
        if places is None:
            return Term(f"sqrt(abs({a.text}))", a.level, lambda row: root(a.at(row)))
        return a._replace(
            text=f"round({a.text}, {places})",
            at=lambda row: Value(rounded(a.at(row), places, self._mode), places),
        )

    def _choice(self, depth):
        tested, a, b = self._term(depth), self._term(depth), self._term(depth)
        condition, level = f"{tested.text} > 1", tested.level
        is_text = self._random.random() < 0.3
        if is_text:
            condition, level = (
                f'(t = "a" and {condition})',
                max(level, KEY if "t" in self._keys else ROW),
            )

        def at(row):
            if is_text and self.columns["t"][row] != "a":
                return b.at(row)
            value = tested.at(row)
            return (a if settled(value.number - 1, value) > 0 else b).at(row)

        text, level = f"if({condition}, {a.text}, {b.text})", max(level, a.level, b.level)
        return Term(text, level, at, a.repeats_a_group or b.repeats_a_group)

    def _total(self, depth):
        x = self._work(self._term(depth))
        kind = self._random.choice(["sum", "sum", "sum", "avg", "min", "max"])
        if kind == "sum" and x.repeats_a_group and x.level != GROUP:
            kind = "avg"
        if x.level != GROUP and self._random.random() < 0.5:

            def in_group(row):
                return total(kind, [x.at(it) for it in self._groups[self._key(row)]])

            return self._work(Term(f"{kind}({x.text} by {', '.join(self._keys)})", GROUP, in_group))
        if x.level == SINGLE and kind in ("min", "max"):
            return x._replace(text=f"{kind}({x.text})")
        rows = self._rows_of(GROUP if x.level == GROUP else ROW)
        return self._work(
            Term(f"{kind}({x.text})", SINGLE, lambda _: total(kind, [*map(x.at, rows)]))
        )

    def _shares(self, depth):
        amount = self._work(self._total(depth))
        amount = self._work(
            amount._replace(
                text=f"round({amount.text}, 2)",
                at=lambda row, exact=amount.at: Value(rounded(exact(row), 2, self._mode), 2),
            )
        )
        weight = self._work(self._term(depth))
        groups = [range(self.rows)] if amount.level == SINGLE else self._groups.values()

        @cache
        def by_row():
            return {
                row: share
                for rows in groups
                for row, share in zip(
                    rows,
                    shares(amount.at(rows[0] if rows else None), [*map(weight.at, rows)], 2),
                    strict=True,
                )
            }

        self._worked.append(by_row)
        return Term(f"allocate({amount.text}, {weight.text}, 2)", ROW, lambda row: by_row()[row])
