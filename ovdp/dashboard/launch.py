"""Start the server, as `streamlit run app.py` does in a checkout."""

from collections.abc import Sequence

from ovdp.dashboard.streamlit_internals import forbid_address_lookups, run_streamlit
from ovdp.locations import project_folder


def serve(flags: Sequence[str]) -> None:
    """Streamlit reads `.streamlit/config.toml` from beside `app.py`, and `flags` overrule that."""
    forbid_address_lookups()
    run_streamlit(["run", str(project_folder() / "app.py"), *flags])
