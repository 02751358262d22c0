"""Fails each allocation in turn, and stops at each poll in turn: a clean error, and no leak."""

import _testcapi
import ctypes
import gc
import itertools
from array import array
from contextlib import suppress
from functools import partial

import pyarrow as pa
import pytest

from fixdec_core.calls.operands import sum_of
from fixdec_core.context import Context, Settings
from fixdec_core.engine import protobuf
from fixdec_core.engine.buffers import ArrowColumn
from fixdec_core.engine.interface import EngineFault, Fold, Meter, Operation, Rounding
from fixdec_core.formula.lowering import lower
from fixdec_core.formula.prepared import prepare_unbound
from fixdec_core.formula.program import Action, program_of
from fixdec_core.limits import Limits
from tests.native.sanitized.plugin import LIBRARY
from tests.support.meters import Listener

HOOKS = ctypes.CDLL(LIBRARY)
allocations_until_failure = ctypes.c_long.in_dll(HOOKS, "allocations_until_failure")
clock_is_racing = ctypes.c_long.in_dll(HOOKS, "clock_is_racing")
allocated_bytes = ctypes.CDLL(None).__sanitizer_get_current_allocated_bytes
allocated_bytes.restype = ctypes.c_size_t

LONG, SHORT = "1234567" * 30 + ".25", "-" + "7654321" * 9 + ".125"
ROWS = [LONG, "1.5", "oops", SHORT, "0", "1e-60"]
UP = Rounding.HALF_UP


class Stop(Exception):
    pass


def calculating(operation, a, b, scale=None):
    return lambda context: context.arithmetic.calculate(operation, a, b, scale, UP, False)


def chained(context):
    arithmetic = context.arithmetic
    a, b = arithmetic.read(LONG), arithmetic.shift(arithmetic.read(SHORT), 3)
    quotient, remainder, _ = arithmetic.apply(Operation.DIV_MOD, a, b, 5000, UP)
    return arithmetic.write(quotient, False), arithmetic.write(remainder, True)


def refused(context):
    with suppress(EngineFault):
        return context.arithmetic.calculate(Operation.DIV, LONG, "3" * 5000, None, UP, False)


def in_columns(rows):
    def work(context):
        arithmetic = context.arithmetic
        column = arithmetic.read_column(rows)
        results, remainders = arithmetic.apply_columns(Operation.DIV_MOD, column, column, 900, UP)
        total = sum_of(arithmetic, column)
        marks = arithmetic.mark_largest(column, None, arithmetic.read_column(["2"]))
        texts = [
            arithmetic.write_column(arithmetic.trim_column(it))
            for it in (results, remainders, marks)
        ]
        return texts, results.fault_codes(), results.inexact(), arithmetic.write(total, False)

    return work


def through_buffers(rows):
    def work(context):
        arithmetic, buffers = context.arithmetic, context.buffers
        message = buffers.encode_column(arithmetic.read_column(rows), 1)
        texts, _ = protobuf.take_texts(buffers, message, 1)
        column = arithmetic.read_column(texts)
        rounded, _ = arithmetic.apply_columns(Operation.DIV, column, column, 40, UP)
        return (
            buffers.encode_texts(texts, 2),
            buffers.encode_texts(rows, 2),
            buffers.split_field(message, 0, len(message), 1, False),
            buffers.write_decimals(rounded, 76, 50),
        )

    return work


def in_groups(rows):
    good = [row for row in rows if row != "oops"]
    groups = array("i", [row % 2 for row in range(len(good))]).tobytes()

    def work(context):
        arithmetic = context.arithmetic
        column, wholes = arithmetic.read_column(good), arithmetic.read_column(["7" * 200, "6", "9"])
        counts = arithmetic.sequence(2)
        made = [
            arithmetic.fold(Fold.SUM, column, groups, 2),
            arithmetic.fold(Fold.MAX, column, groups, 2),
            arithmetic.fold(Fold.LCM, wholes, None, 1),
            arithmetic.mark_largest(column, groups, counts),
            arithmetic.take(column, groups),
        ]
        first = arithmetic.write(arithmetic.number_at(column, 0), False)
        return first, [arithmetic.write_column(it) for it in made]

    return work


class Described(ArrowColumn):
    """Asks pyarrow for its chunks only once, so that the failures are all the kernel's."""

    def __init__(self, array):
        super().__init__(array)
        self.chunks = partial(tuple, super().chunks())


