"""What happens when the process that forks races ends."""

import sys

import pytest

from ovdp.dashboard.fork_server import ForkServer
from tests.waiting import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="races are forked on Linux only")


@pytest.fixture
def loading(tmp_path, monkeypatch):
    """`loading("f")` gives a fork server that loads by calling f, and whose children say hello."""
    monkeypatch.syspath_prepend(tmp_path)
    servers = []

    def started(load):
        (tmp_path / "greeter.py").write_text(
            "import sys\nfrom ovdp.dashboard.fork_server import serve\n"
            f"serve({load}, lambda connection: connection.send('hello'))",
            encoding="utf-8",
        )
        servers.append(ForkServer("greeter"))
        return servers[-1]

    yield started
    for server in servers:
        server._process.kill()
        server._process.wait()
        server._socket.close()


def test_one_that_is_killed_is_started_again(loading, caplog):
    server = loading("int")
    eventually(lambda: server.has_loaded)
    server._process.kill()
    server._process.wait()
    assert server.fork() is None
    assert "ended with -9. It is started again." in caplog.text
    eventually(lambda: server.has_loaded)
    with server.fork() as connection:
        assert connection.recv() == "hello"


def test_one_that_cannot_load_is_reported_once_and_left(loading, caplog):
    server = loading("lambda: sys.exit(3)")
    first = server._process
    first.wait()
    assert [server.fork(), server.fork()] == [None, None]
    assert server._process is first
    assert caplog.text.count("ended with 3. Races run in threads") == 1
