"""Files as health agencies publish them. The expected values are read off their text."""

import os
from pathlib import Path

import numpy as np
import pytest

import fraccore as fc


def agency(name):
    path = Path(os.environ.get("FRACCORE_DATA", ""), "agency", name)
    if "FRACCORE_DATA" not in os.environ or not path.is_file():
        pytest.skip(f"FRACCORE_DATA does not hold agency/{name}")
    return path


def test_stacked_regions_with_day_first_dates():
    path = agency("austria_CovidFallzahlen.csv")
    frame = fc.read_series(path, "Meldedat", "FZHosp", where={"Bundesland": "Kärnten"})
    rows = [line.split(";") for line in path.read_text("utf-8-sig").splitlines()]
    assert list(frame["FZHosp"]) == [float(row[3]) for row in rows if row[-1] == "Kärnten"]
    assert (f"{frame.attrs['origin']:%Y-%m-%d}", set(np.diff(frame.index))) == ("2020-04-01", {1})
    with pytest.raises(ValueError, match='--where "Bundesland='):
        fc.read_series(path, "Meldedat", "FZHosp")


def test_year_and_week_columns_under_a_title():
    path = agency("cdc_ILINet_national.csv")
    frame = fc.read_series(path, ("year", "week"), ["ilitotal", "age 25-49"])
    assert (f"{frame.attrs['origin']:%Y-%m-%d}", set(np.diff(frame.index))) == ("1997-09-28", {7})
    np.testing.assert_array_equal(frame.iloc[:2], [[570, np.nan], [615, np.nan]])


def test_running_totals_with_dates_as_columns():
    path = agency("jhu_confirmed_global_wide_excerpt.csv")
    frame = fc.read_series(
        path, None, "Italy", cumulative=True, start="2020-02-21", end="2020-02-23"
    )
    assert list(frame["Italy"]) == [20 - 3, 62 - 20, 155 - 62]
    with pytest.raises(ValueError, match="falls from 238159 to 238011"):
        fc.read_series(path, None, "Italy", cumulative=True)


def test_iso_weeks_with_stacked_groups():
    path = agency("rki_IfSG_Influenzafaelle_2023W40-2024W20.tsv")
    where = {"Region": "Deutschland", "Altersgruppe": "00+"}
    frame = fc.read_series(path, "Meldewoche", ["Fallzahl", "Inzidenz"], where=where)
    assert (f"{frame.attrs['origin']:%Y-%m-%d}", len(frame)) == ("2023-10-02", 33)
    assert list(frame.iloc[0]) == [116, 0.14]
    with pytest.raises(ValueError, match="4 times"):
        fc.read_series(path, "Meldewoche", "Fallzahl", duplicates="sum")
