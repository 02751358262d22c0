"""The meter hears of large work before it starts, and can stop it."""

import pytest

from fixdec_core.engine.interface import EngineFault, Operation, Rounding
from tests.support.meters import Listener


class Stop(Exception):
    pass


def refuse_large(digits):
    if digits > 500_000:
        raise Stop


@pytest.mark.parametrize(
    ("kind", "a", "b", "scale"),
    [
        (Operation.ADD, "1e1000000", "1", None),
        (Operation.MUL, "7" * 600_000, "3", None),
        (Operation.DIV, "1", "3", 1_000_000),
        (Operation.DIV, "1", "1" + "0" * 200_000 + "512", None),
        (Operation.DIV_MOD, "1", "3e1000000", None),
        (Operation.ROUND, "1", "", 1_000_000),
    ],
    ids=["exponent", "text", "scale", "working-digits", "divisor", "padding"],
)
def test_large_work_is_announced(engine, kind, a, b, scale):
    with pytest.raises(Stop):
        engine.arithmetic(10**7, 10**7, Listener(refuse_large)).calculate(
            kind, a, b, scale, 1, False
        )


def test_many_small_rows_are_announced_together(engine):
    arithmetic = engine.arithmetic(10**7, 10**7, Listener(refuse_large))
    ones = arithmetic.read_column(["1"] * 1000)
    with pytest.raises(Stop):
        arithmetic.apply_columns(Operation.DIV, ones, ones, 1000, Rounding.DOWN)


def test_what_is_past_the_limits_is_refused_unannounced(engine):
    arithmetic = engine.arithmetic(10**7, 10**7, Listener(refuse_large))
    with pytest.raises(EngineFault):
        arithmetic.calculate(Operation.MUL, "1e9000000", "1e9000000", None, Rounding.DOWN, False)
