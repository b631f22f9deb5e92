"""Notes and errors name the command line's flags. This says which controls stand for them."""

import re
from collections.abc import Iterable

from ovdp.io.contents import Decision
from ovdp.io.reader_options import READER_OPTIONS
from ovdp.models.catalogue import APPLICATIONS
from ovdp.models.model import BEST

_IN_THE_SIDEBAR = {
    "crop": "“Crop” in the sidebar",
    "endmembers": "“How many” in the sidebar",
    "library": "“From my library” in the sidebar",
    "signal": "“Signal” in the sidebar",
    "all-times": "“All time steps” under “My files”",
    "model": "“Model” in the sidebar",
} | {
    option.key: f"“{option.title}” under “Radii and seed”"
    for info in APPLICATIONS.values()
    for option in info.options(BEST).values()
}


def where_to_set(text: str, decisions: Iterable[Decision] = ()) -> str:
    """One sentence on the flags in `text`, or nothing if it has none."""
    places = {option: "under “More options”" for options in READER_OPTIONS.values() for option in options}
    places |= {decision.option: f"“{decision.label}”" for decision in decisions} | _IN_THE_SIDEBAR
    flags = dict.fromkeys(flag for flag in re.findall(r"(?<!\S)--([a-z-]+)", text) if flag in places)
    return f"On this page, {'; '.join(f'--{flag} is {places[flag]}' for flag in flags)}." if flags else ""
