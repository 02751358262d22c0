"""deploy/haproxy.cfg, unchanged, before two real servers under load."""

import contextlib
import itertools
import os
import socket
import socketserver
import struct
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from fixdec.v1.decimal_pb2 import MulRequest
from fixdec.v1.decimal_pb2_grpc import DecimalServiceStub
from fixdec_client import Client, UnauthenticatedError, UnavailableError
from tests.server.http.calls import SLOW, Caller, call, get
from tests.support.server import WAIT_SECONDS, running_server, wait_until
from tests.support.tools import require
from tests.system.programs import DEPLOY, free_port

HOSTS = ("127.0.0.2", "127.0.0.3")
MOST_CALLS = 200_000


class ReplicaNames(socketserver.BaseRequestHandler):
    """Answers as Compose's DNS does: the service's name has each replica's IPv4 address."""

    def handle(self):
        query, connection = self.request
        question = query[12 : query.index(0, 12) + 5]
        hosts = HOSTS if question.endswith(b"\0\1\0\1") else ()
        header = query[:2] + struct.pack("!5H", 0x8180, 1, len(hosts), 0, 0)
        record = struct.pack("!3HIH", 0xC00C, 1, 1, 60, 4)
        answers = b"".join(record + socket.inet_aton(host) for host in hosts)
        connection.sendto(header + question + answers, self.client_address)


class Cluster:
    def __init__(self, stack, *flags):
        self._stack = stack
        self._flags = flags
        self._port, self._http_port = free_port(), free_port()
        self.servers = {}
        for host in HOSTS:
            self.start(host)

        names = stack.enter_context(socketserver.UDPServer(("127.0.0.1", 0), ReplicaNames))
        threading.Thread(target=names.serve_forever).start()
        stack.callback(names.shutdown)
        self.address = f"127.0.0.1:{free_port()}"
        http_address = f"127.0.0.1:{free_port()}"
        self.url = f"http://{http_address}/"
        variables = {
            "FIXDEC_HTTP_BIND": http_address,
            "FIXDEC_HTTP_REPLICAS": f"fixdec:{self._http_port}",
            "FIXDEC_BIND": self.address,
            "FIXDEC_DNS": f"127.0.0.1:{names.server_address[1]}",
            "FIXDEC_REPLICAS": f"fixdec:{self._port}",
        }
        command = ["haproxy", "-db", "-f", DEPLOY / "haproxy.cfg"]
        stack.callback(
            stack.enter_context(subprocess.Popen(command, env=os.environ | variables)).kill
        )
        wait_until(self._is_up)

    def start(self, host):
        flags = ["--listen", f"{host}:{self._port}", "--metrics-listen", "127.0.0.1:0"]
        flags += ["--http-listen", f"{host}:{self._http_port}"]
        server = running_server(*flags, *self._flags, "--drain-seconds", 2)
        self.servers[host] = self._stack.enter_context(server)

    def await_calls(self, *hosts):
        """Until each of these servers has answered another 100 calls."""
        for host in hosts:
            count = self.servers[host].metric
            start = count("fixdec_calls_total", method="Mul", status="OK")
            wait_until(
                lambda count=count, start=start: (
                    count("fixdec_calls_total", method="Mul", status="OK") > start + 100
                )
            )

    def restart_each(self):
        self.await_calls(*HOSTS)
        for host in HOSTS:
            self.servers[host].process.terminate()
            assert self.servers[host].process.wait(WAIT_SECONDS) == 0
            self.start(host)
            self.await_calls(*HOSTS)

    def _is_up(self):
        with Client(self.address) as client, contextlib.suppress(Exception):
            return client.check_health() is None and get(self, "/healthz").status == 200


@pytest.fixture
def cluster():
    require("haproxy")
    with contextlib.ExitStack() as stack:
        yield Cluster(stack)


@contextlib.contextmanager
def load(multiply):
    """Four callers check every answer. Leaving the block raises their first failure."""
    stop = threading.Event()
    numbers = itertools.count(1)

    def keep_calling():
        while not stop.is_set() and (number := next(numbers)) < MOST_CALLS:
            # One call in twenty is heavy, with an answer of several frames.
            zeros = 0 if number % 20 else 100_000
            assert multiply(f"{number}e{zeros}", "7") == str(number * 7) + "0" * zeros

    with ThreadPoolExecutor() as threads:
        callers = [threads.submit(keep_calling) for _ in range(4)]
        try:
            yield
        finally:
            stop.set()
            for caller in callers:
                caller.result()


def test_no_call_is_lost_when_a_replica_is_killed(cluster):
    with Client(cluster.address) as client, load(lambda a, b: str(client.mul(a, b))):
        cluster.await_calls(*HOSTS)
        cluster.servers[HOSTS[0]].process.kill()
        cluster.await_calls(HOSTS[1])
        cluster.start(HOSTS[0])
        cluster.await_calls(*HOSTS)


def test_a_rolling_restart_loses_no_call_even_with_no_retries(cluster):
    with grpc.insecure_channel(cluster.address, [("grpc.enable_retries", 0)]) as channel:
        mul = DecimalServiceStub(channel).Mul
        with load(lambda a, b: mul(MulRequest(a=a, b=b), timeout=WAIT_SECONDS).result):
            cluster.restart_each()


def test_a_rolling_restart_loses_no_call_over_http(cluster):
    with load(lambda a, b: call(cluster, "Mul", {"a": a, "b": b}).json["result"]):
        cluster.restart_each()


def test_hanging_up_on_the_proxy_stops_the_work(cluster):
    def total(name, **labels):
        return sum(server.metric(name, **labels) for server in cluster.servers.values())

    with Caller(cluster) as caller:
        caller.send("Evaluate", SLOW)
        wait_until(lambda: total("fixdec_running_calls"))
    wait_until(lambda: total("fixdec_calls_total", method="Evaluate", status="CANCELLED"))


def test_a_refusal_that_the_proxy_may_lose_is_not_taken_for_an_unreachable_server(tmp_path):
    require("haproxy")
    (tmp_path / "token").write_text("secret")
    with contextlib.ExitStack() as stack:
        client = Client(Cluster(stack, "--token-file", tmp_path / "token").address)
        # Only an haproxy of 3.2 or later is sure to pass the refusal on.
        with pytest.raises(
            (UnauthenticatedError, UnavailableError), match=r"needs a token|broke the call off"
        ):
            client.add("1" * 10_000_000, 1)
