"""Builds the image with buildah and runs it, with no container engine and no registry.

The base is a minimal Debian, made from this machine's package sources.
"""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from fixdec_client import Client
from tests.support.server import WAIT_SECONDS, running_server
from tests.support.tools import missing, require
from tests.system.programs import ROOT, run

SOURCES = [Path("/etc/apt/sources.list.d/debian.sources"), Path("/etc/apt/sources.list")]
BASE = "localhost/fixdec-base"


@pytest.fixture(scope="module")
def buildah(tmp_path_factory):
    """The start of a buildah command that keeps to a storage folder of its own."""
    require("buildah", "mmdebstrap")
    if os.geteuid():
        missing("root, for buildah's chroot isolation,")
    storage = tmp_path_factory.mktemp("buildah")
    folders = [f"--root={storage}/root", f"--runroot={storage}/run"]
    yield ["env", "BUILDAH_ISOLATION=chroot", "buildah", "--storage-driver=vfs", *folders]
    shutil.rmtree(storage)


@pytest.fixture(scope="module")
def image(buildah, tmp_path_factory):
    """The built image's configuration."""
    sources = next(filter(Path.exists, SOURCES), None) or missing("Debian's list of sources")
    archive = tmp_path_factory.mktemp("base") / "base.tar"
    packages = "--include=python3,python3-venv,ca-certificates"
    run("mmdebstrap", "--variant=apt", packages, "bookworm", archive, sources)
    scratch = run(*buildah, "from", "scratch").strip()
    run(*buildah, "add", scratch, archive, "/")
    run(*buildah, "config", "--env", "PATH=/usr/sbin:/usr/bin", scratch)
    # The official Python images have no bytecode either.
    run(*buildah, "run", scratch, "--", "find", "/usr/lib", "-name", "*.pyc", "-delete")
    run(*buildah, "commit", "--rm", scratch, BASE)
    archive.unlink()

    arguments = f"--pull-never --build-arg BASE={BASE}"
    if bundle := os.environ.get("PIP_CERT"):
        arguments += f" --secret id=pip_cert,src={bundle}"
    run("make", "-C", ROOT, "image", f"BUILDER={' '.join(buildah)}", f"ARGS={arguments}")
    return json.loads(run(*buildah, "inspect", "--type=image", "fixdec"))["Docker"]["config"]


@pytest.fixture(scope="module")
def inside(buildah, image):
    """The start of a command that runs in a container of the image."""
    return [*buildah, "run", run(*buildah, "from", "--pull-never", "fixdec").strip(), "--"]


def test_it_has_no_compiler_and_is_not_root(inside):
    assert run(*inside, "id", "-u") == "10001\n"
    assert run(*inside, "sh", "-c", "command -v cc gcc || echo none") == "none\n"


def test_its_standard_library_is_compiled(inside):
    script = "import asyncio, os; print(os.path.exists(asyncio.__spec__.cached))"
    assert run(*inside, "python3", "-c", script) == "True\n"


def test_it_listens_on_all_interfaces(image):
    assert "FIXDEC_LISTEN=0.0.0.0:50051" in image["Env"]
    assert list(image["ExposedPorts"]) == ["50051/tcp"]


def test_it_serves_on_the_kernel_passes_its_health_check_and_stops(image, inside):
    def health_check(address):
        command = [*inside, "env", f"FIXDEC_SERVER={address}", *image["Healthcheck"]["Test"][1:]]
        return subprocess.run(command, capture_output=True).returncode

    command = [*inside, *image["Entrypoint"]]
    with running_server("--listen", "127.0.0.1:0", command=command) as server:
        # A signal to buildah would kill the server outright, so it goes to the server itself.
        process = innermost_child(server.process.pid)
        try:
            assert "kernel" in server.ready_line
            assert str(Client(server.address).div(2, 3, scale=4)) == "0.6667"
            assert health_check(server.address) == 0
        finally:
            os.kill(process, signal.SIGTERM)
        assert server.process.wait(WAIT_SECONDS) == 0
    assert health_check(server.address) != 0


def innermost_child(process):
    lists = Path(f"/proc/{process}/task").glob("*/children")
    children = [int(child) for path in lists for child in path.read_text().split()]
    return innermost_child(children[0]) if children else process
