"""Tests wait for a state, never for a time."""

import time


def eventually(condition, *shown, seconds=120):
    """`shown` are playbacks, which are updated meanwhile."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
        for one in shown:
            one.update()
