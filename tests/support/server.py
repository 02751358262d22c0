"""The real fixdec-server, as a subprocess."""

import contextlib
import os
import re
import select
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

COMMAND = str(Path(sys.executable).with_name("fixdec-server"))
# Waits end as soon as their condition holds; this only bounds a failure.
WAIT_SECONDS = 60


def server_environment(env=None):
    """Returns this process's environment, without the variables that set a server's flags."""
    kept = ("FIXDEC_ENGINE", "FIXDEC_SIMD", "FIXDEC_TRANSPORT")
    base = {k: v for k, v in os.environ.items() if k in kept or not k.startswith("FIXDEC_")}
    return {**base, "FIXDEC_LISTEN": "127.0.0.1:0", **(env or {})}


def command_after(statement):
    """Returns a command that runs the statement and then the server."""
    main = "from fixdec_server.process.command import main"
    return sys.executable, "-c", f"import sys\n{statement}\n{main}\nmain()"


def refusal(*flags, env=None, command=(COMMAND,)):
    """Returns the one line with which a server refuses to start."""
    done = subprocess.run(
        [*command, *map(str, flags)],
        env=server_environment(env),
        capture_output=True,
        text=True,
        timeout=WAIT_SECONDS,
    )
    assert (done.returncode in (1, 2), done.stdout) == (True, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("fixdec-server: ")
    return line


def wait_until(condition):
    deadline = time.monotonic() + WAIT_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return result


class Server:
    def __init__(self, process, log_path):
        self.process = process
        self._log_path = log_path
        ready, _, _ = select.select([process.stdout], [], [], WAIT_SECONDS)
        self.ready_line = process.stdout.readline() if ready else ""
        match = re.search(r'listening on ([^\s"]+)', self.ready_line)
        assert match, f"the server did not start: {self.log()}"
        self.address = match[1]
        # This is the page's URL, given `--http-listen 127.0.0.1:0`.
        self.url = next(iter(re.findall(r'https?://[^\s"]+', self.ready_line)), None)

    def log(self):
        """Returns its standard error so far."""
        return self._log_path.read_text()

    def metric(self, name, **labels):
        """Returns a sample's value, or None. The server needs `--metrics-listen 127.0.0.1:0`."""
        address = re.search(r'metrics(?:=|": ")([^\s"]+)', self.ready_line)[1]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{address}/metrics", timeout=WAIT_SECONDS) as response:
            families = text_string_to_metric_families(response.read().decode())
        samples = (sample for family in families for sample in family.samples)
        return next((s.value for s in samples if (s.name, s.labels) == (name, labels)), None)


@contextlib.contextmanager
def running_server(*flags, env=None, command=(COMMAND,)):
    """Yields a Server on a free loopback port. `env` adds to this process's variables."""
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder, "log")
        with (
            log_path.open("w") as log,
            subprocess.Popen(
                [*command, *map(str, flags)],
                env=server_environment(env),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            ) as process,
        ):
            try:
                yield Server(process, log_path)
            finally:
                process.kill()
