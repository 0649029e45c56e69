import shlex
from pathlib import Path

import numpy as np
import pytest
from fitting.outbreaks import IN_BED

import fraccore as fc
from fraccore.cli import main

SCHOOL = "school.toml school.csv --time day --observe I=in_bed --free beta=0.1:5 gamma=0.01:2"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    fc.Scenario(fc.models.SIR(N=763), [762, 1, 0], (0, 14), 1).save("school.toml")
    rows = [f"{day};{21 + day}.01.1978;{n}" for day, n in enumerate(IN_BED[:10], 1)]
    rows += [f"{day};{day - 10}.02.1978;{n}" for day, n in enumerate(IN_BED[10:], 11)]
    Path("school.csv").write_text("Influenza\nDay;Date;In bed\n" + "\n".join(rows), "utf-16")

    def run(words):
        try:
            status = main(["fit", *shlex.split(words)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("more", ["", "--time date --t0 -1", "--alpha 0.5:1,S,S --initial S=N-I"])
def test_boarding_school(run, more):
    status, out, err = run(f"{SCHOOL} {more}")
    assert (status, err) == (0, "")
    for text in ("1.66923", "0.44345", "17.1588", "on its bound", "No evidence of memory"):
        assert text in out


def test_saved_scenario_and_plot(run):
    assert run(f"{SCHOOL} --out best.toml --plot best.png")[0] == 0
    infected = fc.Scenario.load("best.toml").solve(t_eval=range(1, 15))["I"]
    assert np.sqrt(np.mean((infected - IN_BED) ** 2)) == pytest.approx(17.1588, abs=1e-4)
    assert Path("best.png").read_bytes().startswith(b"\x89PNG")


def test_forecast_and_table_of_estimates(run):
    status, out, _ = run(f"{SCHOOL} --alpha 1 --forecast 3 --estimates rates.csv --plot ahead.png")
    rows = np.loadtxt(out.split("high\n")[1].splitlines()[:3])
    sir = fc.models.SIR(N=763, beta=1.66923, gamma=0.44345)
    later = fc.solve(sir, (0, 17), [762, 1, 0], 1, t_eval=[15, 16, 17])["I"]
    assert status == 0 and rows[:, 0].tolist() == [15, 16, 17] and Path("ahead.png").exists()
    np.testing.assert_allclose(rows[:, 1], later, atol=2.5)  # the median's sampling error is 0.8
    assert "\nbeta,1.6692" in Path("rates.csv").read_text()
    assert "overwrite the data" in run(f"{SCHOOL} --estimates school.csv")[2]
    assert "a positive number" in run(f"{SCHOOL} --forecast 0")[2]


def test_running_totals_from_a_later_start(run):
    fc.Scenario(fc.Model({"S": "-k*S"}, {"k": 1}), 50, (0, 10), 1).save("decay.toml")
    rows = [f"{t},{100 - 100 * np.exp(-0.3 * t):.10f}" for t in range(10)]
    Path("totals.csv").write_text("t,total\n" + "\n".join(rows))
    status, out, _ = run(
        "decay.toml totals.csv --time t --observe k*S=total --cumulative --new-cases total=rate "
        "--start 4 --free k=0:2 S=0:inf --alpha 1 --out best.toml"
    )
    best = fc.Scenario.load("best.toml")
    assert (status, best.model.params["k"], *best.y0) == pytest.approx((0, 0.3, 100))
    assert "Fit to 6 values" in out


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--observe R", "EXPRESSION=COLUMN"),
        ("--observe R=cured", "no column 'cured'"),
        ("--free N=5", "LOW:HIGH"),
        ("--free N=5:1", "low < high"),
        ("--free beta=1:2", "given twice"),
        ("--initial N=S+I", "not a state"),
        ("--alpha 0,9", "each of the 3 states"),
        ("--new-cases yes", "'rate' or 'total'"),
        ("--out school.csv", "overwrite the data"),
        ("--plot fit.doc", ".png"),
    ],
)
def test_mistakes(run, more, message):
    status, out, err = run(f"{SCHOOL} {more}")
    assert status != 0
    assert (out, message in err) == ("", True)


def test_a_scenario_keeps_its_events_history_and_initial_derivatives(run):
    # Until t = 5, y''' = 6 k h. Then y = 1 + t + t^2 + k h t^3, with a jump of 4 at t = 1.5.
    options = {"history": 2, "events": fc.Event.at([1.5], reset={"y": "y + 4"})}
    model = fc.Model({"y": "6*k*y(t - 5)"}, {"k": 1})
    case = fc.Scenario(model, 1, (0, 4), 3, options=options, initial_derivatives=[1, 2])
    case.save("case.toml")
    rows = [f"{t},{1 + t + t**2 + 0.5 * t**3 + 4 * (t > 1.5)}" for t in range(5)]
    Path("y.csv").write_text("\n".join(["t,y", *rows]))
    words = "case.toml y.csv --time t --observe y=y --free k=0.1:2 --alpha 3 --out fitted.toml"
    assert run(words)[0] == 0
    fitted = fc.Scenario.load("fitted.toml")
    assert fitted.model.params["k"] == pytest.approx(0.25)
    assert fitted.solve()(4)[0] == pytest.approx(57, rel=1e-5)


DECAY = "decay.toml decay.csv --time t --observe y=y --starts 1"


def write_decay(alpha=1, **options):
    """The data are those of Caputo and Fabrizio's derivative, at k = 0.7 and the order 0.8."""
    model = fc.Model({"y": "-k*y"}, {"k": 0.7})
    fc.Scenario(model, 1, (0, 8), alpha, options=options).save("decay.toml")
    rows = [f"{t},{np.exp(-0.56 * t / 1.14) / 1.14:.8f}" for t in range(1, 9)]
    Path("decay.csv").write_text("t,y\n" + "\n".join(rows))


def test_derivatives_are_ranked(run):
    write_decay(derivative="atangana-baleanu")
    flags = "--alpha 0.8 --free k=0.1:2 --derivative caputo caputo-fabrizio --out best.toml"
    status, out, _ = run(f"{DECAY} {flags}")
    assert status == 0 and out.index("  caputo-fabrizio ") < out.index("  caputo ")
    best = fc.Scenario.load("best.toml").solve()
    assert best.derivative == "caputo-fabrizio"
    assert best(2) == pytest.approx(np.exp(-1.12 / 1.14) / 1.14, rel=1e-5)


def test_a_derivative_without_a_solution_is_listed(run):
    write_decay(derivative="caputo-fabrizio")
    flags = "--alpha 0.5 --set k=-2.1 --derivative caputo-fabrizio caputo --out best.toml"
    status, out, _ = run(f"{DECAY} {flags}")
    assert status == 0 and "caputo-fabrizio: the model cannot be solved" in out
    assert "derivative" not in fc.Scenario.load("best.toml").options


def test_the_scenarios_derivative_and_variable_order_are_used(run, capsys):
    write_decay(derivative="caputo-fabrizio")
    assert "derivative: caputo-fabrizio" in run(f"{DECAY} --alpha 0.8")[1]
    assert main(["analyze", "decay.toml"]) == 0
    assert "alpha = 1, caputo-fabrizio" in capsys.readouterr().out
    write_decay("1 - t/50")
    assert "1 - t/50" in run(DECAY)[1]
    assert main(["analyze", "decay.toml"]) != 0
    assert "variable order" in capsys.readouterr().err
    assert run(f"{DECAY} --alpha 'max(0.5,1-c*t)' --free c=0:0.05 --out best.toml")[0] == 0
    assert fc.Scenario.load("best.toml").solve().variable_order == ("max(0.5,1-c*t)",)
