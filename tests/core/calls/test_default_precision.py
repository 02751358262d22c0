"""A server's default precision and a client's own fill in alike."""

import pytest

from fixdec_client import Client
from fixdec_core.engine.interface import Operation, Rounding

CASES = [
    (None, None, "0.13"),
    (None, "down", "0.12"),
    (None, "unnecessary", "0.125"),
    (2, None, "0.12"),
    (0, None, "0"),
]


@pytest.fixture
def server(service):
    return service(default_scale=2, default_rounding=Rounding.HALF_UP)


@pytest.mark.parametrize(("scale", "mode", "expected"), CASES)
def test_on_a_server(server, scale, mode, expected):
    precision = {"scale": scale, "rounding": Rounding[mode.upper()] if mode else 0}
    assert server.answer("Div", a="1", b="8", **precision).result == expected
    assert server.answer("Sum", values=["0.125"], **precision).result == expected
    rows = server.answer("Batch", operation=Operation.DIV, a=["1"], b=["8"], **precision)
    assert rows.results.texts() == [expected]


@pytest.mark.parametrize(("scale", "mode", "expected"), CASES)
@pytest.mark.filterwarnings("ignore:this call gives its own scale")
def test_on_a_client(scale, mode, expected):
    client, precision = Client(scale=2, rounding="half_up"), {"scale": scale, "rounding": mode}
    assert str(client.div(1, 8, **precision)) == expected
    assert str(client.sum(["0.125"], **precision)) == expected
    assert client.batch("div", [1], [8], **precision).texts == [expected]


def test_it_reaches_round_and_allocate(server):
    assert server.answer("Round", a="0.125").result == "0.13"
    shares = server.answer("Allocate", amount="1", weights=["1", "2"]).shares
    assert shares.texts() == ["0.33", "0.67"]
    assert list(map(str, Client(scale=2).allocate(1, [1, 2]))) == ["0.33", "0.67"]


def test_it_leaves_divmod_alone(server):
    assert server.answer("DivMod", a="7", b="2") == ("3", "1")
    results = server.answer("Batch", operation=Operation.DIV_MOD, a=["7"], b=["2"]).results
    assert results.texts() == ["3"]
    client = Client(scale=2, rounding="up")
    assert list(map(str, client.divmod(7, 2))) == ["3", "1"]
    assert client.batch("divmod", [7], [2]).texts == ["3"]
