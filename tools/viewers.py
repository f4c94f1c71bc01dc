"""Viewers who keep a timetable, and note by their own clocks what they got.

`check_servers.py` uses this.
"""

import asyncio
import random
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from http import HTTPStatus
from posixpath import dirname

from real_servers import FILM, HOST, MOUNT, PLAYLIST, SEGMENT_SECONDS

VIEWERS = 18
LAST_START_SECONDS = 44
LAST_END_SECONDS = 59
SHORTEST_SECONDS, LONGEST_SECONDS = 11, 31
# An HLS player fetches this many segments at once, and then one as each is played.
BUFFERED_SEGMENTS = 4
TRIES = 3
RETRY_SECONDS = 0.05
AGENTS = (
    "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
    "VLC/3.0.20 LibVLC/3.0.20",
)


@dataclass(frozen=True)
class Viewer:
    address: str
    agent: str
    # Seconds from the start of the timetable.
    start: int
    end: int


@dataclass(frozen=True)
class Visit:
    """What happened to a viewer, in seconds from the start of the timetable."""

    start: float
    end: float
    is_served: bool
    # How far the viewer was behind the timetable, on arriving or on leaving.
    lateness: float


def timetable(seed: str, per_address: int = 1) -> list[Viewer]:
    """Viewers, of whom `per_address` share each address and differ in their user agents.

    They arrive on even seconds and leave on odd ones, one at a time. So a machine that is briefly
    busy does not change who meets whom.
    """
    chance = random.Random(seed)
    # The latest chooses its end first, so the shortest stay is always free.
    starts = sorted(chance.sample(range(0, LAST_START_SECONDS + 1, 2), VIEWERS), reverse=True)
    free_ends, viewers = set(range(1, LAST_END_SECONDS + 1, 2)), []
    for number, start in enumerate(starts):
        ends = [end for end in free_ends if SHORTEST_SECONDS <= end - start <= LONGEST_SECONDS]
        end = chance.choice(sorted(ends))
        free_ends.remove(end)
        address = f"127.0.1.{1 + number // per_address}"
        viewers.append(Viewer(address, AGENTS[number % len(AGENTS)], start, end))
    return viewers


def peak(spans: Iterable[Viewer | Visit]) -> int:
    """The most at once."""
    times = [(span.start, span.end) for span in spans]
    return max(sum(start <= moment < end for start, end in times) for moment, _ in times)


class Refused(Exception):
    """The server is full."""


@asynccontextmanager
async def get(viewer: Viewer, port: int, path: str) -> AsyncIterator[asyncio.StreamReader]:
    """The body of a response, over a connection from the viewer's address."""
    reader, writer = await asyncio.open_connection(HOST, port, local_addr=(viewer.address, 0))
    try:
        headers = f"Host: {HOST}\r\nUser-Agent: {viewer.agent}\r\nConnection: close\r\n"
        writer.write(f"GET {path} HTTP/1.1\r\n{headers}\r\n".encode())
        status = int((await reader.readuntil(b"\r\n\r\n")).split()[1])
        if status == HTTPStatus.SERVICE_UNAVAILABLE:
            raise Refused
        if status != HTTPStatus.OK:
            raise RuntimeError(f"{path} on port {port} gave status {status}")
        yield reader
    finally:
        writer.close()


# A player goes on until it is cancelled.
Player = Callable[[Viewer, int], Awaitable[None]]


async def play_hls(viewer: Viewer, port: int) -> None:
    began = time.monotonic()
    async with get(viewer, port, PLAYLIST) as body:
        lines = (await body.read()).decode().splitlines()
    for index, name in enumerate(line for line in lines if not line.startswith("#")):
        due = began + (index + 1 - BUFFERED_SEGMENTS) * SEGMENT_SECONDS
        await asyncio.sleep(due - time.monotonic())
        async with get(viewer, port, f"{dirname(PLAYLIST)}/{name}") as body:
            await body.read()


async def play_film(viewer: Viewer, port: int) -> None:
    await download(viewer, port, FILM)


async def play_radio(viewer: Viewer, port: int) -> None:
    await download(viewer, port, MOUNT)


async def download(viewer: Viewer, port: int, path: str) -> None:
    async with get(viewer, port, path) as body:
        while await body.read(2**16):
            pass


async def is_served_until(deadline: float, player: Player, viewer: Viewer, port: int) -> bool:
    """Plays until `deadline`, unless the server refuses a few quick tries."""
    with suppress(TimeoutError):
        async with asyncio.timeout(deadline - time.monotonic()):
            for _ in range(TRIES):
                with suppress(Refused):
                    await player(viewer, port)
                    raise RuntimeError(f"the media on port {port} ended before its viewer left")
                await asyncio.sleep(RETRY_SECONDS)
            return False
    return True


async def visit(viewer: Viewer, player: Player, port: int, zero: float) -> Visit:
    """Sends `viewer` to a server. The timetable starts when the monotonic clock shows `zero`."""
    await asyncio.sleep(zero + viewer.start - time.monotonic())
    start = time.monotonic() - zero
    is_served = await is_served_until(zero + viewer.end, player, viewer, port)
    end = time.monotonic() - zero
    return Visit(start, end, is_served, max(start - viewer.start, end - viewer.end))