def from_arrow(repeats, scale):
    """A scale of 20 has the column copied, and a smaller one has it borrowed."""
    values = pa.array([10**70, 150, None, -7] * repeats, pa.decimal256(76, 0))
    return in_columns(Described(values.view(pa.decimal256(76, scale))))


def in_small_chunks(count):
    """Has too few rows to be announced, so only a poll can stop it."""
    texts = Described(pa.chunked_array([["1.5", "2"]] * count))
    return lambda context: len(context.arithmetic.read_column(texts))


def numbering(count):
    keys = [f"key {row % 40}" for row in range(count)]

    def work(context):
        texts, _ = protobuf.take_texts(context.buffers, context.buffers.encode_texts(keys, 1), 1)
        return context.buffers.number_texts(texts)

    return work


def recurring(rows):
    """Each result is long, and the rows that divide by zero go to the fallback."""
    routine, literals, _ = lower(
        prepare_unbound("round(before / x, 150)").program, Limits(), Meter()
    )
    sources = [["3", "0", "-7"] * rows, *([literal] for literal in literals)]

    def work(context):
        arithmetic = context.arithmetic
        inputs = tuple([0] + [arithmetic.read_column(source) for source in sources])
        (made,) = arithmetic.run_recurrence(((routine, inputs),), 3 * rows, UP, lambda _, it: it)
        return arithmetic.write_column(made)

    return work


def for_sheets(text, operation):
    """Parses a formula, and puts an action that only sheets have in the place of `max` or `abs`."""
    return program_of(
        Action(operation, it.operands, it.position) if it.operation in ("max", "abs") else it
        for it in prepare_unbound(text).program.actions
    )


def running(program, rows, scale):
    program = prepare_unbound(program).program if isinstance(program, str) else program
    routine, literals, _ = lower(program, Limits(), Meter())
    sources = [rows, *([literal] for literal in literals)]

    def work(context):
        arithmetic = context.arithmetic
        # A tuple made straight from an iterator is resized, and leaks its items if that fails.
        inputs = tuple([arithmetic.read_column(source) for source in sources])
        fallback = dict.fromkeys(range(len(rows)), (arithmetic.read(LONG), True)).get
        results, _ = arithmetic.run_routine(routine, inputs, len(rows), scale, UP, fallback)
        return (
            arithmetic.write_column(results),
            results.fault_codes(),
            results.failed_instruction(4),
        )

    return work


FORMULAS = {
    "routine": ("if(x < 1 / x, -x / 4, max(x, 2) * x) + round(x / 3, 45)", None),
    "powers": ("sqrt(x) + root(x, 3 * x / x) + mod(x, 7)^2 + floor(x)!", 2),
    "written power": ("(x / 2)^-3 * x^3", 2),
    "exact cases": ("round_sig(x / 7, 120) + log(2^-400, 0.5) + root(1e-200, 100) + 70!", None),
    "denominator": (for_sheets("abs(x / 7)", "denominator"), None),
    "between": (for_sheets("max(x, x) + max(x / 3, x / 3 + 1e-70)", "between"), 2),
}
WORK = {
    "add": calculating(Operation.ADD, LONG, "7" * 5000, 1),
    "sub": calculating(Operation.SUB, "7" * 5000, "3" * 100),
    "round": calculating(Operation.ROUND, LONG, "", 5000),
    "schoolbook": calculating(Operation.MUL, "7" * 40_000, SHORT, 2),
    "transform": calculating(Operation.MUL, "7" * 40_000, "3" * 40_000),
    "square": calculating(Operation.MUL, "7" * 40_000, "7" * 40_000),
    "lopsided": calculating(Operation.MUL, "7" * 120_000, "3" * 20_000),
    "knuth": calculating(Operation.DIV_MOD, "7" * 200, SHORT + "e5000", -4),
    "short divisor": calculating(Operation.DIV_MOD, "7" * 4000, SHORT, 7),
    "newton": calculating(Operation.DIV_MOD, "7" * 60_000, "3" * 30_001),
    "short quotient": calculating(Operation.DIV_MOD, "7" * 43_000, "3" * 40_001),
    "exact quotient": calculating(Operation.DIV, "7" * 5000, str(2**200)),
    "chained": chained,
    "refused": refused,
    "columns": in_columns(ROWS),
    "buffers": through_buffers(ROWS),
    "groups": in_groups(ROWS),
    "borrowed": from_arrow(1, 2),
    "copied": from_arrow(1, 20),
    "numbering": numbering(100),
    "recurrence": recurring(2),
    **{name: running(text, ROWS, scale) for name, (text, scale) in FORMULAS.items()},
}
# Work long enough to poll from inside each of these, and too slow to run for every allocation.
POLLED = {
    **WORK,
    "long division": calculating(Operation.DIV_MOD, "7" * 330_000, "3" * 250_001),
    "many rows": in_columns(ROWS * 50),
    "buffers": through_buffers(ROWS * 500),
    "groups": in_groups(ROWS * 200),
    "borrowed": from_arrow(60, 2),
    "copied": from_arrow(60, 20),
    "small chunks": in_small_chunks(100),
    "numbering": numbering(10_000),
    "recurrence": recurring(100),
    "many routine rows": running("x * x", ROWS * 500, 2),
    **{name: running(text, ROWS * 30, scale) for name, (text, scale) in FORMULAS.items()},
}


