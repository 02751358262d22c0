"""An earlier release, taken from git's history and built with its kernel, to measure beside."""

import subprocess
import sys
import tempfile
from contextlib import AbstractContextManager
from pathlib import Path

from tests.support.server import Server, running_server, server_environment

RELEASE = "a9212b6"
ROOT = Path(__file__).parents[1]
_INSTALLED = ROOT / "build/releases" / RELEASE


def released_variables() -> dict[str, str]:
    """Returns the variables under which Python imports the release, which it builds once."""
    if not _INSTALLED.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tempfile.TemporaryDirectory() as source:
            subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
            pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
            subprocess.run(
                [*pip, "install", "--no-deps", "--target", _INSTALLED, source],
                env=server_environment({"FIXDEC_REQUIRE_KERNEL": "1"}),
                check=True,
            )
    return {"PYTHONPATH": str(_INSTALLED), "FIXDEC_ENGINE": "kernel"}


def released_server(*flags: object) -> AbstractContextManager[Server]:
    """Runs the release's server, as `running_server` does today's."""
    command = (sys.executable, str(_INSTALLED / "bin/fixdec-server"))
    return running_server(*flags, env=released_variables(), command=command)
