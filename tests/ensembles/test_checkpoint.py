import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import fraccore as fc
from fraccore.ensembles.job import Job

FIXTURES = Path(__file__).parents[1] / "fixtures"
DECAY = fc.Model({"y": "-k*y"}, {"k": 1})
SMALL = {"model": DECAY, "t_span": (0, 1), "y0": 1, "alpha": 1, "params": {"k": [1, 2, 3]}}
LONG = """
import sys, numpy as np, fraccore as fc
s = fc.scenario("dengue")
runs = fc.solve_many(s.model, s.t_span, s.y0, np.linspace(0.6, 1, 6000)[:, None], t_eval=[50, 100],
                     checkpoint=sys.argv[1] or None, chunk_size=int(sys.argv[2]))
np.save(sys.argv[3], runs.y)
"""


def test_a_killed_sweep_resumes_with_the_same_result(tmp_path):
    folder, command = tmp_path / "kept", [sys.executable, "-c", LONG]
    with subprocess.Popen([*command, folder, "10", tmp_path / "never.npy"]) as process:
        while len(list(folder.glob("members-*"))) < 3 and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    survivors = {path: path.stat().st_mtime_ns for path in folder.glob("members-*")}
    assert 3 <= len(survivors) < 600
    subprocess.run([*command, folder, "700", tmp_path / "resumed.npy"], check=True)
    subprocess.run([*command, "", "1000", tmp_path / "whole.npy"], check=True)
    np.testing.assert_array_equal(
        np.load(tmp_path / "resumed.npy"), np.load(tmp_path / "whole.npy")
    )
    assert survivors == {path: path.stat().st_mtime_ns for path in survivors}


@pytest.mark.parametrize(
    "change",
    [
        {"model": fc.Model({"y": "k*y"}, {"k": 1})},
        {"params": {"k": [1, 2, 4]}},
        {"alpha": 0.9},
        {"y0": 2},
        {"t_eval": np.linspace(0, 0.5, 101)},
        {"rtol": 1e-8},
        {"method": "pece", "h": 0.01},
    ],
)
def test_a_folder_from_another_sweep_is_refused(tmp_path, change):
    fc.solve_many(**SMALL, checkpoint=tmp_path)
    before = sorted(tmp_path.iterdir())
    with pytest.raises(ValueError, match="another sweep"):
        fc.solve_many(**(SMALL | change), checkpoint=tmp_path)
    assert sorted(tmp_path.iterdir()) == before


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(ValueError, match="other files"):
        fc.solve_many(**SMALL, checkpoint=tmp_path)


def test_files_of_format_1_open(tmp_path, monkeypatch):
    monkeypatch.delattr(Job, "solve")  # nothing may be computed again
    folder = shutil.copytree(FIXTURES / "checkpoint-1", tmp_path / "kept")
    resumed = fc.solve_many(**SMALL, t_eval=[0.5, 1], checkpoint=folder)
    for runs in (resumed, fc.Ensemble.load(FIXTURES / "ensemble-1.npz")):
        np.testing.assert_allclose(runs["y"], np.exp(-np.outer([1, 2, 3], [0.5, 1])), rtol=1e-6)
        assert runs.params["k"].tolist() == [1, 2, 3] and runs.ok.all()


def test_files_of_format_2_open(tmp_path, monkeypatch):
    monkeypatch.delattr(Job, "solve")
    folder = shutil.copytree(FIXTURES / "checkpoint-2", tmp_path / "kept")
    delayed = fc.Model({"y": "-y(t - lag)"}, {"lag": 1})
    with pytest.warns(fc.AccuracyWarning, match="lag is negative"):
        resumed = fc.solve_many(delayed, (0, 1), 1, 1, {"lag": [1, -1]}, [0.5], checkpoint=folder)
    np.testing.assert_allclose(resumed["y"], [[0.5], [np.nan]])
    saved = fc.Ensemble.load(FIXTURES / "ensemble-2.npz")
    assert saved.derivative == "caputo-fabrizio"
    np.testing.assert_allclose(saved["y"], [[1, 2], [2, 4]])  # k (1 + t)/2, at t = 1 and 3


@pytest.mark.parametrize(("starts", "refused"), [((1, 2), 1), ((1, 1), 0)])
def test_sweeps_that_start_together(tmp_path, monkeypatch, starts, refused):
    both_looked, listdir = threading.Barrier(2, timeout=60), os.listdir

    def look(folder):
        if not (names := listdir(folder)):
            both_looked.wait()
        return names

    def sweep(y0):
        return fc.solve_many(**(SMALL | {"y0": y0}), checkpoint=tmp_path)

    monkeypatch.setattr(os, "listdir", look)
    with ThreadPoolExecutor(2) as pool:
        errors = [run.exception() for run in [pool.submit(sweep, y0) for y0 in starts]]
    assert ["another sweep" in str(error) for error in errors if error] == [True] * refused
    monkeypatch.delattr(Job, "solve")  # the winner resumes without computing
    winner = starts[errors.index(None)]
    np.testing.assert_allclose(sweep(winner)["y"][:, -1], winner * np.exp([-1, -2, -3]), rtol=1e-5)


def test_a_file_system_without_links(tmp_path, monkeypatch):
    def link(*paths):
        raise PermissionError

    monkeypatch.setattr(os, "link", link)
    fc.solve_many(**SMALL, checkpoint=tmp_path)
    with pytest.raises(ValueError, match="another sweep"):
        fc.solve_many(**(SMALL | {"y0": 2}), checkpoint=tmp_path)
