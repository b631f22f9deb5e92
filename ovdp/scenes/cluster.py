"""Dask: a cluster on this machine, or the one at an address."""

from __future__ import annotations

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar
from warnings import catch_warnings, filterwarnings

from ovdp.core.kernels.threads import serial_blas
from ovdp.errors import InputError, cause_of
from ovdp.locations import source_digest
from ovdp.scenes.store import Piece, TileStore

if TYPE_CHECKING:
    from distributed import Client, Future

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Opens a stage by its name. What it gives takes the share that is done, and a few words on how it goes.
Progress = Callable[[str], AbstractContextManager[Callable[[float, str], None]]]

#: The parts of the package on which a tile's result depends.
COMPUTING_PARTS = ("core", "fused", "models", "comparison", "io", "scenes")

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05
_RETRIES = 2
_LOCAL_SETTINGS = {
    # Dask would have every large array mapped afresh, and NumPy makes many.
    "distributed.nanny.pre-spawn-environ": {
        "MALLOC_TRIM_THRESHOLD_": 1 << 28,
        "MALLOC_MMAP_THRESHOLD_": 1 << 25,
        "OMP_NUM_THREADS": 1,
        "MKL_NUM_THREADS": 1,
        "OPENBLAS_NUM_THREADS": 1,
    },
    "distributed.worker.profile.enabled": False,
    # A laptop that wakes from sleep has not lost its workers.
    "distributed.scheduler.worker-ttl": None,
}
_IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"


def connect(address: str) -> Client:
    from distributed import Client

    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}. Check the address, such as tcp://127.0.0.1:8786."
        ) from error


@contextmanager
def on_scheduler(address: str, progress: Progress) -> Iterator[Cluster]:
    with _without_dask_logs(), connect(address) as client:
        yield Cluster(client, f"The cluster at {address}", progress)


@contextmanager
def on_this_machine(workers: int, progress: Progress) -> Iterator[Cluster]:
    """A single worker is a thread of this process, which saves the memory of another."""
    import dask.config
    from distributed import Client, LocalCluster

    apart = {"env": {"OVDP_THREADS": "1"}, "preload": [_IGNORE_CTRL_C]} if workers > 1 else {}
    with dask.config.set(_LOCAL_SETTINGS), _without_dask_logs(), ExitStack() as stack:
        with _without_ctrl_c():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=workers > 1,
                host="127.0.0.1",
                protocol="tcp://",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,  # the tiles are sized to fit, and there is nothing to spill
                silence_logs=logging.CRITICAL,
                **apart,
            )
            client = stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
        yield Cluster(client, "A worker", progress)


@contextmanager
def _without_ctrl_c() -> Iterator[None]:
    """Processes that start meanwhile ignore it for good, and leave it to this one to end them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Whatever fails for good comes back as an exception."""
    import distributed  # noqa: F401 - its import sets the levels

    loggers = [
        logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")
    ]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with catch_warnings():
            # The sample goes with its task: scattered data would be lost with their worker.
            filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


