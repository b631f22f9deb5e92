"""Lets threads share the phases of many iterations without returning to Python.

Waking a thread for every phase would cost as much as a short phase does. Instead, each thread takes the next
ticket, which names a phase and a block. It waits only for tickets that other threads already hold, so one
thread alone also finishes, and a late one simply joins in.
"""

import sys

import numpy as np

from ovdp.core.kernels.compiler import piece
from ovdp.core.kernels.numba_internals import counter_type, increment, read, sleep

# Each counter has a cache line of its own.
_TAKEN, _FINISHED, _OPEN_PHASE = 0, 16, 32
#: Some tens of microseconds, which is how long a block of a short phase takes.
_LOOKS_BEFORE_GIVING_WAY = 100_000
#: The thread that is waited for may need this core. On Linux only a sleep hands it over. On Windows the
#: shortest sleep can last 16 ms and hold up every thread, so for some milliseconds the core is only offered.
_LOOKS_BEFORE_SLEEP = _LOOKS_BEFORE_GIVING_WAY + (20_000 if sys.platform == "win32" else 0)


def new_counters() -> np.ndarray:
    return np.zeros(_OPEN_PHASE + 1, counter_type())


def sharing_threads(wanted: int) -> int:
    """How many may use the same counters."""
    return wanted if counter_type() is np.int64 else 1


@piece
def take_ticket(counters: np.ndarray, blocks: int, phases: int) -> tuple[int, int]:
    """The next phase and block, once that phase is open. The phase is `phases` or more when none is left."""
    phase, block = divmod(increment(counters, _TAKEN), blocks)
    looks = 0
    while phase < phases and read(counters, _OPEN_PHASE) < phase:
        looks += 1
        if looks > _LOOKS_BEFORE_GIVING_WAY:
            sleep(counters, 1 if looks > _LOOKS_BEFORE_SLEEP else 0)
    return phase, block


@piece
def hand_in(counters: np.ndarray, blocks: int) -> bool:
    """True for the last block of a phase. That thread must then call `open_next_phase`."""
    return (increment(counters, _FINISHED) + 1) % blocks == 0


@piece
def open_next_phase(counters: np.ndarray) -> None:
    increment(counters, _OPEN_PHASE)
