"""Who gets the memory when heavy calls want more than there is."""

import pytest

from fixdec.v1 import decimal_pb2 as pb
from fixdec_core.context import Settings
from fixdec_core.errors import Reason
from fixdec_server.capacity.budget import MIB, Budget, Stage
from fixdec_server.capacity.runners import HeavyCall
from fixdec_server.failures import Stopped
from fixdec_server.wire.methods import METHODS
from tests.server.calls import ONE_PLUS_TWO
from tests.support.server import WAIT_SECONDS

THREE = pb.AddResponse(result="3").SerializeToString()
LONG = "7" * 20_000
REQUESTS = {
    "Mul": pb.MulRequest(a=LONG, b=LONG),
    "Sum": pb.SumRequest(values=[LONG, "1e20000"]),
    "Batch": pb.BatchRequest(operation=pb.OPERATION_MUL, a=[LONG, "x"], b=["2"]),
    "Allocate": pb.AllocateRequest(amount="1e20000", weights=[LONG, "1e20000"], scale=0),
    "Evaluate": pb.EvaluateRequest(expression="sqrt(2) * 7^30000", scale=2),
    "EvaluateBatch": pb.EvaluateBatchRequest(
        expression="x^30000", columns={"x": {"values": ["1", "7"]}}
    ),
}


def queued(budget, request, name="Add"):
    call = HeavyCall(METHODS[name], request.SerializeToString(), budget)
    call.admit()
    return call


def with_unknown_field(size):
    """Returns 1 + 2, padded so that it takes twice that size in the queue and 5 times to parse."""
    field_15 = b"\x7a" + pb.AddRequest(a="x" * size).SerializeToString()[1:]
    return pb.AddRequest.FromString(field_15 + ONE_PLUS_TWO.SerializeToString())


def run(call, engine):
    call.leave_queue()
    outcome = call.run(Settings(engine), WAIT_SECONDS)
    call.release()
    return outcome if isinstance(outcome, bytes) else outcome.reason


def refusal(budget, holder, size, stage=Stage.RUNNING):
    try:
        return budget.reserve(holder, stage, size)
    except Stopped as stopped:
        return stopped.failure.reason


@pytest.mark.parametrize("stage", Stage)
def test_a_share_grows_only_into_what_others_leave(stage):
    budget = Budget(100)
    budget.reserve("first", Stage.RUNNING, 60)
    sizes = (40, 41, 101)
    refusals = [refusal(budget, "second", size, stage) for size in sizes]
    assert refusals == [None, Reason.OVERLOADED, Reason.LIMIT_EXCEEDED]
    budget.release("first")
    budget.reserve("second", stage, 100)
    budget.release("second")
    assert budget.reserved == 0


def test_messages_that_arrive_together_may_fill_half_of_the_budget():
    budget = Budget(100)
    budget.reserve("first", Stage.ARRIVING, 30)
    refusals = [refusal(budget, "second", size, Stage.ARRIVING) for size in (20, 21)]
    assert refusals == [None, Reason.OVERLOADED]


def test_of_two_running_calls_that_cannot_both_grow_one_goes_on():
    budget = Budget(100)
    calls = ("first", "second")
    assert [refusal(budget, call, 40) for call in calls] == [None, None]
    assert [refusal(budget, call, 70) for call in calls] == [Reason.OVERLOADED, None]
    assert budget.reserved == 70


def test_a_running_call_takes_the_memory_of_the_newest_in_the_queue(engine):
    budget = Budget(8 * MIB)
    calls = [queued(budget, with_unknown_field(1_000_000)) for _ in range(3)]
    assert [run(call, engine) for call in calls] == [THREE, THREE, Reason.OVERLOADED]
    assert budget.reserved == 0


@pytest.mark.parametrize(
    ("digits", "reason"), [(100_000, Reason.OVERLOADED), (9_000_000, Reason.LIMIT_EXCEEDED)]
)
def test_nobody_leaves_the_queue_for_a_call_that_would_still_not_fit(engine, digits, reason):
    budget = Budget(8 * MIB)
    budget.reserve("another", Stage.RUNNING, 8 * MIB - 100_000)
    calls = [queued(budget, pb.AddRequest(a=a, b="2")) for a in (f"1e{digits}", "1")]
    assert [run(call, engine) for call in calls] == [reason, THREE]


@pytest.mark.parametrize("name", REQUESTS)
def test_memory_that_runs_out_at_any_step_refuses_the_whole_call(engine, name):
    def outcome(limit, held):
        budget = Budget(limit)
        call = queued(budget, REQUESTS[name], name)
        budget.reserve("another", Stage.RUNNING, held)
        return run(call, engine)

    answer = outcome(64 * MIB, 0)
    assert isinstance(answer, bytes)
    rooms = [100_000 * 2**step for step in range(7)]
    assert {outcome(room, 0) for room in rooms} == {Reason.LIMIT_EXCEEDED, answer}
    assert {outcome(64 * MIB, 64 * MIB - room) for room in rooms} == {Reason.OVERLOADED, answer}
