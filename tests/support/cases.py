"""Worked cases: one JSON object a line, with `rpc`, `request` and `expect` in protobuf JSON."""

import json
from pathlib import Path

CASES = Path(__file__).parent.parent / "cases"


def load_cases(path):
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
