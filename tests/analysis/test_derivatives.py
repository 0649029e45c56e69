"""The analysis with the other derivatives and with a variable order."""

import numpy as np
import pytest

import fraccore as fc

NAMES = ["atangana-baleanu", "caputo-fabrizio"]
SPIRAL = fc.Model({"x": "x - 1 - 3*(y - 1)", "y": "3*(x - 1) + y - 1"})  # eigenvalues 1 +- 3i


@pytest.mark.parametrize("derivative", NAMES)
@pytest.mark.parametrize("alpha", [0.6, 0.85, 0.97, [0.6, 1], [1, 0.95]])
def test_verdicts_agree_with_long_runs(derivative, alpha):
    end = fc.solve(SPIRAL, (0, 60), [2, 1], alpha, derivative=derivative).y[:, -1]
    distance = abs(end - 1).max()
    assert not 0.1 < distance < 100
    verdict = "stable" if distance < 1 else "unstable"
    rest = fc.equilibria(SPIRAL)[-1]
    assert rest.stability(alpha, derivative=derivative) == verdict
    assert fc.is_stable(rest.jacobian, alpha, derivative=derivative) == (verdict == "stable")
    report = fc.analyze(SPIRAL, alpha, derivative=derivative)
    assert report.to_dict()["equilibria"][-1]["stability"] == verdict
    assert derivative in repr(report)


def test_critical_orders():
    # Caputo and Fabrizio's is stable where Re(lambda) < (1 - alpha)|lambda|^2.
    rest = fc.equilibria(SPIRAL, derivative="caputo-fabrizio")[-1]
    assert rest.critical_order == pytest.approx(0.9, abs=1e-12)
    assert rest.is_stable(0.85) and not rest.is_stable(0.85, derivative="caputo")
    rest = fc.equilibria(SPIRAL, derivative="atangana-baleanu")[-1]
    order = rest.critical_order
    assert rest.is_stable(order - 1e-6) and not rest.is_stable(order + 1e-6)


@pytest.mark.parametrize("rate", [2, 3])
def test_growth_beyond_the_branch_is_undecided(rate):
    model = fc.Model({"y": f"{rate}*(y - 1)"})
    with pytest.raises(fc.SolverError):
        fc.solve(model, (0, 1), 2, 0.5, derivative="caputo-fabrizio")
    with pytest.warns(fc.AccuracyWarning, match="no solution"):
        assert fc.analysis.stability(rate, 0.5, derivative="caputo-fabrizio") == "undecided"
    report = fc.analyze(model, 0.5, derivative="caputo-fabrizio")
    assert report.equilibria[0].stability(0.5) == "undecided"
    assert any("no solution" in note for note in report.notes)


@pytest.mark.parametrize("derivative", NAMES)
@pytest.mark.parametrize("alpha", [0.8, [0.8, 0.8, 0.7]])
def test_a_continuum_keeps_its_zeros(derivative, alpha):
    for y0, verdict in (([10, 0, 990], "stable"), ([1000, 0, 0], "unstable")):
        (rest,) = fc.equilibria(fc.models.SIR(), y0, derivative=derivative)
        assert rest.stability(alpha) == verdict


def test_positivity_and_bounds():
    model = fc.Model({"x": "-5*x", "y": "5*x - y", "z": "y"})
    report = fc.analyze(model, 0.5, [1, 0, 0], derivative="caputo-fabrizio")
    run = fc.solve(model, (0, 20), [1, 0, 0], 0.5, derivative="caputo-fabrizio")
    assert report.positivity.invariant and run.y.min() >= 0
    np.testing.assert_allclose(run.y.sum(axis=0), report.bounds[0](run.t), rtol=1e-9)
    continuous, model = fc.CaputoFabrizio(start="continuous"), fc.Model({"y": "exp(-5*t)"})
    assert fc.solve(model, (0, 1), 0, 0.5, derivative=continuous).y.min() < -0.01
    assert fc.analyze(model, 0.5, derivative=continuous).positivity.invariant is None
    inflow = fc.Model({"y": "1 - y"})
    assert not fc.analyze(inflow, 0.5, derivative="caputo-fabrizio").bounds
    assert fc.analyze(inflow, 1, derivative="caputo-fabrizio").bounds[0].limit == 1


def test_refusals():
    rest, tied = fc.equilibria(SPIRAL, alpha="1 - t/9")[-1], fc.Model({"y": "a - y"}, order="a")
    for call in (
        rest.stability,
        lambda alpha: fc.is_stable(-1, alpha),
        lambda alpha: fc.analyze(SPIRAL, alpha),
        lambda alpha: fc.equilibria(tied, alpha=alpha),
        lambda alpha: fc.series(SPIRAL, [1, 1], alpha),
    ):
        with pytest.raises(ValueError, match="variable order"):
            call("1 - t/9")
    with pytest.raises(ValueError, match="caputo-fabrizio takes orders up to 1"):
        fc.is_stable(-1, 1.5, derivative="caputo-fabrizio")
    with pytest.raises(ValueError, match="series cannot take the derivative atangana-baleanu"):
        fc.series(SPIRAL, [1, 1], 0.9, derivative="atangana-baleanu")
