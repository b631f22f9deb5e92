"""A race as files, and as the command that repeats it."""

import re
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import numpy as np

from ovdp.comparison import PictureSet, curves_table, html_report, summary_table
from ovdp.dashboard.controls.uploads import is_upload, safe_name
from ovdp.dashboard.pictures.paint import Scale
from ovdp.dashboard.pictures.renderer import PictureGrid
from ovdp.dashboard.playback import Playback
from ovdp.dashboard.prepared import paths_of
from ovdp.dashboard.viewer import shown_designs
from ovdp.dashboard.wording import data_text
from ovdp.io.csv_output import csv_text
from ovdp.jobs import command_line
from ovdp.jobs.shells import for_windows


def command_of(playback: Playback, first: str) -> str:
    """`--out` saves the design that is named first. Uploads go by their own names."""
    designs = sorted(playback.setup.designs, key=lambda design: design.name != first)
    job, script = playback.setup.job, playback.experiment.inputs.script
    names = {path: Path(path).name for path in paths_of(job) if is_upload(path)}
    if script:  # its own designs race unasked, and `--design` does not know them
        designs = [design for design in designs if design not in script.designs]
    reference = "auto" if playback.snapshot.has_reference else None
    return command_line(job, designs, playback.snapshot.limits, reference=reference, names=names)


def result_name(playback: Playback, design: str, suffix: str) -> str:
    job = playback.setup.job
    return safe_name(f"{job.sample or Path(job.source).stem}-{re.sub(r'[:/]', '-', design)}{suffix}")


def result_file(playback: Playback, design: str, suffix: str) -> bytes:
    """A format of two files comes as a zip of both."""
    with TemporaryDirectory() as folder:
        path = Path(folder, result_name(playback, design, suffix))
        files = playback.experiment.write(path, playback.outputs(design))
        if len(files) == 1:
            return files[0].read_bytes()
        packed = BytesIO()
        with ZipFile(packed, "w") as archive:
            for file in files:
                archive.write(file, file.name)
        return packed.getvalue()


def summary_file(playback: Playback) -> str:
    return csv_text(*summary_table(playback.snapshot))


def curves_file(playback: Playback) -> str:
    return csv_text(*curves_table(playback.snapshot))


def report_file(playback: Playback, *, on_windows: bool = False) -> str:
    snapshot, experiment, renderer = playback.snapshot, playback.experiment, playback.renderer
    best = next((standing.design.name for standing in playback.usable()), "")
    _, shown = shown_designs(playback, renderer.home)
    drawings = (renderer.draw(view, shown) for view in renderer.report_views(best))
    command = command_of(playback, best)
    return html_report(
        snapshot,
        title=f"{experiment.job.info.title}: {data_text(experiment)}",
        notes=[*experiment.warnings, *experiment.notes],
        command=for_windows(command) if on_windows else command,
        picture_sets=[_picture_set(drawing) for drawing in drawings if isinstance(drawing, PictureGrid)],
    )


def _picture_set(grid: PictureGrid) -> PictureSet:
    pictures = {", ".join(filter(None, (t.title, t.detail))): t.png for t in grid.pictures if t.png}
    key = grid.key
    if isinstance(key, Scale):
        values = np.linspace(key.low, key.high, len(key.colours))
        return PictureSet(
            pictures, f"{key.label}:", [(f"{v:.3g}", c) for v, c in zip(values, key.colours, strict=True)]
        )
    return PictureSet(pictures, key) if isinstance(key, str) else PictureSet(pictures, colours=key)
