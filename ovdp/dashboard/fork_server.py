"""A process that has loaded the kernels, and forks a copy of itself for each race that the server hands out.

The server itself has threads, and so cannot fork. The fork server of `multiprocessing` would run the page's
script in each child, since Streamlit makes that the main module.
"""

import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection


class ForkServer:
    """Runs the module `main`, which calls `serve`. It ends with this process, as its children do."""

    def __init__(self, main: str) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", main],
                stdin=theirs.fileno(),
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            )

    def fork(self) -> Connection | None:
        """The connection to a new child; None while the kernels are loading, or if the process has gone."""
        if not self.ready:
            return None
        ours, theirs = socket.socketpair()
        with ours, theirs:
            try:
                socket.send_fds(self._socket, [b"."], [theirs.fileno()])
            except OSError:
                return None
            return Connection(ours.detach())

    @property
    def ready(self) -> bool:
        watch = select.poll()
        watch.register(self._socket, select.POLLIN)
        return bool(watch.poll(0)) and self._process.poll() is None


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
