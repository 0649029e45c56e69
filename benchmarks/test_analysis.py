"""Series, analysis and reproduction, in seconds."""

import subprocess
import sys

import pytest

import fraccore as fc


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


def test_reproduce_all_papers(best_time, report, tmp_path):
    command = [sys.executable, "-m", "fraccore", "reproduce", "--out", str(tmp_path)]
    seconds = best_time(lambda: subprocess.run(command, check=True, capture_output=True), repeats=1)
    assert (tmp_path / "numbers.csv").exists()
    report("fraccore reproduce, all papers (s)", seconds, at_most=30)
