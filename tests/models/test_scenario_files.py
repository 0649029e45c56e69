"""Scenario files: format 1, encodings, round trips, limits and seeded random damage."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fraccore as fc
from fraccore.models.scenario import shipped_names

FIXTURE = Path(__file__).parents[1] / "fixtures/scenario-1.toml"
TEXT = FIXTURE.read_text("utf-8")
SEEDED = settings(derandomize=True, deadline=None, database=None, max_examples=200)
EXPECTED = fc.Scenario(
    fc.Model({"x": "-rate*x", "z": "-z"}, {"β": 2}, definitions={"rate": "β/2"}, infected=["x"]),
    [1.5, 0],
    (0, 2.5),
    [0.5, 2],
    dy0=[None, 1],
    options={"method": "radau", "rtol": 1e-9},
    title="Relaxation and a spring, β = 2",
    notes="Every key of format 1 but model.",
)
VALUES = st.recursive(
    st.sampled_from(["0", "-1.5", "nan", "inf", "true", '"x"', '""', "2020-01-01", "9" * 400]),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.builds("{{ x = {}, z = {} }}".format, inner, inner)
    ),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("scenarios") / "mine.toml"


def test_format_1_opens_whole():
    assert fc.Scenario.load(FIXTURE) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_files_saved_on_windows(path, encoding):
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert fc.Scenario.load(path) == EXPECTED


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_scenarios_round_trip(path, name):
    fc.scenario(name).save(path)
    assert fc.Scenario.load(path) == fc.scenario(name)


@settings(SEEDED, max_examples=40)
@given(st.text(), st.floats(allow_nan=False, allow_infinity=False))
def test_any_title_and_number_round_trip(path, title, number):
    scenario = dataclasses.replace(EXPECTED, title=title, y0=[number, 0])
    scenario.save(path)
    assert fc.Scenario.load(path) == scenario


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 3", "upgrade fraccore"),
        ("format = 1", "", "format = 1"),
        ("t_span", "tspan", "Did you mean 't_span'"),
        ("rtol", "rtoll", "Did you mean 'rtol'"),
        ("format = 1", "format =\u00a01", "Line 1 has a no-break space"),
        ("rtol = ", "rtol\u200b = ", "Line 22 has a zero width space"),
        ('"radau"', "“radau”", "left double quotation mark"),
        ("1e-9", "1e\u22129", "minus sign"),
        ('"β" =', "β =", "beta.*in quotes"),
        ("x = 1.5, ", "", "no value for x"),
        ("x = 1.5", "x = true", "y0 takes no true or false"),
        ("[0, 2.5]", "[0, true]", "t_span takes no true or false"),
        ("[0, 2.5]", "[0, 2.5", "not valid TOML"),
        pytest.param("[0, 2.5]", "[" * 5000, "nested", id="brackets"),
        pytest.param("rtol", "a." * 5000 + "a", "nested", id="dots"),
        pytest.param("rtol", "#" * 20_000_000, "20 MB", id="size"),
    ],
)
def test_refusals(path, old, new, message):
    path.write_text(TEXT.replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=f"mine.toml.*{message}"):
        fc.Scenario.load(path)


def loads_or_names_the_file(path, content):
    path.write_bytes(content)
    try:
        return isinstance(fc.Scenario.load(path), fc.Scenario)
    except ValueError as error:
        return str(error).startswith(str(path))


@SEEDED
@given(st.sampled_from([line for line in TEXT.splitlines() if "=" in line]), VALUES)
def test_any_value_for_any_key(path, line, value):
    text = TEXT.replace(line, f"{line.partition('=')[0]}= {value}")
    assert loads_or_names_the_file(path, text.encode())


@SEEDED
@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.binary(max_size=8))
def test_any_damage(path, start, length, noise):
    content = TEXT.encode()
    assert loads_or_names_the_file(path, content[:start] + noise + content[start + length :])


def test_a_slope_that_was_left_out_is_not_taken_for_zero(tmp_path):
    model = fc.Model({"x": "-x", "y": "-y"})
    fc.Scenario(model, [0, 1], (0, 1), [2, 1], dy0={"x": 1}).save(tmp_path / "partial.toml")
    loaded = fc.Scenario.load(tmp_path / "partial.toml")
    assert loaded.solve()(1) == pytest.approx([0.8414709848, 0.3678794412])
    with pytest.raises(ValueError, match="dy0.*for y"):
        loaded.solve(alpha=2)


@pytest.mark.parametrize(
    "options",
    [
        *({"method": "nope"}, {"method": 3}, {"rtol": -1}, {"atol": [1, 2, 3]}, {"h": "small"}),
        *({"h": 0}, {"corrections": 1.5}, {"terms": 0}, {"breakpoints": "x"}, {"max_step": -1}),
    ],
)
def test_a_bad_option_is_refused_at_once(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        dataclasses.replace(EXPECTED, options=options)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ({"h": None, "breakpoints": None}, {}),
        ({"breakpoints": {2, 0.5}}, {"breakpoints": [0.5, 2]}),
        ({"breakpoints": range(1, 3)}, {"breakpoints": [1, 2]}),
        ({"atol": np.array([1e-3, 1e-4])}, {"atol": [1e-3, 1e-4]}),
        ({"atol": {"x": np.float32(1), "z": 2}}, {"atol": {"x": 1, "z": 2}}),
        ({"method": "pece"}, {"method": "pece"}),  # the step may come with the run
    ],
)
def test_options_of_any_form_round_trip(path, given, kept):
    scenario = dataclasses.replace(EXPECTED, options=given)
    scenario.save(path)
    assert scenario.options == kept and fc.Scenario.load(path) == scenario
