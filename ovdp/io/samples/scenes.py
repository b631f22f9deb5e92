"""Landscapes drawn as maps of how much of each pixel each material covers."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
from PIL import Image, ImageDraw

Maps = dict[str, np.ndarray]
_Place = tuple[float, float]

_SUBPIXELS = 4


class _Canvas:
    """Paints materials on a unit square, finer than the pixels so that pixels on an edge are mixed."""

    def __init__(self, side: int, materials: Sequence[str], turn: float) -> None:
        self._side = side
        self._materials = list(materials)
        self._rotation = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        self._image = Image.new("L", (side * _SUBPIXELS,) * 2)
        self._pen = ImageDraw.Draw(self._image)

    def _place(self, points: Sequence[_Place]) -> list[float]:
        turned = (np.array(points) - 0.5) @ self._rotation + 0.5
        return (turned * self._image.width).ravel().tolist()

    def box(self, material: str, left: float, top: float, width: float, height: float) -> None:
        corners = [(left, top), (left + width, top), (left + width, top + height), (left, top + height)]
        self._pen.polygon(self._place(corners), fill=self._materials.index(material))

    def disc(self, material: str, x: float, y: float, radius: float) -> None:
        self._pen.circle(self._place([(x, y)]), radius * self._image.width, self._materials.index(material))

    def path(self, material: str, points: Sequence[_Place], width: float) -> None:
        pixels = max(1, round(width * self._image.width))
        self._pen.line(self._place(points), self._materials.index(material), pixels, joint="curve")

    def maps(self) -> Maps:
        labels = np.asarray(self._image).reshape(self._side, _SUBPIXELS, self._side, _SUBPIXELS)
        return {name: (labels == index).mean(axis=(1, 3)) for index, name in enumerate(self._materials)}


def _clouds(side: int, cells: int, random: np.random.Generator) -> np.ndarray:
    """A smooth random field in [0, 1], with about `cells` bumps across."""
    coarse = Image.fromarray(random.random((cells, cells), dtype=np.float32))
    return np.clip(np.asarray(coarse.resize((side, side), Image.Resampling.BICUBIC), dtype=float), 0, 1)


def _blend(maps: Maps, material: str, into: str, share: np.ndarray) -> None:
    moved = maps[material] * share
    maps[material] = maps[material] - moved
    maps[into] = maps[into] + moved


def _bend(height: float, swing: float, random: np.random.Generator) -> list[_Place]:
    """A winding line from the left edge to the right."""
    x = np.linspace(-0.3, 1.3, 80)
    return list(zip(x, height + swing * np.sin(5 * x + random.uniform(0, 2 * np.pi)), strict=True))


def draw_town(side: int, random: np.random.Generator) -> Maps:
    """Blocks of houses, sheds, parks and building sites between streets, on `side` × `side` pixels."""
    grass, trees, road, tile = "Sparse vegetation", "Dense vegetation", "Asphalt road", "Tile roof"
    metal, soil = "Metal roof", "Soil"
    canvas = _Canvas(side, [grass, trees, road, tile, metal, soil], turn=random.uniform(0.12, 0.25))
    across = max(3, round(side**0.5 / 3.3))
    block = 1 / across
    uses = random.permutation(["houses", "houses", "houses", "sheds", "sheds", "park", "site"])
    for row, column in product(range(-1, across + 1), repeat=2):
        left, top = column * block, row * block
        use = uses[(3 * row + column) % len(uses)]
        if use == "houses":
            for x, y in product((0.15, 0.42, 0.69), (0.14, 0.64)):
                width, height = random.uniform(0.16, 0.23, 2) * block
                canvas.box(tile, left + x * block, top + y * block, width, height)
            for x in random.uniform(0.15, 0.85, 3):
                canvas.disc(trees, left + x * block, top + 0.5 * block, 0.08 * block)
        elif use == "sheds":
            canvas.box(road, left, top, block, 0.6 * block)
            canvas.box(metal, left + 0.14 * block, top + 0.16 * block, 0.42 * block, 0.62 * block)
            length = random.uniform(0.25, 0.55) * block
            canvas.box(metal, left + 0.65 * block, top + 0.16 * block, 0.22 * block, length)
        elif use == "park":
            for x, y in random.uniform(0.2, 0.8, (12, 2)):
                canvas.disc(trees, left + x * block, top + y * block, random.uniform(0.08, 0.16) * block)
        else:
            for x, y in random.uniform(0.3, 0.7, (8, 2)):
                canvas.disc(soil, left + x * block, top + y * block, random.uniform(0.15, 0.25) * block)
    for line in np.arange(-1, across + 2) * block:
        canvas.path(road, [(line, -1), (line, 2)], 0.1 * block)
        canvas.path(road, [(-1, line), (2, line)], 0.1 * block)
    maps = canvas.maps()
    _blend(maps, grass, soil, 0.45 * _clouds(side, 3 * across, random) ** 3)
    _blend(maps, trees, grass, 0.3 * _clouds(side, 8 * across, random))
    _blend(maps, soil, grass, 0.3 * _clouds(side, 5 * across, random) ** 2)
    return maps


def draw_farmland(side: int, random: np.random.Generator) -> Maps:
    """A patchwork of fields, a winding wood and two roads, on `side` × `side` pixels."""
    stubble, green, soil, road = "Dry grass", "Dense vegetation", "Soil", "Concrete road"
    canvas = _Canvas(side, [stubble, green, soil, road], turn=-random.uniform(0.15, 0.3))
    across = max(4, round(side**0.5 / 2))
    field = 1 / across
    for row, (top, bottom) in enumerate(pairwise(np.arange(-2, across + 3) * field)):
        borders = -0.4 + np.cumsum(random.uniform(0.7, 1.6, 3 * across)) * field
        for column, (left, right) in enumerate(pairwise(borders)):
            canvas.box(
                (stubble, soil, stubble, green, soil)[(2 * row + column) % 5], left, top, right - left, field
            )
            if random.random() < 0.25:
                canvas.path(green, [(left, bottom), (right, bottom)], 0.1 * field)
    for x, y in _bend(0.72, 0.1, random):
        canvas.disc(green, x, y + random.normal(0, 0.02), random.uniform(0.02, 0.055))
    canvas.path(road, _bend(0.3, 0.06, random), 0.2 * field)
    canvas.path(road, [(y, x) for x, y in _bend(0.62, 0.04, random)], 0.15 * field)
    maps = canvas.maps()
    _blend(maps, stubble, green, 0.4 * _clouds(side, 2 * across, random) ** 2)
    _blend(maps, soil, stubble, 0.4 * _clouds(side, 3 * across, random) ** 2)
    _blend(maps, green, soil, 0.25 * _clouds(side, 4 * across, random) ** 2)
    return maps


def draw_market_garden(side: int, random: np.random.Generator) -> Maps:
    """Beds of crops, glasshouses and barns between earth tracks, on `side` × `side` pixels."""
    soil, crop, metal, glass = "Soil", "Dense vegetation", "Metal roof", "Glass"
    canvas = _Canvas(side, [soil, crop, metal, glass], turn=random.uniform(0.15, 0.3))
    across = max(3, round(side**0.5 / 2.6))
    plot = 1 / across
    uses = random.permutation(["field", "field", "beds", "orchard", "glasshouses", "glasshouses", "yard"])
    for row, column in product(range(-1, across + 1), repeat=2):
        left, top = (column + 0.06) * plot, (row + 0.06) * plot
        use = uses[(3 * row + column) % len(uses)]
        if use == "field":
            canvas.box(crop, left, top, 0.88 * plot, 0.88 * plot)
        elif use == "beds":
            for y in np.arange(4) * 0.24:
                canvas.box(crop, left, top + y * plot, 0.88 * plot, 0.16 * plot)
        elif use == "orchard":
            for x, y in product((0.15, 0.44, 0.73), repeat=2):
                canvas.disc(crop, left + x * plot, top + y * plot, random.uniform(0.1, 0.14) * plot)
        elif use == "glasshouses":
            for x in (0, 0.31, 0.62):
                canvas.box(glass, left + x * plot, top, 0.25 * plot, random.uniform(0.6, 0.88) * plot)
        else:
            canvas.box(metal, left, top, 0.5 * plot, 0.88 * plot)
            canvas.box(metal, left + 0.6 * plot, top, 0.28 * plot, random.uniform(0.3, 0.7) * plot)
    maps = canvas.maps()
    _blend(maps, crop, soil, 0.35 * _clouds(side, 4 * across, random) ** 2)
    _blend(maps, soil, crop, 0.3 * _clouds(side, 6 * across, random) ** 2)
    _blend(maps, glass, crop, 0.25 * _clouds(side, 3 * across, random))
    return maps
