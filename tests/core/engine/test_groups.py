"""Each engine's work on groups of rows, against `fractions`."""

import math
from array import array
from fractions import Fraction
from random import Random

import pytest

from fixdec_core.context import Context, Settings
from fixdec_core.engine.interface import EngineFault, FaultCode, Fold
from fixdec_core.formula.prepared import prepare_unbound

TEXTS = ["0", "0.00", "0e-30", "1.5", "1.50", "-1.5", "9" * 18, "-" + "9" * 18, "1e-18", "1e30"]


def amount(random):
    if random.random() < 0.5:
        return random.choice(TEXTS)
    return f"{random.randint(-(10 ** random.randint(1, 25)), 10**20)}e-{random.randint(0, 22)}"


def cases(arithmetic, make=amount):
    """Yields a column, its texts as written, the group of each row, and each group's rows."""
    random = Random(5)
    for _ in range(150):
        count = random.randint(1, 4)
        groups = [*range(count), *random.choices(range(count), k=random.randint(0, 30))]
        column = arithmetic.read_column([make(random) for _ in groups])
        members = [[row for row, it in enumerate(groups) if it == own] for own in range(count)]
        indices = array("i", groups).tobytes() if count > 1 else None
        yield column, arithmetic.write_column(column), indices, members


@pytest.fixture
def arithmetic(engine):
    return engine.arithmetic(10_000, 30_000, None)


def scale_of(text):
    return len(text.partition(".")[2])


def test_sums_and_extremes(arithmetic):
    for column, texts, groups, members in cases(arithmetic):
        sums, least, most = (
            arithmetic.write_column(arithmetic.fold(kind, column, groups, len(members)))
            for kind in (Fold.SUM, Fold.MIN, Fold.MAX)
        )
        for group, rows in enumerate(members):
            own = [texts[row] for row in rows]
            assert Fraction(sums[group]) == sum(map(Fraction, own))
            assert scale_of(sums[group]) == max(map(scale_of, own))
            assert (least[group], most[group]) == (min(own, key=Fraction), max(own, key=Fraction))


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_sum_outgrows_128_bits(arithmetic, sign):
    column = arithmetic.read_column(["1e-18", *[sign + "9" * 18] * 1000])
    (total,) = arithmetic.write_column(arithmetic.fold(Fold.SUM, column, None, 1))
    assert Fraction(total) == int(sign + "9" * 18) * 1000 + Fraction(1, 10**18)


def test_common_multiples(arithmetic):
    def whole(random):
        return str(random.randint(1, 12) ** random.choice([1, 2, 30]))

    for column, texts, groups, members in cases(arithmetic, whole):
        found = arithmetic.write_column(arithmetic.fold(Fold.LCM, column, groups, len(members)))
        assert found == [str(math.lcm(*(int(texts[row]) for row in rows))) for rows in members]


def test_marks(arithmetic):
    random = Random(6)
    for column, texts, groups, members in cases(arithmetic):
        counts = [random.randint(0, len(rows) + 1) for rows in members]
        marked = {
            row
            for rows, count in zip(members, counts, strict=True)
            for row in sorted(rows, key=lambda row: -Fraction(texts[row]))[:count]
        }
        marks = arithmetic.mark_largest(column, groups, arithmetic.read_column([*map(str, counts)]))
        assert arithmetic.write_column(marks) == [str(int(i in marked)) for i in range(len(texts))]


def test_taking_rows(arithmetic):
    column = arithmetic.read_column(["1.50", "x", "7" * 5000])
    taken = arithmetic.take(column, array("i", [2, 0, 1, 2]).tobytes())
    assert arithmetic.write_column(taken) == ["7" * 5000, "1.50", "", "7" * 5000]
    assert arithmetic.write(arithmetic.number_at(taken, 1), False) == "1.50"
    assert arithmetic.write_column(arithmetic.sequence(3)) == ["1", "2", "3"]
    with pytest.raises(EngineFault) as caught:
        arithmetic.take(column, array("i", [2] * 7).tobytes())
    assert caught.value.code is FaultCode.TOTAL_TOO_LARGE


def fits_in_total(work):
    try:
        work()
    except EngineFault as fault:
        assert fault.code is FaultCode.TOTAL_TOO_LARGE
        return False
    return True


@pytest.mark.parametrize(
    ("text", "taken_digits", "digits"),
    [
        ("12345", 1, 5),
        ("9" * 18, 1, 18),
        ("1e17", 1, 18),
        ("1e-18", 1, 19),
        ("0e-18", 1, 19),
        ("1e18", 19, 19),
        ("1.000000000000000000", 19, 19),
        ("1e-19", 20, 20),
        ("0e-19", 20, 20),
    ],
)
def test_what_a_row_counts_toward_the_total(engine, text, taken_digits, digits):
    each = array("i", range(100)).tobytes()

    def fits(limit):
        arithmetic = engine.arithmetic(100, limit, None)
        column, number = arithmetic.read_column([text] * 100), arithmetic.read(text)
        routines = ((prepare_unbound("x").lower(Context(Settings(engine)))[0].routine, (column,)),)
        works = (
            lambda: arithmetic.sequence(100),
            lambda: arithmetic.take(column, each),
            lambda: arithmetic.fold(Fold.MIN, column, each, 100),
            lambda: arithmetic.fold(Fold.SUM, column, each, 100),
            lambda: arithmetic.run_recurrence(routines, 100, 1, lambda row, before: (number,)),
        )
        return list(map(fits_in_total, works))

    counts = [100 * it for it in (0, taken_digits, taken_digits, digits, digits)]
    for limit in (counts[1] - 1, counts[1], counts[-1] - 1, counts[-1]):
        assert fits(limit) == [count <= limit for count in counts]


@pytest.mark.parametrize("index", [-1, 1])
def test_the_kernel_checks_each_index(kernel, index):
    arithmetic = kernel.arithmetic(100, 300, None)
    column, indices = arithmetic.read_column(["1"]), array("i", [index]).tobytes()
    for call in (
        lambda: arithmetic.take(column, indices),
        lambda: arithmetic.fold(Fold.SUM, column, indices, 1),
        lambda: arithmetic.mark_largest(column, indices, column),
        lambda: arithmetic.number_at(column, index),
    ):
        with pytest.raises(ValueError):
            call()


def test_a_sum_of_values_of_every_length(engine):
    arithmetic = engine.arithmetic(10**6, 10**7, None)
    texts = ["1e-200000", *["1" * 30] * 2000, "-" + "7" * 500]
    column = arithmetic.read_column(texts)
    (total,) = arithmetic.write_column(arithmetic.fold(Fold.SUM, column, None, 1))
    whole = int("7" * 500) - 2000 * int("1" * 30)
    assert total == f"-{whole - 1}." + "9" * 200_000