class Cluster:
    """Dask places the tasks, repeats one that fails, and repeats those of a worker that is lost."""

    def __init__(self, client: Client, subject: str, progress: Progress) -> None:
        self._client, self._subject, self._progress = client, subject, progress
        #: How many tasks memory allows at once, where that is limited.
        self.most_at_once: int | None = None

    def threads(self) -> int:
        with self._failing():
            return sum(self._client.nthreads().values())

    def memory_of_a_thread(self) -> int | None:
        """On the worker that has least, if any has a limit."""
        workers = self._client.scheduler_info(n_workers=-1)["workers"].values()
        return min((w["memory_limit"] // w["nthreads"] for w in workers if w["memory_limit"]), default=None)

    def submit(self, function: Callable[[Item], Result], item: Item) -> Future:
        with self._failing():
            digest = source_digest(*COMPUTING_PARTS)
            return self._client.submit(_task, digest, _Call(function, item), pure=False, retries=_RETRIES)

    def result(self, future: Future) -> Any:
        with self._failing():
            return future.result()

    def call(self, stage: str, function: Callable[[Item], Result], item: Item) -> Result:
        ((_, result),) = self.map(stage, function, [item])
        return result

    def map(
        self, stage: str, function: Callable[[Item], Result], items: Sequence[Item], done: int = 0
    ) -> Iterator[tuple[Item, Result]]:
        """In the order in which they end. `done` counts those that an earlier run has finished.

        Only a few more are submitted than can run, so that results never pile up in memory.
        """
        waiting, total, pending = list(reversed(items)), done + len(items), dict[Any, Item]()
        clock, threads, asked = _TimeLeft(len(items)), 0, -1.0
        with self._progress(stage) as report:
            while waiting or pending:
                if time.monotonic() > asked + 1:  # workers come and go
                    threads, asked = self.threads(), time.monotonic()
                allowed = self.most_at_once or threads
                while waiting and len(pending) < (allowed if allowed < threads else 2 * max(threads, 1)):
                    item = waiting.pop()
                    pending[self.submit(function, item)] = item
                ended = [future for future in pending if future.done()]
                for future in ended:
                    yield pending.pop(future), self.result(future)
                    future.release()
                    clock.count()
                    done += 1
                words = clock.words(threads) if threads else ", waiting for a worker"
                report(done / total, f"{done:,} of {total:,}{words}")
                time.sleep(0 if ended else _POLL_SECONDS)

    def fill(
        self, stage: str, store: TileStore, function: Callable[[Item], Piece], items: Mapping[str, Item]
    ) -> int:
        """Store the piece of each item under its name. Returns how many were there already."""
        missing = [(name, item) for name, item in items.items() if not store.has(name)]
        kept = len(items) - len(missing)
        for (name, _), piece in self.map(stage, _OfSecond(function), missing, kept):
            store.put(name, piece)
        return kept

    @contextmanager
    def _failing(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        try:
            yield
        except InputError:
            raise
        except (KilledWorker, MemoryError) as error:
            raise InputError(
                f"{self._subject} failed on one task several times, most likely for want of memory. "
                "Give a smaller --memory or --tile."
            ) from error
        except Exception as error:
            lost = isinstance(error, CancelledError) or self._client.status != "running"
            cause = "The scheduler was lost" if lost else " ".join(cause_of(error).split()).rstrip(".")
            raise InputError(f"{self._subject} failed. {cause}.") from error


class _TimeLeft:
    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._started = self._last = time.monotonic()

    def count(self) -> None:
        self._done, self._last = self._done + 1, time.monotonic()

    def words(self, threads: int) -> str:
        """Nothing until each thread has ended a task, since those of the first round end together."""
        if self._done < threads or self._done == self._total:
            return ""
        end = self._started + (self._last - self._started) * self._total / self._done
        return f", about {format_duration(end - time.monotonic())} left"


def format_duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


class _Call:
    """Keeps Dask from reading an item's tuples and dictionaries as a graph."""

    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self.function, self.item = function, item


class _OfSecond:
    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __call__(self, pair: tuple[str, Any]) -> Any:
        return self._function(pair[1])


def require_same_code(clients_digest: str, workers_digest: str) -> None:
    if clients_digest != workers_digest:
        raise InputError("A worker has another version of ovdp. Install the same one everywhere.")


def _task(digest: str, call: _Call) -> Any:
    require_same_code(digest, source_digest(*COMPUTING_PARTS))
    with serial_blas():  # a worker's thread has one core, and BLAS rounds differently on more
        return call.function(call.item)


def require_wanted() -> None:
    """Ends a task whose client has left or was stopped. Dask cannot interrupt a thread.

    It takes private parts of Dask's worker to tell. Without them the task runs to its end.
    """
    from distributed import get_worker

    with suppress(ValueError, AttributeError, TypeError):  # not on a worker, or the parts have changed
        worker = get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
        if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed"):
            raise InterruptedError("The tile is no longer wanted.")
