"""One build serves Python 3.10 and up, whichever version's headers it was compiled against."""

import re
from pathlib import Path

BINDING = Path(__file__).parents[3] / "core/fixdec_core/engine/kernel/python"


def test_no_macro_takes_a_singleton_to_be_immortal():
    # From 3.12 these macros add no reference, even under the limited API of 3.10. On 3.10 or 3.11
    # such a build drains None's count until the interpreter aborts. Py_NewRef is right on all.
    sources = {path.name: path.read_text() for path in BINDING.glob("*.[ch]")}
    assert "values.c" in sources
    assert [name for name, text in sources.items() if re.search(r"\bPy_RETURN_", text)] == []
