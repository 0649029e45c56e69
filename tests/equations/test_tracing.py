"""Model.from_function: traced and written models agree, and what cannot be traced says so."""

import itertools
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, special

import fraccore as fc

trace = fc.Model.from_function
NAMES = ["a", "b", "c", "d"]
M = np.array([[1.0, 0, 2, 0], [0, 0, 0, 0], [-3, 0.5, 0, 1], [0, 4, 0, -1]])
MASK = np.array([True, False, True, False])


def sir(t, y, beta, gamma):
    S, I, R = y
    new = beta * (1 + 0.3 * np.cos(t)) * S * I / (S + I + R)
    return [-new, new - gamma * I, gamma * I]


def test_traced_and_written_models_agree():
    params, new = {"gamma": 0.1, "beta": 0.5}, "beta*(1 + 0.3*cos(t))*S*I/(S + I + R)"
    written = fc.Model({"S": f"-{new}", "I": f"{new} - gamma*I", "R": "gamma*I"}, params)
    traced, y = trace(sir, ["S", "I", "R"], params), [900, 70, 30]
    assert_allclose(traced(2, y), written(2, y), rtol=1e-14)
    assert_allclose(traced.jacobian(y, 2), written.jacobian(y, 2), rtol=1e-13)
    ours, theirs = (fc.solve(m.with_params(beta=0.7), (0, 30), y, 0.8) for m in (traced, written))
    assert_allclose(ours(30), theirs(30), rtol=1e-9)


def filled(t, y):
    out = np.empty_like(y)
    out[:2], out[2], out[3] = y[2:], 1, t
    view = out[1:]
    view += y[:-1] ** 2
    out[0] *= 2
    out[out > 2] = 2
    return out


SPELLINGS = [
    filled,
    lambda t, y: (y[1], -y[0], 0, t),
    lambda t, y: np.exp(-np.array([y[0], y[1] * t, y[2], y[3]])) + M @ np.asarray(y),
    lambda t, y: M @ y + y @ M + np.dot(M, y) * y.dot(y) + np.matmul(y, M),
    lambda t, y: sparse.csr_matrix(M) @ y + y @ sparse.csc_matrix(M) + sparse.csr_matrix(M) * y,
    lambda t, y: sparse.coo_array(M) @ y + y @ sparse.csr_array(M) + sparse.dia_array(M).dot(y),
    lambda t, y: (sparse.csr_array(M) @ np.outer(y, y) @ sparse.csr_array(M)).sum(axis=0),
    lambda t, y: np.einsum("ij,j,i->i", M, y, y),
    lambda t, y: np.roll(y, 1) + np.diff(np.pad(y, 1), 2) + np.diff(np.pad(y, (1, 0), "edge")),
    lambda t, y: y.reshape(2, 2).T.ravel() + np.hstack([y[3], y[:2], 1]),
    lambda t, y: np.concatenate([y[2:], np.stack([y[0], t])]) + np.zeros_like(y, dtype=float),
    lambda t, y: MASK * y + y * (y > 1) + y * ~((y > 1) & (t < 5) | (y < 0.3)),
    lambda t, y: np.maximum(y, 1) + np.clip(y, 0.5, np.inf) + y.clip(max=1) + y.max() * y.prod(),
    lambda t, y: np.heaviside(y - 1, 0.5) + np.heaviside(t - 3, 1) * np.where(t < 30, y, -y),
    lambda t, y: special.expit(900 * (y - 1.5)) + special.erf(y) + special.gamma(1 + abs(y)),
    lambda t, y: y * np.interp(t, [0, 2, 9], [1, 3, 0]) + np.interp(y, [0.5, 1], [1, 2], right=7),
    lambda t, y: np.log(y) * np.sqrt((t - 2) * (4 - t)),
    lambda t, y: np.cumsum(y) / y.mean() + sum(y) + (y > 1).sum() + (y > 1).astype(float),
    lambda t, y: np.divide(y, M[0], out=np.zeros_like(y), where=M[0] > 0) + t % 2 + t // 2,
    lambda t, y: np.select([y < 0.5, y < 1.5], [y, y**2], 3) * np.linalg.norm(y),
]


@pytest.mark.parametrize("f", SPELLINGS)
def test_spellings(f):
    model, y, h = trace(f, NAMES), np.array([0.2, 0.7, 1.3, 1.9]), 1e-6
    assert_allclose(model(3.3, y), f(3.3, y), rtol=1e-12)
    slopes = [np.subtract(f(3.3, y + step), f(3.3, y - step)) / (2 * h) for step in h * np.eye(4)]
    assert_allclose(model.jacobian(y, 3.3), np.transpose(slopes), rtol=1e-6, atol=1e-7)
    assert pickle.loads(pickle.dumps(model)) == model


