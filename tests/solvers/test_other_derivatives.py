"""Atangana-Baleanu, Caputo-Fabrizio, and the forms that need no code of their own."""

import pickle
from math import gamma

import numpy as np
import pytest
from reference import DECAY, decay, in_tolerances
from scipy.integrate import solve_ivp

import fraccore as fc

NAMES = ["atangana-baleanu", "caputo-fabrizio"]
SIR, START = fc.models.SIR(), [999, 1, 0]


def weights(name, alpha, b=None):
    """d, c and the order of the integral."""
    if name == "caputo-fabrizio":
        return (1 - alpha) / (b or 1), alpha / (b or 1), 1
    b = b or 1 - alpha + alpha / gamma(alpha)
    return (1 - alpha) / b, alpha / b, alpha


def relaxation(t, name, alpha, k=1, b=None):
    """Of D y = -k y from y0 = 1, which is 0 before t = 0."""
    d, c, order = weights(name, alpha, b)
    t = np.asarray(t, float)
    return (t >= 0) * decay(np.maximum(t, 0), order, c * k / (1 + d * k)) / (1 + d * k)


@pytest.mark.parametrize("rtol", [1e-4, 1e-10])
@pytest.mark.parametrize("k", [-0.5, 3, 1e7])
@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.999])
@pytest.mark.parametrize("name", NAMES)
def test_relaxation_stiff_or_not(name, alpha, k, rtol):
    t = np.linspace(0, 4, 30)
    sol = fc.solve(
        DECAY.with_params(k=k), (0, 4), 1, alpha, derivative=name, rtol=rtol, atol=rtol / 1000
    )
    assert in_tolerances(sol(t), relaxation(t, name, alpha, k), rtol) < 10
    assert sol.y[0, 0] == 1


@pytest.mark.parametrize("name", NAMES)
def test_at_order_1_they_are_caputos(name):
    t = np.linspace(0, 160, 50)
    expected = fc.solve(SIR, (0, 160), START, 1, rtol=1e-11)(t)
    assert (
        in_tolerances(
            fc.solve(SIR, (0, 160), START, 1, derivative=name, rtol=1e-10)(t), expected, 1e-10
        )
        < 10
    )


@pytest.mark.parametrize("kind", [fc.AtanganaBaleanu, fc.CaputoFabrizio])
@pytest.mark.parametrize(("given", "b"), [(None, None), (2, 2), ("2/(2 - alpha)", 2 / 1.3)])
def test_a_continuous_start_and_normalizations(kind, given, b):
    t, d = np.linspace(0, 5, 20), weights(kind.name, 0.7, b)[0]
    sol = fc.solve(DECAY, (0, 5), 1, 0.7, derivative=kind(given, start="continuous"), rtol=1e-9)
    assert sol(t)[0] == pytest.approx((1 + d) * relaxation(t, kind.name, 0.7, b=b), rel=1e-8)
    assert sol.t[1] > 0


@pytest.mark.parametrize("name", NAMES)
def test_an_order_per_state_and_a_function(name):
    sol = fc.solve(lambda t, y: -y, (0, 3), [1, 1, 1], [0.3, 1, 0.8], derivative=name)
    assert sol(3) == pytest.approx([relaxation(3, name, a) for a in (0.3, 1, 0.8)], rel=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_many_stiff_states(name):
    n = 40
    matrix = (np.eye(n, k=1) - 2 * np.eye(n) + np.eye(n, k=-1)) * (n + 1) ** 2
    shape = np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
    sol = fc.solve(lambda t, y: matrix @ y, (0, 1), shape, 0.6, derivative=name, jac=matrix)
    assert sol(1) == pytest.approx(
        shape * relaxation(1, name, 0.6, -(matrix @ shape)[0] / shape[0]), rel=1e-6
    )


@pytest.mark.parametrize("k", [1, 1e4])
@pytest.mark.parametrize("name", NAMES)
def test_a_jump_of_f_and_a_reset_make_y_jump(name, k):
    table = fc.Table([0, 1, 2, 5], [0, 1, 0, 0], "step")
    model = fc.Model({"y": "k*(dose(t) - y)"}, {"k": k}, tables={"dose": table})
    t, events = np.arange(0, 5, 0.125), [fc.Event.at(3, {"y": "y + 2"}), "y > 1e-3"]
    sol = fc.solve(model, (0, 5), 0, 0.6, derivative=name, events=events, rtol=1e-9, atol=1e-12)
    exact = (t >= 1) * (t < 2) + sum(
        size * relaxation(t - on, name, 0.6, k) for size, on in [(-1, 1), (1, 2), (2, 3)]
    )
    assert in_tolerances(sol(t), exact, 1e-9) < 10
    assert sol.t_events[1][0] == pytest.approx(1)


@pytest.mark.parametrize("lag", ["0.7", "0.01", "0", "t/2"])
@pytest.mark.parametrize("name", NAMES)
def test_delays_bring_jumps_back(name, lag):
    """y is 0 before the start, and then the response to f = 1."""
    d, c, order = weights(name, 0.6)
    exact = f"where(s < 0, 0, {d} + {c / gamma(1 + order)}*abs(s)**{order})"
    model = fc.Model({"y": f"1 - y(t - {lag}) + {exact}"}, definitions={"s": f"t - {lag}"})
    t = np.linspace(0, 3, 20)
    sol = fc.solve(model, (0, 3), 0, 0.6, derivative=name, rtol=1e-8)
    assert in_tolerances(sol(t), d + c * t**order / gamma(1 + order), 1e-8) < 10


def test_jumps_that_a_delay_keeps_alive():
    """Against the method of steps, in which each interval is one state of an ordinary system."""
    d, c, _ = weights("caputo-fabrizio", 0.5)
    sol = fc.solve(
        fc.Model({"y": "-1.8*y(t - 1)"}), (0, 25), 1, 0.5, derivative="caputo-fabrizio", rtol=1e-9
    )
    piece, w = np.polynomial.Polynomial([1]), 1
    for _ in range(25):
        integral = w - 1.8 * c * piece.integ()
        piece, w = integral - 1.8 * d * piece, integral(1)
    assert sol(24.5) == pytest.approx(piece(0.5), rel=1e-7)


@pytest.mark.parametrize(
    ("text", "y0", "root"),
    [("20*y*(1 - y)", 1e-3, (9 + np.sqrt(81.04)) / 20), ("-50*y**3 + 50*y", 0.01, None)],
)
def test_the_root_is_the_one_that_grows_out_of_y0(text, y0, root):
    sol = fc.solve(fc.Model({"y": text}), (0, 1), y0, 0.5, derivative="caputo-fabrizio")
    assert sol(0) == pytest.approx(root or np.roots([25, 0, -24, -0.01]).max(), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "y0", "time"), [("3*y", 1, 0), ("y*y", 1, 0), ("y*y", 0.18, 8 - 2 * np.log(5))]
)
def test_where_there_is_no_root_the_error_says_so(text, y0, time):
    """From y(0) = 0.2, (1 - y) y' = y^2/2 reaches its fold at y = 1."""
    with pytest.raises(fc.SolverError, match="no solution on its branch") as caught:
        fc.solve(fc.Model({"y": text}), (0, 10), y0, 0.5, derivative="caputo-fabrizio")
    assert caught.value.t == pytest.approx(time, abs=1e-3)


