from pathlib import Path

import pytest
from matplotlib import pyplot

import fraccore as fc
from fraccore.cli import main

SIS = fc.Model({"S": "1 - S - beta*S*I", "I": "beta*S*I - gamma*I"}, {"beta": 2, "gamma": 1})


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fc.Scenario(SIS, [1, 0.01], (0, 10), 0.9).save("sis.toml")
    fc.Scenario(fc.Model({"x": "u - x"}, {"u": 0}), 1, (0, 1), 1).save("linear.toml")
    return lambda line: (main(line.split()), "".join(capsys.readouterr()))


@pytest.mark.parametrize(
    ("line", "printed"),
    [
        ("sensitivity sis.toml --vary beta=1:3 gamma=0.5:2 --samples 100", "R0, from 100 samples"),
        ("sensitivity sis.toml --vary beta=1:3 alpha=0.6:1 --output I --samples 50", "I at t = 10"),
        ("sensitivity sis.toml --vary beta=1:3 I=0:1 --output I --peak --method sobol", "total"),
        ("bifurcation sis.toml --vary beta=0:3 --set gamma=2 --against R0", "transcritical     2"),
        ("control linear.toml --control u=-1:1 --cost (x*x+u*u)/2 --alpha 0.8", "cost 0.16707"),
    ],
)
def test_each_prints_and_draws(run, line, printed):
    status, text = run(f"{line} --plot out.png")
    assert status == 0 and printed in text and Path("out.png").stat().st_size > 5000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bifurcation sis.toml --vary beta=0:3 gamma=1:2", "one parameter"),
        ("sensitivity sis.toml --vary beta=1:3 beta=1:2", "two ranges"),
        ("control linear.toml --control v=0:1 --cost x", "not a parameter"),
    ],
)
def test_refusals(run, line, message):
    status, text = run(line)
    assert status and message in text


@pytest.mark.parametrize("states", ["xy", "xyz"])
def test_a_phase_portrait_draws_the_states_against_each_other(states):
    circle = fc.Model({"x": "-y", "y": "x", "z": "1"})
    sol, other = (fc.solve(circle, (0, 6), [radius, 0, 0], 1) for radius in (1, 2))
    (panel,) = sol.plot_phase(*states, others=[other]).axes
    curves = [line.get_data() if len(states) == 2 else line.get_data_3d() for line in panel.lines]
    radii = [x**2 + y**2 for x, y, *_ in curves if len(x) > 1]
    assert radii == [pytest.approx(1, rel=1e-5), pytest.approx(4, rel=1e-5)]
    pyplot.close("all")
