from math import gamma

import numpy as np
import pytest
from baseline import DENGUE_Y0, dengue, numpy_pece
from reference import DECAY, decay, diethelm, solve_case

import fraccore as fc

PUBLISHED = [
    0.2146537796,
    0.08226791486,
    0.03431276515,
    0.01519493354,
    0.006995695275,
    0.003304722254,
]


def test_published_errors():
    """The benchmark of Khalighi, Benedetti and Lahti's FdeSolver.jl paper."""
    model, exact = diethelm(0.5)
    runs = [fc.solve(model, (0, 1), 0, 0.5, method="pece", h=2.0**-k) for k in range(3, 9)]
    errors = [np.linalg.norm(run["y"] - exact(run.t)) for run in runs]
    np.testing.assert_allclose(errors, PUBLISHED, rtol=1e-8)


@pytest.mark.parametrize(
    ("alpha", "options", "order", "steps"),
    [
        *[(a, {"method": "pece"}, min(2, 1 + a), 2**14) for a in (0.3, 0.5, 0.7, 1, 1.5, 2)],
        (0.6, {"method": "pece", "corrections": 0}, 1, 2**14),
        (0.6, {"method": "pece", "corrections": 5}, 2, 2**14),
        (1, {"method": "rk4"}, 4, 64),
        (1, {"method": "msgdtm", "terms": 3}, 3, 256),
    ],
)
def test_convergence_order(alpha, options, order, steps):
    """D^a y = t^4 is smooth, as the theory asks."""
    model = fc.Model({"y": "t**4 - (y - c*t**(4 + a))/2"}, {"a": alpha, "c": 24 / gamma(5 + alpha)})
    if options["method"] == "msgdtm":
        model = fc.Model({"y": "t**4 - (y - t**5/5)/2"})
    ends = [
        fc.solve(model, (0, 1), 0, alpha, dy0=0, h=1 / n, t_eval=[1], **options).y.item()
        for n in (steps, 2 * steps)
    ]
    coarse, fine = np.array(ends) - 24 / gamma(5 + alpha)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.05)


def test_pece_is_the_textbook_scheme():
    sol = fc.solve(fc.models.Dengue(), (0, 100), DENGUE_Y0, 0.9, method="pece", h=0.1)
    np.testing.assert_allclose(sol.y, numpy_pece(dengue, 100, DENGUE_Y0, 0.9, 1000), rtol=1e-8)


@pytest.mark.parametrize(
    ("span", "h", "steps"),
    [((0, 1), 0.3, 4), ((0, 0.3), 0.1, 3), ((2020, 2020.7), 0.1, 7), ((0, 0.1), 5, 1)],
)
@pytest.mark.parametrize("method", ["pece", "rk4", "msgdtm"])
def test_the_step_shrinks_to_divide_the_span(method, span, h, steps):
    sol = fc.solve(DECAY, span, 1, 1, method=method, h=h)
    assert (sol.t[0], sol.t[-1]) == span and sol.stats.steps == steps == len(sol.t) - 1


@pytest.mark.parametrize(
    ("method", "alpha", "error"), [("pece", 0.7, 1e-5), ("rk4", 1, 1e-12), ("msgdtm", 1, 1e-14)]
)
def test_values_between_the_steps(method, alpha, error):
    t = np.linspace(0, 1, 78) ** 3
    every = fc.solve(DECAY, (0, 1), 1, alpha, method=method, h=1e-3)
    kept = fc.solve(DECAY, (0, 1), 1, alpha, method=method, h=1e-3, t_eval=t)
    np.testing.assert_allclose(kept.y, every(t), rtol=1e-14)
    np.testing.assert_allclose(kept["y"], decay(t, alpha), atol=2 * error)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", ["decay-0.3", "seird-0.6"])
@pytest.mark.parametrize("corrections", [0, 1, 3])
def test_instability_points_to_the_default_method(case, corrections):
    with pytest.raises((fc.SolverError, fc.AccuracyWarning), match="default method"):
        solve_case(case, method="pece", h=0.01, corrections=corrections)


@pytest.mark.parametrize("method", ["rk4", "msgdtm"])
def test_a_step_too_long_at_order_1_warns(method):
    with pytest.warns(fc.AccuracyWarning, match="unstable"):
        fc.solve(DECAY.with_params(k=60), (0, 1), 1, 1, method=method, h=0.1)


@pytest.mark.parametrize(("alpha", "corrections", "h"), [(2, 0, 0.2), (1, 0, 0.2), (1, 1, 0.6)])
def test_an_oscillation_fed_by_the_scheme_warns(alpha, corrections, h):
    model = fc.Model({"x": "-x", "y": "-y"} if alpha == 2 else {"x": "y", "y": "-x"})
    with pytest.warns(fc.AccuracyWarning, match="unstable"):
        fc.solve(model, (0, 400), [1, 0], alpha, dy0=0, method="pece", h=h, corrections=corrections)


def test_pece_reports_a_blow_up():
    with pytest.raises(fc.SolverError, match="blows up") as caught:
        fc.solve(lambda t, y: [y.item() * y.item()], (0, 10), 1, 0.8, method="pece", h=1e-3)
    assert caught.value.t == pytest.approx(0.6288, abs=0.02)
    assert np.isfinite(caught.value.solution.y).all()


def test_pece_does_not_call_stiffness_a_blow_up():
    with pytest.raises(fc.SolverError, match="unstable.*default method"):
        solve_case("robertson-0.8", method="pece", h=0.1)


def test_too_many_kept_steps_are_refused():
    with pytest.raises(ValueError, match="t_eval"):
        fc.solve(DECAY, (0, 1), 1, 0.5, method="pece", h=2e-12)


def test_pece_does_not_take_a_singular_start_for_instability():
    def f(t, u):
        product = max((u[1] - 0.5) * (u[2] - 0.3), 0)
        return [
            (product ** (1 / 6) + np.sqrt(t)) / np.sqrt(np.pi),
            gamma(2.2) * (u[0] - 1),
            gamma(2.8) / gamma(2.2) * (u[1] - 0.5),
        ]

    sol = fc.solve(f, (0, 5), [1, 0.5, 0.3], [0.5, 0.2, 0.6], method="pece", h=2**-13)
    assert sol.y[:, -1] == pytest.approx([6, 5**1.2 + 0.5, 5**1.8 + 0.3], rel=1e-3)


def test_pece_does_not_take_noise_for_instability():
    random = np.random.default_rng(0)

    def noisy(t, y):
        return random.normal(0, 0.01) - y

    runs = fc.solve_many(noisy, (0, 10), np.ones((8, 1)), 0.9, method="pece", h=0.01)
    assert runs.y[:, 0, -1] == pytest.approx(fc.mittag_leffler(-(10**0.9), 0.9), abs=0.01)
