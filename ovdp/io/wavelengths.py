"""The unit of a spectral axis, whether a file states it or not."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

SPELLINGS = {
    "nm": r"nm|nanomet(er|re)s?",
    "um": r"[uµμ]m|microns?|micromet(er|re)s?",
    "cm-1": r"cm\^?-1|1/cm|cm⁻¹|wave ?numbers?",
    "mm": r"mm|millimet(er|re)s?",
    "m": r"m|met(er|re)s?",
    "angstrom": r"angstroms?|å",
}
#: As ENVI and GDAL write them.
UNIT_NAMES = {"nm": "Nanometers", "um": "Micrometers", "cm-1": "Wavenumber", "mm": "Millimeters"}
UNIT_NAMES |= {"m": "Meters", "angstrom": "Angstroms", "": "Unknown"}
NANOMETRES_IN = {"nm": 1.0, "um": 1e3, "mm": 1e6, "m": 1e9, "angstrom": 0.1}

_NUMBER = r"(\d+(?:\.\d+)?)"
_IN_A_NAME = (
    re.compile(rf"{_NUMBER}[ _]*({SPELLINGS['nm']}|{SPELLINGS['um']}|{SPELLINGS['cm-1']})\b", re.IGNORECASE),
    re.compile(rf"^{_NUMBER}()(?:\s*\(.*\))?$"),
)


def unit_named(text: str) -> str:
    """The key of `SPELLINGS` that this spells, or the empty string."""
    word = text.strip(" ()[]").lower()
    return next((unit for unit, form in SPELLINGS.items() if re.fullmatch(form, word)), "")


def unit_of(values: np.ndarray, stated: str) -> tuple[str, str]:
    """The unit, or "" if it is unknown, and a note where it is not simply the stated one."""
    low, high = values.min(), values.max()
    unit = unit_named(stated)
    span = f"The wavelengths, {low:g} to {high:g}," if high > low else f"The wavelengths, all {low:g},"
    if unit == "um" and 150 <= low <= high <= 2700:
        return "nm", f"{span} are labelled µm but were taken as nm."
    if unit == "nm" and high < 30:
        return "um", f"{span} are labelled nm but were taken as µm."
    if unit:
        return unit, ""
    counts_bands = np.array_equal(values, values.round()) and low < 150
    if stated.strip().lower() in ("", "unknown", "<unspecified>") and not counts_bands:
        if 0.1 <= low <= high < 30:
            return "um", f"{span} have no unit and were taken as µm."
        if 150 <= low <= 1500 and high <= 2700:
            return "nm", f"{span} have no unit and were taken as nm."
    return "", f"{span} are in no known unit."


def from_band_names(names: Sequence[str]) -> tuple[np.ndarray, str] | None:
    """Wavelengths and their unit from names such as `band 1 (418.2 Nanometers)` or `422.16`."""
    for pattern in _IN_A_NAME:
        found = [match for name in names if (match := pattern.search(name.strip()[:200]))]
        if names and len(found) == len(names):
            values, unit = np.array([float(match[1]) for match in found]), found[0][2]
            if unit or values.min() >= 150 or not np.array_equal(values, values.round()):
                return values, unit
    return None
