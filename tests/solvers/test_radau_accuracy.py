from math import gamma

import numpy as np
import pytest
from accuracy import curve_error
from reference import CASES, DECAY, decay, diethelm, in_tolerances, solve_case
from scipy.integrate import solve_ivp

import fraccore as fc
from fraccore.models.scenario import shipped_names

RTOLS = [1e-4, 1e-7, 1e-10]
BETWEEN = np.r_[np.logspace(-12, -3, 40), np.linspace(0, 1, 157)]


def tolerance(rtol):
    return {"rtol": rtol, "atol": rtol / 1000}


@pytest.mark.parametrize("rtol", RTOLS)
@pytest.mark.parametrize("name", CASES)
def test_reference_cases(instruction_set, name, rtol):
    case, sol = CASES[name], solve_case(name, **tolerance(rtol))
    assert in_tolerances(sol(case["t"]), case["y"], rtol) < 10
    kept = solve_case(name, t_eval=case["t"], **tolerance(rtol))
    assert in_tolerances(kept.y, case["y"], rtol) < 10


@pytest.mark.parametrize("rtol", RTOLS)
@pytest.mark.parametrize("k", [1, 10, 1e3, 1e8])
@pytest.mark.parametrize("alpha", [0.01, 0.04, 0.3, 0.5, 0.9999, 1, 1.0001, 1.3, 1.7])
def test_decay_between_the_steps(alpha, k, rtol):
    sol = fc.solve(DECAY.with_params(k=k), (0, 10), 1, alpha, dy0=0, **tolerance(rtol))
    assert in_tolerances(sol(10 * BETWEEN), decay(10 * BETWEEN, alpha, k), rtol) < 10


@pytest.mark.parametrize("rtol", RTOLS)
def test_order_2_and_the_initial_slope(rtol):
    sol = fc.solve(DECAY, (0, 20), 0, 2, dy0=1, **tolerance(rtol))
    assert in_tolerances(sol(20 * BETWEEN), np.sin(20 * BETWEEN), rtol) < 10


@pytest.mark.parametrize("rtol", RTOLS)
@pytest.mark.parametrize("alpha", [0.25, 0.5, 1.25, 1.85])
def test_a_right_hand_side_that_is_not_smooth_at_the_start(alpha, rtol):
    model, exact = diethelm(alpha)
    sol = fc.solve(model, (0, 1), 0, alpha, dy0=0, **tolerance(rtol))
    assert in_tolerances(sol(BETWEEN), exact(BETWEEN), rtol) < 10
    sol = fc.solve(fc.Model({"y": "t**-0.1"}), (0, 1), 0, alpha, dy0=0, **tolerance(rtol))
    exact = gamma(0.9) / gamma(0.9 + alpha) * BETWEEN ** (alpha - 0.1)
    assert in_tolerances(sol(BETWEEN), exact, rtol) < 10


@pytest.mark.parametrize("seed", range(30))
def test_random_linear_systems(seed):
    rng = np.random.default_rng(seed)
    n, alpha, rtol = rng.choice([2, 3, 6, 20]), rng.uniform(0.04, 1.4), RTOLS[seed % 3]
    basis = np.linalg.qr(rng.normal(size=(n, n)))[0] + 0.3 * np.eye(n)
    matrix = basis @ np.diag(-(10 ** rng.uniform(-2, 4, n))) @ np.linalg.inv(basis)
    matrix[:2, :2] += [[0, 0.01], [-0.01, 0]]
    y0, t = rng.normal(size=n), np.linspace(0, 5, 23)
    rates, vectors = np.linalg.eig(matrix)
    modes = fc.mittag_leffler(np.outer(rates, t**alpha), alpha)
    exact = (vectors @ (np.linalg.solve(vectors, y0)[:, None] * modes)).real
    sol = fc.solve(lambda t, y: matrix @ y, (0, 5), y0, alpha, dy0=0, **tolerance(rtol))
    assert in_tolerances(sol(t), exact, rtol) < 10


@pytest.mark.parametrize("seed", range(10))
def test_a_linear_total_is_conserved(seed):
    rng = np.random.default_rng(seed)
    rates = dict(zip(["beta", "sigma", "gamma"], 10 ** rng.uniform(-1, 3, 3), strict=True))
    sol = fc.solve(fc.models.SEIR(**rates), (0, 100), [990, 0, 10, 0], rng.uniform(0.1, 1))
    np.testing.assert_allclose(sol(100 * BETWEEN).sum(axis=0), 1000, rtol=1e-11)


@pytest.mark.parametrize("seed", range(10))
def test_shifting_and_rescaling_time(seed):
    rng = np.random.default_rng(seed)
    alpha, shift, unit = rng.uniform(0.1, 1), rng.uniform(-1e4, 1e4), 10 ** rng.uniform(-30, 30)
    t, y0, sir = np.linspace(0, 160, 17), [999, 1, 0], fc.models.SIR()
    plain = fc.solve(sir, (0, 160), y0, alpha, **tolerance(1e-9))(t)
    shifted = fc.solve(sir, (shift, shift + 160), y0, alpha, **tolerance(1e-9))(shift + t)
    slower = sir.with_params(beta=0.4 / unit**alpha, gamma=0.1 / unit**alpha)
    scaled = fc.solve(slower, (0, 160 * unit), y0, alpha, **tolerance(1e-9))(unit * t)
    assert in_tolerances(shifted, plain, 1e-9) < 10 and in_tolerances(scaled, plain, 1e-9) < 10


