"""What a test does when something that it needs is missing."""

import os
import shutil

import pytest


def missing(what):
    """Skips the test on a laptop, and fails it in CI."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing")
    pytest.skip(f"{what} is missing")


def require(*programs):
    for program in programs:
        if not shutil.which(program):
            missing(program)
