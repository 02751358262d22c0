"""Uses a client, forks, and prints what each kind of client does in the child."""

import asyncio
import contextlib
import os
import signal
import sys

from fixdec_client import AsyncClient, Client, FixdecError

address, state = sys.argv[1:]
blocking, waiting = Client(address), AsyncClient(address)


async def use(client):
    """Returns an error too, which a program may keep for as long as it likes."""
    await client.add(1, 2)
    with contextlib.suppress(asyncio.TimeoutError):
        await asyncio.wait_for(client.add("1e19000000", 1), 0.001)
    try:
        await client.div(1, 0)
    except FixdecError as error:
        return error
    finally:
        if state == "closed":
            await client.close()


async def add(client):
    try:
        async with client:
            return await client.add(1, 2)
    except (RuntimeError, ValueError) as error:
        return error


blocking.add(1, 2)
kept = state == "unused" or asyncio.run(use(waiting))
if child := os.fork():
    assert os.waitpid(child, 0)[1] == 0
    print(asyncio.run(add(waiting)))
else:
    signal.alarm(30)
    print(blocking.add(1, 2), Client(address).add(1, 2), asyncio.run(add(AsyncClient())))
    print(asyncio.run(add(AsyncClient(address))))
    print(asyncio.run(add(waiting)))
