import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from fixdec_client._tables.reading import body
from fixdec_client.cli import main

_CONNECTION = ("SERVER", "TIMEOUT", "TLS", "CA_FILE", "CERT_FILE", "KEY_FILE", "TOKEN_FILE")


class Done(NamedTuple):
    status: int
    out: str
    err: str

    def failed(self, status, *fragments):
        """Tells whether it printed no answer, and a message with all the fragments."""
        complete = all(fragment in self.err for fragment in fragments)
        return (self.status, self.out) == (status, "") and complete and "Traceback" not in self.err

    def warned(self, out, *fragments):
        """Tells whether it printed that answer, and one warning with all the fragments."""
        complete = all(fragment in self.err for fragment in ("Warning: ", *fragments))
        return (self.status, self.out, self.err.count("\n")) == (0, out, 1) and complete


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in _CONNECTION:
        monkeypatch.delenv(f"FIXDEC_{name}", raising=False)
    # This makes "fixdec" the command under test.
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.fixture
def fixdec(capfdbinary, monkeypatch, tmp_path_factory):
    """Runs the command's entry point in this process."""
    input_path = tmp_path_factory.mktemp("input") / "stdin"

    def run(*arguments, stdin=b""):
        input_path.write_bytes(stdin.encode() if isinstance(stdin, str) else stdin)
        with input_path.open() as stream:
            monkeypatch.setattr(sys, "stdin", stream)
            status = main(list(map(str, arguments)))
        out, err = capfdbinary.readouterr()
        return Done(status, out.decode(), err.decode())

    return run


@pytest.fixture
def shell():
    """Runs a line of bash, in which `fixdec` is the installed command."""

    def run(line, **variables):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=120,
        )
        return Done(done.returncode, done.stdout.decode(), done.stderr.decode())

    return run


@pytest.fixture
def short_batches(monkeypatch):
    """Makes a few dozen rows enough for something to show late."""
    monkeypatch.setattr(body, "_BATCH_CHARACTERS", 20)


@pytest.fixture
def total(fixdec):
    """Runs `fixdec total` on a table of that text."""
    return lambda text, *arguments: fixdec("total", "-", *arguments, stdin=text)


@pytest.fixture
def table(fixdec):
    """Runs `fixdec csv` on a file of that text or those bytes."""

    def run(content, *arguments):
        Path("in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return fixdec("csv", "in.csv", *(arguments or ["total = qty * price"]))

    return run
