"""Sensitivity, bifurcation and control, in units of the NumPy baseline."""

import fraccore as fc


def test_prcc_of_dengues_peak(best_time, baseline_time, report):
    case = fc.scenario("dengue")
    ranges = {name: (0.7 * value, 1.3 * value) for name, value in case.model.params.items()}

    def study():
        return fc.sensitivity(case, ranges, lambda runs: runs["I_h"].max(axis=1), alpha=0.9)

    assert study().indices["b"] > 0.5
    report(
        "PRCC of dengue's peak, 1000 samples / baseline",
        best_time(study) / baseline_time,
        at_most=1,
    )


def test_diagram_of_leptospirosis(best_time, baseline_time, report):
    def study():
        return fc.bifurcation(fc.scenario("leptospirosis-hpm"), "gamma_h", (0.001, 3000), 0.9)

    assert [point.direction for point in study().points] == ["forward"]
    report(
        "bifurcation diagram of leptospirosis / baseline",
        best_time(study) / baseline_time,
        at_most=2,
    )


def test_vaccination(best_time, baseline_time, report):
    model = fc.Model({"S": "-0.4*S*I - u*S", "I": "0.4*S*I - 0.1*I", "R": "0.1*I + u*S"}, {"u": 0})
    case = fc.Scenario(model, [0.99, 0.01, 0], (0, 100), 0.9)

    def study():
        return fc.optimal_control(case, {"u": (0, 0.5)}, "I + 5*u**2")

    assert study().settled
    report(
        "optimal vaccination of an SIR / baseline", best_time(study, 3) / baseline_time, at_most=5
    )
