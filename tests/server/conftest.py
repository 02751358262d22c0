import asyncio
import contextlib

import pytest

from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_client import AsyncClient, Client
from tests.server.calls import METRICS, connected
from tests.support.certificates import make_credentials
from tests.support.server import running_server


@pytest.fixture(scope="module")
def server():
    """Runs a server with the default flags. A module that needs others overrides this."""
    with running_server(*METRICS) as server:
        yield server


@pytest.fixture
def channel(server):
    with connected(server) as channel:
        yield channel


@pytest.fixture
def stub(channel):
    return DecimalServiceStub(channel)


@pytest.fixture(scope="session")
def ours(tmp_path_factory):
    return make_credentials(tmp_path_factory.mktemp("ours"))


@pytest.fixture(scope="session")
def theirs(tmp_path_factory):
    """Makes credentials from an authority that `ours` knows nothing of."""
    return make_credentials(tmp_path_factory.mktemp("theirs"))


@pytest.fixture(params=["Client", "AsyncClient"])
def connect(request):
    """Makes each kind of client in turn, with blocking methods, and closes it afterwards."""
    loop = asyncio.new_event_loop()

    class Blocking:
        def __init__(self, *arguments, **options):
            self._client = AsyncClient(*arguments, **options)

        def __getattr__(self, name):
            return lambda *a, **k: loop.run_until_complete(getattr(self._client, name)(*a, **k))

    def connect(*arguments, **options):
        client = (Client if request.param == "Client" else Blocking)(*arguments, **options)
        stack.callback(client.close)
        return client

    with contextlib.closing(loop), contextlib.ExitStack() as stack:
        yield connect
