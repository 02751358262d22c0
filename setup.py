"""Builds the C kernel. If that fails, fixdec installs without it and uses the reference engine."""

import os
import sysconfig
from glob import glob

from setuptools import Extension, setup

KERNEL = "core/fixdec_core/engine/kernel"
REQUIRED = os.environ.get("FIXDEC_REQUIRE_KERNEL") == "1"

kernel = Extension(
    "fixdec_core.engine._kernel",
    sources=sorted(glob(f"{KERNEL}/**/*.c", recursive=True)),
    depends=sorted(glob(f"{KERNEL}/**/*.h", recursive=True)),
    extra_compile_args=["-O3", "-std=c11", "-fvisibility=hidden"],
    define_macros=[("NDEBUG", None)],
    libraries=["m"] if os.name == "posix" else [],
    py_limited_api=True,
    optional=not REQUIRED,
)

# The kernel uses the stable ABI, which a free-threaded Python lacks.
if not sysconfig.get_config_var("Py_GIL_DISABLED"):
    setup(ext_modules=[kernel], options={"bdist_wheel": {"py_limited_api": "cp310"}})
elif REQUIRED:
    raise SystemExit("FIXDEC_REQUIRE_KERNEL is set, but the kernel needs a Python with the GIL")
else:
    setup()
