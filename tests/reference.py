"""Reference problems. Each case in data/ names the source of its values."""

import json
from math import gamma
from pathlib import Path

import numpy as np

import fraccore as fc

CASES = {
    case["name"]: case
    for case in json.loads((Path(__file__).parent / "data/cases.json").read_text())
}
EXTENDED = {
    case["name"]: case
    for case in json.loads((Path(__file__).parent / "data/extended.json").read_text())
}
DECAY = fc.Model({"y": "-k*y"}, {"k": 1})


def solve_case(name, **options):
    case = CASES[name]
    model = fc.Model(case["equations"], case.get("params"))
    span = (0, case["t"][-1])
    return fc.solve(model, span, case["y0"], case["alpha"], dy0=case.get("dy0"), **options)


def extended_case(name):
    """The arguments of `solve`, and its keywords."""
    case = EXTENDED[name]
    tables = {key: fc.Table(**table) for key, table in case["model"].get("tables", {}).items()}
    options = dict(case["solve"])
    if "events" in options:
        options["events"] = [
            fc.Event.at(event["at"], event["reset"]) if "at" in event else fc.Event(**event)
            for event in options["events"]
        ]
    model = fc.Model(**case["model"] | {"tables": tables})
    return (model, (0, case["t"][-1]), case["y0"], case["alpha"]), options


def decay(t, alpha, k=1):
    return fc.mittag_leffler(-k * np.asarray(t, float) ** alpha, alpha)


def step_response(t, alpha, on):
    """Of D^a y = -y + (t > on), from rest."""
    return 1 - decay(np.maximum(t - on, 0), alpha)


def in_tolerances(values, exact, rtol):
    """The worst error in units of atol + rtol * the state's largest value, atol = rtol/1000."""
    exact = np.atleast_2d(exact)
    return (abs(values - exact).max(axis=1) / (rtol * (1e-3 + abs(exact).max(axis=1)))).max()


def diethelm(a):
    """Diethelm's equation and its solution."""
    model = fc.Model(
        {"y": "c1*t**(8-a) - c2*t**(4-a/2) + c3 + (1.5*t**(a/2) - t**4)**3 - abs(y)**1.5"},
        {
            "a": a,
            "c1": 40320 / gamma(9 - a),
            "c2": 3 * gamma(5 + a / 2) / gamma(5 - a / 2),
            "c3": 9 / 4 * gamma(a + 1),
        },
    )
    return model, lambda t: (1.5 * t ** (a / 2) - t**4) ** 2
