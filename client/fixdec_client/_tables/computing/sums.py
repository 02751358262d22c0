"""Exact sums in few calls, since each call to a server is a round trip."""

from ..._calculator.precision import EXACT, PrecisionArguments
from ..._client import Client
from ..._results import BatchResult


def running_sums(client: Client, values: list[str]) -> list[str]:
    """Returns the sum so far at each value, in two calls for each halving of their count.

    The running sums of neighbouring pairs are every second answer. The others lack one value.
    """
    if len(values) < 2:
        return values
    pairs = _add(client, values[:-1:2], values[1::2])
    sums, rest = values.copy(), values[2::2]
    sums[1::2] = at_pairs = running_sums(client, pairs)
    sums[2::2] = _add(client, at_pairs[: len(rest)], rest)
    return sums


def sums_of(client: Client, groups: list[list[str]]) -> list[str]:
    """Returns the sum of each group, which has at least one value. Each call halves all groups."""
    groups = [group.copy() for group in groups]
    pending = groups
    while pending := [group for group in pending if len(group) > 1]:
        left: list[str] = []
        right: list[str] = []
        for group in pending:
            left += group[:-1:2]
            right += group[1::2]
        pairs, start = _add(client, left, right), 0
        for group in pending:
            count = len(group) // 2
            group[: 2 * count] = pairs[start : start + count]
            start += count
    return [group[0] for group in groups]


def rounded(client: Client, sums: list[str], precision: PrecisionArguments) -> BatchResult:
    """Rounds each sum once. With no scale, adding zero keeps its places, and `round` would not."""
    if not sums:
        return BatchResult([], [], [], {})
    return client.batch("add", sums, "0", errors="collect", **precision)


def _add(client: Client, left: list[str], right: list[str]) -> list[str]:
    return client.batch("add", left, right, **EXACT).texts if left else []
