"""Series, analysis and reproduction, in seconds."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import fraccore as fc

EPIDEMIC_MODELS = Path(__file__).parents[1] / "tests" / "fixtures" / "epidemic-models.json"


@pytest.mark.parametrize("alpha", [(0.45, 0.7, 0.85), (0.5, 2**-0.5, 3**-0.5)])
def test_eight_terms_with_three_orders(benchmark, best_time, report, alpha):
    case = fc.scenario("tuberculosis")

    def expand():
        return fc.series(case.model, case.y0, alpha, terms=8).valid_until()

    assert benchmark(expand) > 0
    kind = "rational" if alpha[0] == 0.45 else "irrational"
    report(f"series, 8 terms, 3 {kind} orders, with valid_until (s)", best_time(expand), at_most=1)


def test_equilibria_of_dengue(benchmark, best_time, report):
    model = fc.models.Dengue()
    assert len(benchmark(fc.equilibria, model)) == 2
    report("equilibria of dengue (s)", best_time(lambda: fc.equilibria(model)), at_most=2)


def test_slowest_reproduction_number(best_time, baseline_time, report):
    times = []
    for case in json.loads(EPIDEMIC_MODELS.read_text()):
        model = fc.Model(case["equations"], case["params"], definitions=case["definitions"])
        number = partial(fc.reproduction_number, model, case["y0"])
        assert number().value == pytest.approx(case["R0"], rel=1e-7)
        times.append(best_time(number, repeats=3))
    report(f"R0, slowest of {len(times)} models / baseline", max(times) / baseline_time, at_most=1)


def test_reproduction_number_on_a_grid(benchmark, best_time, baseline_time, report):
    model = fc.models.Dengue()
    b, mu_v = np.linspace(0.1, 1, 100), np.linspace(0.05, 0.5, 100)[:, None]

    def grid():
        return fc.reproduction_number(model).at(b=b, mu_v=mu_v)

    corner = fc.reproduction_number(model.with_params(b=1, mu_v=0.05)).value
    assert benchmark(grid)[0, -1] == pytest.approx(corner, rel=1e-10)
    report("R0 of dengue on 100 by 100 / baseline", best_time(grid) / baseline_time, at_most=0.2)


def test_reproduce_all_papers(best_time, report, tmp_path):
    command = [sys.executable, "-m", "fraccore", "reproduce", "--out", str(tmp_path)]
    seconds = best_time(lambda: subprocess.run(command, check=True, capture_output=True), repeats=1)
    assert (tmp_path / "numbers.csv").exists()
    report("fraccore reproduce, all papers (s)", seconds, at_most=30)
