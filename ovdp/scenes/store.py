"""The finished pieces of a run, on disk, so that the same command can go on from them.

In format 1, each run has a folder that is named by a digest of its `run.json`. It holds:

    run.json              `format`; the input's path, size and time of change; the library's digest, the
                          options, the tiles' size and a digest of the code
    tile-ROW-COLUMN.npz   `record.json`, the tile's run as in the JSON summary; and its outputs without the
                          overlap, in the input's units
    stripes-START.npz     the stripes of one strip
    floor-ROW-COLUMN.npz  the least radius of one tile

A file that fails its checksums is made again.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import struct
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ovdp.errors import InputError
from ovdp.io.atomic import replacing
from ovdp.io.raw import Window, read_window, whole

FORMAT = 1

#: What one task gives: a record that JSON can hold, and arrays by name.
Piece = tuple[Mapping[str, Any], Mapping[str, np.ndarray]]

_MANIFEST, _RECORD = "run.json", "record.json"
_RUN_FOLDER = re.compile(r"[0-9a-f]{16}")
#: It ends in the lengths of the name and of the extra field, after which the content begins.
_MEMBER_HEADER = struct.Struct("<26xHH")


class TileStore:
    """Each run has a folder inside `parent`, so a command with other options destroys no tiles."""

    def __init__(self, parent: Path, identity: Mapping[str, Any]) -> None:
        manifest = json.dumps({"format": FORMAT, **identity}, indent=1)
        self.folder = parent / hashlib.sha256(manifest.encode()).hexdigest()[:16]
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            (self.folder / _MANIFEST).write_text(manifest, encoding="ascii")
            for unfinished in self.folder.rglob(".ovdp-*"):
                unfinished.unlink()
        except OSError as error:
            raise self._unwritable(error) from error

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.npz"

    def has(self, name: str) -> bool:
        """A piece that fails its checksums counts as missing, and is made again."""
        faults = (OSError, zipfile.BadZipFile, EOFError, ValueError, RuntimeError)
        with suppress(*faults), zipfile.ZipFile(self._path(name)) as archive:
            return _RECORD in archive.namelist() and archive.testzip() is None
        return False

    def put(self, name: str, piece: Piece) -> None:
        record, arrays = piece
        try:
            with replacing(self._path(name)) as temporary, zipfile.ZipFile(temporary, "w") as archive:
                archive.writestr(_RECORD, json.dumps(record))
                for key, values in arrays.items():
                    with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                        np.save(member, np.ascontiguousarray(values), allow_pickle=False)
        except InputError as error:
            raise self._unwritable(error.__cause__ or error) from error

    def record(self, name: str) -> dict[str, Any]:
        with zipfile.ZipFile(self._path(name)) as archive:
            return json.loads(archive.read(_RECORD))

    def array(self, name: str, key: str, rows: slice | None = None) -> np.ndarray:
        """Read from the file itself, since a seek within a zip's member reads all that it passes."""
        with self._path(name).open("rb") as file:
            with zipfile.ZipFile(file) as archive:
                file.seek(archive.getinfo(f"{key}.npy").header_offset)
            file.seek(sum(_MEMBER_HEADER.unpack(file.read(_MEMBER_HEADER.size))), os.SEEK_CUR)
            np.lib.format.read_magic(file)
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
            window: Window = whole(shape) if rows is None else (rows, *whole(shape[1:]))
            return read_window(file, file.tell(), shape, dtype, window)

    @property
    def size(self) -> int:
        return sum(file.stat().st_size for file in self.folder.glob("*.npz"))

    def discard_if_empty(self) -> None:
        if not any(self.folder.glob("*.npz")):
            self.discard_own()

    def discard_own(self) -> None:
        self._discard([self.folder])

    def discard(self) -> None:
        """With those of other commands for the same result, which is now there."""
        runs = self.folder.parent.iterdir()
        self._discard(
            [run for run in runs if _RUN_FOLDER.fullmatch(run.name) and (run / _MANIFEST).is_file()]
        )

    def _discard(self, folders: list[Path]) -> None:
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            self.folder.parent.rmdir()

    def _unwritable(self, error: BaseException) -> InputError:
        cause = getattr(error, "strerror", None) or error
        return InputError(f"The tiles could not be stored in {self.folder.parent}: {cause}. Make room there.")
