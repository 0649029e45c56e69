import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fraccore as fc
from fraccore.cli import main


@pytest.mark.parametrize(
    ("equations", "alpha", "expected"),
    [
        ({"S": "1 - (1 + 0.3*sin(t))*S*I", "I": "(1 + 0.3*sin(t))*S*I - I"}, 0.9, True),
        ({"S": "1 - S*(1 - exp(-I))", "I": "S*(1 - exp(-I)) - min(I, 2)"}, 0.9, True),
        ({"x": "(y + 1) - y - x", "y": "-y"}, 0.9, True),
        ({"x": "-x - 0.001", "y": "-y"}, 0.9, False),
        ({"x": "y*(1 - y) - x", "y": "-y"}, 0.9, False),
        ({"x": "sin(t) - x"}, 0.9, False),
        ({"x": "y*y - 2*y + 1", "y": "-y"}, 0.9, None),
        ({"x": "-x"}, 1.5, None),
    ],
)
def test_positivity(equations, alpha, expected):
    assert fc.analyze(fc.Model(equations), alpha).positivity.invariant is expected


@pytest.mark.parametrize(("name", "exact"), [("dengue", True), ("leptospirosis-endemic", False)])
def test_bounds_hold_along_the_solution(name, exact):
    case = fc.scenario(name)
    y0 = 1.5 * np.array(case.y0)
    solution = case.solve(y0=y0, alpha=0.8, rtol=1e-10)
    bounds = fc.analyze(case, 0.8, y0).bounds
    assert [bound.states for bound in bounds] == [("S_h", "I_h", "R_h"), ("S_v", "I_v")]
    for bound in bounds:
        total = sum(solution[state] for state in bound.states)
        assert bound.exact == exact
        assert (total <= bound(solution.t) * (1 + 1e-9)).all()
        if exact:
            assert_allclose(total, bound(solution.t), rtol=1e-8)


def test_shed_pathogen_is_no_part_of_the_population(waterborne):
    (bound,) = fc.analyze(waterborne, 0.9).bounds
    assert (bound.states, bound.limit) == (("S", "I", "R"), pytest.approx(1))


def test_total_is_conserved_only_with_equal_orders(sirs):
    assert fc.analyze(sirs, 0.9).bounds[0].conserved
    unequal = fc.analyze(sirs, [0.7, 0.9, 0.8], [999, 1, 0])
    assert not unequal.bounds
    assert "not conserved" in str(unequal)


def test_report_says_what_is_missing_and_why():
    report = fc.analyze(fc.Model({"y": "1 + sin(t) - y"}), 0.9)
    assert report.equilibria is report.reproduction_number is None
    assert "contains t" in str(report)
    assert report.bounds[0].limit == 2


def test_report_in_a_notebook_and_in_a_pickle(seir):
    report = fc.analyze(seir, 0.9)
    assert "N &lt;= max" in report._repr_html_()
    assert "inferred: E, I" in str(report)
    assert str(pickle.loads(pickle.dumps(report))) == str(report)


def test_command_prints_the_report(capsys):
    assert main(["analyze", "dengue", "--alpha", "1", "1.05"]) == 0
    text = capsys.readouterr().out
    assert text.index("endemic, stable") < text.index("endemic, unstable")
    assert "new infections in I_v" in text


def test_command_gives_json_for_a_file(tmp_path, capsys, sirs):
    path = tmp_path / "sirs.toml"
    fc.Scenario(sirs, [999, 1, 0], (0, 1), 0.9).save(path)
    assert main(["analyze", str(path), "--json", "--set", "beta=0.2"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["reproduction_number"]["value"] == pytest.approx(2)
    assert facts["equilibria"][1]["y"]["S"] == pytest.approx(500)


@pytest.mark.parametrize("words", [["--infected", "I_x"], ["--new-infections", "I_h=I_x"]])
def test_command_names_a_mistake(capsys, words):
    assert main(["analyze", "dengue", *words]) == 1
    assert "I_x" in capsys.readouterr().err