def assert_no_leak(work):
    def settled_bytes():
        work()
        gc.collect()
        return allocated_bytes()

    # The interpreter's own caches fill on the first pass or two; a leak would grow on every one.
    before = settled_bytes()
    for _ in range(4):
        before, earlier = settled_bytes(), before
        if before <= earlier:
            return
    pytest.fail(f"{before - earlier} bytes leak on each pass")


def assert_fails_cleanly(attempt, error, expected):
    """Calls attempt(1), attempt(2) and so on, until one runs out of things to fail."""

    def fail_each():
        for turn in itertools.count(1):
            with suppress(error):
                assert attempt(turn) == expected
                assert turn > 1, "there was nothing to fail"
                return

    assert_no_leak(fail_each)


@pytest.fixture(scope="module")
def context(kernel):
    # Collections are frequent here, and need not walk what pytest has loaded.
    gc.freeze()
    return Context(Settings(kernel))


def test_a_leak_would_be_seen():
    with pytest.raises(pytest.fail.Exception):
        assert_no_leak(lambda: HOOKS.__wrap_malloc(ctypes.c_size_t(64)))


def test_everyday_amounts_take_no_memory_from_the_kernel(context):
    allocations_until_failure.value = 1
    for operation in Operation:
        context.arithmetic.calculate(operation, "1234567.89", "-19.995", 2, UP, False)
    untouched, allocations_until_failure.value = allocations_until_failure.value, 0
    assert untouched


@pytest.mark.parametrize("name", WORK)
def test_each_of_the_kernels_allocations_fails_in_turn(context, name):
    work = WORK[name]
    expected = work(context)

    def attempt(turn):
        allocations_until_failure.value = turn
        try:
            answer = work(context)
            assert allocations_until_failure.value, "a failed allocation went unreported"
            return answer
        finally:
            allocations_until_failure.value = 0

    assert_fails_cleanly(attempt, MemoryError, expected)


@pytest.mark.parametrize(
    "name",
    [
        *["short divisor", "chained", "refused", "columns", "buffers", "routine"],
        *["borrowed", "groups", "numbering", "recurrence"],
    ],
)
def test_each_of_pythons_allocations_fails_in_turn(kernel, context, name):
    work, metered = WORK[name], Context(Settings(kernel), Listener(abs))
    expected = work(context)

    def attempt(turn):
        # A full collection empties the lists of objects that Python reuses without allocating.
        gc.collect()
        _testcapi.set_nomemory(turn - 1, turn)
        try:
            return work(metered)
        finally:
            _testcapi.remove_mem_hooks()

    assert_fails_cleanly(attempt, MemoryError, expected)


@pytest.mark.parametrize("name", POLLED)
def test_work_stops_at_each_poll_in_turn(kernel, context, name):
    work = POLLED[name]
    expected = work(context)

    def attempt(turn):
        calls = itertools.count(1)

        def meter(digits):
            if next(calls) == turn:
                raise Stop

        clock_is_racing.value = 1
        try:
            answer = work(Context(Settings(kernel), Listener(meter)))
            assert next(calls) <= turn, "a stop went unheeded"
            return answer
        finally:
            clock_is_racing.value = 0

    assert_fails_cleanly(attempt, Stop, expected)
