import asyncio
import contextlib

import pytest

from fixdec_client import AsyncClient, Client
from tests.support.server import running_server


@pytest.fixture(scope="session")
def small_server():
    """A server that takes few rows in a call, so that columns reach it in parts."""
    with running_server("--max-rows", 4) as server:
        yield server


@pytest.fixture(params=["kernel", "reference", "remote", "async", "async remote"])
def any_client(request, monkeypatch):
    """Each way to make a call in turn, all with blocking methods."""
    remote = "remote" in request.param
    target = request.getfixturevalue("small_server").address if remote else None
    if request.param == "kernel":
        request.getfixturevalue("kernel")
    if request.param in ("kernel", "reference"):
        monkeypatch.setenv("FIXDEC_ENGINE", request.param)
    if "async" not in request.param:
        with Client(target) as client:
            yield client
        return

    loop, client = asyncio.new_event_loop(), AsyncClient(target)

    class Blocking:
        def __getattr__(self, name):
            return lambda *a, **k: loop.run_until_complete(getattr(client, name)(*a, **k))

    with contextlib.closing(loop), contextlib.closing(Blocking()) as blocking:
        yield blocking
