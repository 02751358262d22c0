import pytest

from fixdec_core.calls import CALLS
from fixdec_core.context import Context, Settings
from fixdec_core.engine.interface import Precision
from fixdec_core.errors import CallError
from tests.support.meters import Listener


class Service:
    def __init__(self, settings, meter=None):
        self.context = Context(settings, meter and Listener(meter))

    def answer(self, method, **fields):
        if given := {name: fields.pop(name) for name in Precision._fields if name in fields}:
            fields.update(given if method == "Allocate" else {"precision": Precision(**given)})
        return CALLS[method](self.context, **fields)

    def refusal(self, method, **fields):
        with pytest.raises(CallError) as caught:
            self.answer(method, **fields)
        return caught.value


@pytest.fixture
def service(engine):
    """Makes a Service from the keywords of Settings."""
    return lambda meter=None, **settings: Service(Settings(engine, **settings), meter)
