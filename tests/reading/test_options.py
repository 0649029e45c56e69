import argparse
import inspect
import subprocess
import sys

import pytest

from fraccore.cli.reading_options import add_reading_options, read_from_options
from fraccore.reading import read_series


@pytest.fixture
def parser():
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    return parser


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"columns": []}, ValueError, "columns needs"),
        ({"time": 0}, TypeError, "time must be a name"),
        ({"time": list("abcd")}, ValueError, "time must be one column"),
        ({"where": "cases > 1"}, TypeError, "where must be a mapping"),
        ({"where": {"cases": None}}, TypeError, "where"),
        ({"cumulative": "deaths"}, ValueError, "'deaths'"),
        ({"decreases": "keep"}, ValueError, "add cumulative"),
        ({"duplicates": "first"}, ValueError, "'sum', 'mean', 'last'"),
        ({"date_format": "%d/%m"}, ValueError, "with a year"),
        ({"date_format": "%Y-%W"}, ValueError, "no weekday"),
        ({"encoding": "hex"}, ValueError, "text encoding"),
        ({"sheet": "a"}, ValueError, "not a workbook"),
        ({"start": [1]}, TypeError, "start must be"),
    ],
)
def test_bad_arguments(read, options, error, message):
    with pytest.raises(error, match=message):
        read("date,cases\n2020-03-01,1\n", **options)


def test_flags_reach_the_reader(parser, tmp_path):
    path = tmp_path / "weeks.csv"
    rows = [f"2020;{w};{area};{w * w}.000" for w in (1, 2, 3) for area in ("a", "b", "c=d")]
    path.write_text("\n".join(["year;week;area;cases", *rows]))
    flags = "--time year week --weeks mmwr --where area=a --where area=c=d --duplicates sum"
    options = parser.parse_args(f"{flags} --decimal , --cumulative --start 2020-W02".split())
    assert read_from_options(path, ["cases"], options)["cases"].to_dict() == {0: 6000, 7: 10000}


def test_every_option_has_a_flag(parser):
    options = set(inspect.signature(read_series).parameters) - {"path", "columns"}
    assert options - {"dates"} <= set(vars(parser.parse_args(["--dates-as-columns"])))
    assert "%Y-%m" in parser.format_help()


def test_a_filter_needs_an_equals_sign(parser, capsys):
    with pytest.raises(SystemExit):
        parser.parse_args(["--time", "date", "--where", "north"])
    assert "write COLUMN=VALUE" in capsys.readouterr().err


def test_the_flags_do_not_import_pandas():
    code = "import sys, fraccore.cli.reading_options; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
