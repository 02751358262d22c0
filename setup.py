"""Builds the C kernel. If that fails, fixdec installs without it and uses the reference engine."""

import os
from glob import glob

from setuptools import Extension, setup

KERNEL = "server/fixdec_server/engine/kernel"

setup(
    ext_modules=[
        Extension(
            "fixdec_server.engine._kernel",
            sources=sorted(glob(f"{KERNEL}/**/*.c", recursive=True)),
            depends=sorted(glob(f"{KERNEL}/**/*.h", recursive=True)),
            extra_compile_args=["-O3", "-std=c11", "-fvisibility=hidden"],
            define_macros=[("NDEBUG", None)],
            libraries=["m"] if os.name == "posix" else [],
            py_limited_api=True,
            optional=os.environ.get("FIXDEC_REQUIRE_KERNEL") != "1",
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
