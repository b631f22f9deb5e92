"""The quality of the denoising models, for docs/denoising.md.

    python -m benchmarks.quality.denoising [scenes] [cases] [target] [edges] [time]

The public scenes are measured where OVDP_DATA names their folder. Without it, only two bundled ones are.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.quality.denoising.baselines import hysime, robust_mnf
from benchmarks.quality.denoising.scenes import (
    NOISES,
    REPORTED,
    TUNING,
    add_noise,
    available,
    mpsnr,
    scene,
    whole_indian_pines,
)
from benchmarks.tables import chosen_tables, duration, machine, print_header, print_row
from ovdp import Denoising

#: Where the paper's model is stopped if it has not converged. Its MPSNR has long been still by then.
ITERATIONS = 1500
MNF_THRESHOLDS = (0.95, 1.05, 1.25, 1.5, 2.0)
CASES = ("even", "mixed", "paper", "faint", "impulses", "rows")
Rows = Iterator[list[str]]


def outputs(noisy: np.ndarray, model: str) -> dict[str, np.ndarray]:
    return Denoising(noisy, model=model).solve(iterations=ITERATIONS).outputs


def quality(clean: np.ndarray, kind: str, model: str) -> float:
    return mpsnr(outputs(add_noise(clean, kind), model)["estimate"], clean)


def tuned_threshold() -> float:
    scores = [
        [
            mpsnr(estimate, scene(name))
            for estimate in robust_mnf(add_noise(scene(name), kind), MNF_THRESHOLDS)
        ]
        for name, kind in product(available(TUNING), NOISES)
    ]
    return MNF_THRESHOLDS[np.mean(scores, axis=0).argmax()]


def scene_rows() -> Rows:
    threshold = tuned_threshold()
    methods: list[Callable[[np.ndarray], np.ndarray]] = [
        hysime,
        lambda noisy: outputs(noisy, "paper")["estimate"],
        lambda noisy: robust_mnf(noisy, (threshold,))[0],
        lambda noisy: outputs(noisy, "best")["estimate"],
    ]
    for half, names in (("reported", REPORTED), ("tuning", TUNING)):
        scores = []
        for name in available(names):
            clean = scene(name)
            scores.append(
                [[mpsnr(method(add_noise(clean, kind)), clean) for kind in NOISES] for method in methods]
            )
            size = " × ".join(map(str, clean.shape))
            yield [f"{name}, {size}", *(" / ".join(f"{score:.1f}" for score in each) for each in scores[-1])]
        yield [f"**Mean of the {half} half**", *(f"**{mean:.1f}**" for mean in np.mean(scores, axis=(0, 2)))]


def case_rows() -> Rows:
    """The gain of `best` over the paper's model on the reported half: its mean, and the least."""
    for bands in (1, 3, 4, 9, 32, None):
        # The corner of a scene keeps the time in bounds.
        cubes = [scene(name, bands)[:64, :64] for name in available(REPORTED)]
        cells = []
        for kind in CASES:
            gains = [quality(clean, kind, "best") - quality(clean, kind, "paper") for clean in cubes]
            cells.append(f"{np.mean(gains):+.1f} ({min(gains):+.1f})")
        yield [str(bands or "All"), *cells]


def depth_kept(clean: np.ndarray, kind: str, model: str, depth: float) -> list[float]:
    """For three targets of 2 × 2 pixels, each with a Gaussian absorption 7 bands wide at half depth."""
    rows, columns, bands = clean.shape
    targets, marked = [], clean.copy()
    for down, across, along in ((0.2, 0.6, 0.62), (0.5, 0.8, 0.3), (0.7, 0.35, 0.8)):
        row, column = int(down * rows), int(across * columns)
        shape = depth * np.exp(-0.5 * ((np.arange(bands) - int(along * bands)) / 3) ** 2)
        targets.append((np.s_[row : row + 2, column : column + 2], shape))
        marked[targets[-1][0]] -= shape
    left = clean - outputs(add_noise(marked, kind), model)["estimate"]
    return [float(left[place].mean(axis=(0, 1)) @ shape / (shape @ shape)) for place, shape in targets]


def target_rows() -> Rows:
    cubes = [scene(name)[:50, :50] for name in available(REPORTED)]
    for depth, model in product((0.2, 0.1), ("paper", "best")):
        kept = ([depth_kept(clean, kind, model, depth) for clean in cubes] for kind in NOISES)
        yield [str(depth), model, *(f"{np.mean(shares):.0%} ({np.min(shares):.0%})" for shares in kept)]


def edge_rows() -> Rows:
    """Indian Pines as it is. Its roads and the edges of its fields run nearly along the columns and rows."""
    cube = whole_indian_pines()
    for model in ("paper", "best"):
        parts = outputs(cube, model)
        cells = [f"{np.sqrt(np.mean(parts['stripes'] ** 2)):.4f}"]
        # How much of the contrast between neighbouring columns, and rows, is still there.
        for axis in (0, 1):
            before, after = (np.diff(x.mean(axis=axis), axis=0) for x in (cube, parts["estimate"]))
            cells.append(f"{np.sum(before * after) / np.sum(before**2):.1%}")
        yield [model, *cells]


def time_rows() -> Rows:
    """The whole command, the best of three runs after one that compiles."""
    clean = scene("Indian Pines")[:, :, np.linspace(0, 175, 200).round().astype(int)]
    with tempfile.TemporaryDirectory() as folder:
        for model in ("paper", "best"):
            cells = []
            for kind in ("even", "mixed"):
                np.save(source := Path(folder, "noisy.npy"), add_noise(clean, kind))
                command = [
                    "-m",
                    "ovdp",
                    "denoise",
                    source,
                    "--model",
                    model,
                    "--out",
                    Path(folder, "clean.npy"),
                ]
                seconds = []
                for _ in range(4):
                    start = time.perf_counter()
                    subprocess.run([sys.executable, *map(str, command)], check=True, capture_output=True)
                    seconds.append(time.perf_counter() - start)
                cells.append(duration(min(seconds[1:])))
            yield [model, *cells]


def main() -> None:
    tables: dict[str, tuple[list[str], Callable[[], Rows]]] = {
        "scenes": (["MPSNR, dB: " + " / ".join(NOISES), "HySime", "paper", "Robust MNF", "best"], scene_rows),
        "cases": (["Bands", *CASES], case_rows),
        "target": (["Depth", "Model", *NOISES], target_rows),
        "edges": (["Model", "RMS of the stripes", "Kept across columns", "Kept across rows"], edge_rows),
        "time": (["Model", "even", "mixed"], time_rows),
    }
    for name in chosen_tables(tables, __doc__):
        headings, rows = tables[name]
        print_header(name, headings)
        for row in rows():
            print_row(row)
    print(f"\n{machine()}")


if __name__ == "__main__":
    main()
