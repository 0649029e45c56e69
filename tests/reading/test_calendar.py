"""Dates and periods as the index, line lists, and the options for awkward files."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

NAN = np.nan
LINE_LIST = "case_id,onset\n101,2020-03-01\n102,2020-03-01\n103,2020-03-02\n104,2020-03-04\n"
LATE = "date,state,cases\n2020-03-01,A,1\n2020-03-02,A,3\n2020-03-02,B,1\n2020-03-03,A,6\n"
WEEKS = 'Casos\nPeríodo:2024\nUF;Semana 01;Semana 02;Semana 03;Total\n"11 Norte";5;-;9;14\n Fonte'


def table(times, values=(1, 2, 3)):
    return "date;cases\n" + "".join(f"{t};{v}\n" for t, v in zip(times, values, strict=False))


@pytest.mark.parametrize(
    ("times", "options", "first", "last"),
    [
        (["2020-W10", "2020-W11"], {}, "2020-03-02", "2020-03-08"),
        (["2020-W10", "2020-W11"], {"weeks": "mmwr"}, "2020-03-01", "2020-03-07"),
        (["2020-03-07", "2020-03-14"], {"weeks": "mmwr"}, "2020-03-01", "2020-03-07"),
        (["February 2020", "March 2020"], {}, "2020-02-01", "2020-02-29"),
        (["2020-02", "2020-03"], {"date_format": "%Y-%m"}, "2020-02-01", "2020-02-29"),
        (["2020-Q2", "Q3 2020"], {}, "2020-04-01", "2020-06-30"),
        (["2020", "2021"], {"date_format": "%Y"}, "2020-01-01", "2020-12-31"),
    ],
)
def test_periods(read, times, options, first, last):
    period = read(table(times), dates=True, **options).index[0]
    assert (f"{period.start_time:%Y-%m-%d}", f"{period.end_time:%Y-%m-%d}") == (first, last)


def test_days_with_and_without_the_clock(read):
    text = table(["2020-03-01T18:00:00", "2020-03-02T18:00:00", "2020-03-03T17:00:00"])
    assert read(text, dates=True).index[2] == pd.Timestamp("2020-03-03 17:00")
    assert list(read(text, clock="drop").index) == [0, 1, 2]
    assert list(read(text, clock="drop", dates=True).index) == list(
        pd.date_range("2020-03-01", periods=3)
    )


def test_assumed_weeks_are_stated(read):
    text = "epi_week,cases\n2015-W01,25\n2015-W02,22"
    with pytest.warns(UserWarning, match="ISO, from Monday.*mmwr"):
        assert "ISO" in read(text, "epi_week", dates=True).attrs["notes"][0]
    assert "notes" not in read(text, "epi_week", weeks="mmwr").attrs


def test_months_that_a_spreadsheet_has_turned_into_dates(read):
    with pytest.warns(UserWarning, match="taken to name its month"):
        frame = read(table(["2020-02-01", "2020-03-01", "2020-04-01"]), dates=True)
    assert list(frame.index) == list(pd.period_range("2020-02", periods=3, freq="M"))


@pytest.mark.parametrize(
    ("more", "options", "expected"),
    [
        ("", {}, [2, 1, 0, 1]),
        ("105,2020-03-04 17:30\n", {"start": "2020-03-03"}, [0, 2]),
        ("105,\n106,unknown\n", {"undated": "drop"}, [2, 1, 0, 1]),
        ("105,2020-03-17\n", {"weeks": "iso"}, [2, 2, 0, 1]),
    ],
)
def test_line_list(read, more, options, expected):
    assert list(read(LINE_LIST + more, "onset", None, count="n", **options)["n"]) == expected


def test_row_without_a_date(read):
    text = table(["2020-03-11", "2020-03-12", "2020-03-13", "Uppgift saknas"], [1, 0, 2, 3])
    with pytest.raises(ValueError, match=r"line 5.*--undated drop"):
        read(text)
    frame = read(text, undated="drop")
    assert list(frame["cases"]) == [1, 0, 2]
    assert frame.attrs["notes"] == ["1 row(s) without a time are left out."]


def test_lost_cases_are_counted(read):
    days = [f"2014-09-0{day}" for day in range(1, 6)]
    with pytest.warns(UserWarning, match="loses 60 of 80") as caught:
        read(table(days, [100, 110, "", 170, 180]), cumulative=True)
    assert caught[0].filename.endswith("conftest.py")
    del days[2]  # three days' cases must not pass for those of one
    with pytest.warns(UserWarning, match="loses 60 of 80"):
        frame = read(table(days, [100, 110, 170, 180]), cumulative=True, dates=True)
    assert_array_equal(frame["cases"], [NAN, 10, NAN, 10])


def test_weeks_as_columns(read):
    frame = read(WEEKS.encode("cp1252"), None, "11 Norte", weeks="mmwr", zeros="-", dates=True)
    assert list(frame["11 Norte"]) == [5, 0, 9]
    assert frame.index[0].start_time == pd.Timestamp("2023-12-31")


def test_late_region(read):
    frame = read(LATE + "2020-03-03,B,4", cumulative=True, duplicates="sum", late="zero")
    assert_array_equal(frame["cases"], [NAN, 3, 6])


@pytest.mark.parametrize(("percent", "expected"), [("points", 9.4), ("fraction", 0.094)])
def test_percentages(read, percent, expected):
    assert_allclose(read(table([0, 1], ["%9,4", "9,4 %"]), percent=percent)["cases"], expected)


@pytest.mark.parametrize("time", [("day", "month", "year"), ("month", "day", "year")])
def test_date_in_three_columns(read, time):
    frame = read("day,month,year,cases\n3,4,2020,5\n4,4,2020,7", time, dates=True)
    assert frame.index[0] == pd.Timestamp("2020-04-03")


SUMMED = {"cumulative": True, "duplicates": "sum"}
COUNTED = {"time": "onset", "columns": None, "count": "n"}
WIDE = {"time": None, "columns": "11 Norte"}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LINE_LIST, {"time": "onset", "columns": "case_id"}, "--count"),
        (LINE_LIST, {"time": "onset", "columns": "case_id", "duplicates": "sum"}, "--count"),
        (LINE_LIST + "105,", COUNTED, "line 6.*--undated"),
        (LINE_LIST + "105,31 Mrach 2020", COUNTED | {"undated": "drop"}, "line 6"),
        (LINE_LIST, COUNTED | {"cumulative": True}, "cannot be used with cumulative"),
        (LATE + "2020-03-03,B,4", SUMMED, "--late zero"),
        (LATE, SUMMED | {"late": "zero"}, "would jump"),
        (LATE + "2020-03-03,C,4", SUMMED | {"late": "zero"}, "would jump"),
        (WEEKS, WIDE, "--weeks mmwr"),
        (WEEKS.replace("2024", "2023,2024"), WIDE | {"weeks": "iso"}, "one year"),
        (table([0], ["5%"]), {}, "--percent points"),
        (b"PK\x03\x04", {"percent": "points"}, "stores 5% as 0.05"),
        (table([0, 1]), {"dates": True}, "times are numbers"),
        ('[\n {"date": "25.02.2020", "cases": 2}\n]', {}, "this is JSON"),
        ("d,m,y,cases\n3,4,2020,5", {"time": ("d", "m", "y")}, "year, month, day"),
        (
            "date,land,cases\n1,Iran (Islamic Republic of),5\n1,Iraq,1",
            {"where": {"land": "Iran"}},
            r"Did you mean 'Iran \(Islamic",
        ),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize("how", [{"columns": None, "count": "cases"}, {"duplicates": "sum"}])
def test_incomplete_weeks_are_named(read, how):
    text = "date,cases\n" + "".join(f"2021-03-{day:02},1\n" for day in range(3, 24))
    with pytest.warns(UserWarning, match="part of .* 2021-03-01 and 2021-03-22"):
        assert "only part" in read(text, weeks="iso", **how).attrs["notes"][0]
    whole = read(text, weeks="iso", start="2021-03-08", end="2021-03-21", **how)
    assert (list(whole["cases"]), whole.attrs.get("notes")) == ([7, 7], None)
