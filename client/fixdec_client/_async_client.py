"""The client for asyncio."""

from collections.abc import Callable, Coroutine
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from ._calls import Exchange, T
from ._client import Client, ClientSettings
from ._errors import FixdecError

P = ParamSpec("P")


def _awaitable(
    method: Callable[Concatenate[Client, P], T],
) -> Callable[Concatenate["AsyncClient", P], Coroutine[Any, Any, T]]:
    """Lends a method of Client, with its signature and docstring, to AsyncClient.

    Each ends by returning what `self._run` does, which here is a coroutine.
    """

    @wraps(method)
    async def call(self: Any, /, *arguments: P.args, **keywords: P.kwargs) -> T:
        running: Any = method(self, *arguments, **keywords)
        result: T = await running
        return result

    call.__qualname__ = f"AsyncClient.{method.__name__}"
    return call


class AsyncClient(ClientSettings):
    """Does what Client does, for asyncio. Cancelling a call stops its work.

    >>> import asyncio
    >>> async def main():
    ...     async with AsyncClient(scale=2) as client:
    ...         return await client.div("10", 3)
    >>> asyncio.run(main())
    Result('3.33', inexact=True)

    It takes Client's arguments, and raises the same errors.
    """

    _is_async = True

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Waits for the calls under way, and closes the connection if there is one."""
        await self._transport.close()

    check_health = _awaitable(Client.check_health)
    add = _awaitable(Client.add)
    sub = _awaitable(Client.sub)
    mul = _awaitable(Client.mul)
    div = _awaitable(Client.div)
    divmod = _awaitable(Client.divmod)
    round = _awaitable(Client.round)
    compare = _awaitable(Client.compare)
    sum = _awaitable(Client.sum)
    allocate = _awaitable(Client.allocate)
    batch = _awaitable(Client.batch)
    evaluate = _awaitable(Client.evaluate)
    evaluate_batch = _awaitable(Client.evaluate_batch)
    evaluate_sheet = _awaitable(Client.evaluate_sheet)

    async def _run(self, exchange: Exchange[T]) -> T:
        try:
            request = next(exchange)
            while True:
                try:
                    response = await self._transport.call(*request)
                except FixdecError as error:
                    request = exchange.throw(error)
                else:
                    request = exchange.send(response)
        except StopIteration as finished:
            result: T = finished.value
            return result
