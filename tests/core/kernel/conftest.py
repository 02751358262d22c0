import importlib.util
import shutil
import sys

import pytest

from fixdec_core.context import Context, Settings
from fixdec_core.engine.interface import MAX_DIGITS
from fixdec_core.limits import Limits


@pytest.fixture(scope="session")
def portable_kernel(kernel, tmp_path_factory):
    """A second copy of the kernel, since each chooses its instructions once, as it loads."""
    original = sys.modules["fixdec_core.engine._kernel"].__file__
    copy = shutil.copy(original, tmp_path_factory.mktemp("portable"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FIXDEC_SIMD", "portable")
        spec = importlib.util.spec_from_file_location("portable._kernel", copy)
        return importlib.util.module_from_spec(spec)


@pytest.fixture(scope="session", params=["chosen", "portable"])
def arithmetic(request, kernel, portable_kernel):
    """The kernel on the instructions that it chooses here, and then on the portable path."""
    source = portable_kernel.Arithmetic if request.param == "portable" else kernel.arithmetic
    return source(MAX_DIGITS, 3 * MAX_DIGITS, None)


@pytest.fixture
def context_under(kernel, arithmetic):
    """Makes a Context from a limit of digits, on each of the kernel's instruction paths."""
    engine = kernel._replace(arithmetic=type(arithmetic))
    return lambda max_digits=20_000_000: Context(Settings(engine, Limits(max_digits)))
