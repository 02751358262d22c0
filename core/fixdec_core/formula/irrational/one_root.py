"""Exact forms of values that come from the roots of one number, for choices that bounds leave open.

A form is a quotient of two sums of terms c * base^e, with c rational and e from 0 to under 1. For
no prime p that divides the denominator of an e is the base a p-th power. So x^n - base is
irreducible (Capelli's theorem), and two sums are equal only if their terms are.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import product

from ...engine.interface import EngineFault
from ..exact import ratios, whole
from ..exact.ratios import Ratio
from ..exact.workspace import Workspace
from ..faults import TooLarge, Undecided
from . import bounds, functions
from .bounds import Bounds, Form, Terms, Value

_HIGHEST_DEGREE = 366
# Each e is a count of parts, of which this many make 1.
_PARTS = math.lcm(*range(1, _HIGHEST_DEGREE + 1))


def root(work: Workspace, a: Value, degree: int) -> Value:
    result, one = functions.root(work, a, degree), Ratio(work.one)
    is_followed = work.follows_root and degree <= _HIGHEST_DEGREE
    if is_followed and isinstance(a, Ratio) and isinstance(result, Bounds):
        for p in range(2, degree):
            while not degree % p and isinstance(lower := functions.root(work, a, p), Ratio):
                a, degree = lower, degree // p
        result.form = Form(a, {_PARTS // degree: one}, {0: one})
    return result


def follow(work: Workspace, result: Bounds, rule: Callable[..., Form], *operands: Value) -> Bounds:
    """Gives new bounds a form, if their operands have forms of one base and the limits allow."""
    if not work.follows_root:
        return result
    found, one = [it.form if isinstance(it, Bounds) else it for it in operands], Ratio(work.one)
    base, *others = [it.base for it in found if isinstance(it, Form)] or [one]
    if None in found or any(ratios.compare(work, base, other) for other in others):
        return result
    forms = [Form(base, {0: it}, {0: one}) if isinstance(it, Ratio) else it for it in found]
    with suppress(TooLarge, EngineFault):
        _, above, below = form = rule(work, *forms)
        # The form is rational just if above is a multiple of below, which any one term shows.
        share = ratios.divide(work, above.get(min(below), Ratio(work.zero)), below[min(below)])
        rest = _products(work, base, (above, {0: one}), (below, {0: ratios.negate(work, share)}))
        result.form = form if rest else share
        result.size += _size(above) + _size(below)
    return result


def rational(a: Value) -> Value:
    """Returns the exact value of bounds whose form is rational, or else the value as it is."""
    return a.form if isinstance(a, Bounds) and isinstance(a.form, Ratio) else a


def settle(
    work: Workspace, operate: Callable[..., Value], operands: Sequence[Value], consumes: bool
) -> Value:
    """Works an action again on rational forms, if bounds leave it open or lose the form.

    Its result stays inexact, and so between bounds, unless the action `consumes` its operands.
    """
    known = [rational(it) for it in operands]
    if known == operands:
        return operate(work, *operands)
    with suppress(Undecided):
        if isinstance(result := operate(work, *operands), Ratio) or result.form:
            return result
    if isinstance(result := operate(work, *known), Bounds) or consumes:
        return result
    hair = work.shift(work.one, -work.precision)
    near = bounds.add(work, bounds.enclose(work, result), Bounds(work.negate(hair), hair, True))
    near.form = result
    return near


def add(work: Workspace, a: Form, b: Form) -> Form:
    total = partial(_products, work, a.base)
    return Form(a.base, total((a.above, b.below), (b.above, a.below)), total((a.below, b.below)))


def multiply(work: Workspace, a: Form, b: Form) -> Form:
    total = partial(_products, work, a.base)
    return Form(a.base, total((a.above, b.above)), total((a.below, b.below)))


def power(work: Workspace, a: Form, *, count: int) -> Form:
    a = Form(a.base, a.below, a.above) if count < 0 else a
    return whole.power(partial(multiply, work), a, abs(count))


def _products(work: Workspace, base: Ratio, *pairs: tuple[Terms, Terms]) -> Terms:
    """Adds up the pairs' products. All products of their terms together must have room."""
    digits = sum(len(a) * _size(b) + len(b) * _size(a) for a, b in pairs)
    if digits > work.room:
        raise TooLarge
    terms: Terms = {}
    for (i, x), (j, y) in (it for a, b in pairs for it in product(a.items(), b.items())):
        work.meter.announce(digits)
        carries, e = divmod(i + j, _PARTS)
        term = ratios.multiply(work, ratios.multiply(work, x, base) if carries else x, y)
        terms[e] = ratios.add(work, terms[e], term) if e in terms else term
    return {e: term for e, term in terms.items() if term.numerator.sign}


def _size(terms: Terms) -> int:
    return sum(term.size for term in terms.values())
