"""The order in which tabs are drawn."""

import threading

import pytest

from ovdp.dashboard import redraws
from ovdp.dashboard.redraws import CLICK, TIMED, RedrawQueue
from tests.waiting import eventually


def queued(queue, done, name, patience):
    def draw():
        with queue.turn(patience):
            done.append(name)

    before, thread = len(queue._waiting), threading.Thread(target=draw)
    thread.start()
    eventually(lambda: len(queue._waiting) > before or name in done)
    return thread


@pytest.mark.parametrize(
    ("patience", "order"),
    [(600, ["click", "second click", "timed"]), (1e-9, ["timed", "click", "second click"])],
)
def test_clicks_go_first_until_a_timed_redraw_has_waited_long(monkeypatch, patience, order):
    monkeypatch.setattr(redraws, "_LONGEST_TURN_SECONDS", 600)
    queue, done = RedrawQueue(), []
    with queue.turn(TIMED):
        with queue.turn(TIMED):  # a fragment inside its page does not wait for itself
            names = ("timed", "click", "second click")
            threads = [queued(queue, done, name, patience if name == "timed" else CLICK) for name in names]
        assert done == []
    for thread in threads:
        thread.join()
    assert done == order


def test_a_slow_redraw_holds_up_neither_the_next_nor_a_solver():
    queue, done = RedrawQueue(), []
    with queue.turn(CLICK):
        queue.give_way()
        queued(queue, done, "next", TIMED).join(60)
        assert done == ["next"]


def test_a_solver_waits_for_a_click_but_not_for_a_timed_redraw(monkeypatch):
    monkeypatch.setattr(redraws, "_LONGEST_TURN_SECONDS", 600)
    queue = RedrawQueue()
    for clicked in (False, True):
        solver = threading.Thread(target=queue.give_way)
        with queue.turn(CLICK if clicked else TIMED):
            solver.start()
            solver.join(0.05 if clicked else 60)
            assert solver.is_alive() == clicked
        solver.join(60)
        assert not solver.is_alive()


def test_a_redraw_that_fails_frees_its_turn(monkeypatch):
    monkeypatch.setattr(redraws, "_LONGEST_TURN_SECONDS", 600)
    queue, done = RedrawQueue(), []
    with pytest.raises(KeyError), queue.turn(CLICK):
        raise KeyError
    queued(queue, done, "next", TIMED).join(60)
    assert done == ["next"]
