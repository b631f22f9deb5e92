"""Zip archives, unpacked into a temporary folder within fixed bounds."""

from __future__ import annotations

import os
import re
import shutil
import stat
import tempfile
import threading
import zipfile
from pathlib import Path

from ovdp.errors import AmbiguousInputError, InputError
from ovdp.io.band_files import IMAGE_SUFFIXES
from ovdp.io.contents import Decision
from ovdp.io.guards import first_bytes, parsing, require_deflate
from ovdp.memory import format_bytes

MAX_MEMBERS = 1000
MAX_BYTES = 4_000_000_000
MAX_EXPANSION = 200  # for what unpacks to more than SMALL_BYTES
SMALL_BYTES = 100_000_000

_MAIN_SUFFIXES = (".hdr", *IMAGE_SUFFIXES, ".mat", ".h5", ".hdf5", ".he5", ".nc", ".nc4", ".npy", ".npz")
_REMEDY = "Unpack it yourself, and name the file inside."
# Of two threads that unpack the same archive, the cache would keep one's folder and drop the other's.
_UNPACKING = threading.Lock()
#: By an archive's path, size and time of change, the last used last. They are removed at exit.
_unpacked: dict[tuple[Path, int, int], tempfile.TemporaryDirectory[str]] = {}
_MOST_UNPACKED = 8


def is_archive(path: Path) -> bool:
    """Whether this is a zip of files, rather than a workbook or an .npz, which are zips too."""
    if not first_bytes(path).startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    with parsing(path, "a zip archive"), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    if path.suffix.lower() == ".zip":
        return True
    return not ({"[Content_Types].xml", "mimetype"} & set(names) or all(n.endswith(".npy") for n in names))


def main_files(path: Path) -> list[Path]:
    """The files that could be read, without their binaries and read-me files, which lie around them."""
    folder, names = _contents(path)
    return [folder / name for name in _main(names)]


def choose_member(path: Path, member: str | None) -> tuple[Path, Decision]:
    """The archive's only main file, or `member`."""
    folder, names = _contents(path)
    main = _main(names)
    if member and member not in names:
        raise InputError(f"{path.name} has no file {member}. Choose with --member: {', '.join(main)}.")
    if not member and len(main) > 1:
        raise AmbiguousInputError(f"{path.name} holds {len(main)} files that could be read.", "member", main)
    name = member or main[0]
    return folder / name, Decision("member", "File in the archive", name, tuple(dict.fromkeys([*main, name])))


def unpacked(path: Path) -> Path:
    return _contents(path)[0]


def _contents(path: Path) -> tuple[Path, list[str]]:
    status = path.stat()
    key = (path.absolute(), status.st_size, status.st_mtime_ns)
    with _UNPACKING:
        _unpacked[key] = _unpacked.pop(key) if key in _unpacked else _unpack(path, status.st_size)
        folder = Path(_unpacked[key].name)
        if len(_unpacked) > _MOST_UNPACKED:
            _unpacked.pop(next(iter(_unpacked))).cleanup()
    names = sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    if not names:
        raise InputError(f"{path.name} is an archive with no files in it. Pack it again.")
    return folder, names


def _main(names: list[str]) -> list[str]:
    main = [name for name in names if Path(name).suffix.lower() in _MAIN_SUFFIXES]
    return main or [name for name in names if not re.search("readme|licen[cs]e", name.lower())] or names


def discard_unpacked(folder: Path) -> None:
    """Remove what was unpacked from any archive in this folder."""
    with _UNPACKING:
        for key in [key for key in _unpacked if key[0].is_relative_to(folder)]:
            _unpacked.pop(key).cleanup()


def _unpack(path: Path, size: int) -> tempfile.TemporaryDirectory[str]:
    with parsing(path, "a zip archive"), zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        _check(path, size, members)
        folder = tempfile.TemporaryDirectory(
            prefix=f"ovdp-unpacked-{os.getpid()}-", ignore_cleanup_errors=True
        )
        for member in members:
            parts = _parts(member)
            if parts[0] != "__MACOSX" and not parts[-1].startswith("."):
                target = Path(folder.name, *parts)
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, target.open("xb") as plain:
                    shutil.copyfileobj(packed, plain)  # zipfile stops at the declared size
    return folder


def _parts(member: zipfile.ZipInfo) -> list[str]:
    return re.split(r"[/\\]", member.filename)


def _check(path: Path, size: int, members: list[zipfile.ZipInfo]) -> None:
    if len(members) > MAX_MEMBERS:
        raise InputError(f"{path.name} holds {len(members):,} files; the limit is {MAX_MEMBERS:,}. {_REMEDY}")
    for member in members:
        parts = _parts(member)
        escapes = not parts[0] or ".." in parts or ":" in member.filename
        if escapes or stat.S_ISLNK(member.external_attr >> 16):
            raise InputError(
                f"{path.name} holds {member.filename}, a link or a path that leads outside the archive. "
                "Pack the files again by their plain names."
            )
        require_deflate(path, member)
    total = sum(member.file_size for member in members)
    limit = min(
        MAX_BYTES, max(SMALL_BYTES, MAX_EXPANSION * size), shutil.disk_usage(tempfile.gettempdir()).free
    )
    if total > limit:
        raise InputError(
            f"{path.name} ({format_bytes(size)}) would unpack to {format_bytes(total)}; the limit for it is "
            f"{format_bytes(limit)}. {_REMEDY} A large cube can then be read in part with --crop."
        )