@pytest.mark.parametrize("orders", [[0.7], [0.7, 0.7 + 1e-12]], ids=["one order", "mixed"])
def test_a_stiff_diffusion_chain(orders):
    n = 60
    equations = {f"u{i}": f"c*(u{i - 1} - 2*u{i} + u{i + 1})" for i in range(1, n + 1)}
    chain = fc.Model(equations, {"c": (n + 1) ** 2, "u0": 0, f"u{n + 1}": 0})
    angles = np.pi * np.array([1, 40]) / (n + 1)
    shapes = np.sin(np.outer(np.arange(1, n + 1), angles))
    rates = 4 * (n + 1) ** 2 * np.sin(angles / 2) ** 2
    sol = fc.solve(chain, (0, 1), shapes.sum(axis=1), np.resize(orders, n))
    exact = shapes @ [decay(BETWEEN, 0.7, rate) for rate in rates]
    assert in_tolerances(sol(BETWEEN), exact, 1e-6) < 10
    assert sol.stats.steps < 1000  # an explicit method needs (4 c)^(1/alpha) = 900,000


@pytest.mark.parametrize("seed_size", [1e-9, 1e-15, 1e-100])
def test_growth_from_below_atol(seed_size):
    t = np.linspace(0, 300, 301)
    sol = fc.solve(fc.Model({"y": "y*(1 - y)"}), (0, 300), seed_size, 1)
    np.testing.assert_allclose(sol(t)[0], 1 / (1 + np.exp(-t) / seed_size), atol=1e-5)
    sol = fc.solve(fc.Model({"y": "y"}), (0, 30), seed_size, 0.8)
    assert sol(30).item() == pytest.approx(seed_size * decay(30, 0.8, -1), rel=1e-5, abs=0)


def test_an_outbreak_returns_from_far_below_atol():
    """Between its first two outbreaks, dengue at order 1 falls below 1e-40."""
    dengue = fc.scenario("dengue")

    def in_logarithms(t, x):
        return dengue.model(t, np.exp(x)) / np.exp(x)

    y0, t = [9990, 10, 1, 20000, 1], np.linspace(0, 6000, 601)
    x = solve_ivp(in_logarithms, (0, 6000), np.log(y0), "LSODA", t, rtol=1e-12, atol=1e-12).y
    assert np.exp(x[1]).min() < 1e-40 and np.exp(x[1, 300:]).max() > 10
    assert in_tolerances(dengue.solve(alpha=1, y0=y0, t_span=(0, 6000))(t), np.exp(x), 1e-6) < 10


def test_a_state_that_underflows_before_it_returns_warns():
    with pytest.warns(fc.AccuracyWarning, match="too close to 0"):
        fc.solve(fc.Model({"y": "y*(t - 50)"}), (0, 100), 1, 1)


def test_a_disease_free_state_stays_so():
    sol = fc.scenario("dengue").solve(alpha=1, y0=[9000, 0, 0, 1e4, 0], t_span=(0, 1e6))
    np.testing.assert_allclose(sol.y[:, -1], [1e4, 0, 0, 2e4, 0], rtol=1e-9)


def test_tolerances_per_state():
    model = fc.Model({"large": "-large", "small": "-30*small"})
    sol = fc.solve(model, (0, 1), [1, 1e-20], 0.6, rtol=[1e-3, 1e-9], atol={"large": 1, "small": 0})
    np.testing.assert_allclose(sol(BETWEEN)[1], 1e-20 * decay(BETWEEN, 0.6, 30), rtol=1e-8)


@pytest.mark.parametrize(
    "options", [{"rtol": 1e-3}, {"rtol": 1e-9}, {"method": "pece", "h": 0.01}], ids=str
)
@pytest.mark.parametrize("size", [1, 1e-12])
def test_error_estimate(options, size):
    t = np.linspace(0, 5, 51)
    sol = fc.solve(DECAY, (0, 5), size, 0.6, t_eval=t, **options)
    error = abs(sol["y"] - size * decay(t, 0.6)).max()
    assert sol.error_estimate() == pytest.approx([error], rel=0.1, abs=0)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.9])
@pytest.mark.parametrize("rtol", [1e-6, 3e-8, 2e-9, 1e-10])
def test_fewer_modes_cost_at_most_a_hundredth_of_rtol(alpha, rtol):
    """What is left of a short pulse is the kernel itself."""
    sol = fc.solve(fc.Model({"y": "t < 0.01"}), (0, 1), 0, alpha, rtol=rtol)
    t, y = sol.t[sol.t > 0.02], sol.y[0, sol.t > 0.02]
    assert abs(y * gamma(1 + alpha) / (t**alpha - (t - 0.01) ** alpha) - 1).max() < 0.01 * rtol


@pytest.mark.parametrize("alpha", [1, 0.9, 0.8])
@pytest.mark.parametrize("name", ["the README's", *shipped_names()])
def test_the_stated_digits_hold_along_the_whole_curve(name, alpha):
    """Against a far tighter run with other steps; the reference cases pin such runs."""
    problem = fc.models.SIR(beta=0.4), (0, 160), [999, 1, 0]
    if name in shipped_names():
        case = fc.scenario(name)
        problem = case.model, case.t_span, case.y0
    t = np.linspace(*problem[1], 1001)
    exact = fc.solve(*problem, alpha, rtol=1e-13, atol=1e-16, max_step=t[-1] / 229)(t)
    for tolerances, bound in [({}, 1e-7), ({"rtol": 1e-9, "atol": 1e-12}, 1e-10)]:
        assert curve_error(fc.solve(*problem, alpha, **tolerances)(t), exact) < bound
