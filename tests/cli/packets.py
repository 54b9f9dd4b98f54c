# SPDX-License-Identifier: MIT
"""Format 1, written out apart from format.h so that a change there shows."""

import struct
import zlib

TIMER_HZ = 12_500_000
TASK, ISR, IDLE = 0, 1, 2


def event(number: int, layout: str, *fields: int, counts: int = 0,
          text: bytes | None = None) -> bytes:
    return (struct.pack("<BH" + layout, number, counts % 2**16, *fields)
            + (b"" if text is None else text + b"\0"))


def packet(number: int, events: bytes, version: int = 1, stream: int = 0,
           dropped: int = 0, begin: int = 0, end: int = 0) -> bytes:
    bits = 8 * (42 + len(events))
    content = struct.pack("<IBBHHIQQIII", 0xC1FC1FC1, stream, version, bits,
                          bits + 32, number, begin, end, dropped, TIMER_HZ,
                          33) + events
    return content + struct.pack("<I", zlib.crc32(content))


def snapshot(control_counts: int = 250_000, name: bytes = b"control",
             jobs: int = 80, stats: bool = True,
             elapsed: int = 1_000_000, window: int = 125_000) -> bytes:
    """80 ms of a periodic task, an interrupt with 1% and idle."""
    return b"".join([
        event(0, "3Q6I", 0, elapsed, window, 12_500, 0, stats, 250, 34, 4),
        event(1, "IB3Q2I", 34, TASK, control_counts, 160, 20, 240_000, 300_000,
              text=name),
        event(2, "3B3I3QI", 2, 1, 1, 0, 2048, 1536, 80, 7, 900, 3),
        event(3, "2I11Q", 1, 1, jobs, 2, 2000, 5000, 250_000, 2100, 7500,
              300_000, 25, 150, 4000),
        event(1, "IB3Q2I", 14, ISR, 10_000, 80, 0, 10_000, 10_000,
              text=b"tick"),
        event(4, "iQI", 256, 80, 200),
        event(1, "IB3Q2I", 33, IDLE, 990_000 - control_counts, 80, 60, 750_000,
              800_000, text=b"idle"),
        event(5, "I", 3)])


def ending(status: int = 0) -> bytes:
    return event(7, "iB", status, 0)


def turns(count: int) -> bytes:
    """A trace in which each 100 turns take 400 counts, and the task 300."""
    def some(number: int) -> bytes:
        begin = 400 * number
        return packet(number, b"".join(
            event(19, "I", 33 if turn % 2 else 34,
                  counts=begin + 4 * turn + 2 * (turn % 2))
            for turn in range(100)), stream=1, begin=begin, end=begin + 398)

    return b"".join(some(number) for number in range(count // 100))
