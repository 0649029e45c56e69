"""What is paid once per process: imports, building a model and the first solve."""

import subprocess
import sys

from .problems import Problem

REPEATS = 5
IMPORTS = {
    "import numpy": "import numpy",
    "import fraccore": "import fraccore",
    "import fodeint": "import fodeint",
    "import pycaputo (solvers)": "import pycaputo.controller, pycaputo.fode.caputo",
    "import FDEint (with torch)": "import FDEint",
}


def startup_costs(problem: Problem) -> dict[str, float | None]:
    """Seconds by what is done; None for a missing package."""
    load = "import fraccore as fc"
    build = f"model = fc.Model({dict(problem.equations)!r}, {dict(problem.params)!r})"
    solve = (
        f"fc.solve(model, (0, {problem.t_end}), {problem.y0.tolist()}, {problem.orders.tolist()})"
    )
    return {name: _seconds("", statement) for name, statement in IMPORTS.items()} | {
        "build a Model": _seconds(load, build),
        "first solve of that Model": _seconds(f"{load}; {build}", solve),
    }


def _seconds(setup: str, statement: str) -> float | None:
    """The least CPU time that `statement` takes in a new interpreter."""
    script = (
        f"import time\n{setup}\nstart = time.process_time()\n{statement}\n"
        "print(time.process_time() - start)"
    )
    times = []
    for _ in range(REPEATS):
        # -P keeps an unbuilt checkout in the working folder from shadowing the installed package.
        done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
        if done.returncode:
            return None
        times.append(float(done.stdout.split()[-1]))
    return min(times)
