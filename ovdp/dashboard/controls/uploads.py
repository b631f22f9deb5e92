"""Files that a tab has uploaded, kept on disk while the tab is open."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import psutil
import streamlit as st

from ovdp.dashboard.streamlit_internals import forget_upload
from ovdp.dashboard.tabs import this_tab
from ovdp.dashboard.text import markdown_text
from ovdp.io.archives import discard_unpacked
from ovdp.io.envi.pair import binaries_beside, header_beside
from ovdp.io.side_files import is_side_file

_PREFIX = "ovdp-upload-"
_LONGEST_NAME_BYTES = 200
#: Signs that Windows takes in no name, and the start of a name that means a device there.
_UNFIT_ON_WINDOWS = re.compile(r"[<>]|^(?=(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$))", re.IGNORECASE)


def safe_name(name: str) -> str:
    """The last part of a name that a browser sent, as the file system will take it."""
    last = re.sub(r'[\x00-\x1f:*?"|]', "_", re.split(r"[/\\]", name)[-1])
    last = last.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore").strip(". ") or "upload"
    return _UNFIT_ON_WINDOWS.sub("_", last) if sys.platform == "win32" else last


def is_upload(path: str) -> bool:
    return any(part.startswith(_PREFIX) for part in Path(path).parts)


def is_lone_header(path: str) -> bool:
    file = Path(path)
    return is_upload(path) and file.suffix.lower() == ".hdr" and list(file.parent.iterdir()) == [file]


def _is_envi_binary(file: Path) -> bool:
    header = header_beside(file)
    return header is not None and file in binaries_beside(header)


class Uploads:
    """Files side by side, as an ENVI pair needs. A change moves them all, so a path names its content."""

    def __init__(self) -> None:
        self._root = TemporaryDirectory(prefix=f"{_PREFIX}{os.getpid()}-", ignore_cleanup_errors=True)
        self.edition = 0
        self._names: list[str] = []
        self._folder.mkdir()

    @property
    def _folder(self) -> Path:
        return Path(self._root.name, str(self.edition))

    @property
    def files(self) -> list[Path]:
        """The newest first."""
        return [self._folder / name for name in self._names]

    @property
    def openable(self) -> list[Path]:
        """Without the binaries of ENVI pairs, which their headers stand for, and rasters' side files."""
        return [file for file in self.files if not (_is_envi_binary(file) or is_side_file(file))]

    def add(self, files: dict[str, bytes]) -> None:
        self._move_on()
        names = {safe_name(name): content for name, content in files.items()}
        for name, content in names.items():
            (self._folder / name).write_bytes(content)
        self._names = list(dict.fromkeys([*names, *self._names]))

    def clear(self) -> None:
        self._names = []
        self._move_on()

    def _move_on(self) -> None:
        """Windows neither moves nor removes a file that is being read, so such a one is copied."""
        old, new = self._folder, self._folder.with_name(str(self.edition + 1))
        new.mkdir(exist_ok=True)
        for name in self._names:
            try:
                (old / name).replace(new / name)
            except PermissionError:
                shutil.copyfile(old / name, new / name)
        self.edition += 1
        shutil.rmtree(old, ignore_errors=True)
        discard_unpacked(old)

    def close(self) -> None:
        self._root.cleanup()
        discard_unpacked(Path(self._root.name))


def remove_leftovers() -> None:
    """The uploads of a server that was killed, and what it had unpacked from them."""
    for folder in Path(gettempdir()).glob("ovdp-*"):
        owner = re.match(r"ovdp-(?:upload|unpacked)-(\d{1,9})-", folder.name)
        if owner and not psutil.pid_exists(int(owner[1])):
            shutil.rmtree(folder, ignore_errors=True)


def uploader(key: str, label: str, formats: str, on_change: Callable[[bool], None]) -> list[Path]:
    """The files to choose from. Streamlit's own list would be lost on leaving the page, and fill memory.

    `on_change` is told whether a file has given way to another, or to none.
    """
    kept = this_tab().keep(f"uploads {key}", Uploads)
    widget_key = f"upload-{key}-{kept.edition}"

    def take() -> None:
        uploads = st.session_state[widget_key]
        if not uploads:  # Streamlit had only lost track of the widget
            return
        before = len(kept.openable)
        try:
            kept.add({upload.name: upload.getvalue() for upload in uploads})
        except OSError as error:
            st.toast(markdown_text(f"The server could not store the upload: {error.strerror}."))
        for upload in uploads:
            forget_upload(upload)
        on_change(len(kept.openable) > before > 0)

    def clear() -> None:
        kept.clear()
        on_change(True)

    with st.container():
        st.file_uploader(label, accept_multiple_files=True, key=widget_key, help=formats, on_change=take)
    if kept.files:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(markdown_text(", ".join(file.name for file in kept.files)))
            st.button("Clear", key=f"clear-{key}", type="tertiary", on_click=clear)
    return kept.openable
