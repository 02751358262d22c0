"""Installs fixdec outside the checkout, in each way that the README offers."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.server import running_server
from tests.support.tools import require

ROOT = Path(__file__).parents[2]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("FIXDEC_")}


def run(*command, cwd, **variables):
    done = subprocess.run(
        command, cwd=cwd, env={**ENVIRONMENT, **variables}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """The last commit, with its sdist and the wheel made from that in dist/."""
    require("git", "cc")
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", ROOT, ".", cwd=folder)
    run(sys.executable, "-m", "build", cwd=folder)
    return folder


def install(folder, *requirements, **variables):
    run(sys.executable, "-m", "venv", "--without-pip", ".", cwd=folder)
    pip = (sys.executable, "-m", "pip", "--python", folder / "bin/python")
    run(*pip, "install", "--no-cache-dir", "--no-compile", *requirements, cwd=folder, **variables)


def check_commands(folder, engine):
    assert engine in run("bin/fixdec", "--version", cwd=folder)
    division = ("bin/fixdec", "div", "2", "3", "--scale", "4")
    assert run(*division, cwd=folder) == "0.6667"
    with running_server(command=[folder / "bin/fixdec-server"]) as server:
        assert engine in server.ready_line
        assert run(*division, "--server", server.address, cwd=folder) == "0.6667"
        return server.log()


def test_the_wheel_with_the_oldest_dependencies(clone, tmp_path):
    (wheel,) = clone.glob("dist/*-abi3-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        metadata = archive.read(next(name for name in names if name.endswith("METADATA"))).decode()
    assert {"fixdec/v1/decimal.proto", "fixdec/v1/decimal_pb2.pyi"} <= set(names)
    assert not [name for name in names if re.fullmatch(r"fixdec/(v1/)?__init__.py|.*\.[ch]", name)]

    bounds = re.findall(r"^Requires-Dist: ([\w-]+)>=([\d.]+)$", metadata, re.M)
    assert {"grpcio", "protobuf"} <= dict(bounds).keys()
    install(tmp_path, wheel, *map("==".join, bounds))
    check_commands(tmp_path, "kernel")


def test_a_git_url(clone, tmp_path):
    install(tmp_path, f"git+{clone.as_uri()}")
    check_commands(tmp_path, "kernel")


def test_the_sdist_without_a_compiler(clone, tmp_path):
    install(tmp_path, *clone.glob("dist/*.tar.gz"), CC="no-such-compiler")
    assert "kernel is not built" in check_commands(tmp_path, "reference")
