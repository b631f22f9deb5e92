"""The noise in a sampled graph signal, and the radius that follows from it.

`weights` is the square weight matrix, and `observed` is NaN where a node is not sampled.
"""

import numpy as np
from scipy.sparse import csr_array

from ovdp.models.noise import robust_sigma, spread

_CENTRES = 2000  # samples examined, however large the graph
_NEAREST = 3
_EDGES_FOLLOWED = 12
_NODES_REACHED = 60
_LONGEST_WALK = 8
_DENSE_NODES = 500


def estimate_sigma(weights: csr_array, observed: np.ndarray) -> float:
    """The noise's standard deviation; 0 where no two samples are near enough to show it.

    Differences between near samples hold the signal's slope as well as the noise, which matters on a coarse
    graph. A smooth-field model sees through the slope, but takes jumps for noise. Each errs upward, so the
    smaller is taken.
    """
    values = np.asarray(observed, dtype=float)
    sampled = np.isfinite(values)
    if sampled.sum() < 2 or np.ptp(values[sampled]) == 0:
        return 0.0
    directed = abs(csr_array(weights, dtype=float))
    links = csr_array(directed + directed.T)
    sigma = _from_near_samples(links, values, sampled)
    if sigma > 0 and len(values) <= _DENSE_NODES and sampled.sum() >= 4:
        sigma = min(sigma, _from_smooth_field(links.toarray(), values, sampled))
    return sigma


def default_radius(observed: np.ndarray, sigma: float) -> float:
    """The paper's radius, 0.9 σ √samples."""
    return 0.9 * sigma * int(np.isfinite(observed).sum()) ** 0.5


def _strongest(matrix: csr_array, count: int) -> csr_array:
    """The `count` largest entries of each row, scaled to sum to one."""
    matrix.eliminate_zeros()
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    order = np.lexsort((-matrix.data, rows))
    kept = order[np.arange(len(rows)) - matrix.indptr[rows] < count]
    shares = matrix.data[kept] / np.bincount(rows[kept], matrix.data[kept])[rows[kept]]
    return csr_array((shares, (rows[kept], matrix.indices[kept])), shape=matrix.shape)


def _from_near_samples(links: csr_array, values: np.ndarray, sampled: np.ndarray) -> float:
    """Compare samples with those that a short random walk from them most often reaches."""
    centres = np.flatnonzero(sampled)[spread(int(sampled.sum()), _CENTRES)]
    shape = (len(centres), len(values))
    reach = csr_array((np.ones(len(centres)), (np.arange(len(centres)), centres)), shape=shape)
    for _ in range(_LONGEST_WALK):
        frontier = np.unique(reach.indices)
        reach = _strongest(
            reach + reach[:, frontier] @ _strongest(links[frontier], _EDGES_FOLLOWED), _NODES_REACHED
        )
        rows = np.repeat(np.arange(len(centres)), np.diff(reach.indptr))
        others = sampled[reach.indices] & (reach.indices != centres[rows])
        if others.sum() >= 1.5 * _NEAREST * len(centres):
            break
    near = _strongest(csr_array((reach.data * others, reach.indices, reach.indptr), shape=shape), _NEAREST)
    counts = np.diff(near.indptr)
    rows = np.repeat(np.arange(len(centres)), counts)
    steps = values[centres[rows]] - values[near.indices]
    if not len(steps):
        return 0.0
    found = counts > 0
    # From the mean of the near samples, a steady slope partly cancels, but more jumps intrude.
    departures = np.bincount(rows, steps, len(centres))[found] / np.sqrt(counts * (counts + 1.0))[found]
    pairwise, central = robust_sigma(steps / 2**0.5) ** 2, robust_sigma(departures) ** 2
    # About as much slope is left as has cancelled. A gap of a tenth can be chance.
    slope = np.clip(pairwise - 1.1 * central, 0, 0.75 * central)
    return float(np.sqrt(min(pairwise, central - slope)))


def _from_smooth_field(links: np.ndarray, values: np.ndarray, sampled: np.ndarray) -> float:
    """The posterior mean of the white noise on a Gaussian field whose spectrum falls as a power law."""
    frequencies, modes = np.linalg.eigh(np.diag(links.sum(axis=1)) - links)
    frequencies = np.maximum(frequencies / frequencies.mean(), 0) + 1 / len(values)
    count = int(sampled.sum())
    # Coordinates orthogonal to the constant, so that the signal's level plays no part.
    contrasts = np.linalg.qr(np.ones((count, 1)), mode="complete")[0][:, 1:]
    modes, data = contrasts.T @ modes[sampled], contrasts.T @ values[sampled]
    sigmas, evidence = [], []
    for decay in (1.5, 2, 3):
        powers, axes = np.linalg.eigh((modes / frequencies**decay) @ modes.T)
        noise = np.geomspace(0.1 * max(powers[0], 1e-12 * powers[-1]), 3 * powers[-1], 60)
        variances = np.maximum(powers, 0) + noise[:, None]
        scales = np.mean((axes.T @ data) ** 2 / variances, axis=1)
        sigmas.append(np.sqrt(scales * noise))
        evidence.append(-0.5 * (np.log(variances).sum(axis=1) + (count - 1) * np.log(scales)))
    return float(np.average(sigmas, weights=np.exp(np.array(evidence) - np.max(evidence))))
