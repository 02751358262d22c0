"""irr, xirr and rate. A rate above 0 is a discount, and so is one below for the flows reversed."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cmp_to_key
from itertools import pairwise

from ...engine.interface import Number
from ...errors import Reason
from ..exact.ratios import Ratio, as_whole
from ..exact.workspace import DOWN, Workspace
from ..faults import ActionFault, TooLarge, Undecided, out_of_domain
from ..irrational import bounds, floating
from ..irrational.bounds import Bounds, Value, enclose, sign
from ..primitives import comparisons, operations
from ..primitives.operations import add, divide, multiply, negate, positive_whole, power, subtract
from .flows import Flows, Gap, sign_changes, value_of
from .roots import Bracket, isolate, narrow

BAD_DUE = (
    "a due that is neither 0 nor 1",
    "give 0 to pay at the end of each period, or 1 to pay at its start",
)
_MOST_FLOWS = 10_000
# An exact rate has at most 20 places, and bounds of 25 digits seldom hold such a number by chance.
_EXACT_PLACES, _LEAST_DIGITS = 20, 25
# Days with up to this many places are counted in whole units, whose powers are quick.
_DAY_PLACES = 9
_SHOWN_RATES, _SHOWN_DIGITS = 10, 10


def dated_rate(
    work: Workspace,
    flows: Sequence[Value],
    days: Sequence[Value] | None,
    guess: Value | None,
    how: str = "xirr(x, 365 * sequence(), guess) in a sheet",
) -> Value:
    """Returns xirr, or irr if there are no days. `how` tells irr's caller how to give a guess."""
    if days is None:
        periods = [period for period, amount in enumerate(flows) if sign(work, amount)]
        amounts, year = [flows[period] for period in periods], work.one
        gaps: list[Gap] = [later - period for period, later in pairwise(periods)]
    else:
        amounts, gaps, year = _by_day(work, flows, days)
        how = "xirr(x, day, guess)"
    changes = len(sign_changes(work, amounts))
    if not changes:
        hint = "give money paid out and money received opposite signs"
        raise out_of_domain("flows that never change sign, and so have no one rate", hint)
    if changes > 1 and len(flows) > _MOST_FLOWS:
        problem = f"flows that change sign more than once pass the fixed limit of {_MOST_FLOWS:,}"
        raise ActionFault(Reason.LIMIT_EXCEEDED, problem, "add up those that lie close together")

    work = work.at_precision(max(work.precision, _LEAST_DIGITS) + year.magnitude - 1)
    gains, losses = Flows(work, amounts, gaps), Flows(work, amounts[::-1], gaps[::-1])
    rates = [_rate_at(losses, each, year) for each in isolate(losses, work.zero, work.one)]
    rates += [] if gains.sign(work.one) else [Ratio(work.zero)]
    above = isolate(gains, work.zero, work.one)
    total = len(rates) + len(above)
    # A rate that is past the limit matters only if it is the answer.
    with suppress(TooLarge):
        rates.extend(_rate_at(gains, each, work.negate(year)) for each in reversed(above))
    return _pick(work, rates, total, guess, how)


def irr(work: Workspace, *flows: Value) -> Value:
    return dated_rate(work, flows, None, None)


def rate(work: Workspace, nper: Value, pmt: Value, pv: Value, *optional: Value) -> Value:
    zero, one = Ratio(work.zero), Ratio(work.one)
    fv, due = (*optional, zero, zero)[:2]
    count = positive_whole(work, nper, "an nper that is not whole, from 1 up", "count the payments")
    if (is_due := sign(work, due)) and sign(work, subtract(work, due, one)):
        raise out_of_domain(*BAD_DUE)
    first, last = (add(work, pv, pmt), fv) if is_due else (pv, add(work, fv, pmt))
    between = work.subtract(count, work.one)
    amounts = [amount for amount in (first, pmt, last) if sign(work, amount)]
    if not between.sign or len(sign_changes(work, amounts)) != 1:
        # A longer term is refused for the same reason as the shortened one.
        payments = [pmt] * int(min(float(work.working.write(between, True)), _MOST_FLOWS))
        guess, how = (*optional[2:], None)[0], "rate(nper, pmt, pv, fv, due, guess)"
        return dated_rate(work, [first, *payments, last], None, guess, how)

    # There is just one rate, and the sum of the flows shows on which side of 0 it lies.
    side = sign(work, add(work, add(work, pv, fv), multiply(work, pmt, Ratio(count))))
    if not side:
        return zero
    exponent = work.minus_one
    if side == sign(work, amounts[0]):
        first, last, exponent = last, first, work.one
    # However long the term, (1 - v) f(v) has only these four amounts. Below 1 it has f's sign.
    amounts = [first, subtract(work, pmt, first), subtract(work, last, pmt), negate(work, last)]
    gaps, start = (1, _as_gap(work, Ratio(between)), 1), 0 if sign(work, first) else 1
    work = work.at_precision(max(work.precision, _LEAST_DIGITS))
    flows = Flows(work, amounts[start:], gaps[start:])
    return _pick(work, [_rate_at(flows, (work.zero, work.one, -side), exponent)], 1, None, "")


