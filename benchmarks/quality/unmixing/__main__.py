"""The quality of the unmixing models, for docs/unmixing.md.

    python -m benchmarks.quality.unmixing [reported] [tuning] [random] [jasper] [time]

Scenes from the public Jasper Ridge, Urban, Moffett and USGS files run where OVDP_DATA names their folder.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.parameters import DATA
from benchmarks.quality.unmixing import scenes
from benchmarks.quality.unmixing.baselines import fcls, tuned_sunsal_tv
from benchmarks.tables import chosen_tables, duration, machine, print_header, print_row
from ovdp import Status, Unmixing
from ovdp.io.samples import load_mixture

#: The paper's model takes many minutes to converge on a large library.
_MOST_ITERATIONS = 5000


def solved(scene: scenes.Scene, model: str) -> tuple[str, str]:
    """The SRE, with a star where the run did not converge, and the model that ran."""
    solution = Unmixing(scene.cube, scene.library, model=model).solve(iterations=_MOST_ITERATIONS)
    star = "" if solution.status == Status.CONVERGED else "*"
    return f"{scene.sre(solution.estimate):.1f}{star}", solution.application.model


def quality(title: str, half: tuple[scenes.Scenes, scenes.Scenes]) -> None:
    print_header(title, ["SRE, dB", "The paper's", "FCLS", "SUnSAL-TV", "`best`", "It chose"])
    for name, make in (half[0] | (half[1] if DATA else {})).items():
        scene = make()
        peers = scene.sre(fcls(scene.cube, scene.library)), tuned_sunsal_tv(scene)
        print_row([name, solved(scene, "paper")[0], *(f"{sre:.1f}" for sre in peers), *solved(scene, "best")])


def by_lot(seeds: range = range(200, 260)) -> None:
    """The seeds from 100 to 149 were tuned on."""
    print_header("Small random scenes", ["Scenes", "Median gain over the paper's, dB", "Losses over 0.5 dB"])
    if DATA:
        gains = []
        for scene in map(scenes.drawn_by_lot, seeds):
            paper, best = (
                Unmixing(scene.cube, scene.library, model=model).solve(iterations=_MOST_ITERATIONS)
                for model in ("paper", "best")
            )
            gains.append(scene.sre(best.estimate) - scene.sre(paper.estimate))
        losses = ", ".join(f"{gain:.1f}" for gain in sorted(gains) if gain < -0.5)
        print_row([len(gains), f"{np.median(gains):+.1f}", losses or "none"])


def file_to_file(scene: scenes.Scene, model: str, repeats: int) -> tuple[float, float]:
    """The least seconds that the command takes, and the SRE."""
    with tempfile.TemporaryDirectory() as folder:
        cube, library, out = (Path(folder, name) for name in ("cube.npy", "library.npy", "out.npz"))
        np.save(cube, scene.cube.astype(np.float32))
        np.save(library, scene.library)
        command = ["unmix", cube, "--library", library, "--model", model, "--out", out]
        seconds = []
        for _ in range(repeats):
            started = time.perf_counter()
            subprocess.run(
                [sys.executable, "-m", "ovdp", *map(str, command)], check=True, capture_output=True
            )
            seconds.append(time.perf_counter() - started)
        return min(seconds), scene.sre(np.load(out)["estimate"])


def whole_jasper() -> None:
    print_header("All of Jasper Ridge, 529 spectra", ["FCLS, dB", "`best`, dB", "From file to file"])
    if DATA:
        scene = scenes.jasper(True)
        seconds, sre = file_to_file(scene, "best", 2)
        print_row([f"{scene.sre(fcls(scene.cube, scene.library)):.2f}", f"{sre:.2f}", duration(seconds)])


def times() -> None:
    print_header("From file to file, 100 × 100 pixels", ["Scene", "The paper's", "`best`"])
    samples = {name: load_mixture(name, (100, 100, 180)) for name in ("town", "farmland")}
    cases = {
        f"{name.title()}, {sample.library.spectra.shape[1]} spectra, 180 bands": (
            scenes.mixed(sample.abundances, sample.library.spectra, 30, 0)
        )
        for name, sample in samples.items()
    }
    if DATA:
        cases["Jasper Ridge, 4 spectra, 198 bands"] = scenes.jasper(False)
        cases["Patches, 240 spectra, 224 bands"] = scenes.mixed(
            scenes.patches(100, 9, 0), scenes.usgs(), 30, 0
        )
    for name, scene in cases.items():
        repeats = 1 if scene.library.shape[1] > 100 else 3
        print_row([name, *(duration(file_to_file(scene, model, repeats)[0]) for model in ("paper", "best"))])
    print(f"\n{machine()}")


TABLES = {
    "reported": lambda: quality("Scenes that were not tuned on", scenes.REPORTED),
    "tuning": lambda: quality("Scenes that were tuned on", scenes.TUNING),
    "random": by_lot,
    "jasper": whole_jasper,
    "time": times,
}

if __name__ == "__main__":
    for table in chosen_tables(TABLES, __doc__):
        TABLES[table]()
