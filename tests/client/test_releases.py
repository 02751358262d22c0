"""The first release's client against today's server, and today's client against its server."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from fixdec_client._channel import PING_INTERVAL_MS
from tests.support.server import running_server
from tests.support.tools import missing, require

RELEASE = "ddf2d96"
ROOT = Path(__file__).parents[2]
PROGRAM = Path(__file__).with_name("released_program.py")
SERVE = (sys.executable, "-c", "from fixdec_server.serving.command import main; main()")
# The program's longer columns must be split.
FLAGS = ("--max-rows", 7)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The variables under which Python imports the released packages."""
    require("git", "tar")
    packages = ("client", "protos", "server")
    archive = subprocess.run(["git", "archive", RELEASE, *packages], cwd=ROOT, capture_output=True)
    if archive.returncode:
        missing(f"commit {RELEASE}")
    folder = tmp_path_factory.mktemp("released")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    path = os.pathsep.join(str(folder / package) for package in packages)
    variables = {"PYTHONPATH": path, "FIXDEC_ENGINE": "reference"}
    script = "import fixdec_client, fixdec_server; print(fixdec_client, fixdec_server)"
    assert python("-c", script, variables=variables).count(str(folder)) == 2
    return variables


def python(*arguments, variables=None):
    environment = {**os.environ, **(variables or {})}
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_released_client_calls_todays_server(released):
    with running_server(*FLAGS) as server:
        assert python(PROGRAM, server.address, variables=released) == "passed\n"


def test_todays_client_calls_the_released_server(released):
    with running_server(*FLAGS, env=released, command=SERVE) as server:
        assert python(PROGRAM, server.address) == "passed\n"


def test_the_released_program_runs_in_process():
    assert python(PROGRAM) == "passed\n"


def test_the_released_server_accepts_todays_pings(released):
    script = "from fixdec_server.serving import server; print(server._LEAST_PING_INTERVAL_MS)"
    assert int(python("-c", script, variables=released)) < PING_INTERVAL_MS
