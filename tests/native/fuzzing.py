"""Runs libFuzzer in this interpreter, on a kernel that test_fuzzer.py built to report coverage.

The arguments are libFuzzer's. A failed check aborts, so that libFuzzer keeps the input.
"""

import ctypes
import os
import sys
import traceback

from tests.native.sanitized.plugin import LIBRARY

# isort: split
from fixdec_core.context import Context, Settings
from fixdec_core.engine import load_engine
from tests.support.wire_checks import WITH_COLUMNS, check_number, check_request

CONTEXT = Context(Settings(load_engine("kernel")))


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t)
def check(start, length):
    data = ctypes.string_at(start, length)
    try:
        check_number(CONTEXT, data)
        for name in WITH_COLUMNS:
            check_request(CONTEXT, name, data)
    except BaseException:
        traceback.print_exc()
        os.abort()
    return 0


arguments = (ctypes.c_char_p * (len(sys.argv) + 1))(*map(os.fsencode, sys.argv), None)
count, pointer = ctypes.c_int(len(sys.argv)), ctypes.pointer(arguments)
sys.exit(
    ctypes.CDLL(LIBRARY).LLVMFuzzerRunDriver(ctypes.byref(count), ctypes.byref(pointer), check)
)
