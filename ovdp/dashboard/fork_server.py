"""A process that has loaded the kernels, and forks a copy of itself for each race that the server hands out.

The server itself has threads, and so cannot fork. The fork server of `multiprocessing` would run the page's
script in each child, since Streamlit makes that the main module.
"""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

_log = logging.getLogger(__name__)


class ForkServer:
    """Runs the module `main`, which calls `serve`. It ends with this process, as its children do."""

    def __init__(self, main: str) -> None:
        self._main, self._lock = main, threading.Lock()
        self._start()

    def _start(self) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", self._main],
                stdin=theirs.fileno(),
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            )

    def fork(self) -> Connection | None:
        """The connection to a new child; None while the kernels are loading, or if the process has gone."""
        with self._lock, suppress(OSError):
            if self._process.poll() is not None:
                self._replace_process()
            elif self.has_loaded:
                ours, theirs = socket.socketpair()
                with ours, theirs:
                    socket.send_fds(self._socket, [b"."], [theirs.fileno()])
                    return Connection(ours.detach())
        return None

    def _replace_process(self) -> None:
        """One that ended while it loaded would only do so again."""
        if self._socket.fileno() < 0:
            return
        again = self.has_loaded
        self._socket.close()
        outlook = "It is started again." if again else "Races run in threads, which is slower for a class."
        _log.warning("The process that forks races ended with %d. %s", self._process.returncode, outlook)
        if again:
            self._start()

    @property
    def has_loaded(self) -> bool:
        with suppress(OSError):
            return bool(self._socket.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT))
        return False


def serve(load: Callable[[], object], child: Callable[[Connection], object]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server
    load()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # nobody waits for the children
    with socket.socket(fileno=0) as server, suppress(OSError):
        server.send(b".")
        while descriptors := socket.recv_fds(server, 1, 1)[1]:
            if os.fork() == 0:
                try:
                    child(Connection(descriptors[0]))
                finally:
                    os._exit(0)
            os.close(descriptors[0])
