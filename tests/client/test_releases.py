"""Each release's client, server and pickles, against today's."""

import asyncio
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import fixdec_client
from fixdec_client import DivisionByZeroError, Result
from fixdec_client._transport.channel import PING_INTERVAL_MS
from tests.support.server import running_server
from tests.support.tools import missing, require

RELEASES = ["ddf2d96", "a9212b6"]
ROOT = Path(__file__).parents[2]
PROGRAM = Path(__file__).with_name("released_program.py")
SERVE = (sys.executable, "-c", "from fixdec_server.serving.command import main; main()")
# The program's longer columns must be split.
FLAGS = ("--max-rows", 7)


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def released(release, tmp_path_factory):
    """The variables under which Python imports the released packages."""
    require("git", "tar")
    packages = ("client", "protos", "server")
    archive = subprocess.run(["git", "archive", release, *packages], cwd=ROOT, capture_output=True)
    if archive.returncode:
        missing(f"commit {release}")
    folder = tmp_path_factory.mktemp("released")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    path = os.pathsep.join(str(folder / package) for package in packages)
    variables = {"PYTHONPATH": path, "FIXDEC_ENGINE": "reference"}
    script = "import fixdec_client, fixdec_server; print(fixdec_client, fixdec_server)"
    assert python("-c", script, variables=variables).count(str(folder)) == 2
    return variables


@pytest.fixture(scope="module")
def rounding(released):
    """A released server that rounds to cents unless it is told otherwise."""
    flags = "--default-scale", 2, "--max-digits", 500
    with running_server(*flags, env=released, command=SERVE) as server:
        yield server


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


PICKLING = """
import pickle, sys
import fixdec_client as fixdec

client = fixdec.Client()
kept = {
    "result": client.div(2, 3, scale=2),
    "batch": client.batch("divmod", ["7", "1"], ["2", "0"], errors="collect"),
    "errors": [getattr(fixdec, name)("why") for name in fixdec.__all__ if name.endswith("Error")],
}
if "__setstate__" in vars(fixdec.Client):
    kinds = fixdec.Client, fixdec.AsyncClient
    settings = {"scale": 1, "rounding": "up"}
    kept["clients"] = [kind(target, **settings) for kind in kinds for target in (None, sys.argv[1])]
print(pickle.dumps(kept).hex())
"""


def test_a_releases_pickles_load(release, released):
    with running_server(*FLAGS) as server:
        pickled = python("-c", PICKLING, server.address, variables=released)
        kept = pickle.loads(bytes.fromhex(pickled))
        # The first release could not pickle a client.
        assert ("clients" in kept) == (release != RELEASES[0])
        for client in kept.get("clients", []):
            rows = client.batch("div", ["1"] * 20, 3)
            if asyncio.iscoroutine(rows):
                rows = asyncio.run(closing(client, rows))
            assert rows.texts == ["0.4"] * 20

    assert kept["result"] == Result("0.67", inexact=True)
    batch = kept["batch"]
    assert (batch.texts, batch.remainders, batch.inexact) == (["3", ""], ["1", ""], [True, False])
    assert batch.to_arrow().to_pylist() == [3, None]
    with pytest.raises(DivisionByZeroError, match="row 1"):
        batch[1]
    assert len(kept["errors"]) == 13
    for error in kept["errors"]:
        assert type(error) is getattr(fixdec_client, type(error).__name__)
        assert str(error) == "why"


async def closing(client, call):
    async with client:
        return await call


def test_a_released_servers_row_error_still_names_its_field(released):
    with (
        running_server(env=released, command=SERVE) as server,
        fixdec_client.Client(server.address) as client,
    ):
        (error,) = client.batch("add", ["1"], ["x"], errors="collect").errors.values()
    assert (error.field, error.position) == ("b", None)
    assert error.cause.startswith('"x" has')


@pytest.mark.parametrize(
    ("arguments", "out"),
    [
        # Terms that were rounded first would add up to 0.00, and to 0.99.
        (["total", "-", "x", "1 / 3"], "0.01 1.00"),
        (["total", "-", "x", "--scale", "4"], "0.0120"),
        (["total", "-", "x", "--by", "k"], "k,x a,0.01 b,0.00"),
        (["total", "-", "x", "--where", "x > 0.003"], "0.01"),
        (["csv", "-", "s += x"], "k,x,s a,0.004,0.00 a,0.004,0.01 b,0.004,0.01"),
    ],
)
def test_a_released_servers_default_scale_rounds_totals_and_not_terms(rounding, arguments, out):
    command = [Path(sys.executable).with_name("fixdec"), *arguments, "--server", rounding.address]
    table = "k,x\na,0.004\na,0.004\nb,0.004\n"
    done = subprocess.run(command, input=table, capture_output=True, text=True)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, out.split(), "")