def _by_day(
    work: Workspace, flows: Sequence[Value], days: Sequence[Value]
) -> tuple[list[Value], list[Gap], Number]:
    """Returns the days' totals but for zeros, the gaps, and a year, in a unit within every gap."""

    def order(a: tuple[Value, Value], b: tuple[Value, Value]) -> int:
        work.meter.check_cancelled()
        return 0 if a[0] is b[0] else sign(work, subtract(work, a[0], b[0]))

    totals: list[tuple[Value, Value]] = []
    for day, amount in sorted(zip(days, flows, strict=True), key=cmp_to_key(order)):
        is_repeated = totals and not order(totals[-1], (day, amount))
        totals.append((day, add(work, totals.pop()[1], amount) if is_repeated else amount))
    totals = [(day, amount) for day, amount in totals if sign(work, amount)]
    gaps = [subtract(work, later, day) for (day, _), (later, _) in pairwise(totals)]
    lows = [enclose(work, gap).low for gap in gaps]
    tens = max([0, *(max(min(low.scale, _DAY_PLACES), 1 - low.magnitude) for low in lows)])
    unit = Ratio(work.shift(work.one, tens))
    units = [_as_gap(work, multiply(work, gap, unit)) for gap in gaps]
    return [amount for _, amount in totals], units, work.shift(work.number(365), tens)


def _as_gap(work: Workspace, time: Value) -> Gap:
    whole = as_whole(work, time) if isinstance(time, Ratio) else None
    return (whole and work.count(whole)) or time


def _rate_at(flows: Flows, bracket: Bracket, exponent: Number) -> Value:
    """Returns the rate at a root v, which is v^exponent - 1."""
    work, (low, high, _) = flows.work, narrow(flows, bracket)
    growth = power(work, Bounds(low, high, True), Ratio(exponent))
    found = enclose(work, subtract(work, growth, Ratio(work.one)))
    near = None if _is_wide(work, found) else bounds.number_within(work, found, _EXACT_PLACES)
    return Ratio(near) if near and _is_exact(flows, near, Ratio(exponent)) else found


def _is_wide(work: Workspace, rate: Bounds) -> bool:
    """Tells whether the rate's bounds may hold more than one number of _EXACT_PLACES."""
    return bounds.width(work, rate, work.precision).magnitude > -_EXACT_PLACES


def _is_exact(flows: Flows, rate: Number, exponent: Ratio) -> bool:
    """Tells whether every term is rational at a rate other than 0, and their sum is 0."""
    work = flows.work.at_precision(flows.work.precision)
    growth, one = Ratio(work.add(rate, work.one)), Ratio(work.one)
    if not rate.sign or not growth.numerator.sign:
        return False
    # At a root the amounts cancel each power that counts, so none is this much longer than they.
    work.exact_power_digits = 200 * sum(amount.size for amount in flows.amounts)
    total = flows.amounts[-1]
    for amount, gap in zip(flows.amounts[-2::-1], reversed(flows.gaps), strict=True):
        work.meter.check_cancelled()
        years = divide(work, value_of(work, gap), exponent)
        part = operations.mod(work, years, one) if isinstance(years, Ratio) else years
        if isinstance(power(work, growth, part), Bounds):
            return False
        total = add(work, amount, multiply(work, total, power(work, growth, years)))
    return isinstance(total, Ratio) and not total.numerator.sign


def _pick(work: Workspace, rates: list[Value], total: int, guess: Value | None, how: str) -> Value:
    """Picks among `total` rates. Those that `rates` lacks are the highest, and past the limit."""
    if not total:
        raise out_of_domain("flows that are worth 0 at no rate", "check their signs and order")
    for below, above in pairwise(rates):
        # Bounds on two roots may hold the same exact rate, which only one of them is.
        if Ratio in (type(below), type(above)) and not sign(work, subtract(work, above, below)):
            raise Undecided(-work.precision, 0)
    if total > 1 and not guess:
        problem = f"flows with {total} rates ({_listed(work, rates[:_SHOWN_RATES], total)})"
        raise out_of_domain(problem, f"choose the one nearest to a guess, with {how}")
    guess = guess or Ratio(work.zero)
    if not rates or (total > len(rates) and enclose(work, guess).high.magnitude >= work.max_digits):
        raise TooLarge
    chosen, twice = rates[0], add(work, guess, guess)
    for above in rates[1:]:
        is_nearer = comparisons.holds(work, add(work, chosen, above), twice, orders={-1})
        chosen = above if is_nearer.numerator.sign else chosen
    if isinstance(chosen, Bounds) and _is_wide(work, chosen):
        raise bounds.undecided(work, chosen, _EXACT_PLACES)
    return chosen


def _listed(work: Workspace, rates: list[Value], total: int) -> str:
    def shown(rate: Value, digits: int) -> str:
        number = floating.rounded(work, enclose(work, rate).high, digits, DOWN)
        if abs(number.magnitude) > _EXACT_PLACES:
            return f"about {number.sign * 10 * work.leading(number):.3g}e{number.magnitude - 1}"
        return work.working.write(number, True) + "..." * isinstance(rate, Bounds)

    texts = [shown(rate, _SHOWN_DIGITS) for rate in rates]
    if len(set(texts)) < len(texts):
        texts = [shown(rate, work.precision - 3) for rate in rates]
    return ", ".join(texts + ["and higher"] * (total > len(rates)))
