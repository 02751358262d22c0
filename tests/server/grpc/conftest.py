import pytest

from tests.server.calls import METRICS
from tests.support.server import running_server


@pytest.fixture(scope="module", params=["queue", "aio"])
def transport(request):
    """The variables that put a server on each transport in turn."""
    return {"FIXDEC_TRANSPORT": request.param}


@pytest.fixture(scope="module")
def server(transport):
    with running_server("--max-memory", "288MiB", *METRICS, env=transport) as server:
        assert f"transport={transport['FIXDEC_TRANSPORT']}" in server.ready_line
        yield server
        assert " ERROR " not in server.log()
