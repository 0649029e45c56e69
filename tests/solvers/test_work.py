"""The work on the reference cases stays near that of release 0.1.0, which data/work.json holds."""

import json
from pathlib import Path

import pytest
from reference import solve_case

RELEASED = json.loads((Path(__file__).parents[1] / "data/work.json").read_text())
SLACK = 1.15  # other vector instructions round differently, which moves single steps


@pytest.mark.parametrize("name", RELEASED)
def test_steps_and_evaluations(name):
    for rtol, (steps, evaluations) in zip((1e-4, 1e-7, 1e-10), RELEASED[name], strict=True):
        stats = solve_case(name, rtol=rtol, atol=rtol / 1000).stats
        assert stats.steps <= SLACK * steps and stats.evaluations <= SLACK * evaluations
