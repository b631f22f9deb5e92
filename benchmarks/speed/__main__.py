"""The cost of an iteration, for docs/speed.md.

python -m benchmarks.speed [peers] [general] [growth] [designs] [processes]
"""

import time
from collections.abc import Callable
from statistics import median

import numpy as np

from benchmarks.speed import peers, plain, processes, workloads
from benchmarks.speed.general import general_path
from benchmarks.speed.timing import agreeing, medians, peer, product
from benchmarks.tables import chosen_tables, duration, machine, print_header, print_row
from ovdp import Problem, iterate, solve


def _compare(work: str, ours: float, name: str, theirs: float, target: str = "") -> None:
    share = target.startswith("at most")
    ratio = f"{ours / theirs:.2f} of its time" if share else f"{theirs / ours:.1f} times as fast"
    print_row([work, duration(ours), name, duration(theirs), ratio, target])


def beside_peers() -> None:
    print_header("Beside the peers", ["Work", "OVDP", "Peer", "Its time", "Ratio", "Target"])
    cube = workloads.denoising()
    ours, copying, numpy, pyproximal, jax = medians(
        product(cube, "ovdp2", 60),
        peer(plain.copy_eight_cubes(cube), 30),
        peer(agreeing(plain.denoise(cube), cube, 20), 3),
        peer(agreeing(peers.pyproximal_denoise(cube), cube, 20), 1),
        peer(agreeing(peers.jax_denoise(cube), cube, 20), 8),
    )
    work = "Denoising 120 × 120 × 176"
    _compare(work, ours, "plain float32 NumPy", numpy, "8")
    _compare(work, ours, "PyProximal's `PrimalDual`", pyproximal, "100")
    _compare(work, ours, "jitted JAX", jax)
    _compare(work, ours, "NumPy copying eight cubes", copying, "at most 0.75")

    mixture = workloads.unmixing()
    ours, numpy = medians(
        product(mixture, "ovdp2", 300), peer(agreeing(plain.unmix(mixture), mixture, 20), 4)
    )
    _compare("Unmixing 307 × 307 × 162, 6 spectra", ours, "plain float32 NumPy", numpy, "40")

    library, name = workloads.large_library()
    mixture = workloads.unmixing(100, library)
    agreeing(plain.unmix(mixture), mixture, 20)
    ours, products = medians(product(mixture, "ovdp2", 12), peer(plain.library_products(mixture), 12))
    _compare(f"Unmixing 100 × 100, {name}", ours, "its two matrix products", products, "at most 1.5")

    graph = workloads.graph()
    ours, numpy = medians(
        product(graph, "ovdp2", 3000), peer(agreeing(plain.recover(graph), graph, 100), 1000)
    )
    _compare("Graph of 2000 nodes", ours, "NumPy with SciPy sparse", numpy, "2.5")
    _beside_clarabel()


def _beside_clarabel() -> None:
    graph = workloads.graph()
    runs = []
    for _ in range(3):
        started = time.perf_counter()
        optimum = peers.clarabel_recover(graph)
        runs.append(time.perf_counter() - started)
    for design in ("ovdp2", "auto"):
        states = iterate(graph, design, tolerance=0)
        count = next(s.iterations for s in states if np.sqrt(np.mean((s.primal[0] - optimum) ** 2)) < 0.001)
        ours = median(
            solve(workloads.graph(), design, iterations=count, tolerance=0).seconds for _ in range(5)
        )
        _compare(f"That graph to RMSE 0.001, `{design}`", ours, "CVXPY with Clarabel", median(runs))


def growth() -> None:
    print_header("Ten times the size", ["Work", "Small", "Large", "Ratio (target: at most 15)"])
    pairs: dict[str, tuple[Callable[[], Problem], Callable[[], Problem]]] = {
        "Denoising 120 × 120 × 176 and 380 × 380 × 176": (
            workloads.denoising,
            lambda: workloads.denoising((380, 380, 176)),
        ),
        "Unmixing 307 × 307 and 971 × 971": (workloads.unmixing, lambda: workloads.unmixing(971)),
        "Graphs of 2000 and 20 000 nodes": (workloads.graph, lambda: workloads.graph(20_000)),
        "Graphs of 100 000 and 1 000 000 nodes": (
            lambda: workloads.graph(100_000),
            lambda: workloads.graph(1_000_000),
        ),
    }
    for work, builders in pairs.items():
        small, large = (_with_set_up(build()) for build in builders)
        print_row([work, duration(small), duration(large), f"{large / small:.1f}"])


def _with_set_up(problem: Problem, count: int = 200) -> float:
    """The solver's clock counts the norms each time, though they are found once."""
    return median(solve(problem, "ovdp2", iterations=count, tolerance=0).seconds for _ in range(3)) / count


def designs() -> None:
    names = ("ovdp2", "sp:0.1", "auto", "asp", "pdp:0.1", "asp:fista", "pdp:0.1:fista")
    print_header("An iteration of each design", ["Work", *(f"`{name}`" for name in names)])
    problems: dict[str, tuple[Problem, int]] = {
        "Denoising 64 × 64 × 64": (workloads.denoising((64, 64, 64)), 100),
        "Unmixing 100 × 100 × 162": (workloads.unmixing(100), 200),
        "Graph of 2000 nodes": (workloads.graph(), 1000),
    }
    for work, (problem, count) in problems.items():
        counts = [max(count // (10 ** (("fista" in name) + ("pdp" in name))), 1) for name in names]
        first, *others = medians(*(product(problem, *each) for each in zip(names, counts, strict=True)))
        print_row([work, duration(first), *(f"× {float(f'{other / first:.2g}'):g}" for other in others)])


def whole_processes() -> None:
    print_header("Whole commands", ["Work", "Measured", "Target"])
    print_row(
        ["`ovdp graph` on 500 nodes, start to end", duration(processes.graph_command_seconds()), "under 2 s"]
    )
    for design, target in (("ovdp2", "at most 12"), ("auto", "")):
        cubes = processes.denoising_peak_in_cubes(design)
        print_row([f"Peak memory of `ovdp denoise`, `{design}`", f"{cubes:.1f} float32 cubes", target])


PARTS = {
    "peers": beside_peers,
    "general": general_path,
    "growth": growth,
    "designs": designs,
    "processes": whole_processes,
}

if __name__ == "__main__":
    parts = chosen_tables(PARTS, __doc__)
    print(machine("scipy", "pyproximal", "jax", "clarabel"))
    for part in parts:
        PARTS[part]()
