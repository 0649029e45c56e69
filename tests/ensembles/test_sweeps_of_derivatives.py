"""Sweeps with another derivative or a variable order."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import sympy

import fraccore as fc

T, SPAN = np.linspace(0, 2, 5), (0, 2)
DECAY = fc.Model({"y": "-k*y"}, {"k": 1, "c": 0.1})
SQUARE = fc.Model({"y": "2*t**(2 - a)/Gamma(3 - a)"}, {"c": 0.1}, order="a")  # y = t**2
ORDERS, SLOPES = np.linspace(0.3, 1, 11), [0.0, 0.1, 0.3]


def test_caputo_fabrizio_against_its_closed_form():
    a = ORDERS[:, None]
    runs = fc.solve_many(DECAY, SPAN, 1, a, t_eval=T, derivative="caputo-fabrizio")
    assert runs["y"] == pytest.approx(np.exp(-a * T / (2 - a)) / (2 - a), rel=1e-6)


@pytest.mark.parametrize(
    "derivative", ["atangana-baleanu", fc.CaputoFabrizio("2/(2 - alpha)", start="continuous")]
)
def test_members_equal_single_runs(derivative):
    options = {"t_eval": T, "derivative": derivative}
    runs = fc.solve_many(DECAY, SPAN, 1, ORDERS[:, None], workers=2, chunk_size=9, **options)
    assert np.array_equal(runs.y, [fc.solve(DECAY, SPAN, 1, a, **options).y for a in ORDERS])


def test_a_variable_order_with_a_tied_parameter():
    runs = fc.solve_many(SQUARE, SPAN, 0, "1 - c*t", {"c": SLOPES}, T)
    assert runs["y"] == pytest.approx(np.tile(T**2, (3, 1)), rel=1e-6)
    single = [fc.solve(SQUARE.with_params(c=c), SPAN, 0, "1 - c*t", t_eval=T).y for c in SLOPES]
    assert np.array_equal(runs.y, single)
    assert np.isnan([runs.params["a"], runs.alpha[:, 0]]).all()


def test_an_order_that_is_a_function(tmp_path):
    arguments = DECAY, SPAN, 1, lambda t: 1 - 0.1 * t
    runs = fc.solve_many(*arguments, {"k": [2, 1]}, T)
    assert np.array_equal(runs.y[1], fc.solve(*arguments, t_eval=T).y)
    with pytest.raises(ValueError, match="alpha is a function, which a checkpoint cannot keep"):
        fc.solve_many(*arguments, checkpoint=tmp_path)


def test_one_warning_about_an_untied_exponent():
    model = fc.Model({"y": "-2**alpha*y"}, {"alpha": 0.9})
    with pytest.warns(fc.AccuracyWarning, match="while the order varies") as caught:
        fc.solve_many(model, SPAN, [[1], [2]], "0.9 - 0.1*t", chunk_size=1)
    assert len(caught) == 1


def test_on_other_processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for alpha, derivative in (("1 - c*t", "caputo"), (0.7, fc.AtanganaBaleanu(1))):
            arguments = DECAY, SPAN, 1, alpha, {"c": SLOPES}
            here = fc.solve_many(*arguments, derivative=derivative)
            there = fc.solve_many(*arguments, derivative=derivative, executor=pool)
            assert np.array_equal(here.y, there.y)


@pytest.mark.parametrize(
    ("alpha", "derivative", "params", "reason"),
    [
        (0.5, "caputo-fabrizio", {"k": [-3, 1]}, "no solution on its branch"),
        ("1 - c*t", "caputo", {"c": [-1, 0.1]}, "the order leaves (0, 1]"),
    ],
)
def test_a_failure_is_its_members_alone(tmp_path, alpha, derivative, params, reason):
    with pytest.warns(fc.AccuracyWarning, match="1 of 2 members failed"):
        runs = fc.solve_many(DECAY, SPAN, 1, alpha, params, T, derivative=derivative)
    assert np.isnan(runs.y[0]).all()
    assert np.array_equal(
        runs.y[1], fc.solve(DECAY, SPAN, 1, alpha, t_eval=T, derivative=derivative).y
    )
    runs.save(tmp_path / "runs.npz")
    assert reason in fc.Ensemble.load(tmp_path / "runs.npz").reasons[0]


@pytest.mark.parametrize(
    ("first", "same", "other"),
    [
        ((0.9, "caputo"), (0.9, "Caputo"), (0.9, "caputo-fabrizio")),
        ((0.9, "caputo-fabrizio"), (0.9, fc.CaputoFabrizio()), (0.9, fc.CaputoFabrizio(2))),
        (("1 - c*t", "caputo"), ({"y": "1 - c*t"}, "caputo"), (1, "caputo")),
        ((1 - sympy.Symbol("t") / 4, "caputo"),) * 2 + (("1 - t/5", "caputo"),),
    ],
)
def test_checkpoints_tell_sweeps_apart(tmp_path, first, same, other):
    def sweep(alpha, derivative):
        return fc.solve_many(DECAY, SPAN, 1, alpha, derivative=derivative, checkpoint=tmp_path).y

    assert np.array_equal(sweep(*first), sweep(*same))
    with pytest.raises(ValueError, match="another sweep"):
        sweep(*other)


@pytest.mark.parametrize(
    ("alpha", "derivative", "text"),
    [(0.9, "atangana-baleanu", "atangana-baleanu"), ("1 - c*t", "caputo", "1 - c*t")],
)
def test_the_result_says_what_made_it(tmp_path, alpha, derivative, text):
    path = tmp_path / "runs.npz"
    fc.solve_many(DECAY, SPAN, 1, alpha, derivative=derivative).save(path)
    runs = fc.Ensemble.load(path)
    assert text in repr(runs)
    with np.load(path) as archive:
        assert archive["format"] == 2
    pyplot = pytest.importorskip("matplotlib.pyplot")
    figure = runs.plot()
    assert text in figure.axes[0].lines[0].get_label().lower()
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("alpha", "options", "message"),
    [
        (1, {"variable_order": "1 - t"}, "no option 'variable_order'"),
        ([["1 - c*t"], ["0.5 + c*t"]], {}, "shared by the members"),
        ({"x": "1 - c*t", "y": [0.5, 0.6]}, {}, "shared by the members"),
        ("1 - c*t", {"method": "pece", "h": 0.1}, "cannot take a variable order"),
        ([[0.2], [0.9]], {"derivative": fc.CaputoFabrizio("alpha - 0.5")}, "must be positive"),
    ],
)
def test_refusals(alpha, options, message):
    model = fc.Model({"x": "-x", "y": "-y"}, {"c": 0.1})
    with pytest.raises((ValueError, TypeError), match=message):
        fc.solve_many(model, SPAN, 1, alpha, **options)
