"""From a model's equations to every figure of a paper: an infection with a leaky vaccine."""

import matplotlib.pyplot as plt

import fraccore as fc

MODEL = fc.Model(
    {
        "S": "mu*(N - S) - beta*S*I/N - phi*S + gamma*I + theta*V",
        "V": "phi*S - sigma*beta*V*I/N - (mu + theta)*V",
        "I": "beta*(S + sigma*V)*I/N - (mu + gamma)*I",
    },
    {"beta": 4, "gamma": 1, "phi": 0.3, "sigma": 0.15, "theta": 0.01, "mu": 0.01, "N": 1000},
    infected="I",
)
CASE = fc.Scenario(MODEL, y0={"S": 990, "V": 0, "I": 10}, t_span=(0, 30), alpha=0.9)
RANGES = {"beta": (2, 6), "gamma": (0.5, 1.5), "phi": (0.1, 0.5), "sigma": (0.05, 0.25)}


def draw(path: str) -> None:
    print(fc.analyze(CASE))
    figure, axes = plt.subplots(2, 4, figsize=(15, 7), layout="constrained")
    curves, phase, contours, diagram, bars, over_time, cases, control = axes.flat

    sol, *others = [fc.solve(MODEL, CASE.t_span, CASE.y0, alpha) for alpha in (1, 0.9, 0.8)]
    sol.plot(*others, states="I", axes=curves)
    sol.plot_phase("V", "I", others=others, axes=phase)
    fc.reproduction_number(CASE).plot(beta=RANGES["beta"], phi=RANGES["phi"], axes=contours)
    fc.bifurcation(CASE, "beta", (1, 6)).plot(against="R0", axes=diagram)
    fc.sensitivity(CASE, RANGES, "R0").plot(axes=bars)
    fc.sensitivity(CASE, RANGES, "I", alpha=(0.7, 1)).plot(axes=over_time)

    best = fc.optimal_control(CASE, {"phi": (0, 2)}, "I + 200*phi**2", rtol=1e-4)
    best.plot("I", axes=[cases, control])
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    draw("analysis-of-a-paper.png")
