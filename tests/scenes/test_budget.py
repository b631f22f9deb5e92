import tracemalloc

import numpy as np
import pytest

from ovdp.comparison import Limits, Race
from ovdp.core.designs.auto.design import Auto
from ovdp.io.samples import load_mixture
from ovdp.models.catalogue import APPLICATIONS
from ovdp.scenes import budget

MODELS = [(name, model.name) for name in ("denoise", "unmix") for model in APPLICATIONS[name].models.models]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "model"), MODELS)
def test_no_model_takes_more_than_is_planned_for_it(name, model):
    mixture = load_mixture("farmland", (96, 96, 96), 0)
    cube = mixture.cube.values + 0.05 * np.random.default_rng(0).standard_normal((96, 96, 96), np.float32)
    library = [mixture.library.spectra] * (name == "unmix")

    def run(values):
        application = APPLICATIONS[name].load_class()(values.astype(np.float32), *library, model=model)
        race = Race(application, [Auto()], Limits(12))
        race.run()
        primal = race.solution(copy=False).state.primal
        del race
        application.outputs(primal)
        return application

    run(cube[:20, :20])  # loads the kernels
    tracemalloc.start()
    try:
        application, peak = run(cube), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    planned = budget.bytes_for_run(application, Auto())
    assert peak < planned * 96**2
    assert planned <= budget.bytes_for_any_model(96, application.data.shapes["estimate"][2], 4, Auto())


@pytest.mark.parametrize("memory", [450e6, 700e6, 1e9, 2e9, 5e9, 64e9])
def test_the_workers_fit_and_their_number_does_not_change_the_tiles(monkeypatch, memory):
    alone = budget.divided(int(memory))
    monkeypatch.setenv("OVDP_THREADS", "16")
    many = budget.divided(int(memory))
    assert many.room == alone.room
    assert (
        many.workers * (budget.WORKER_BYTES + many.room) + budget.CLIENT_BYTES * (many.workers > 1) <= memory
    )
    assert (many.workers > 1) == (memory >= 2e9)
