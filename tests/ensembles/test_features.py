"""Sweeps with delays, tables, resets, thresholds and higher orders."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from reference import EXTENDED, extended_case

import fraccore as fc

KINDS = ("delay-", "terms-", "table-", "order-", "reset-", "slide-")


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


def stored_format(path):
    with np.load(path) as arrays:
        return arrays["format"]


@pytest.mark.parametrize("name", [name for name in EXTENDED if name.startswith(KINDS)])
def test_members_equal_solve_however_they_are_shared_out(name, processes):
    (model, span, y0, alpha), options = extended_case(name)
    options |= {"t_eval": EXTENDED[name]["t"], "rtol": 1e-4}
    starts, orders = np.outer([1, 0.9, 0.8], y0), alpha - np.array([[0.1], [0], [0.05]])
    single = [fc.solve(model, span, *run, **options).y for run in zip(starts, orders, strict=True)]
    for sharing in (
        {"workers": 1, "chunk_size": 3},
        {"workers": 2},
        {"executor": processes, "chunk_size": 2},
    ):
        runs = fc.solve_many(model, span, starts, orders, **options, **sharing)
        assert np.array_equal(runs.y, single), sharing


@pytest.mark.parametrize("rhs", [fc.Model({"y": "-y"}), lambda t, y: -y])
def test_orders_on_both_sides_of_whole_numbers(rhs):
    orders, options = [2.5, 0.7, 1.5, 3.2], {"initial_derivatives": [1, 2, 3], "t_eval": [1, 2]}
    runs = fc.solve_many(rhs, (0, 2), 1, np.c_[orders], chunk_size=3, **options)
    assert np.array_equal(runs.y, [fc.solve(rhs, (0, 2), 1, a, **options).y for a in orders])


def test_a_reset_parameter_starts_afresh_in_each_member():
    model, events = fc.Model({"y": "k"}, {"k": 0}), fc.Event.at(1, {"k": "2*k"})
    runs = fc.solve_many(model, (0, 2), 0, 1, {"k": [1, 1, 2]}, [2], chunk_size=3, events=events)
    assert runs["y"][:, 0] == pytest.approx([3, 3, 6])


def test_params_show_what_followed_the_order():
    model = fc.Model({"x": "0", "y": "a"}, order={"a": "y"})
    runs = fc.solve_many(model, (0, 1), 0, [[1, 0.5], [1, 0.7]])
    assert runs.params["a"].tolist() == [0.5, 0.7]


def sweep(folder, values=(1, 2), kind="linear", order="a", **changes):
    tables = {"rain": fc.Table([0, 2], values, kind)}
    model = fc.Model({"y": "a*rain(t) - y(t - 1)"}, {"a": 2.5}, tables=tables, order=order)
    options = {"history": "t", "events": fc.Event.at(1, {"y": 0}), "initial_derivatives": [0, 1]}
    return fc.solve_many(model, (0, 2), [[1], [2]], 2.5, checkpoint=folder, **options | changes)


@pytest.mark.parametrize(
    "change",
    [
        *({"values": (1, 3)}, {"kind": "step"}, {"order": None}, {"history": "2*t"}),
        *({"history": None}, {"initial_derivatives": [0, 2]}, {"events": None}),
        *({"events": fc.Event.at(1.5, {"y": 0})}, {"events": fc.Event.at(1, {"y": 1})}),
    ],
)
def test_a_checkpoint_notices_each_change(tmp_path, change):
    first = sweep(tmp_path)
    assert np.array_equal(sweep(tmp_path, history={"y": "t"}).y, first.y)
    with pytest.raises(ValueError, match="another sweep"):
        sweep(tmp_path, **change)


@pytest.mark.parametrize("change", [{"history": np.sin}, {"events": fc.Event.at(1, np.add)}])
def test_a_checkpoint_refuses_functions(tmp_path, change):
    with pytest.raises(ValueError, match="is a function, which a checkpoint cannot keep"):
        sweep(tmp_path, **change)


BOUNCE = {"events": fc.Event("y < 0", reset={"y": "k", "k": "k/2"})}


@pytest.mark.parametrize(
    ("equation", "values", "options", "reason", "version"),
    [
        ("-y(t - k)", [1, -1], {}, "a lag is negative", 2),
        ("-1", [9, 1], BOUNCE, "resets pile up", 2),
        ("rain(t + k)", [0, 2], {}, "at t = 3.*table rain is read beyond 5", 1),
        ("rain(t + k)", [0, 2], {"method": "pece", "h": 0.1}, "table rain is read at 5.1", 1),
    ],
)
def test_reasons_are_kept(tmp_path, equation, values, options, reason, version):
    model = fc.Model({"y": equation}, {"k": 0}, tables={"rain": fc.Table([0, 5], [1, 2])})
    for _ in range(2):  # the second resumes
        with pytest.warns(fc.AccuracyWarning, match=f"1 of 2.*Member 1: .*{reason}"):
            runs = fc.solve_many(
                model, (0, 4), 1, 1, {"k": values}, checkpoint=tmp_path / "c", **options
            )
    runs.save(tmp_path / "runs.npz")
    assert fc.Ensemble.load(tmp_path / "runs.npz").reasons == runs.reasons
    assert stored_format(tmp_path / "runs.npz") == version
    assert [stored_format(path) for path in sorted((tmp_path / "c").iterdir())] == [1, version, 1]
