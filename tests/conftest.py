"""What every test shares: few threads, a cache of its own, and no silent skip of the browser in CI."""

import gc
import os
import signal
import sys

import pytest

# Before NumPy loads. Test processes run side by side, and a BLAS pool in each would fight for the cores.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


def pytest_collection_finish():
    """Imports and Numba's compiler leave many objects, which the collector would keep walking."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OVDP_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_interrupts():
    """A shell has its background jobs ignore it, and the tests that press it would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


_MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def _real_main_module():
    """Streamlit's AppTest leaves its script as `__main__`, which a Dask worker would run when it starts."""
    sys.modules["__main__"] = _MAIN


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") == "true" and "browser" in item.fixturenames:
        report.outcome, report.longrepr = "failed", f"Browser tests must run in CI: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Browser tests are slow unless they say otherwise. Those that share a server share a process too."""
    for item in items:
        is_quick = item.get_closest_marker("quick") is not None
        if item.path.parent.name == "browser" and not is_quick:
            item.add_marker(pytest.mark.slow)
        group = "browser" if is_quick or "browser" in item.fixturenames else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
