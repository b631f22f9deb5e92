"""The pages of docs/reference, drawn from the declarations. `python -m tools.reference` writes them."""

from ovdp.locations import project_folder
from tools.reference import api, commands, models

COMMAND = "python -m tools.reference"
FOLDER = project_folder() / "docs" / "reference"


def pages() -> dict[str, str]:
    """The text of each file, by its name."""
    notice = f"<!-- Do not edit: `{COMMAND}` makes this page from the source. -->"
    makers = {"api.md": api.blocks, "commands.md": commands.blocks, "models.md": models.blocks}
    return {name: "\n\n".join([notice, *blocks()]) + "\n" for name, blocks in makers.items()}