@pytest.mark.parametrize(
    "f",
    [
        lambda t, y, m, k: k - m * y,
        lambda t, y, p, q: p - q * y,
        lambda t, y, *args: args[0] - args[1] * y,
        lambda t, y, unused=0, *, m, k: k - m * y,
        lambda t, y, **p: p["k"] - p["m"] * y,
        lambda t, y, m, k, /: k - m * y,
    ],
)
def test_parameters_go_by_name_or_position(f):
    assert trace(f, ["y"], {"k": 7, "m": 2})(0, [1]) == 5


def test_a_parameter_is_never_put_in_the_place_of_another():
    with pytest.raises(TypeError, match="does not fit"):
        trace(lambda t, y, m, rate: rate - m * y, ["y"], {"k": 7, "m": 2})


def test_arrays_and_the_order_as_parameters():
    model = trace(lambda t, y, k, a: -(k**a) * y, ["u", "v"], {"k": [1, 2]}, order="a")
    sol = fc.solve(model.with_params(k_1=4), (0, 1), [1, 1], 0.5)
    assert_allclose(sol(1), special.erfcx([1, 2]), rtol=1e-5)


def branching(t, y):
    if t < 30:
        return y
    return -y


def into_zeros(t, y):
    out = np.zeros(4)
    out[:] = y
    return out


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (branching, r"line \d+ of test_tracing.py, `if t < 30:`.*np.where\(t < 30, a, b\)"),
        (into_zeros, r"`out\[:\] = y`.*np.zeros_like\(y\)"),
        (lambda t, y: math.exp(t) * y, "np.exp for math.exp"),
        (lambda t, y: max(y[0], 0) * y, "np.maximum"),
        (lambda t, y: y[y > 0], "np.where"),
        (lambda t, y: special.j0(y), "no function j0"),
        (lambda t, y: (y > 0) + (y > 1), r"a \| b"),
        (lambda t, y: y[:3], r"shape \(3,\)"),
        (lambda t, y: np.empty_like(y), "never set"),
        (lambda y, t: y, "odeint"),
        (lambda t, y: np.ones((1000, 1000)) @ np.tile(y, 250), "limit is 500000"),
        (lambda t, y: np.ones((10**6, 1)) * y, "limit is 500000"),
        (lambda t, y: y * np.sqrt(-1 - t * t), "cannot be checked"),
    ],
)
def test_refusals(f, message):
    with pytest.raises(ValueError, match=message):
        trace(f, NAMES)


def test_random_stateful_and_two_faced_functions_do_not_pass():
    rng, calls = np.random.default_rng(1), itertools.count()
    for f in (
        lambda t, y: y + 1e-13 * np.random.default_rng().random(),
        lambda t, y: y * (rng.random() < 1 - 1e-9),
        lambda t, y: y * (next(calls) > 0),
        lambda t, y: y * np.where((t > 700) & (t < 701), isinstance(t, float), 1),
    ):
        with pytest.raises(ValueError, match="random"):
            trace(f, NAMES)


def test_long_sums_stay_shallow_and_shared():
    def f(t, y):
        backwards = 0
        for x in y[0]:
            backwards = x * x + backwards
        return y / sum(y[0]) + backwards * y.max()

    small, large = (trace(f, ["y"], groups=n) for n in (300, 3000))
    assert len(pickle.dumps(large)) < 12 * len(pickle.dumps(small))
    y = np.linspace(1, 2, 3000)[None]
    assert_allclose(large(0, y), f(0, y), rtol=1e-12)
    running = trace(lambda t, y: y.cumsum(), ["y"], groups=300)
    assert_allclose(running(0, np.ones(300)), np.arange(1, 301))


def test_too_many_states_and_too_much_text_are_refused():
    with pytest.raises(ValueError, match="200000 states"):
        trace(sir, NAMES, groups=60_000)
    with pytest.raises(ValueError, match="limit is 10000000"):
        fc.Model({f"y{i}": "t+" * 40_000 + "t" for i in range(126)})


def test_deep_nesting_is_refused():
    def f(t, y):
        for _ in range(2000):
            y = np.sin(y)
        return y

    with pytest.raises(ValueError, match="nested more than 100 deep"):
        trace(f, ["y"])


def test_an_array_parameter_is_set_by_its_name():
    model = fc.Model.from_function(lambda t, y, g: -g * y, ["y"], {"g": [1, 2]}, groups=["a", "b"])
    assert dict(model.with_params(g_b=5, g=[3, 4]).params) == {"g_a": 3, "g_b": 5}
    rates = np.array([[1.0, 2], [3, 4], [5, 6]])
    runs = fc.solve_many(model, (0, 1), {"y": 1}, 1, params={"g": rates}, t_eval=[1])
    assert runs.y[:, :, 0] == pytest.approx(np.exp(-rates), rel=1e-6)
    with pytest.raises(ValueError, match="2 elements, not 3"):
        model.with_params(g=[1, 2, 3])


@pytest.mark.parametrize("name", ["sort", "sinc", "round", "gradient", "std"])
def test_a_function_without_an_equation_is_named(name):
    with pytest.raises(ValueError, match="equations have no function"):
        fc.Model.from_function(lambda t, y: y * getattr(np, name)(y), ["a", "b"])
