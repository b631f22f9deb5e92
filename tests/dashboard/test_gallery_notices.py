"""What each problem of the gallery says to notice is what its race shows."""

from functools import cache

import numpy as np
import pytest

import ovdp
from ovdp.comparison import Race, search_reference
from ovdp.dashboard.lecture import Link, setup_of
from ovdp.dashboard.topics import GALLERY
from ovdp.jobs import prepare

pytestmark = pytest.mark.slow

OVDPS = ("ovdp1", "ovdp2", "ovdp3")


@cache
def raced(name, designs=OVDPS):
    """At the page's defaults. A design's race does not depend on who else is in it."""
    setup = setup_of(Link(name, GALLERY, {"problem": name}))
    application = prepare(setup.job).application
    race = Race(application, designs, setup.limits, reference=search_reference(application))
    race.run()
    return race, application.problem


def arrivals(name, designs=OVDPS):
    snapshot = raced(name, designs)[0].snapshot()
    return [cost.iterations if (cost := snapshot.arrival(s)) else np.inf for s in snapshot.standings]


def history(name, design):
    return raced(name, (design,))[0].snapshot()[design].history


def test_tv():
    first, second, third = arrivals("tv")
    assert first < second < third
    assert 3.5 < third / first < 5


def test_tv_l1():
    assert np.argmax(arrivals("tv-l1")) == 0
    assert raced("tv-l1")[1].norm_bounds.tolist() == raced("tv")[1].norm_bounds.tolist()


def test_tgv():
    problem = raced("tgv")[1]
    nearness = [ovdp.condition(problem, ovdp.OVDP(beta).steps(problem)) for beta in (0, 1)]
    assert nearness == pytest.approx([2 / 3, 1], abs=0.02)
    assert np.argmin(arrivals("tgv")) == 0


def test_deblurring():
    first, second, third = arrivals("deblurring")
    assert third < second < first == np.inf


def test_inpainting():
    (arrival,), curves = arrivals("inpainting", ("ovdp2",)), history("inpainting", "ovdp2")
    later = curves.quality[curves.iteration >= arrival / 3]
    later = later[~np.isnan(later)]
    assert arrival < np.inf
    assert abs(later - later[-1]).max() < 1


def test_tomography():
    (first, second), problem = arrivals("tomography", OVDPS[:2]), raced("tomography", OVDPS[:2])[1]
    assert round(problem.norm_bounds[0, 0] / problem.norm_bounds[1, 0]) == 11
    assert 0.2 < second / first < 0.3


def test_mri():
    (sums, norms), problem = arrivals("mri", ("asp", "ovdp2")), raced("mri", ("asp", "ovdp2"))[1]
    assert norms < sums == np.inf
    assert ovdp.condition(problem, ovdp.ASP().steps(problem)) == pytest.approx(0.2, abs=0.03)


def test_lasso():
    (arrival,), curves = arrivals("lasso", ("ovdp1",)), history("lasso", "ovdp1")
    assert curves.iteration[curves.rmse < 1e-6][0] - arrival < arrival < np.inf


def test_transport():
    race = raced("transport")[0]
    for standing in race.snapshot().standings:
        assert (np.diff(standing.history.rmse) > 0).sum() >= 5
    rows, columns = np.nonzero(race.reference.primal[0] > 1e-4)
    assert (np.diff(columns) >= 0).all()
    assert len(rows) < 2 * 32
