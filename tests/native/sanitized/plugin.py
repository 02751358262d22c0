"""A pytest plugin that puts the sanitized build in the installed kernel's place."""

import importlib.util
import os
import sys

import fixdec_core.engine

NAME = "fixdec_core.engine._kernel"
LIBRARY = os.environ["SANITIZED_KERNEL"]

assert NAME not in sys.modules
_spec = importlib.util.spec_from_file_location(NAME, LIBRARY)
fixdec_core.engine._kernel = sys.modules[NAME] = importlib.util.module_from_spec(_spec)
assert fixdec_core.engine.load_engine("kernel").arithmetic is sys.modules[NAME].Arithmetic
