"""Published outbreaks, for the tests and the benchmark."""

import os
from pathlib import Path

import numpy as np
import pytest

import fraccore as fc

# Boys in bed on days 1 to 14, in a boarding school of 763 (British Medical Journal, 1978)
DAYS = np.arange(1, 15)
IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]


def school(**changes):
    """The arguments of `fit` for the boarding school."""
    return {
        "model": fc.models.SIR(N=763),
        "t": DAYS,
        "data": {"I": IN_BED},
        "y0": [762, 1, 0],
        "alpha": fc.Free(0.5, 1),
        "params": {"beta": fc.Free(0.1, 5), "gamma": fc.Free(0.01, 2)},
        "t0": 0,
    } | changes


def data_file(name):
    path = Path(os.environ.get("FRACCORE_DATA", ""), name)
    if "FRACCORE_DATA" not in os.environ or not path.is_file():
        pytest.skip(f"FRACCORE_DATA does not hold {name}")
    return path


def austria():
    """The arguments of `fit` for 70 days of COVID-19 with a lockdown."""
    cases = np.genfromtxt(data_file("covid_austria_2020.csv"), delimiter=",", names=True)["cases"]
    model = fc.Scenario.load(data_file("covid_austria_2020.toml")).model
    return {
        "model": model,
        "t": np.arange(70),
        "data": {"sigma*E": cases[:70]},
        "y0": [model.params["N"], 0, fc.Free(0.1, 1000), 0],
        "alpha": fc.Free(0.1, 1),
        "params": {"beta": fc.Free(0.2, 3), "c": fc.Free(0.01, 1), "t_lock": fc.Free(5, 40)},
        "t0": -1,
        "loss": "negative_binomial",
        "new_cases": "rate",
    }


def portugal():
    """The arguments of `fit`, but for `alpha`, for COVID-19 as in the FdeSolver.jl paper."""
    table = np.genfromtxt(data_file("covid_portugal_2020.csv"), delimiter=",", names=True)
    model = fc.Model(
        {
            "S": "-L",
            "E": "L - 0.25*E",
            "I": "0.145*E - g*I",
            "P": "0.00025*E - g*P",
            "H": "0.94*(I + P) - (0.5 + 1/23)*H",
        },
        params={"beta": 1, "N": 10280000 / 875},
        definitions={"L": "(beta*I + 1.56*beta*H + 7.65*P)*S/N", "g": "0.94 + 0.27 + 1/23"},
    )
    return {
        "model": model,
        "t": table["t"],
        "data": {"I + P + H": table["new_fdesolver"]},
        "y0": ["N - 5", 0, 4, 1, 0],
        "params": {"beta": fc.Free(1.4, 4)},
    }
