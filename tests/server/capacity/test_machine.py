"""The processors and memory that the server finds."""

import pytest

from fixdec_server.capacity import machine


@pytest.mark.parametrize(
    "files",
    [
        {"cgroup": "0::/", "memory.max": "1048576", "cpu.max": "50000 100000"},
        {
            "cgroup": "0::/pod/box",
            "pod/memory.max": "1048576",
            "pod/box/memory.max": "max",
            "pod/cpu.max": "max 100000",
            "pod/box/cpu.max": "100000 100000",
        },
        {
            "cgroup": "5:memory:/docker/1\n3:cpu,cpuacct:/docker/1",
            "memory/memory.limit_in_bytes": "1048576",
            "cpu/cpu.cfs_quota_us": "100000",
            "cpu/cpu.cfs_period_us": "100000",
        },
    ],
    ids=["version 2", "nested", "version 1"],
)
def test_a_containers_limits_are_found(tmp_path, files):
    for name, text in files.items():
        path = tmp_path / ("proc/self" if name == "cgroup" else "sys/fs/cgroup") / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
    assert (machine.memory(tmp_path), machine.processors(tmp_path)) == (1048576, 1)


@pytest.mark.parametrize("statm", ["/proc/self/statm", "missing"])
def test_resident_memory_is_read_in_bytes_with_or_without_proc(statm):
    held = b"x" * 100_000_000
    assert len(held) < machine.resident_memory(statm) < 100 * len(held)
