"""A short sheet can ask for a great deal. It must say so first, and be refused or stopped."""

import resource
import subprocess
import sys
from fractions import Fraction

import pytest

from fixdec_core.errors import Reason

ROWS = "_s0 = sequence(1000000)\n"
GREEDY = {
    "many steps": ROWS + "".join(f"_s{n + 1} = _s{n} + 1\n" for n in range(999)),
    "many open steps": ROWS + "".join(f"_s{n + 1} = _s{n} / 3\n" for n in range(999)),
    "many prevs": ROWS + "".join(f"_s{n + 1} = prev(_s{n}, 0)\n" for n in range(999)),
    "many totals": ROWS + "a = " + " + ".join(f"sum(_s0 + {n})" for n in range(999)),
    "a prev that squares itself": ROWS + "b = prev(b, 2) * prev(b, 2)",
    "a prev to a power": ROWS + "b = prev(b, 1.5)^2",
    "long values": ROWS + "b = _s0 + 1e-19999990",
    "long zeros": ROWS + "b = round(0 * _s0, 19999990)",
    "a long value spread": ROWS + "_k = 0 * _s0\n_t = sum(1 by _k) + 1e-9999999\nb = _t * _s0",
    "one long value, often returned": "_x = 1e19999990\n"
    + "".join(f"y{n} = _x\n" for n in range(900)),
    "too many rows": "k = sequence(1e30)",
    "too many names": "".join(f"s{n} = 1\n" for n in range(1001)),
    "too deep": "a = " + "sum(" * 201 + "sequence(1)" + ")" * 201,
    "too long": "a = 1" + " " * 100_000,
    "repeated formulas": "s0 = 0.5\n"
    + "".join(
        f"_s{n + 1} = " + "nper(1, 2, 3) * " * 5 + f"{'_' * bool(n)}s{n}\n" for n in range(990)
    ),
}
PROGRAM = """
import sys
from fixdec_client import Client, LimitExceededError
try:
    Client().evaluate_sheet(sys.stdin.read())
except LimitExceededError:
    print("refused")
"""


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.mark.parametrize("name", GREEDY)
def test_what_is_past_the_limits_is_refused_under_a_cap_on_memory_and_time(kernel, name):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        input=GREEDY[name],
        capture_output=True,
        text=True,
        preexec_fn=cap,
    )
    assert done.stdout == "refused\n", done.stderr[-1000:]


def test_the_limit_counts_all_that_is_held_and_returned(sheets):
    small, column = sheets.under(max_digits=100), ["1234567"] * 10
    text = "".join(f"_s{n} = x + 0\n" for n in range(3))
    assert small.answer(text, x=column).names == []
    for more, scale in (("_t = x + 0", None), ("y = x", 0)):
        assert small.refusal(text + more, scale, x=column).details["limit"] == "max_total_digits"
    assert sheets.under(max_rows=9).refusal(text, x=column).details["limit"] == "max_rows"


def test_work_is_announced_before_it_is_done(sheets):
    heard = []

    def stop_at_a_million(digits):
        heard.append(digits)
        if digits >= 1_000_000:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        sheets.under(meter=stop_at_a_million).answer("k = sequence(500000)\nb = 1 / (k - 1)")
    assert sorted(heard)[-2] < 10_000


@pytest.mark.parametrize(
    "step", ["b = prev(b, 0) + _k", "s = sum(1 / _k)", "a = allocate(1, _k, 2)", "t = sum(1 by _k)"]
)
def test_each_kind_of_work_can_be_stopped(sheets, step):
    text, polls = f"_k = sequence(40)\n{step}", []
    sheets.under(meter=polls.append).answer(text, 2)
    polls.clear()
    sheets.under(meter=polls.append).answer(text, 2)
    for last in range(0, len(polls), 1 + len(polls) // 25):
        left = iter(range(last))

        def stop(digits, left=left):
            if next(left, None) is None:
                raise InterruptedError

        with pytest.raises(InterruptedError):
            sheets.under(meter=stop).answer(text, 2)


def test_totals_that_nest_too_deeply_to_work_exactly_are_refused(fast):
    steps = "".join(f"_s{n + 1} = sum(_s{n} + sqrt(x) - sqrt(x))\n" for n in range(300))
    error = fast.refusal(f"_s0 = sqrt(2)\n{steps}a = _s300", 200, x=["2"])
    assert error.reason is Reason.LIMIT_EXCEEDED


def test_a_balance_that_is_never_rounded_does_not_outgrow_its_value(fast):
    text = "_n = sequence(600)\n_b = prev(_b, 100000) * (1 + 0.05/12) - 500\nb = round(_b, 2)"
    balance, expected = Fraction(100_000), []
    for _ in range(600):
        balance = balance * Fraction(241, 240) - 500
        expected.append(round(balance, 2))
    found = fast.under(max_digits=1_000_000).answer(text).columns["b"]
    assert list(map(Fraction, found)) == expected
