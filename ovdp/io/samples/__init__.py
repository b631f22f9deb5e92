"""The bundled samples: clean data for each application, in the types that the readers return."""

from ovdp.io.samples.catalogue import SAMPLES, Sample, samples_for
from ovdp.io.samples.cubes import load_cube, load_mixture
from ovdp.io.samples.graphs import load_graph

__all__ = ["SAMPLES", "Sample", "load_cube", "load_graph", "load_mixture", "samples_for"]
