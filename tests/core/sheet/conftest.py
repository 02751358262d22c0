import pytest

from fixdec_core.calls import CALLS
from fixdec_core.context import Context, Settings
from fixdec_core.engine.interface import Precision, Rounding
from fixdec_core.errors import CallError
from fixdec_core.limits import Limits
from tests.support.meters import Listener
from tests.support.responses import with_lists


class Sheets:
    """Calls EvaluateSheet on one engine. A list is a column, and a text a variable."""

    def __init__(self, engine, meter=None, **limits):
        self.engine = engine
        self._context = Context(Settings(engine, Limits(**limits)), meter and Listener(meter))

    def under(self, **settings):
        return Sheets(self.engine, **settings)

    def answer(self, text, scale=None, mode="half_even", /, **inputs):
        variables = {name: it for name, it in inputs.items() if isinstance(it, str)}
        columns = {name: it for name, it in inputs.items() if name not in variables}
        precision = Precision(scale, Rounding[mode.upper()])
        response = CALLS["EvaluateSheet"](self._context, text, variables, columns, precision)
        return with_lists(response)

    def refusal(self, *arguments, **inputs):
        with pytest.raises(CallError) as caught:
            self.answer(*arguments, **inputs)
        return caught.value


@pytest.fixture
def sheets(engine):
    return Sheets(engine)


@pytest.fixture
def fast(kernel):
    return Sheets(kernel)
