"""Programs written against these names keep working: the list may grow, and nothing may leave.

After an addition, `python tests/test_public_interface.py` prints the new list.
"""

import contextlib
import inspect
import io
import re
from pathlib import Path

import fraccore as fc
from fraccore.cli import main

COMMANDS = ("solve", "analyze", "fit", "reproduce", "list", "sensitivity", "bifurcation", "control")
RESULTS = {
    *("AccuracyWarning", "Analysis", "CubicTest", "Ensemble", "Equilibria", "Equilibrium", "Fit"),
    *("Forecast", "PopulationBound", "Positivity", "ReproductionNumber", "Series", "Solution"),
    *("Bifurcation", "OptimalControl", "Sensitivity"),
}
FIXTURES = Path(__file__).parent / "fixtures"


def signature(function):
    whole = inspect.signature(function)
    bare = [part.replace(annotation=part.empty) for part in whole.parameters.values()]
    return str(whole.replace(parameters=bare, return_annotation=whole.empty))


def members(label, instance):
    for name in dir(instance):
        inherited = hasattr(list, name) or hasattr(tuple, name) or hasattr(Exception, name)
        if name in ("__call__", "__getitem__") or not (name.startswith("_") or inherited):
            member = inspect.getattr_static(instance, name)
            is_method = inspect.isfunction(getattr(member, "__func__", member))
            yield f"{label}.{name}" + (signature(getattr(instance, name)) if is_method else "")


def interface():
    for module in (fc, fc.models, fc.analysis):
        for name in module.__all__:
            item = getattr(module, name)
            made_by_users = callable(item) and name not in RESULTS
            yield f"{module.__name__}.{name}" + (signature(item) if made_by_users else "")
    dengue, decay = fc.scenario("dengue"), fc.Model({"y": "-y"})
    results = {
        "Model": decay,
        "Scenario": dengue,
        "Solution": dengue.solve(),
        "solve_many()": fc.solve_many(decay, (0, 1), 1, 1),
        "series()": fc.series(decay, 1, 1),
        "equilibria()[0]": fc.equilibria(dengue.model)[0],
        "reproduction_number()": fc.reproduction_number(dengue.model),
        "analyze()": fc.analyze(dengue.model, 0.9),
        "fit()": fc.fit(decay, [0, 1, 2, 3], {"y": [1, 0.5, 0.3, 0.3]}, [1], fc.Free(0.1, 1)),
    }
    for label, instance in results.items():
        yield from members(label, instance)
    for command in COMMANDS:
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            main([command, "--help"])
        flags = re.findall(r"^  (--[\w-]+)", text.getvalue(), re.MULTILINE)
        yield " ".join(["fraccore", command, *sorted(flags)])


def test_names_and_signatures():
    pinned = (FIXTURES / "interface.txt").read_text()
    assert list(interface()) == pinned.splitlines()


def test_the_released_interface_is_kept():
    """A signature may gain arguments at its end and defaults, and a command may gain flags."""
    lines = (FIXTURES / "interface.txt").read_text().splitlines()
    for old in (FIXTURES / "interface-0.1.txt").read_text().splitlines():
        if old.startswith("fraccore "):
            assert any(set(old.split()) <= set(line.split()) for line in lines), old
        else:
            head = re.sub(r"(, \*\*solve_options)?\)$", "", old)
            pattern = re.sub(r"(?<=\w)(?=,)", "(=None)?", re.escape(head)) + r"([,)*]|$)"
            assert any(re.match(pattern, line) for line in lines), old


if __name__ == "__main__":
    print(*interface(), sep="\n")
