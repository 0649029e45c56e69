"""Solutions as tables."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfcx

import fraccore as fc


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "run.csv").write_bytes(text.encode(encoding))
    return fc.Solution.load(tmp_path / "run.csv")


def test_format_1_opens_whole():
    loaded = fc.Solution.load(Path(__file__).parents[1] / "fixtures/solution-1.csv")
    t = np.linspace(0, 2.5, 6)
    assert (loaded.names, loaded.t.tolist()) == (("x", "z"), t.tolist())
    np.testing.assert_allclose(loaded.y, [1.5 * erfcx(np.sqrt(t)), np.sin(t)], atol=1e-8)


def test_every_digit_survives(tmp_path, solution):
    solution.save(tmp_path / "run.csv")
    loaded = fc.Solution.load(tmp_path / "run.csv")
    assert np.array_equal([loaded.t, *loaded.y], [solution.t, *solution.y])


def test_names_stay_text_in_a_spreadsheet_and_come_back(tmp_path):
    risky, safe = ["=1+1", "+a", "-a", "@a", "007", "TRUE", "MAR1", "'a"], ["β", 'a,"b";c', "S_h"]
    names, path = (*risky, *safe), tmp_path / "run.csv"
    fc.solve(lambda t, y: -y, (0, 1), dict.fromkeys(names, 1), 1).save(path)
    header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
    assert header == ["t", *(f"'{name}" for name in risky), *safe]
    assert fc.Solution.load(path).names == names


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "t,β\r\n0,1.5\r\n2,3\r\n",
        "t;β\n0;1,5\n2;3\n;\n",
        "t,β,\n0,1.5,\n2,3,\n",
        "sep=;\nt;β\n0;1,5\n2;3",
        "t;β\n0;1.5\n2;3",
        "t\tβ\n0\t1.5\n2\t3",
    ],
)
def test_as_spreadsheets_save_it(tmp_path, text, encoding):
    loaded = load(tmp_path, text, encoding)
    assert (loaded.names, loaded.t.tolist(), loaded.y.tolist()) == (("β",), [0, 2], [[1.5, 3]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "first row"),
        ("t,S,I\n", "no rows"),
        ("t;a\n;\n\n", "no rows"),
        ("t,\n0,\n", "no column"),
        ("t,a,a\n0,1,2", "name of its own"),
        ("t,a\n0,1\n1", "line 3"),
        ("t,a,b\n0,1,", "line 2"),
        ("t,a\n0,many", "line 2"),
        ("t,a\n1,1\n0,1", "sorted, but 0 follows 1"),
        ("t,a\n0,1\n1,nan", "row 2.*NaN"),
        ("t;a\n0;9.990\n1;12,5", "line 3.*thousands"),
        ("t;a\n0;9,990\n1;12.5", "line 3.*thousands"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(ValueError, match=f"run.csv.*{message}"):
        load(tmp_path, text)