def test_a_threshold_is_not_crossed_in_silence():
    with pytest.raises(fc.SolverError, match="jump of f"):
        fc.solve(fc.Model({"y": "where(y < 1, 1, 2)"}), (0, 5), 0, 0.5, derivative=NAMES[0])


def test_results_say_which_derivative_made_them(tmp_path):
    sol = fc.solve(DECAY, (0, 1), 1, 0.5, derivative=fc.CaputoFabrizio(2))
    sol.save(tmp_path / "run.npz")
    for other in (fc.Solution.load(tmp_path / "run.npz"), pickle.loads(pickle.dumps(sol))):
        assert other.derivative == "caputo-fabrizio (normalization=2.0)" and other(0) == sol(0)
    assert other.error_estimate() < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "pece", "h": 0.1}, "'pece' cannot use derivative='atangana-baleanu'"),
        ({"method": "msgdtm", "h": 0.1}, "'msgdtm' cannot use derivative"),
        ({"alpha": 1.5, "dy0": 0}, "orders up to 1"),
        ({"alpha": "1 - t/9"}, "cannot have a variable order"),
        ({"rhs": fc.Model({"y": "D(y, 0.1)"})}, "with D"),
        ({"derivative": "atangana-baleano"}, "Did you mean 'atangana-baleanu'"),
        ({"derivative": fc.CaputoFabrizio("alpha - 1")}, "positive"),
    ],
)
def test_refusals(options, message):
    good = {"rhs": DECAY, "t_span": (0, 1), "y0": 1, "alpha": 0.5, "derivative": NAMES[0]}
    with pytest.raises(ValueError, match=message):
        fc.solve(**good | options)


@pytest.mark.parametrize(("alpha", "beta"), [(0.8, 0.7), (0.5, 0.9)])
def test_the_fractal_fractional_recipe(alpha, beta):
    """Against the power series in t^(alpha + beta - 1)."""
    model = fc.Model({"y": "b*t**(b - 1)*(-y)"}, {"b": beta})
    power, term, total = 0, 1, 1
    for _ in range(150):
        term *= -beta * gamma(power + beta) / gamma(power + beta + alpha)
        power, total = power + alpha + beta - 1, total + term
    assert fc.solve(model, (0, 1), 1, alpha, rtol=1e-10)(1) == pytest.approx(total, rel=1e-9)


def test_the_conformable_recipe():
    model = fc.Model({"y": "t**(q - 1)*(y*(1 - y))"}, {"q": 0.6})
    exact = solve_ivp(lambda s, y: y * (1 - y), (0, 5**0.6 / 0.6), [0.1], rtol=1e-12, atol=0).y[
        0, -1
    ]
    assert fc.solve(model, (0, 5), 0.1, 1, rtol=1e-10)(5) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("end", [1, 2])
@pytest.mark.parametrize("t_eval", [None, [0.5, 1]])
def test_a_jump_on_the_last_time_is_made(end, t_eval):
    model = fc.Model({"y": "where(t >= 1, 1, 0)"})
    sol = fc.solve(model, (0, end), 0, 0.5, derivative="caputo-fabrizio", t_eval=t_eval)
    assert (sol.y[0, -1] if t_eval else sol(1)) == pytest.approx(0.5)


def test_a_threshold_on_a_state_is_named_as_the_cause():
    model = fc.Model({"x": "1", "y": "where(x > 1, 1, 0)"})
    with pytest.raises(fc.SolverError, match="compare a state"):
        fc.solve(model, (0, 4), [0, 0], 0.5, derivative="atangana-baleanu")
