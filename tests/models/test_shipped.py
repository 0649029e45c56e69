"""The shipped models and scenarios against the reference cases."""

import numpy as np
import pytest
from reference import CASES

import fraccore as fc


@pytest.mark.parametrize(
    ("name", "case"),
    [
        ("dengue", "dengue-0.9"),
        ("leptospirosis-msgdtm", "leptospirosis-msgdtm-0.9"),
        ("leptospirosis-endemic", "leptospirosis-endemic-0.8"),
        ("leptospirosis-hpm", "leptospirosis-hpm-1"),
        ("tuberculosis", "tuberculosis-as-published-mixed"),
    ],
)
def test_scenarios(name, case):
    scenario, case = fc.scenario(name), CASES[case]
    assert scenario.model.states == tuple(case["equations"])
    assert dict(scenario.model.params) == pytest.approx(case["params"], rel=1e-13, abs=0)
    assert scenario.model.equations == fc.Model(case["equations"], case["params"]).equations
    assert list(scenario.y0) == case["y0"]
    solution = scenario.solve(alpha=case["alpha"], t_eval=case["t"], rtol=1e-10)
    np.testing.assert_allclose(solution.y, case["y"], rtol=1e-7)


def test_the_disease_free_scenario_dies_out():
    scenario = fc.scenario("leptospirosis-disease-free")
    assert scenario.model.equations == fc.models.Leptospirosis().equations
    assert scenario.solve(alpha=1, t_span=(0, 1e5))["I_h"][-1] == pytest.approx(0, abs=1e-6)


def test_sir_and_seir():
    assert fc.models.SIR(beta=0.5)(0, [900, 100, 0]) == pytest.approx([-45, 35, 10])
    assert fc.models.SEIR()(0, [850, 50, 100, 0]) == pytest.approx([-34, 24, 0, 10])


def test_dengue_recruitment_balances_deaths_unless_given():
    assert fc.models.Dengue(N_h=500, mu_h=0.01).params["A"] == 5
    assert fc.models.Dengue(N_h=500, A=1).params["A"] == 1


def test_tuberculosis_subtracts_deaths_unless_as_published():
    assert fc.models.Tuberculosis(delta=1)(0, [10, 0, 0])[0] == 15
    assert fc.models.Tuberculosis(delta=1, as_published=True)(0, [10, 0, 0])[0] == 35


def test_misspellings():
    with pytest.raises(ValueError, match="Did you mean 'dengue'"):
        fc.scenario("denge")
    with pytest.raises(ValueError, match="Did you mean 'gamma'"):
        fc.scenario("dengue").solve(gama=1)
