"""The sample cubes, for denoising and unmixing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ovdp.io.contents import Cube, Library, Reading
from ovdp.io.samples.catalogue import Size, find_sample, random_generator, read_asset
from ovdp.models.noise import spread

#: In the farmland's library, but not in its scene.
_ABSENT_MATERIALS = (
    "Tile roof",
    "Metal roof",
    "Asphalt road",
    "Charred wood",
    "Gravel",
    "Composite shingle",
    "Wood shingle",
    "Glass",
    "Paint 1",
    "Paint 2",
    "Paint 3",
    "Paint 4",
)


@dataclass(frozen=True, eq=False)
class Mixture:
    """A scene without noise: `cube.values` is `abundances @ library.spectra.T`."""

    cube: Cube
    library: Library
    abundances: np.ndarray  # (rows, columns, spectra); non-negative, and each pixel sums to one


def load_cube(name: str, size: Sequence[int] | None = None, seed: int = 0) -> Cube:
    """A denoising sample of `size` (rows, columns, bands), with values in [0, 1]."""
    sample = find_sample(name, "denoise")
    shape = sample.checked_size(size)
    reading = Reading(notes=(sample.description, sample.credit))
    if name == "indian-pines":
        return _indian_pines(shape, reading)
    cube = _mix("town", shape, seed, reading).cube
    return Cube(cube.values / cube.values.max(), cube.wavelengths, "nm", reading=reading)


def load_mixture(name: str, size: Sequence[int] | None = None, seed: int = 0) -> Mixture:
    """An unmixing sample of `size` (rows, columns, bands), in reflectance. The seed picks the layout."""
    sample = find_sample(name, "unmix")
    return _mix(name, sample.checked_size(size), seed, Reading(notes=(sample.description, sample.credit)))


def _indian_pines(shape: Size, reading: Reading) -> Cube:
    rows, columns, bands = shape
    asset = read_asset("indian_pines")
    kept = spread(len(asset["wavelengths"]), bands)
    counts = asset["counts"][kept].transpose(1, 2, 0).astype(float)
    # Radiance falls a hundredfold along the spectrum, and a few roofs are far brighter than the fields.
    low, high = np.percentile(counts, [0.1, 99.9], axis=(0, 1))
    values = np.clip((counts[:rows, :columns] - low) / (high - low), 0, 1)
    return Cube(np.ascontiguousarray(values), asset["wavelengths"][kept], "nm", reading=reading)


def _mix(scene: str, shape: Size, seed: int, reading: Reading) -> Mixture:
    from ovdp.io.samples.scenes import draw_farmland, draw_market_garden, draw_town

    rows, columns, bands = shape
    draw = {"town": draw_town, "farmland": draw_farmland, "market-garden": draw_market_garden}[scene]
    absent = _ABSENT_MATERIALS if scene == "farmland" else ()
    maps = draw(max(rows, columns), random_generator(seed))
    names = (*maps, *absent)
    abundances = np.zeros((rows, columns, len(names)))
    for index, cover in enumerate(maps.values()):
        abundances[:, :, index] = cover[:rows, :columns]

    asset = read_asset("materials")
    kept = spread(len(asset["wavelengths"]), bands)
    spectra = asset["spectra"][kept][:, [list(asset["names"]).index(name) for name in names]]
    library = Library(spectra.astype(float), names, asset["wavelengths"][kept], "nm", reading)
    cube = Cube(abundances @ library.spectra.T, library.wavelengths, "nm", reading=reading)
    return Mixture(cube, library, abundances)
