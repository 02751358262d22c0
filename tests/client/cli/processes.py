"""Watches a process that a test has started."""

import os
import sys
from pathlib import Path

import pytest

linux_only = pytest.mark.skipif(
    sys.platform != "linux", reason="uses /proc, /dev/full or ulimit -v"
)


def processor_seconds(process):
    ticks = int(Path(f"/proc/{process.pid}/stat").read_text().split()[13])
    return ticks / os.sysconf("SC_CLK_TCK")
