import pytest

from fixdec_core.calls import CALLS
from fixdec_core.context import Context, Settings
from fixdec_core.engine import load_engine
from fixdec_core.engine.interface import Precision, Rounding
from fixdec_core.errors import CallError
from fixdec_core.limits import Limits
from tests.support.meters import Listener
from tests.support.responses import with_lists


class Service:
    """Makes the two calls on one engine, under a chosen limit and meter."""

    def __init__(self, engine, max_digits=20_000_000, meter=None):
        self.engine = engine
        self.context = Context(Settings(engine, Limits(max_digits)), meter and Listener(meter))

    def under(self, **settings):
        return Service(self.engine, **settings)

    def evaluate(self, expression, scale=None, mode="half_even", trim=False, /, **variables):
        rounding = Rounding[mode.upper()]
        return CALLS["Evaluate"](
            self.context, expression, variables, Precision(scale, rounding, trim)
        )

    def batch(self, expression, scale=None, mode="half_even", trim=False, /, **columns):
        precision = Precision(scale, Rounding[mode.upper()], trim)
        return with_lists(CALLS["EvaluateBatch"](self.context, expression, columns, precision))

    def outcome(self, *arguments, **variables):
        """Returns the result and whether it is inexact, or the reason for refusing."""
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


@pytest.fixture(params=["reference", "kernel", "kernel-declining"])
def service(request):
    """Gives each engine in turn, and then the kernel with the Evaluator working every row."""
    if request.param == "kernel-declining":
        request.getfixturevalue("evaluator_only")
    return Service(
        load_engine("reference")
        if request.param == "reference"
        else request.getfixturevalue("kernel")
    )


@pytest.fixture
def fast(kernel):
    """Gives the kernel alone, for what is slow on the reference engine or has no arithmetic."""
    return Service(kernel)


@pytest.fixture
def evaluator_only(monkeypatch):
    """Makes the kernel decline every row, so that the Evaluator works them all."""
    monkeypatch.setattr("fixdec_core.formula.lowering._EXACT_DIGITS", 0)
    monkeypatch.setattr("fixdec_core.formula.prepared._kept", {})


@pytest.fixture
def runs(service):
    """Scales a count of random cases to the engine's speed."""
    return lambda count: range(count if service.engine.name == "kernel" else count // 8)
