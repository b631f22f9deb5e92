"""Read a job's files or sample."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ovdp.errors import InputError
from ovdp.io.contents import Cube, Graph, Library, Options, Original, Reading, Signal
from ovdp.jobs.job import Job
from ovdp.jobs.script import Script, load_script, running

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True, eq=False)
class Inputs:
    """A job's data before any simulated noise: a field for each kind of input, if it reads that kind."""

    cube: Cube | None = None
    library: Library | None = None
    graph: Graph | None = None
    signal: Signal | None = None
    picture: Original | None = None
    script: Script | None = None
    #: (rows, columns, endmembers), where the cube is known to be mixed from them and the library.
    abundances: np.ndarray | None = None
    #: The range that a sample was made for, where that is not just the range of its values.
    nominal_range: tuple[float, float] | None = None

    @property
    def arrays(self) -> dict[str, Any]:
        """The inputs as the keywords of an application."""
        keywords = {
            "observed": measured.values if (measured := self.cube or self.signal or self.picture) else None,
            "sample": self.picture and self.picture.sample,
            "library": self.library and self.library.spectra,
            "weights": self.graph and self.graph.weights,
            "coordinates": self.graph and self.graph.coordinates,
            "geographic": self.graph and self.graph.geographic,
            "problem": self.script and self.script.problem,
            "truth": self.abundances,
        }
        return {name: value for name, value in keywords.items() if value is not None}

    @property
    def readings(self) -> dict[str, Reading]:
        """What was understood of each input that there is, by its kind."""
        return {kind: part.reading for kind in _READERS if (part := getattr(self, kind)) is not None}

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(path for reading in self.readings.values() for path in reading.files))

    @property
    def notes(self) -> tuple[str, ...]:
        """Where two kinds of file were read, each note says which it is about."""
        readings = self.readings
        labelled = sum(bool(reading.files) for reading in readings.values()) > 1
        notes = (
            f"{role.capitalize()}: {note}" if labelled else note
            for role, reading in readings.items()
            for note in reading.notes
        )
        return tuple(dict.fromkeys(notes))

    @property
    def summary(self) -> str:
        """The sizes of what was read, in one sentence."""
        import numpy as np

        from ovdp.io.record import plural

        if self.script is not None:
            primal, dual = self.script.problem.primal_shapes, self.script.problem.dual_shapes
            values = plural(sum(map(math.prod, primal)), "value")
            duals = plural(len(dual), "dual variable")
            return f"A problem of {values} in {plural(len(primal), 'variable')}, with {duals}."
        if self.picture is not None:
            return f"An input of {' × '.join(map(str, self.picture.values.shape))} values."
        if self.cube is not None:
            sizes = ", ".join(map(plural, self.cube.values.shape, ("row", "column", "band")))
            spectra = "" if self.library is None else f"; {plural(len(self.library.names), 'endmember')}"
            return f"A cube of {sizes}{spectra}."
        assert self.graph is not None
        assert self.signal is not None
        weights, known = self.graph.weights, np.isfinite(self.signal.values)
        sampled = int(known.reshape(len(known), -1).any(axis=1).sum())
        times = (
            f": {plural(int(known.sum()), 'reading')} at {plural(known.shape[1], 'time')}"
            if known.ndim > 1
            else ""
        )
        directed = (weights != weights.T).nnz
        edges = (
            plural(weights.nnz, "directed edge") if directed else plural(weights.nnz // 2, "undirected edge")
        )
        name = "" if self.signal.name in ("value", "signal") else f" ({self.signal.name})"
        return (
            f"A graph of {weights.shape[0]:,} nodes and {edges}, "
            f"with a signal{name} on {sampled:,} of them{times}."
        )

    @property
    def layout(self) -> Cube | Graph | None:
        """What a result is laid out like, where it is not just arrays."""
        return self.cube or self.graph

    def running(self) -> AbstractContextManager[None]:
        """Around whatever may call a script's own operators, functions or designs."""
        return running(self.script.reading.files[0]) if self.script else nullcontext()


def load(job: Job) -> Inputs:
    """The inputs depend on `job.data` alone."""
    if job.size is not None and job.sample is None and "picture" not in job.info.reads:
        raise InputError("--size sets the size of a sample. To use a part of a cube's file, give --crop.")
    inputs = Inputs()
    for kind in job.info.reads:
        inputs = _READERS[kind](job, inputs, dict(job.options))
    return inputs


def _with_cube(job: Job, inputs: Inputs, options: Options) -> Inputs:
    if job.sample is None:
        from ovdp.io.cubes import read_cube

        return Inputs(read_cube(Path(job.source), options, run_bytes=job.info.run_bytes))
    from ovdp.io.samples import load_cube, load_mixture

    if "library" in job.info.reads:
        mixture = load_mixture(job.sample, job.size, job.seed)
        inputs = Inputs(mixture.cube, mixture.library, abundances=mixture.abundances)
    else:
        inputs = Inputs(load_cube(job.sample, job.size, job.seed))
    inputs = _cropped(inputs, options["crop"]) if options.get("crop") else inputs
    return replace(inputs, nominal_range=(0.0, 1.0))


def _cropped(inputs: Inputs, crop: str) -> Inputs:
    from ovdp.io.cubes import crop_cube

    assert inputs.cube is not None
    cube, library = crop_cube(inputs.cube, crop), inputs.library
    if library is None or inputs.abundances is None:
        return Inputs(cube)
    rows, columns, bands = [*crop.split(","), ":", ":"][:3]
    spectra = crop_cube(Cube(library.spectra.T[None]), f":,:,{bands}").values[0].T
    return Inputs(
        cube,
        replace(library, spectra=spectra, wavelengths=cube.wavelengths),
        abundances=crop_cube(Cube(inputs.abundances), f"{rows},{columns}").values,
    )


def _with_library(job: Job, inputs: Inputs, options: Options) -> Inputs:
    from ovdp.jobs.endmembers import extracted_library, picked_library

    cube = inputs.cube
    assert cube is not None
    if job.libraries:
        from ovdp.io.libraries import read_library

        library = read_library([Path(path) for path in job.libraries], options, cube)
    elif job.pixels:
        library = picked_library(cube, job.pixels)
    elif job.endmembers is None and inputs.library is not None:
        return inputs
    else:
        library = extracted_library(cube, None if job.endmembers == "auto" else job.endmembers, job.seed)
    return replace(inputs, library=library, abundances=None)


def _with_graph(job: Job, inputs: Inputs, options: Options) -> Inputs:
    if job.sample is not None:
        from ovdp.io.samples import load_graph

        graph, signal = load_graph(job.sample, job.size, job.seed)
        return Inputs(graph=graph, signal=signal)
    if job.signal is None:
        raise InputError(
            "The graph needs a signal. Name its file with --signal, also where that is the graph's own file."
        )
    from ovdp.io.graphs import read_graph

    return Inputs(graph=read_graph(Path(job.source), options))


def _with_signal(job: Job, inputs: Inputs, options: Options) -> Inputs:
    if job.signal is None:
        if job.all_times:
            raise InputError(f"--all-times needs a file with --signal: {job.source} has one time step.")
        return inputs
    from ovdp.io.signals import read_signal

    signal = read_signal(Path(job.signal), inputs.graph, options, all_times=job.all_times)
    return replace(inputs, signal=signal)


def _with_picture(job: Job, inputs: Inputs, options: Options) -> Inputs:
    from ovdp.io.samples.originals import load_original

    return Inputs(picture=load_original(job.sample, job.source, job.size, job.seed), nominal_range=(0.0, 1.0))


def _with_script(job: Job, inputs: Inputs, options: Options) -> Inputs:
    return Inputs(script=load_script(Path(job.source)))


#: Each adds one kind of input to those read before it.
_READERS = {
    "cube": _with_cube,
    "library": _with_library,
    "graph": _with_graph,
    "signal": _with_signal,
    "picture": _with_picture,
    "script": _with_script,
}
