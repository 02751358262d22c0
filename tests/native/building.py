"""Builds the kernel in the ways that these tests need, and runs what was built."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support.tools import require

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
KERNEL = ROOT / "core/fixdec_core/engine/kernel"
STRICT = ["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror"]
SANITIZED = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def run(*command, **variables):
    """Returns what the command printed, and fails the test with that if the command fails."""
    done = subprocess.run(
        command,
        cwd=ROOT,
        env={**os.environ, **variables},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
    assert done.returncode == 0, done.stdout[-8000:]
    return done.stdout


def build(output, compiler, sources, flags, link_flags=()):
    """Assertions stay on, unlike in the shipped build."""
    require(compiler)
    objects = [output.with_name(f"{output.name}{index}.o") for index in range(len(sources))]

    def compile_one(source, target):
        run(compiler, *STRICT, *flags, f"-I{KERNEL}", "-c", source, "-o", target)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(compile_one, sources, objects))
    run(compiler, *flags, *objects, *link_flags, "-o", output)
    return output
