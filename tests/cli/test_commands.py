"""``fraccore solve`` and ``fraccore list``."""

import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from reference import CASES

import fraccore as fc
from fraccore.cli import main

DECAY = """format = 1
t_span = [0, 1]
alpha = 1
y0 = 1
equations.y = "-k*y**p"
params = { k = 1, p = 1 }
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("decay.toml").write_text(DECAY)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def final_values(out):
    rows = [line.split() for line in out.splitlines() if line.startswith("  ")]
    return [float(row[2]) for row in rows if row[0] != "state"]


def test_list(run):
    status, out, err = run("list")
    kinds = ("disease-free", "endemic", "hpm", "msgdtm")
    names = ["dengue", *(f"leptospirosis-{kind}" for kind in kinds), "tuberculosis"]
    assert (status, [line.split()[0] for line in out.splitlines()], err) == (0, names, "")


def test_a_command_runs_after_list_in_one_process(run):
    assert [run(line)[0] for line in ("list", "solve dengue", "list")] == [0, 0, 0]


def test_greek_names_reach_an_output_that_has_none(monkeypatch):
    output = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", output)
    assert main(["solve", str(Path(__file__).parents[1] / "fixtures/scenario-1.toml")]) == 0
    assert rb"\u03b2 = 2" in output.buffer.getvalue()


def test_several_orders_print_and_save_a_run_each(run):
    status, out, err = run("solve dengue --alpha 1 0.9 --out run.csv --points 11")
    assert (status, err) == (0, "")
    exact = {order: np.array(CASES[f"dengue-{order}"]["y"])[:, -1] for order in (1, 0.9)}
    assert final_values(out) == pytest.approx([*exact[1], *exact[0.9]], rel=1e-5)
    for order, values in exact.items():
        assert fc.Solution.load(f"run-alpha{order}.csv")(100) == pytest.approx(values, rel=1e-5)


def test_an_order_per_state(run):
    assert run("solve tuberculosis --alpha 0.045,0.5,0.085 --out run.npz")[0] == 0
    case = CASES["tuberculosis-as-published-tiny"]
    np.testing.assert_allclose(fc.Solution.load("run.npz")(case["t"]), case["y"], rtol=1e-5)


@pytest.mark.parametrize("method", ["", "--method rk4 --h 0.01", "--check"])
def test_set_changes_parameters_and_initial_values(run, method):
    out = run(f"solve decay.toml --set k=2 y=3 {method}")[1]
    assert final_values(out) == pytest.approx([3 * np.exp(-2)], rel=1e-5)


def test_a_late_start_keeps_both_columns(run):
    out = run("solve decay.toml --t-span 1000000 1000001")[1]
    assert "t = 1000000  t = 1000001" in out
    assert final_values(out) == pytest.approx([np.exp(-1)], rel=1e-5)


def test_the_largest_of_a_few_points_is_not_called_the_peak(run):
    assert "largest kept" in run("solve dengue --points 3")[1]
    assert "largest kept" not in run("solve dengue")[1]


def test_a_plot_has_fonts_that_journals_take(run):
    assert run("solve dengue --alpha 1 0.9 --states I_h --plot run.pdf")[0] == 0
    content = Path("run.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert b"/Type3" not in content


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("denge", "Did you mean 'dengue'"),
        ("absent.toml", "absent.toml: No such file"),
        ("dengue --alpha 1 11", "(0, 10]"),
        ("dengue --alpha 1 3", "initial_derivatives"),
        ("dengue --alpha 0.9,0.8", "5 states"),
        ("dengue --alpha half", "unknown name 'half'"),
        ("dengue --alpha 0.9,", "write one order"),
        ("dengue --derivative caputo-fabrizo", "Did you mean 'caputo-fabrizio'"),
        ("dengue --derivative caputo,start=jump", "caputo has no start"),
        ("dengue --derivative caputo-fabrizio,jump", "write NAME,start="),
        ("dengue --derivative caputo caputo-fabrizio --alpha 1-t/500", "cannot have a variable"),
        ("dengue --derivative caputo-fabrizio --method pece --h 1", "cannot use derivative"),
        ("dengue --alpha 1.5", "dy0"),
        ("dengue --set gama=1", "Did you mean 'gamma'"),
        ("dengue --set b", "NAME=NUMBER"),
        ("dengue --h 0.1", "cannot use h"),
        ("dengue --out run.xlsx", ".npz or .csv"),
        ("dengue --out absent/run.csv", "no folder"),
        ("dengue --plot run.doc", ".png"),
        ("dengue --plot run.png --states Ih", "Did you mean 'I_h'"),
        ("decay.toml --set k=-2 p=2", "t = 0."),
    ],
)
def test_a_mistake_gets_one_message(run, line, message):
    status, out, err = run(f"solve {line}")
    assert status != 0
    assert (out, err.count("error:")) == ("", 1)
    assert message in err


def test_a_missing_extra_is_reported_before_the_run(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.backend_bases", None)
    status, out, err = run("solve dengue --plot run.png")
    assert (status, out) == (1, "")
    assert "pip install matplotlib" in err


@pytest.mark.parametrize(
    "line",
    [
        "--set k=2 --alpha 1 decay.toml",
        "--alpha 1 --set k=2 decay.toml",
        "--alp 1 decay.toml --set k=2 --t-span -1 0",
        "--set k=2 --states y decay.toml --plot run.png",
        "--set k=2 --alpha 1 -- decay.toml",
    ],
)
def test_the_scenario_may_follow_a_list(run, line):
    status, out, _ = run(f"solve {line}")
    assert (status, final_values(out)) == (0, pytest.approx([np.exp(-2)], rel=1e-5))


def test_two_files_may_follow_a_list(run):
    Path("data.csv").write_text("t,n\n" + "".join(f"{t},{np.exp(-t / 2)}\n" for t in range(6)))
    line = "fit --alpha 1 --out fit.toml --free k=0:3 --observe y=n --time t decay.toml data.csv"
    assert run(line)[0] == 0
    assert fc.Scenario.load("fit.toml").model.params["k"] == pytest.approx(0.5, rel=1e-4)


def test_a_missing_or_misspelt_scenario_after_a_list(run):
    assert "required: SCENARIO" in run("solve --alpha 1 0.9")[2]
    assert "Did you mean 'dengue'" in run("solve --alpha 0.9 denge")[2]


@pytest.mark.parametrize(
    ("redirection", "status"), [("", 141), ("2>&1", 141), (">&-", 0), (">&- 2>&-", 0)]
)
@pytest.mark.parametrize("flag", ["", "-u"])
def test_files_are_written_whatever_happens_to_the_output(run, redirection, status, flag):
    reader, writer = os.pipe()
    os.close(reader)
    line = f'"$0" {flag} -m fraccore solve decay.toml --rtol 1e-15 --out run.csv {redirection}'
    with open(writer, "wb") as broken:
        done = subprocess.run(
            ["sh", "-c", line, sys.executable], stdout=broken, stderr=subprocess.PIPE
        )
    assert done.returncode == status and b"Error" not in done.stderr
    assert fc.Solution.load("run.csv")["y"][-1] == pytest.approx(np.exp(-1))


def test_an_accent_in_an_ascii_locale(run):
    Path("decay.toml").write_text('title = "Zoë"\n' + DECAY, "utf-8")
    locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "fraccore", "solve", "decay.toml"]
    out = subprocess.check_output(command, env=locale, text=True)
    assert out.startswith(r"Zo\xeb") and final_values(out) == pytest.approx([np.exp(-1)], rel=1e-5)


@pytest.mark.parametrize("points", ["", "--points 3"])
def test_derivatives_are_crossed_with_orders(run, points):
    status, out, err = run(
        f"solve --derivative caputo caputo-fabrizio decay.toml --alpha 0.5 1 --out r.npz {points}"
    )
    assert (status, err) == (0, "")
    assert "alpha = 0.5, caputo: radau" in out
    header, row = out.split("alpha = 0.5, caputo-fabrizio: ")[1].splitlines()[1:3]
    assert "t = 0  jump at start" in header
    assert row.split()[:3] == ["y", "1", "-0.333333"]
    assert len(list(Path().glob("r-*.npz"))) == 4
    saved = fc.Solution.load("r-caputo-fabrizio-alpha0.5.npz")
    assert saved(1) == pytest.approx(np.exp(-1 / 3) / 1.5, rel=1e-6)


def test_the_conventions_of_a_derivative(run):
    choice = "caputo-fabrizio,start=continuous,normalization=max(2,alpha)"
    assert run(f"solve decay.toml --alpha 0.5 --derivative {choice} --out r.npz")[0] == 0
    assert fc.Solution.load("r.npz")(1) == pytest.approx(np.exp(-0.2), rel=1e-6)


def test_variable_orders_get_safe_and_distinct_files(run):
    path = Path(__file__).parents[1] / "fixtures/scenario-2-variable.toml"
    status, out, _ = run(
        f"solve {path} --alpha min(1,1-c*t),1 min(1,1-c/4),1 1-t*c 1-t/4 1-t/4 --out r.npz"
    )
    assert status == 0
    assert "alpha = (min(1,1-c*t), 1): radau" in out
    assert Path("r-alpha1-t_4-5.npz").exists()
    ends = [fc.Solution.load(file)(2) for file in Path().glob("r-*.npz")]
    assert np.array(ends) == pytest.approx(np.full((5, 2), 4), rel=1e-6)


def test_a_scenario_of_format_2(run):
    path = Path(__file__).parents[1] / "fixtures/scenario-2.toml"
    status, out, err = run(
        f"solve {path} --alpha 1,1,0.8,3 --set x=2 --check --out run.npz --plot run.png"
    )
    assert (status, err) == (0, "")
    assert "event at given times (resets u): 2 times, at t = 1, 2\n" in out
    assert "event z - 12: once, at t = 3, which ends the run\n" in out
    assert fc.Solution.load("run.npz").y[:, -1] == pytest.approx([11, 35, 3**0.8, 12], rel=1e-5)
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")
    assert "a follows the order" in run(f"solve {path} --set a=1")[2]
    assert "cannot use events" in run(f"solve {path} --method pece --h 0.1")[2]


def test_many_occurrences_are_cut_short(run):
    events = '[[events]]\ncondition = "y > 2"\nreset.y = 1\n[[events]]\ncondition = "y < 0"'
    Path("decay.toml").write_text(DECAY + events)
    out = run("solve decay.toml --set k=-1 p=0 --t-span 0 9.5")[1]
    assert "(resets y): 9 times, at t = 1, 2, 3, ..., 9\n  event y < 0: never\n" in out
