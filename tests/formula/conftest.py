import pytest

from fixdec_server.calls import CALLS
from fixdec_server.calls.context import Context, Settings
from fixdec_server.engine.interface import Precision, Rounding
from fixdec_server.errors import CallError
from fixdec_server.limits import Limits
from tests.support.meters import Listener


class Service:
    """The two calls on one engine, under a chosen limit and meter."""

    def __init__(self, engine, max_digits=20_000_000, meter=None):
        self._engine = engine
        self.context = Context(Settings(engine, Limits(max_digits)), meter and Listener(meter))

    def under(self, **settings):
        return Service(self._engine, **settings)

    def evaluate(self, expression, scale=None, mode="half_even", trim=False, /, **variables):
        rounding = Rounding[mode.upper()]
        return CALLS["Evaluate"](
            self.context, expression, variables, Precision(scale, rounding, trim)
        )

    def batch(self, expression, scale=None, mode="half_even", trim=False, /, **columns):
        rounding = Rounding[mode.upper()]
        return CALLS["EvaluateBatch"](
            self.context, expression, columns, Precision(scale, rounding, trim)
        )

    def outcome(self, *arguments, **variables):
        """The result and whether it is inexact, or the reason for refusing."""
        try:
            return tuple(self.evaluate(*arguments, **variables))
        except CallError as error:
            return error.reason.value

    def refusal(self, *arguments, **variables):
        with pytest.raises(CallError) as caught:
            self.evaluate(*arguments, **variables)
        return caught.value

    def batch_refusal(self, *arguments, **columns):
        with pytest.raises(CallError) as caught:
            self.batch(*arguments, **columns)
        return caught.value


@pytest.fixture
def service(engine):
    return Service(engine)


@pytest.fixture
def fast(kernel):
    """For what the reference engine would take minutes over, or what involves no arithmetic."""
    return Service(kernel)


@pytest.fixture
def runs(engine):
    """Scales a count of random cases to the engine's speed."""
    return lambda count: range(count if engine.name == "kernel" else count // 8)
