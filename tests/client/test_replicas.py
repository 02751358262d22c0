"""The client in front of replicas that go silent or are replaced."""

import contextlib
import signal
import socket
import socketserver
import struct
import threading

import pytest

from fixdec_client import Client, DeadlineExceededError, UnavailableError
from tests.support.server import running_server, wait_until

METRICS = ("--metrics-listen", "127.0.0.1:0")


@contextlib.contextmanager
def name_server(hosts):
    """Answers each DNS query for IPv4 addresses with what `hosts` then holds. Yields its port."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            query, channel = self.request
            question = query[12 : query.index(0, 12) + 5]
            found = list(hosts) if question.endswith(b"\0\1\0\1") else []
            header = query[:2] + struct.pack("!5H", 0x8180, 1, len(found), 0, 0)
            # Each record points back to the question's name, and may not be cached.
            record = struct.pack("!3HIH", 0xC00C, 1, 1, 0, 4)
            records = b"".join(record + socket.inet_aton(host) for host in found)
            channel.sendto(header + question + records, self.client_address)

    with socketserver.UDPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


def test_a_rolling_restart_behind_one_name_loses_no_call():
    with contextlib.ExitStack() as stack:

        def start(host, port):
            flags = ("--listen", f"{host}:{port}", "--drain-seconds", 0)
            return stack.enter_context(running_server(*flags))

        replicas = {"127.0.0.2": start("127.0.0.2", 0)}
        port = replicas["127.0.0.2"].address.rpartition(":")[2]
        replicas["127.0.0.3"] = start("127.0.0.3", port)
        dns_port = stack.enter_context(name_server(replicas))
        client = stack.enter_context(Client(f"dns://127.0.0.1:{dns_port}/fixdec.test:{port}"))

        # The second round replaces every replica that the client can have seen in the first.
        for number in range(4, 8):
            assert str(client.add(number, 1)) == str(number + 1)
            replicas[f"127.0.0.{number}"] = start(f"127.0.0.{number}", port)
            oldest = replicas.pop(next(iter(replicas))).process
            oldest.terminate()
            wait_until(lambda oldest=oldest: client.add(1, 2) and oldest.poll() is not None)
        assert str(client.add(1, 2)) == "3"


def test_a_silent_replica_is_left():
    with running_server(*METRICS) as silent, running_server(*METRICS) as healthy:
        client = Client(f"ipv4:{silent.address},{healthy.address}", timeout=2)

        def answered(calls):
            # A ping may time out so near a call's deadline that no time is left to retry it.
            with contextlib.suppress(DeadlineExceededError, UnavailableError):
                return all(str(client.add(1, 2)) == "3" for _ in range(calls))

        def both_called():
            counts = (
                s.metric("fixdec_call_seconds_count", method="Add") for s in (silent, healthy)
            )
            return answered(1) and all(counts)

        wait_until(both_called)
        silent.process.send_signal(signal.SIGSTOP)
        with pytest.raises(DeadlineExceededError):
            for _ in range(10):
                client.add(1, 2)
        # This takes 20 s with the client's pings, and would never hold without them.
        wait_until(lambda: answered(10))
