import pytest

from tests.server.http.calls import Caller, http_server


@pytest.fixture(scope="module")
def server():
    """One with the default flags. A module that needs others overrides this."""
    with http_server() as server:
        yield server
        assert server.log() == ""


@pytest.fixture
def caller(server):
    with Caller(server) as caller:
        yield caller


@pytest.fixture(scope="module", params=["uvloop", "asyncio"])
def either_loop(request):
    """A prelude that puts a server on each event loop in turn."""
    return "sys.modules['uvloop'] = None" if request.param == "asyncio" else "pass"
