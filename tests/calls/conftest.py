import pytest

from fixdec_server.calls import CALLS
from fixdec_server.calls.context import Context, Settings
from fixdec_server.errors import CallError


class Service:
    def __init__(self, settings, meter=None):
        self.context = Context(settings, meter)

    def answer(self, method, **fields):
        return CALLS[method](self.context, **fields)

    def refusal(self, method, **fields):
        with pytest.raises(CallError) as caught:
            self.answer(method, **fields)
        return caught.value


@pytest.fixture
def service(engine):
    """Makes a Service from the keywords of Settings."""
    return lambda meter=None, **settings: Service(Settings(engine, **settings), meter)
