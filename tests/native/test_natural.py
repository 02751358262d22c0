"""The whole-number layer alone, through exact.c: other compilers, processors and thresholds."""

import pytest

from tests.native.building import HERE, KERNEL, SANITIZED, build, run
from tests.support.tools import require

SOURCES = [HERE / "exact.c", *sorted(KERNEL.glob("natural/**/*.c"))]
# Sends short operands, of which many more can be tried, down the paths meant for long ones.
LOW_THRESHOLDS = [
    "-DSCALAR_PRODUCTS=1",
    "-DTRANSFORM_LIMBS=9",
    "-DREUSED_TRANSFORM_LIMBS=3",
    "-DKNUTH_LIMBS=8",
    "-DSTEP_LIMBS=1",
]

both_paths = pytest.mark.parametrize("simd", ["", "portable"], ids=["chosen", "portable"])


def driver(compiler, *flags):
    @pytest.fixture(scope="module")
    def built(tmp_path_factory):
        return build(
            tmp_path_factory.mktemp("exact") / "exact", compiler, SOURCES, flags, ["-pthread"]
        )

    return built


sanitized = driver("gcc", *SANITIZED)
sanitized_low = driver("gcc", *SANITIZED, *LOW_THRESHOLDS)
race_detecting = driver("gcc", "-O1", "-g", "-fsanitize=thread")
optimised = driver("gcc", "-O3")
by_clang = driver("clang", "-O3")
for_aarch64 = driver("aarch64-linux-gnu-gcc", "-O3", "-static")


def check(*command, simd=""):
    printed = run(*map(str, command), FIXDEC_SIMD=simd)
    assert printed.startswith(f"exact on {simd}"), printed


@both_paths
def test_under_sanitizers(sanitized, simd):
    check(sanitized, "random", 1, 2000, 4000, 2, simd=simd)
    check(sanitized, "lengths", 20_000, simd=simd)


@both_paths
def test_with_the_lowest_thresholds(sanitized_low, simd):
    check(sanitized_low, "random", 3, 500, 700, 2, simd=simd)


@both_paths
def test_many_threads_have_no_races(race_detecting, simd):
    check(race_detecting, "random", 5, 20, 3000, 16, simd=simd)


@both_paths
def test_built_by_clang(by_clang, simd):
    check(by_clang, "random", 21, 2000, 20_000, 2, simd=simd)


@both_paths
def test_limb_values_to_text_and_back(optimised, simd):
    check(optimised, "digits", 97, simd=simd)


def test_long_transforms(optimised):
    check(optimised, "lengths", 600_000)


def test_the_largest_size_allowed(optimised):
    check(optimised, "largest")


def test_on_aarch64(for_aarch64):
    require("qemu-aarch64")
    assert run("qemu-aarch64", for_aarch64, "lengths", "10000") == "exact on portable\n"
    check("qemu-aarch64", for_aarch64, "random", 23, 1000, 3000, 2)
