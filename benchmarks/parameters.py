"""What it costs to estimate the noise instead of knowing it, for docs/method.md.

    python -m benchmarks.parameters [denoise] [unmix] [graph] [stripe-weight] [radius]

The public Jasper Ridge, Urban, Moffett and Molene files are measured too where OVDP_DATA names their folder.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from benchmarks.tables import chosen_tables, print_header, print_row
from ovdp.io.neighbours import neighbour_graph
from ovdp.io.samples import load_cube, load_graph, load_mixture, samples_for
from ovdp.models.application import Application, Solution
from ovdp.models.denoising.application import Denoising
from ovdp.models.denoising.simulation import add_mixed_noise, paper_radii
from ovdp.models.graph.application import GraphRecovery
from ovdp.models.graph.simulation import paper_radius, sample_with_noise
from ovdp.models.unmixing.application import Unmixing
from ovdp.models.unmixing.simulation import add_gaussian_noise
from ovdp.models.values import decibels, full_range

DATA = Path(os.environ["OVDP_DATA"]) if os.environ.get("OVDP_DATA") else None
SIGMAS = (0.02, 0.05, 0.1)
SIGMA_HEADINGS = [f"σ = {sigma}" for sigma in SIGMAS]


def public(name: str) -> dict[str, Any]:
    assert DATA is not None
    return loadmat(DATA / name, simplify_cells=True)


def as_image(columns: np.ndarray) -> np.ndarray:
    side = round(columns.shape[1] ** 0.5)
    return columns.T.reshape(side, side, -1, order="F").astype(float)


def solved(application: Application, iterations: int) -> Solution:
    return application.solve("auto", iterations=iterations)


def quality(application: Application, iterations: int = 1500) -> float:
    value = solved(application, iterations).quality
    assert value is not None
    return value


def mean_and_worst(gains: Sequence[float]) -> str:
    return f"{np.mean(gains):+.1f} ({min(gains):+.1f})"


def cubes() -> Iterator[tuple[str, np.ndarray]]:
    yield "Indian Pines 48 × 48 × 32", load_cube("indian-pines", (48, 48, 32)).values
    yield "Indian Pines 24 × 24 × 176", load_cube("indian-pines", (24, 24, 176)).values
    yield "Town 48 × 48 × 32", load_cube("clean-town", (48, 48, 32)).values
    yield "Town 64 × 64 × 3", load_cube("clean-town", (64, 64, 3)).values
    if DATA:
        yield (
            "Jasper Ridge 48 × 48 × 33",
            as_image(public("jasper/jasperRidge2_R198.mat")["Y"])[20:68, 20:68, ::6],
        )
        yield "Moffett 32 × 32 × 63", public("moffett/Moffett_vca.mat")["data"][:32, :32, ::3]


def denoising_rows() -> Iterator[list[str]]:
    for name, clean in cubes():
        span, cells = full_range(clean), []
        for sigma in SIGMAS:
            gains = []
            for share, stripe_size in ((0, 0), (0.1, 0.2), (0.2, 0)):
                noisy = add_mixed_noise(
                    clean, span, sigma=sigma, outlier_share=share, stripe_size=stripe_size, horizontal=True
                )
                epsilon, eta = paper_radii(noisy, span, sigma, share)
                known = Denoising(
                    noisy,
                    epsilon=epsilon,
                    eta=eta,
                    stripes="horizontal" if stripe_size else None,
                    truth=clean,
                )
                gains.append(quality(Denoising(noisy, truth=clean)) - quality(known))
            cells.append(" / ".join(f"{gain:+.1f}" for gain in gains))
        yield [name, *cells]


def stripe_weight_rows(weights: Sequence[float]) -> Iterator[list[str]]:
    for (name, clean), stripe_size in product(cubes(), (0, 0.2)):
        span = full_range(clean)
        noisy = add_mixed_noise(clean, span, stripe_size=stripe_size)
        epsilon, eta = paper_radii(noisy, span, 0.05, 0.1)
        runs = (Denoising(noisy, epsilon=epsilon, eta=eta, stripe_weight=w, truth=clean) for w in weights)
        yield [name, "yes" if stripe_size else "no", *(f"{quality(run, 20_000):.1f}" for run in runs)]


def mixtures() -> Iterator[tuple[str, np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """Name, cube, library, true abundances, and the matrix that sums the library's spectra by material."""
    for name in ("town", "farmland"):
        scene = load_mixture(name, (32, 32, 162))
        spectra = scene.library.spectra
        yield name.title(), scene.cube.values, spectra, scene.abundances, np.eye(spectra.shape[1])
    if DATA:
        urban = public("urban/end6_groundTruth.mat")
        truth = as_image(urban["A"])[::10, ::10]
        yield "Urban, mixed from its reference", truth @ urban["M"].T, urban["M"], truth, np.eye(6)
        jasper, large = public("jasper/Jasper_GT.mat"), public("jasper/spectral_library_jasperRidge.mat")
        truth = as_image(jasper["A"])[::7, ::7]
        measured = as_image(public("jasper/jasperRidge2_R198.mat")["Y"])[::7, ::7] / 5000
        groups = np.repeat(np.eye(4), [large[f"lib{number}"].shape[1] for number in (1, 2, 3, 4)], axis=0)
        yield "Jasper Ridge, as measured", measured, jasper["M"], truth, np.eye(4)
        yield "Jasper Ridge, as measured", measured, large["A"], truth, groups
        yield (
            "Jasper Ridge, mixed from the library",
            truth @ large["A"][:, [5, 200, 300, 500]].T,
            large["A"],
            truth,
            groups,
        )


