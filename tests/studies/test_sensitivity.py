import numpy as np
import pytest
from scipy import stats

import fraccore as fc

ISHIGAMI = fc.Model({"y": "sin(a) + 7*sin(b)**2 + 0.1*c**4*sin(a)"}, {"a": 0, "b": 0, "c": 0})
DECAY = fc.Scenario(fc.Model({"y": "-k*y"}, {"k": 1, "idle": 1}), 1, (0, 2), 0.8)


def test_sobol_indices_of_ishigamis_function():
    variances = np.array([(1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 0])
    both = 0.08 * np.pi**8 / 225
    variance, ranges = variances.sum() + both, dict.fromkeys("abc", (-np.pi, np.pi))
    options = {"y0": 0, "t_span": (0, 1), "t_eval": [1]}
    s = fc.sensitivity(
        ISHIGAMI, ranges, lambda runs: runs["y"][:, 0], "sobol", 4000, alpha=1, **options
    )
    for found, intervals, exact in [
        (s.indices, s.intervals, variances / variance),
        (s.total, s.total_intervals, (variances + both * np.array([1, 0, 1])) / variance),
    ]:
        assert list(found.values()) == pytest.approx(exact, abs=0.01)
        assert all(
            low <= x <= high for x, (low, high) in zip(exact, intervals.values(), strict=True)
        )
    assert s.samples == 4096


def test_prcc_against_the_correlation_of_residuals():
    seen = []

    def last(runs):
        seen.append(runs)
        return runs["y"][:, -1]

    factors = {"k": stats.loguniform(0.1, 3), "idle": (0, 1), "y": (1, 2)}
    s = fc.sensitivity(DECAY, factors, last, samples=200, alpha=(0.5, 1))
    (runs,) = seen
    columns = [runs.params["k"], runs.params["idle"], runs.y0[:, 0], runs.alpha[:, 0], last(runs)]
    ranks = stats.rankdata(columns, axis=1).T
    for i, name in enumerate([*factors, "alpha"]):
        others = np.column_stack([np.ones(200), np.delete(ranks[:, :-1], i, axis=1)])
        pair = ranks[:, [i, -1]]
        residuals = pair - others @ np.linalg.lstsq(others, pair)[0]
        assert s.indices[name] == pytest.approx(stats.pearsonr(*residuals.T)[0], abs=1e-12)
        spread = stats.norm.ppf(0.975) / np.sqrt(200 - 3 - 3)  # Fisher's z, with three held
        ends = np.tanh(np.arctanh(s.indices[name]) + np.array([-spread, spread]))
        assert s.intervals[name] == pytest.approx(ends)
    assert sorted((runs.y0[:, 0] * 200).astype(int)) == list(range(200, 400))  # a Latin hypercube


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_indices_over_time_are_nan_where_nothing_varies(method):
    s = fc.sensitivity(DECAY, {"k": (0.5, 2), "idle": (0, 1)}, "y", method, 1024, t_eval=[0, 1, 2])
    assert np.isnan(s.indices["k"][0]) and abs(s.indices["k"][1:]) == pytest.approx(1, abs=0.03)
    assert s.indices["idle"][1:] == pytest.approx(0, abs=0.03)


def test_r0_with_a_parameter_that_follows_the_order():
    """log R0 = a log(beta), with independent uniform a and log(beta)."""
    model = fc.Model(
        {"S": "1 - S - beta**a*S*I", "I": "beta**a*S*I - I"}, {"beta": 2}, order="a", infected="I"
    )
    s = fc.sensitivity(model, {"beta": (2, 3)}, "R0", alpha=(0.5, 1), samples=100)
    assert min(s.indices.values()) > 0.9 and list(s.indices) == ["beta", "alpha"]


def test_failed_members_are_reported():
    scenario = fc.Scenario(fc.Model({"y": "k*y*y"}, {"k": 0}), 1, (0, 1), 1)
    with pytest.warns(fc.AccuracyWarning, match="10 of 40 runs have no output .*blows up"):
        s = fc.sensitivity(
            scenario, {"k": (-2, 2)}, lambda runs: np.nan_to_num(runs["y"][:, -1]), samples=40
        )
    assert (s.failed, s.samples) == (10, 30)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((DECAY, {"q": (0, 1)}, "y"), "not a parameter"),
        ((DECAY, {"k": (1, 0)}, "y"), "range of k"),
        ((DECAY, {"k": (0, 1)}, "z"), "neither R0 nor a state"),
        ((DECAY, {"k": (0, 1)}, lambda runs: runs.t), "one value per member"),
        ((DECAY.model, {"k": (0, 1)}, "y"), "needs runs"),
        ((fc.scenario("dengue"), {"alpha": (0.5, 1)}), "leave the order out"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        fc.sensitivity(*arguments, samples=20)


def test_a_state_is_ranked_far_below_atol():
    case = fc.Scenario(fc.Model({"x": "-a*x", "y": "-b*y"}, {"a": 1, "b": 1}), [1, 1], (0, 50), 1)
    ranges = dict.fromkeys("ab", (1, 2))
    found = fc.sensitivity(case, ranges, "x", samples=100).indices
    assert (found["a"][-1], found["b"][-1]) == pytest.approx((-1, 0))
    with pytest.warns(fc.AccuracyWarning, match="below atol"):
        fc.sensitivity(case, ranges, "x", samples=100, atol=1e-9)


def test_an_output_that_varies_only_by_noise_has_no_indices():
    case = fc.Scenario(fc.Model({"x": "a*(1 - x)"}, {"a": 1}), 0, (0, 50), 1)
    with pytest.warns(fc.AccuracyWarning, match="is 1 in every sample"):
        found = fc.sensitivity(case, {"a": (1, 2)}, lambda runs: runs["x"][:, -1], samples=50)
    assert np.isnan(found.indices["a"])
