"""Times this checkout against another installed fraccore: `compare.py OTHER_PYTHON [WORD ...]`.

Each version runs in a process of its own, and the two take turns, so that a slow spell hits both.
The times shown are the shortest, and the ratio is the median over the rounds. Words choose
the cases whose names hold them.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

SECONDS = 3  # per case
FEWEST_ROUNDS = 5
TURN = 0.003  # seconds


def cases() -> dict[str, Callable[[], Callable[[], object]]]:
    """Each value sets a case up, and returns the call to time."""
    import numpy as np
    from accuracy import TIMES, loosest_rtol

    import fraccore as fc

    dengue, rising = fc.scenario("dengue"), np.linspace(0, 1, 200)
    problem = (dengue.model, dengue.t_span, dengue.y0)
    hosts = fc.scenario("leptospirosis-msgdtm")
    chain = {f"u{i}": f"c*(u{i - 1} - 2*u{i} + u{i + 1})" for i in range(1, 201)}
    heat = fc.Model(chain, {"c": 201**2, "u0": 0, "u201": 0})

    def solving(*arguments: object, **options: object) -> Callable[[], Callable[[], object]]:
        return lambda: lambda: fc.solve(*arguments, **options)

    def to_ten_digits(name: str, alpha: object) -> Callable[[], object]:
        """Each version takes the loosest tolerance at which it has them along the whole curve."""
        case = fc.scenario(name)
        solve, t = (
            partial(fc.solve, case.model, case.t_span, case.y0, alpha),
            np.linspace(*case.t_span, TIMES),
        )
        exact = solve(rtol=1e-13, atol=1e-16)(t)
        rtol = loosest_rtol(lambda rtol: solve(rtol=rtol, atol=rtol / 1000)(t), exact)
        return partial(solve, rtol=rtol, atol=rtol / 1000)

    orders = [("dengue", 0.9), ("dengue", 1), ("tuberculosis", (0.45, 0.7, 0.85))]
    orders += [
        (f"leptospirosis-{kind}", 0.9) for kind in ("disease-free", "endemic", "hpm", "msgdtm")
    ]
    return {
        **{f"{name} at {alpha}": partial(to_ten_digits, name, alpha) for name, alpha in orders},
        "dengue, defaults": solving(*problem, 0.9),
        "dengue, span 1e5": solving(dengue.model, (0, 1e5), dengue.y0, 0.9),
        "stiff chain of 200": solving(heat, (0, 1), np.sin(np.pi * rising), 0.7),
        "pece, 1e4 steps": solving(*problem, 0.9, method="pece", h=0.01),
        "pece, a function": solving(lambda t, y: -y, (0, 1), [1, 2], 0.9, method="pece", h=1e-3),
        "msgdtm": solving(hosts.model, hosts.t_span, hosts.y0, 1, method="msgdtm", h=0.01),
        "200 members": lambda: (
            lambda: fc.solve_many(
                *problem, 0.7 + 0.3 * rising[:, None], {"b": 0.4 + 0.2 * rising}, workers=1
            )
        ),
        "import": lambda: lambda: subprocess.run([sys.executable, "-c", "import fraccore"]),
    }


def serve() -> None:
    """For each name on standard input, print the shortest time of one turn."""
    known, calls = cases(), {}
    print(json.dumps(list(known)), flush=True)
    for name in map(str.strip, sys.stdin):
        if name not in calls:
            calls[name] = known[name]()
        times: list[float] = []
        while sum(times) < TURN:
            start = time.perf_counter()
            calls[name]()
            times.append(time.perf_counter() - start)
        print(min(times), flush=True)


def compare(other: str, words: list[str]) -> None:
    if hasattr(os, "sched_setaffinity"):  # cores can differ in speed
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as away:  # so that neither imports the checkout by chance
        sides = [
            subprocess.Popen(
                [python, str(Path(__file__).resolve())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                bufsize=1,
                cwd=away,
                env=os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": away},
            )
            for python in (os.path.abspath(other), sys.executable)
        ]

        def turn(side: subprocess.Popen, name: str) -> float:
            side.stdin.write(name + "\n")
            return float(side.stdout.readline())

        _, names = (json.loads(side.stdout.readline()) for side in sides)
        print(f"{'':<36}{'other (ms)':>12}{'this (ms)':>12}{'times faster':>14}")
        for name in names:
            if not words or any(word in name for word in words):
                rounds, end = [], time.monotonic() + SECONDS
                while len(rounds) < FEWEST_ROUNDS or time.monotonic() < end:
                    rounds.append([turn(side, name) for side in sides])
                ratio = statistics.median(theirs / ours for theirs, ours in rounds)
                theirs, ours = (1e3 * min(times) for times in zip(*rounds, strict=True))
                print(f"{name:<36}{theirs:>12.4g}{ours:>12.4g}{ratio:>14.3f}", flush=True)
        for side in sides:
            side.communicate()


if __name__ == "__main__":
    compare(sys.argv[1], sys.argv[2:]) if sys.argv[1:] else serve()