def abundance_snr(application: Unmixing, truth: np.ndarray, groups: np.ndarray) -> float:
    errors = solved(application, 10_000).estimate @ groups - truth
    return decibels(np.sum(errors**2) / np.sum(truth**2))


def unmixing_rows() -> Iterator[list[str]]:
    for name, clean, library, truth, groups in mixtures():
        cells = []
        for sigma in SIGMAS:
            # In counts, as many instruments give them.
            noisy, spectra = 10_000 * add_gaussian_noise(clean, sigma), 10_000 * library
            known, found = (
                abundance_snr(Unmixing(noisy, spectra, sigma=given), truth, groups)
                for given in (10_000 * sigma, None)
            )
            cells.append(f"{found - known:+.1f} ({found:.1f})")
        yield [name, str(library.shape[1]), *cells]


def radius_rows(factors: Sequence[float]) -> Iterator[list[str]]:
    for name, clean, library, truth, groups in mixtures():
        noisy = add_gaussian_noise(clean, 0.05)
        chosen = Unmixing(noisy, library).parameters
        floor = chosen["smallest_feasible_epsilon"]
        radii = (np.sqrt(floor**2 + factor * (chosen["epsilon"] ** 2 - floor**2)) for factor in factors)
        qualities = (
            abundance_snr(Unmixing(noisy, library, epsilon=radius), truth, groups) for radius in radii
        )
        yield [name, str(library.shape[1]), *(f"{value:.1f}" for value in qualities)]


def graphs() -> Iterator[tuple[str, Any, np.ndarray]]:
    for sample in samples_for("graph"):
        graph, signal = load_graph(sample.name)
        yield sample.title, graph.weights, signal.values
    graph, signal = load_graph("sensor", (800,))
    assert graph.coordinates is not None
    yield "Sensor graph, smooth signal", graph.weights, np.sin(5 * graph.coordinates).prod(axis=1)
    graph.weights.data *= np.random.default_rng(0).random(graph.weights.nnz) < 0.7
    yield "Sensor graph, directed", graph.weights, signal.values
    if DATA:
        stations = public("molene/gsp_molene_data.mat")["gsp_molene_graphs"][1]
        hours = stations["data"] if np.ndim(stations["data"][0]) == 1 else stations["data"][0]
        weights = neighbour_graph(stations["coords"][:, :2], 5, False)
        yield "Molene temperatures", weights, hours[:, np.isfinite(hours).sum(axis=0).argmax()]


def graph_rows() -> Iterator[list[str]]:
    for (name, weights, clean), rate in product(graphs(), (0.2, 0.5, 1)):
        span, cells = full_range(clean), []
        for sigma in SIGMAS:
            gains = []
            for seed in range(5):
                noisy = sample_with_noise(clean, span, sigma=sigma, rate=rate, seed=seed)
                known, found = (
                    quality(GraphRecovery(weights, noisy, epsilon=radius, truth=clean), 5000)
                    for radius in (paper_radius(noisy, span, sigma), None)
                )
                gains.append(found - known)
            cells.append(mean_and_worst(gains))
        yield [name, str(len(clean)), f"{rate:.0%}", *cells]


def main() -> None:
    weights, factors = (0.005, 0.05, 0.15, 0.5), (0.1, 0.3, 1, 3, 10)
    tables: dict[str, tuple[list[str], Callable[[], Iterator[list[str]]]]] = {
        "denoise": (["Scene", *SIGMA_HEADINGS], denoising_rows),
        "unmix": (["Scene", "Spectra", *SIGMA_HEADINGS], unmixing_rows),
        "graph": (["Graph", "Nodes", "Sampled", *SIGMA_HEADINGS], graph_rows),
        "stripe-weight": (
            ["Scene", "Stripes", *(f"λ = {w}" for w in weights)],
            lambda: stripe_weight_rows(weights),
        ),
        "radius": (
            ["Scene", "Spectra", *(f"× {factor}" for factor in factors)],
            lambda: radius_rows(factors),
        ),
    }
    for name in chosen_tables(tables, __doc__):
        headings, rows = tables[name]
        print_header(name, headings)
        for row in rows():
            print_row(row)


if __name__ == "__main__":
    main()
