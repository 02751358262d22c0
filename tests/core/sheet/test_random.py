"""Random sheets against a model on `fractions`. FIXDEC_RANDOM_SHEETS asks for a longer run."""

import os
from collections import Counter
from random import Random

import pytest

from fixdec_core.errors import CallError
from tests.core.sheet.model import RandomSheet, TooClose
from tests.support.oracle import MODES, Refused

COUNT = int(os.environ.get("FIXDEC_RANDOM_SHEETS", 900))


@pytest.mark.parametrize("has_short_denominators", [True, False])
def test_random_sheets(sheets, monkeypatch, has_short_denominators):
    if not has_short_denominators:
        monkeypatch.setattr("fixdec_core.sheet.totals._SHORT_DENOMINATOR_DIGITS", 0)
    random, seen = Random(has_short_denominators), Counter()
    for _ in range(COUNT if sheets.engine.name == "kernel" else COUNT // 6):
        scale, mode = random.choice([None, 0, 2, 2, 30]), random.choice(MODES[:-1])
        sheet = RandomSheet(random, mode)
        text, inputs = "\n".join(sheet.lines), sheet.variables | sheet.columns
        try:
            expected = sheet.answer(scale)
        except TooClose:
            continue
        except Refused as refusal:
            expected = refusal.args[0]
        try:
            found = sheets.answer(text, scale, mode, **inputs)._asdict()
        except CallError as error:
            found = error.reason.value
        assert found == expected, (text, scale, mode, inputs)
        seen[expected if isinstance(expected, str) else "answered"] += 1
    assert seen["answered"] > seen.total() / 3 and len(seen) == 4, seen
