"""SIGTERM."""

import json

from tests.server.calls import await_gauges
from tests.server.http.calls import ONE_PLUS_TWO, SLOW, THREE, Caller, get, http_server
from tests.support.server import WAIT_SECONDS, wait_until

# This is longer than any test waits, so that a server that sits it out fails the test.
FOREVER = 9999


def test_while_it_drains_health_fails_and_each_answer_closes_its_connection():
    with http_server("--drain-seconds", FOREVER) as server, Caller(server) as caller:
        assert caller.get("/healthz")[::2] == (200, b"SERVING\n")
        server.process.terminate()
        wait_until(lambda: get(server, "/healthz").status == 503)
        reply = caller.call("Add", ONE_PLUS_TWO)
        assert (reply.json, reply.headers["Connection"]) == (THREE, "close")


def test_calls_under_way_finish_and_an_idle_connection_holds_nothing_up(either_loop):
    body = json.dumps(ONE_PLUS_TWO).encode().ljust(100_000)
    with (
        http_server("--grace-seconds", FOREVER, prelude=either_loop) as server,
        Caller(server) as idle,
        Caller(server) as sending,
        Caller(server) as reading,
    ):
        assert idle.call("Add", ONE_PLUS_TWO).json == THREE
        sending.begin("Add", len(body), body[:-1])
        wait_until(lambda: server.metric("fixdec_reserved_bytes"))
        reading.send("Mul", {"a": "1e19000000", "b": "3"})
        wait_until(lambda: server.metric("fixdec_calls_total", method="Mul", status="OK"))
        assert server.metric("fixdec_reserved_bytes") > 19_000_000

        server.process.terminate()
        wait_until(lambda: "stopping" in server.log())
        sending.connection.send(body[-1:])
        assert sending.reply().json == THREE
        assert reading.reply().json["result"] == "3" + "0" * 19_000_000
        assert server.process.wait(WAIT_SECONDS) == 0
        assert "ERROR" not in server.log()


def test_a_call_that_outlasts_the_grace_time_does_not_hold_the_server():
    flags = ("--grace-seconds", 0.1, "--max-seconds", FOREVER)
    with http_server(*flags) as server, Caller(server) as caller:
        caller.send("Evaluate", SLOW)
        await_gauges(server, running_calls=1)
        server.process.terminate()
        assert server.process.wait(WAIT_SECONDS) == 0
