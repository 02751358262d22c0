"""The whole kernel, its Python binding included, under AddressSanitizer and UBSan.

Each test runs pytest again, in an interpreter that has the sanitizers' runtime loaded.
"""

import sys
import sysconfig

import pytest

from tests.native.building import HERE, KERNEL, SANITIZED, build, run


@pytest.fixture(scope="module")
def run_sanitized(tmp_path_factory):
    library = build(
        tmp_path_factory.mktemp("sanitized") / "_kernel.abi3.so",
        "gcc",
        [*sorted(KERNEL.rglob("*.c")), HERE / "hooks.c"],
        [*SANITIZED, "-fPIC", "-isystem", sysconfig.get_path("include")],
        ["-shared", "-lm", "-Wl,--wrap=malloc,--wrap=clock_gettime"],
    )

    def run_pytest(*arguments, **variables):
        # A sanitizer's report would die with the process if pytest captured the descriptors.
        options = ["-qx", "--capture=sys", "-p", "tests.native.sanitized.plugin"]
        return run(
            *[sys.executable, "-m", "pytest", *options, *arguments],
            SANITIZED_KERNEL=str(library),
            LD_PRELOAD=run("gcc", "-print-file-name=libasan.so").strip(),
            # The interpreter never frees some things; check_failures.py counts bytes instead.
            ASAN_OPTIONS="detect_leaks=0:malloc_context_size=0",
            PYTHONMALLOC="malloc",
            **variables,
        )

    return run_pytest


def test_the_engine_tests_pass(run_sanitized):
    assert " passed" in run_sanitized("tests/core/engine", "-k", "not reference", "-n", "2")


def test_buffers(run_sanitized):
    assert " passed" in run_sanitized("tests/core/kernel/test_buffers.py", "-k", "not reference")


def test_routines_on_both_instruction_paths(run_sanitized):
    files = [f"tests/core/kernel/test_{name}.py" for name in ("routines", "exact_cases", "blocks")]
    printed = run_sanitized(*files, "-n", "2", FIXDEC_BOUNDARY_ROWS="45000")
    assert " passed" in printed


def test_threads_and_stops(run_sanitized):
    assert " passed" in run_sanitized("tests/core/kernel/test_sharing.py", "-k", "threads or gil")


def test_each_failure_in_turn(run_sanitized):
    assert " passed" in run_sanitized(HERE / "sanitized/check_failures.py")


@pytest.mark.parametrize("simd", ["", "portable"], ids=["chosen", "portable"])
def test_fuzz(run_sanitized, simd):
    assert " passed" in run_sanitized(HERE / "sanitized/check_fuzz.py", FIXDEC_SIMD=simd)
