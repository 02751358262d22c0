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
TEST_TOOLS = ("grpcio-status", "hypothesis", "pytest", "trustme")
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


def check_protocol(folder, clone):
    """Runs the tests that depend most on protobuf, against the installed package."""
    tests = (
        "tests/server/http/test_cases.py",
        "tests/server/grpc/test_calls.py",
        "tests/server/grpc/test_standard.py",
        "tests/server/test_clients.py",
    )
    run(folder / "bin/python", "-m", "pytest", "-q", *tests, cwd=clone)


def test_the_wheel_with_the_oldest_dependencies(clone, tmp_path):
    (wheel,) = clone.glob("dist/*-abi3-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        metadata = archive.read(next(name for name in names if name.endswith("METADATA"))).decode()
    assert {"fixdec/v1/decimal.proto", "fixdec/v1/decimal_pb2.pyi"} <= set(names)
    assert not [name for name in names if re.fullmatch(r"fixdec/(v1/)?__init__.py|.*\.[ch]", name)]

    bounds = re.findall(r"^Requires-Dist: ([\w-]+)>=([\d.]+)$", metadata, re.M)
    assert {"grpcio", "protobuf"} <= dict(bounds).keys()
    install(tmp_path, wheel, *map("==".join, bounds), *TEST_TOOLS)
    check_commands(tmp_path, "kernel")
    check_protocol(tmp_path, clone)


def test_the_wheel_on_protobuf_6(clone, tmp_path):
    install(tmp_path, *clone.glob("dist/*.whl"), "protobuf>=6,<7", *TEST_TOOLS)
    check_protocol(tmp_path, clone)


def test_a_git_url(clone, tmp_path):
    install(tmp_path, f"git+{clone.as_uri()}")
    check_commands(tmp_path, "kernel")


def test_the_sdist_without_a_compiler(clone, tmp_path):
    install(tmp_path, *clone.glob("dist/*.tar.gz"), CC="no-such-compiler")
    assert "kernel is not built" in check_commands(tmp_path, "reference")


def test_a_free_threaded_python_gets_a_wheel_without_the_kernel(clone, tmp_path):
    # Debian has no such Python, so this one is made to describe itself as one.
    disguise = "import sysconfig; sysconfig.get_config_vars()['Py_GIL_DISABLED'] = 1"
    (tmp_path / "sitecustomize.py").write_text(disguise)
    install(tmp_path, "setuptools")
    build = f"from setuptools.build_meta import build_wheel; build_wheel({str(tmp_path)!r})"
    run(tmp_path / "bin/python", "-c", build, cwd=clone, PYTHONPATH=str(tmp_path))
    assert len(list(tmp_path.glob("fixdec-*-py3-none-any.whl"))) == 1
