import pytest

from fixdec_core.engine.interface import Operation
from fixdec_core.errors import Reason
from fixdec_core.limits import Limits
from tests.support.responses import with_lists

TIGHT = Limits(max_digits=10, max_rows=6)
MANY = ["1"] * 1000


def no_heavy_work(digits):
    assert digits < 100_000


@pytest.mark.parametrize(
    ("method", "fields", "expected"),
    [
        ("Add", {"a": "9" * 10, "b": "0"}, "9" * 10),
        ("Add", {"a": "0" * 50 + "1", "b": "1e-9"}, "1.000000001"),
        ("Add", {"a": "0e-999999999", "b": "1", "scale": 1}, "1.0"),
        ("Mul", {"a": "1.23456789", "b": "1.23456789", "scale": 2}, "1.52"),
        ("Div", {"a": "1", "b": "512"}, "0.001953125"),
        ("Div", {"a": str(2**33), "b": str(2**32)}, "2"),
        ("Round", {"a": "4", "scale": -10}, "0"),
        ("Sum", {"values": ["9" * 10, "9" * 10, "-" + "9" * 10]}, "9" * 10),
        ("Allocate", {"amount": "9" * 10, "weights": ["9" * 10, "0"]}, ["9" * 10, "0"]),
        ("Allocate", {"amount": "3", "weights": ["0e-999999999", "1"]}, ["0", "3"]),
    ],
)
def test_what_is_within_the_limits_is_served(service, method, fields, expected):
    assert with_lists(service(limits=TIGHT).answer(method, **fields))[0] == expected


@pytest.mark.parametrize(
    ("method", "fields", "flag"),
    [
        ("Add", {"a": "1e10", "b": "0"}, "--max-digits"),
        ("Add", {"a": "9" * 10, "b": "1"}, "--max-digits"),
        ("Add", {"a": "0e-999999999", "b": "1"}, "--max-digits"),
        ("Div", {"a": "1", "b": "1024"}, "--max-digits"),
        ("DivMod", {"a": "1", "b": "1e-6", "scale": 4}, "--max-digits"),
        ("Round", {"a": "4", "scale": -11}, "--max-digits"),
        ("Round", {"a": "4", "scale": -10, "rounding": 6}, "--max-digits"),
        ("Sum", {"values": ["9" * 10, "1"]}, "--max-digits"),
        ("Sum", {"values": ["1e7"] * 4}, "three times --max-digits"),
        ("Sum", {"values": ["1"] * 7}, "--max-rows"),
        ("Allocate", {"amount": "1", "weights": ["1"] * 7}, "--max-rows"),
        ("Allocate", {"amount": "1e9", "weights": ["1"] * 4}, "three times --max-digits"),
        ("Batch", {"operation": 1, "a": ["1"] * 7, "b": ["1"]}, "--max-rows"),
        ("Batch", {"operation": 4, "a": ["1"] * 4, "b": ["512"]}, "three times --max-digits"),
    ],
)
def test_a_passed_limit_names_its_flag(service, method, fields, flag):
    error = service(limits=TIGHT).refusal(method, **fields)
    assert error.reason == Reason.LIMIT_EXCEEDED
    assert f"({flag})" in error.message


@pytest.mark.parametrize(
    ("method", "fields"),
    [
        ("Mul", {"a": "1e19000000", "b": "1e19000000"}),
        ("Div", {"a": "1e19000000", "b": "3e-19000000"}),
        ("Batch", {"operation": Operation.ADD, "a": ["1e19000000"], "b": MANY}),
        ("Batch", {"operation": Operation.DIV, "a": MANY, "b": ["3"], "scale": 19_000_000}),
        ("Batch", {"operation": Operation.ROUND, "a": ["1e19000000"] * 1000}),
        ("Sum", {"values": ["1e19000000"] * 1000}),
        ("Allocate", {"amount": "1", "weights": [*MANY, "1e-19000000"]}),
        ("Allocate", {"amount": "1", "weights": MANY, "scale": 19_000_000}),
        ("Allocate", {"amount": "1e19000000", "weights": MANY}),
    ],
)
def test_a_small_request_for_huge_work_is_refused_before_any_is_done(service, method, fields):
    assert service(no_heavy_work).refusal(method, **fields).reason == Reason.LIMIT_EXCEEDED
