"""Seeded texts and operations, mangled and not, through the kernel and the reference.

FIXDEC_FUZZ_CASES and FIXDEC_FUZZ_SEED make a longer run, or another.
"""

import os
import random
from collections import Counter

from fixdec_core.engine.interface import EngineFault, Fold, Operation, Rounding
from fixdec_core.engine.reference.arithmetic import ReferenceArithmetic

CASES = int(os.environ.get("FIXDEC_FUZZ_CASES", 8000))
SEED = int(os.environ.get("FIXDEC_FUZZ_SEED", 1))
STRAYS = [
    *"0123456789..eE+-  \t\n\v\f\r\0\x1c\x7f\x85,_/:x٣１\ud800\U0001d7d8",
    "e9999999999999999999",
]
OPERATIONS, MODES = list(Operation), list(Rounding)


def digits(rng, most):
    runs = []
    for _ in range(rng.randint(1, 3)):
        length = rng.randint(1, most)
        if rng.random() < 0.5:
            runs.append("".join(rng.choices("0123456789", k=length)))
        else:
            runs.append(rng.choice("01459") + rng.choice("09") * (length - 1))
    return "".join(runs)


def operand(rng, most):
    text = digits(rng, rng.choice([3, most, most]))
    if rng.random() < 0.5:
        point = rng.randint(0, len(text))
        text = f"{text[:point]}.{text[point:]}"
    if rng.random() < 0.25:
        text += f"{rng.choice('eE')}{rng.randint(-most, most)}"
    text = rng.choice(["", "", "-", "+"]) + text
    while rng.random() < 0.15:
        place = rng.choice([0, len(text), rng.randint(0, len(text))])
        text = text[:place] + rng.choice(["", *STRAYS]) + text[place + rng.randint(0, 1) :]
    return text


def one_pair(arithmetic, kind, a, b, scale, mode, trim):
    return arithmetic.calculate(kind, a[0], b[0], scale, mode, trim)


def chained(arithmetic, kind, a, b, scale, mode, trim):
    x, y = arithmetic.read(a[0]), arithmetic.shift(arithmetic.read(b[0]), scale or 0)
    result, remainder, inexact = arithmetic.apply(kind, x, y, scale, mode)
    texts = [arithmetic.write(number, trim) for number in (result, remainder) if number is not None]
    return texts, inexact, arithmetic.compare(result, x), result.magnitude, result.digits


def in_columns(arithmetic, kind, a, b, scale, mode, trim):
    x, y = arithmetic.read_column(a), arithmetic.read_column(b)
    results, remainders = arithmetic.apply_columns(kind, x, y, scale, mode)
    columns = [
        results,
        arithmetic.fold(Fold.SUM, results, None, 1),
        arithmetic.mark_largest(x, None, arithmetic.read_column(["2"])),
        *([remainders] if remainders else []),
    ]
    columns = map(arithmetic.trim_column, columns) if trim else columns
    rows = [(arithmetic.write_column(it), it.fault_codes(), it.inexact()) for it in columns]
    return rows, results.digits, results.scale


def outcome(engine, max_digits, work, arguments):
    try:
        return "ANSWERED", work(engine(max_digits, 3 * max_digits, None), *arguments)
    except EngineFault as fault:
        return fault.code.name, fault.index


def test_the_kernel_agrees_with_the_reference(kernel):
    rng, seen = random.Random(SEED), Counter()
    for _ in range(CASES):
        most = rng.choices([4, 10, 40, 400, 3000], [30, 30, 30, 9, 1])[0]
        work = rng.choices([one_pair, chained, in_columns], [6, 2, 1])[0]
        rows = rng.randint(1, 5) if work is in_columns else 1
        a, b = (
            [operand(rng, most) for _ in range(count)] for count in (rows, rng.choice([1, rows]))
        )
        scale = rng.choice([None, rng.randint(-3, 4), rng.randint(-most, 3 * most)])
        arguments = (rng.choice(OPERATIONS), a, b, scale, rng.choice(MODES), rng.random() < 0.3)
        max_digits = rng.choice([2 * most, 20 * most, 20 * most])

        found = outcome(kernel.arithmetic, max_digits, work, arguments)
        expected = outcome(ReferenceArithmetic, max_digits, work, arguments)
        assert found == expected, (work.__name__, max_digits, arguments)
        seen[found[0]] += 1
    assert seen["ANSWERED"] > CASES / 2 and len(seen) >= 6, seen
