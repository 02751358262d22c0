"""Runs the cases in *.jsonl: small inputs, each of which stands for a kind of fault.

A case with `stderr` must say that on standard error. Any other that succeeds must say nothing.
"""

from pathlib import Path

import pytest

from tests.support.cases import load_cases

CASES = [
    case for path in sorted(Path(__file__).parent.glob("*.jsonl")) for case in load_cases(path)
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: ascii(case["args"]))
def test_case(fixdec, case):
    for name, text in case.get("files", {}).items():
        Path(name).write_bytes(text.encode())
    done = fixdec(*case["args"], stdin=case.get("stdin", ""))
    assert (done.status, done.out) == (case["status"], case["stdout"])
    assert bool(done.err) == ("stderr" in case or done.status != 0)
    assert case.get("stderr", "") in done.err
    if name := case.get("unchanged"):
        assert Path(name).read_bytes() == case["files"][name].encode()
