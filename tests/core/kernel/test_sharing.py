"""The kernel shares its process: it lets go of the GIL, stops when told, and runs on threads."""

import os
import platform
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fixdec_core.engine.interface import MAX_DIGITS, Operation, Rounding
from tests.support.meters import Listener


class Stop(Exception):
    pass


def nines_squared(digits):
    return "9" * (digits - 1) + "8" + "1".zfill(digits)


def square_nines(arithmetic, digits):
    nines = "9" * digits
    return arithmetic.calculate(Operation.MUL, nines, nines, None, Rounding.DOWN, False)[0]


def test_the_instructions_follow_the_processor(kernel, portable_kernel):
    assert portable_kernel.INSTRUCTIONS == "portable"
    if os.environ.get("FIXDEC_SIMD") != "portable" and platform.system() == "Linux":
        vectors = platform.machine() == "x86_64" and " avx2" in Path("/proc/cpuinfo").read_text()
        assert kernel.instructions == ("avx2" if vectors else "portable")


def test_a_limit_past_the_proof_is_refused(kernel):
    kernel.arithmetic(6 * MAX_DIGITS, 0, None)
    with pytest.raises(ValueError, match="proven bounds"):
        kernel.arithmetic(6 * MAX_DIGITS + 1, 0, None)


@pytest.mark.parametrize(("digits", "released"), [(100, False), (1_000_000, True)])
def test_large_work_releases_the_gil(kernel, digits, released):
    arithmetic = kernel.arithmetic(10**7, 10**7, None)
    main_ran, seen = [], []

    def work():
        for _ in range(200):
            square_nines(arithmetic, digits)
            if main_ran:
                break
        seen.append(bool(main_ran))

    # With no forced switches, this thread gets to run only if the worker lets go.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker = threading.Thread(target=work)
        worker.start()
        main_ran.append(True)
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen == [released]


@pytest.mark.parametrize(
    ("operation", "a_digits", "b_digits"),
    [
        (Operation.MUL, 20_000_000, 20_000_000),
        (Operation.MUL, 40_000_000, 100_000),
        (Operation.MUL, 40_000_000, 1_000),
        (Operation.DIV_MOD, 20_000_000, 10_000_000),
        (Operation.DIV_MOD, 40_000_000, 100),
    ],
)
def test_large_work_stops_when_the_meter_raises(kernel, operation, a_digits, b_digits):
    def stop_once_running(digits):
        if not digits:
            raise Stop

    arithmetic = kernel.arithmetic(MAX_DIGITS, MAX_DIGITS, Listener(stop_once_running))
    with pytest.raises(Stop):
        arithmetic.calculate(operation, "7" * a_digits, "3" * b_digits, None, Rounding.DOWN, False)
    assert square_nines(arithmetic, 50) == nines_squared(50)


def test_many_threads_share_one_arithmetic(arithmetic):
    sizes = [30_000 + 997 * index for index in range(64)]
    with ThreadPoolExecutor(16) as pool:
        squares = list(pool.map(lambda digits: square_nines(arithmetic, digits), sizes))
    wrong = [n for n, square in zip(sizes, squares, strict=True) if square != nines_squared(n)]
    assert not wrong
