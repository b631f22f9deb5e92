"""The example in each public name's docstring runs, after `import numpy as np` and `from ovdp import *`."""

import doctest

import numpy as np
import pytest

import ovdp

PUBLIC = {name: getattr(ovdp, name) for name in ovdp.__all__}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        PUBLIC[name].__doc__, {"np": np, **PUBLIC}, name, None, None
    )
    report = []
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=report.append)
    assert outcome.attempted and not outcome.failed, "".join(report)
