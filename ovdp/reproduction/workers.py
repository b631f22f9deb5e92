"""Where a sweep's work is done: in this process, or on a Dask cluster."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ovdp.core.iteration.engine import Cancelled
from ovdp.errors import InputError, cause_of
from ovdp.reproduction.provenance import code_digest
from ovdp.reproduction.result import Run, Setting
from ovdp.reproduction.trial import Trial
from ovdp.scenes.cluster import connect, require_same_code

_POLL_SECONDS = 0.05


class Order(NamedTuple):
    """A trial, and the cap of each design that is still to run on it."""

    trial: Trial
    caps: dict[str, int]


#: Each piece as it is finished, with the trial of its order.
Pieces = Iterator[tuple[Trial, Run | Setting]]


def in_this_process(orders: Sequence[Order], cancelled: Cancelled) -> Pieces:
    for ordered, caps in orders:
        trial = replace(ordered)  # a copy, so that its arrays are freed before the next
        trial.make_reference(cancelled)
        if trial.reference is None:
            return
        yield ordered, trial.setting()
        for design, cap in caps.items():
            if (run := trial.run(design, cap, cancelled)) is None:
                return
            yield ordered, run


def on_cluster(address: str, orders: Sequence[Order], cancelled: Cancelled) -> Pieces:
    """Dask repeats the tasks of a worker that is lost."""
    with connect(address) as client:
        pending = {}
        with warnings.catch_warnings():
            # A user's scene goes with its task: scattered data would be lost with their worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            for place, (trial, caps) in enumerate(orders):
                submit = {"pure": False, "priority": -place}
                ready = client.submit(_with_reference, trial, code_digest(), **submit)
                pending[client.submit(Trial.setting, ready, **submit)] = trial
                pending |= {client.submit(Trial.run, ready, *task, **submit): trial for task in caps.items()}
        while pending and not cancelled():
            time.sleep(_POLL_SECONDS)
            for future in [future for future in pending if future.done()]:
                try:
                    piece = future.result()
                except Exception as error:
                    cause = " ".join(cause_of(error).split()).rstrip(".")
                    raise InputError(
                        f"The cluster at {address} failed. {cause}. "
                        "Finished runs are saved, so the same command resumes."
                    ) from error
                yield pending.pop(future), piece


def _with_reference(trial: Trial, digest: str) -> Trial:
    require_same_code(digest, code_digest())
    trial.make_reference()
    return trial
