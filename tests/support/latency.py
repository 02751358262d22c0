"""A link with latency, on loopback."""

import asyncio
import contextlib
import threading
from time import monotonic


async def _carry(reader, writer, delay):
    """Passes each chunk on after the delay, and keeps reading meanwhile."""
    in_flight = asyncio.Queue()

    async def deliver():
        while chunk := await in_flight.get():
            due, data = chunk
            await asyncio.sleep(due - monotonic())
            writer.write(data)
            await writer.drain()

    async def collect():
        while data := await reader.read(1 << 20):
            in_flight.put_nowait((monotonic() + delay, data))
        in_flight.put_nowait(None)

    with contextlib.suppress(ConnectionError), contextlib.closing(writer):
        await asyncio.gather(collect(), deliver())


@contextlib.contextmanager
def delayed(address, round_trip_seconds):
    """Yields the address of a relay to `address` that adds that much to every round trip."""
    host, port = address.split(":")
    delay = round_trip_seconds / 2

    async def relay(caller_reader, caller_writer):
        server_reader, server_writer = await asyncio.open_connection(host, int(port))
        up = _carry(caller_reader, server_writer, delay)
        down = _carry(server_reader, caller_writer, delay)
        # Python 3.11 logs an error for a connection's task that ends as cancelled.
        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.gather(up, down)

    async def close():
        listener.close()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    with contextlib.closing(asyncio.new_event_loop()) as loop:
        listener = loop.run_until_complete(asyncio.start_server(relay, "127.0.0.1", 0))
        thread = threading.Thread(target=loop.run_forever)
        thread.start()
        try:
            yield f"127.0.0.1:{listener.sockets[0].getsockname()[1]}"
        finally:
            asyncio.run_coroutine_threadsafe(close(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
