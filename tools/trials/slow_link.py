"""A proxy on loopback that behaves like a real network: each connection is delayed, and limited in bandwidth."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

ROUND_TRIP_SECONDS = 0.1
BITS_A_SECOND = 10e6
_CHUNK_BYTES = 16_384


async def _carry(source: asyncio.StreamReader, sink: asyncio.StreamWriter, ready_at: float) -> None:
    """One direction. The end of the stream is delayed too, which is what makes a client slow to close."""
    clock = asyncio.get_running_loop().time
    in_flight: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

    async def send() -> None:
        line_free_at = ready_at
        with suppress(OSError):
            while chunk := await source.read(_CHUNK_BYTES):
                line_free_at = max(line_free_at, clock()) + 8 * len(chunk) / BITS_A_SECOND
                in_flight.put_nowait((line_free_at, chunk))
        in_flight.put_nowait((clock(), b""))

    sending = asyncio.create_task(send())
    with suppress(OSError):
        while True:
            sent_at, chunk = await in_flight.get()
            await asyncio.sleep(sent_at + ROUND_TRIP_SECONDS / 2 - clock())
            if not chunk:
                sink.write_eof()
                break
            sink.write(chunk)
            await sink.drain()
    sending.cancel()


@asynccontextmanager
async def slow_link(port: int) -> AsyncIterator[int]:
    """Yields the port of a proxy to the server on loopback at `port`."""

    async def connect(from_client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        handshake_ends = asyncio.get_running_loop().time() + ROUND_TRIP_SECONDS
        with suppress(OSError, asyncio.CancelledError):
            from_server, to_server = await asyncio.open_connection("127.0.0.1", port)
            await asyncio.gather(_carry(from_client, to_server, handshake_ends), _carry(from_server, to_client, 0))
            to_server.close()
        to_client.close()

    proxy = await asyncio.start_server(connect, "127.0.0.1", 0)
    try:
        yield proxy.sockets[0].getsockname()[1]
    finally:
        proxy.close()
