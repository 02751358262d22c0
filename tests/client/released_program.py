"""A program that uses only what the first release offered. Its argument is a server, if any."""

import asyncio
import dataclasses
import pickle
import sys
from decimal import Decimal

import fixdec_client as fixdec


def failure(call, *arguments, **options):
    try:
        call(*arguments, **options)
    except fixdec.FixdecError as error:
        return error
    raise AssertionError("the call succeeded")


def check_answers(client):
    client.check_health()
    answers = [
        client.add("0.1", Decimal("0.2")),
        client.sub(1, "2.50"),
        client.mul("1.5", 3, scale=0, rounding="half_up"),
        client.div(2, 3, scale=4),
        *client.divmod("7.5", 2),
        client.round("1250", scale=-2),
        client.compare(1, 2),
        client.sum(["0.10"] * 30, trim=True),
        *client.allocate("0.05", [1, 1]),
        client.evaluate("x / 4 + sqrt(4)", {"x": 1}),
    ]
    assert " ".join(map(str, answers)) == "0.3 -1.50 5 0.6667 3 1.5 1200 -1 3 0.03 0.02 2.25"


def check_columns(client):
    rows = client.batch("divmod", range(20), 7)
    assert rows.texts == [str(row // 7) for row in range(20)]
    assert rows.remainders == [str(row % 7) for row in range(20)]
    assert rows.inexact == [row % 7 > 0 for row in range(20)]
    assert (
        pickle.loads(pickle.dumps(rows)) == rows == fixdec.BatchResult(**dataclasses.asdict(rows))
    )

    rows = client.evaluate_batch("1 / x", {"x": [4] * 10 + [0, "?"]}, errors="collect")
    assert rows.texts == ["0.25"] * 10 + ["", ""]
    reasons = {error.index: error.reason for error in rows.errors.values()}
    assert reasons == {10: "DIVISION_BY_ZERO", 11: "INVALID_NUMBER"}
    assert str(rows.errors[10]).startswith("row 10: expression: division by zero")


def check_errors(client):
    error = failure(client.sum, ["1"] * 10 + ["1,5"])
    assert isinstance(error, fixdec.InvalidNumberError)
    assert (error.field, error.index, error.position) == ("values[10]", 10, 2)
    assert str(error).startswith('values[10]: "1,5" has a comma')

    error = failure(client.batch, "mul", ["1"] * 10 + ["1e19999999"], 10)
    assert isinstance(error, fixdec.LimitExceededError)
    assert error.index == 10 and "row 10 " in str(error) and "row 3" not in str(error)

    error = failure(client.evaluate, "1 + * 2")
    assert (error.reason, error.field, error.position) == ("INVALID_EXPRESSION", "expression", 5)
    assert isinstance(failure(client.div, 1, 3), fixdec.RoundingNecessaryError)


async def check_async(target):
    async with fixdec.AsyncClient(target, scale=2) as client:
        assert str(await client.div(1, 3)) == "0.33"


if __name__ == "__main__":
    target = sys.argv[1] if sys.argv[1:] else None
    with fixdec.Client(target) as client:
        check_answers(client)
        check_columns(client)
        check_errors(client)
    asyncio.run(check_async(target))
    print("passed")
