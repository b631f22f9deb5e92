"""Find a scene's purest pixels, to serve as the library when there is none."""

import numpy as np

from ovdp.errors import InputError
from ovdp.models.noise import spread
from ovdp.models.unmixing.estimate import SAMPLED_PIXELS, model_pixels

_CANDIDATES = 100_000
_CHUNK = 4096
_STARTS = 4
#: Real scenes vary in dozens of faint ways. Components are counted until this share of the signal is left.
_NEGLECTED_SHARE = 1e-3
_MOST_ESTIMATED = 12


def extract_endmembers(
    cube_values: np.ndarray, count: int | None = None, seed: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Spectra (bands, count) and their pixels (count, 2) as row, column; `count` is estimated when None.

    Vertex component analysis gives several starts, N-FINDR swaps pixels into each while the simplex grows,
    and the largest simplex wins. The spectra are denoised by projection onto the signal's subspace, and are
    NaN at bands that are mostly without data.
    """
    bands, positions = _candidates(cube_values)

    def measured_at(places: np.ndarray) -> np.ndarray:
        return np.asarray(cube_values[places[:, 0], places[:, 1]][:, bands], dtype=float)

    most = min(len(positions), len(bands) + 1)
    if count is not None and not 1 <= count <= most:
        raise InputError(
            f"Cannot extract {count} endmembers from {len(positions)} pixels of {len(bands)} bands. "
            f"Ask for 1 to {most}."
        )
    sampled = positions[spread(len(positions), SAMPLED_PIXELS)]
    sample = measured_at(sampled)
    if len(sample) == 1:
        return np.asarray(cube_values[positions[0, 0], positions[0, 1]], dtype=float)[:, None], positions
    mean = np.ma.masked_invalid(sample).mean(axis=0).filled(0)
    model = model_pixels(sample)

    def spectra_at(places: np.ndarray) -> np.ndarray:
        centred = measured_at(places) - mean
        return mean + model.filled(np.nan_to_num(centred), np.isnan(centred))

    sample = spectra_at(sampled)
    powers, axes = np.linalg.eigh((sample - mean).T @ (sample - mean))
    powers, axes = powers[::-1], axes[:, ::-1]
    rank = model.rank
    if count is None:
        signal = powers[:rank] - (powers[rank:].mean() if rank < len(powers) else 0)
        left = np.cumsum(signal[::-1])[::-1]
        count = min(1 + int(np.sum(left > _NEGLECTED_SHARE * signal.sum())), _MOST_ESTIMATED, most)

    chunks = np.array_split(positions, -(-len(positions) // _CHUNK))
    scores = np.concatenate([(spectra_at(chunk) - mean) @ axes[:, : count - 1] for chunk in chunks])
    points = np.column_stack([scores / (np.abs(scores).max(initial=0) or 1), np.ones(len(scores))])
    random = np.random.default_rng(seed)
    simplices = [_grow(points, _vertex_components(points, random)) for _ in range(_STARTS)]
    chosen = positions[np.sort(max(simplices, key=lambda vertices: np.linalg.slogdet(points[vertices])[1]))]

    subspace = axes[:, : max(rank, count - 1)]
    spectra = np.full((cube_values.shape[2], count), np.nan)
    spectra[bands] = (mean + (spectra_at(chosen) - mean) @ subspace @ subspace.T).T
    return spectra, chosen


def _candidates(cube_values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bands that are mostly there, and the positions of the more complete pixels."""
    per_band = sum(np.isfinite(row).sum(axis=0) for row in cube_values)
    bands = np.flatnonzero(per_band > np.max(per_band) / 2)
    if not len(bands):
        raise InputError("The cube holds no data, so no endmembers can be extracted.")
    per_pixel = np.array([np.isfinite(row[:, bands]).sum(axis=1) for row in cube_values])
    positions = np.argwhere(per_pixel >= 0.9 * per_pixel.max())
    positions = positions[spread(len(positions), _CANDIDATES)]
    return bands, positions


def _vertex_components(points: np.ndarray, random: np.random.Generator) -> list[int]:
    """Each vertex is the extreme point along a random direction orthogonal to those already found."""
    vertices: list[int] = []
    for _ in range(points.shape[1]):
        direction = random.standard_normal(points.shape[1])
        if vertices:
            found = np.linalg.qr(points[vertices].T)[0]
            direction -= found @ (found.T @ direction)
        reach = np.abs(points @ direction)
        reach[vertices] = -1
        vertices.append(int(reach.argmax()))
    return vertices


def _grow(points: np.ndarray, vertices: list[int]) -> list[int]:
    """Swapping a point for a vertex multiplies the volume by its barycentric coordinate at that vertex."""
    for _ in range(5 * len(vertices)):
        gains = np.abs(points @ np.linalg.pinv(points[vertices]))
        gains[vertices] = 0
        point, vertex = np.unravel_index(gains.argmax(), gains.shape)
        if gains[point, vertex] <= 1 + 1e-9:
            break
        vertices[vertex] = int(point)
    return vertices
