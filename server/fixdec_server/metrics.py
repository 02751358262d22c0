"""Prometheus metrics. Every label's value is a name of ours, never a caller's text."""

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    start_http_server,
)

from fixdec_core.errors import Reason

from .addresses import Address
from .capacity.admission import Admission
from .failures import STATUSES, Failure
from .wire.methods import METHODS

_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)


class Metrics:
    def __init__(self, admission: Admission) -> None:
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._calls = Counter(
            "fixdec_calls", "Calls, by gRPC status.", ["method", "status"], registry=registry
        )
        self._refusals = Counter(
            "fixdec_refusals", "Failed calls that have a reason.", ["reason"], registry=registry
        )
        seconds = Histogram(
            "fixdec_call_seconds",
            "Time from a call's start to its answer, waiting included.",
            ["method"],
            buckets=_BUCKETS,
            registry=registry,
        )
        # Looking labels up would cost more than a small call's arithmetic.
        self._seconds = {name: seconds.labels(name) for name in METHODS}
        self._successes = {name: self._calls.labels(name, "OK") for name in METHODS}
        # Prometheus sees no increase in a counter that first appears with its first count.
        for name in METHODS:
            for status in STATUSES:
                self._calls.labels(name, status.name)
        for reason in Reason:
            self._refusals.labels(reason.value)

        budget = admission.budget
        for name, meaning, read in (
            ("running_calls", "Heavy calls on a worker.", lambda: admission.running),
            ("queued_calls", "Heavy calls waiting for a worker.", lambda: admission.queued),
            ("reserved_bytes", "Memory set aside for heavy calls.", lambda: budget.reserved),
            ("budget_bytes", "The most that can be set aside.", lambda: budget.limit),
        ):
            Gauge(f"fixdec_{name}", meaning, registry=registry).set_function(read)

    def serve(self, address: Address) -> Address:
        """Serves HTTP on a thread that ends with the process. Returns the address bound."""
        server, _ = start_http_server(address.port, address.host, self._registry)
        return address._replace(port=server.server_port)

    def record(self, method: str, failure: Failure | None, seconds: float) -> None:
        self._seconds[method].observe(seconds)
        if failure is None:
            self._successes[method].inc()
            return
        self._calls.labels(method, failure.code.name).inc()
        if failure.reason:
            self._refusals.labels(failure.reason.value).inc()
