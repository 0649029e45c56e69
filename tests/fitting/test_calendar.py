"""Fits to dates, periods and running totals. Cases arrive at a rate whose integral is known."""

import os
import pickle
import re
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fraccore as fc
from fraccore.cli import main
from fraccore.fitting.observations import Observations

STEADY = fc.Model({"C": "k"}, {"k": 1})
DAYS = pd.date_range("2020-03-02", periods=5)
MONTHS = pd.period_range("2021-01", periods=4, freq="M")
WEEKS = pd.period_range("2020-03-02", periods=4, freq="W")


def steady(t, values, **options):
    options = {"new_cases": "total", "starts": 1} | options
    return fc.fit(STEADY, t, {"C": values}, 0, 1, {"k": fc.Free(1, 500)}, **options)


@pytest.mark.parametrize(
    ("t", "days", "options"),
    [
        (MONTHS, [31, 28, 31, 30], {}),
        (np.arange("2021-01", "2021-04", dtype="datetime64[M]"), [31, 28, 31], {}),
        (pd.period_range("2020Q1", periods=3, freq="Q"), [91, 91, 92], {"t0": "2019-12-01"}),
        (WEEKS[[3, 0, 1]], [7, 7, 7], {}),
        (DAYS[[0, 1, 4]], [1, 1, 1], {"t0": date(2020, 2, 1)}),
        (pd.date_range("2020-03-28", periods=3, tz="Europe/Vienna"), [1, 1, 1], {}),
        (["2020-03-08", "2020-03-15", "2020-03-22"], [7, 7, 7], {"period": 7, "t0": DAYS[0]}),
    ],
)
def test_a_count_covers_what_its_label_names(t, days, options):
    counts = 100 * np.array(days)
    result = steady(t, counts, **options)
    assert result.params["k"] == pytest.approx(100)
    assert_allclose(result.fitted["C"], counts)


def test_a_level_lies_at_the_start_of_its_day():
    result = steady(DAYS, [200, 300, 400, 500, 600], new_cases=None, t0="2020-02-29")
    assert result.params["k"] == pytest.approx(100)
    assert "t is in days since 2020-02-29" in result.notes[0]


@pytest.mark.parametrize("t", [DAYS[::-1], [4, 3, 2, 1, 0]])
def test_running_totals_span_gaps(t):
    result = steady(t, [900, 800, None, 600, 500], cumulative=True)
    assert_allclose(result.fitted["C"], [100, 200, np.nan, 100, np.nan])
    assert not any("give period" in note for note in result.notes)


@pytest.mark.skipif("FRACCORE_DATA" not in os.environ, reason="needs the public data")
def test_no_case_in_sierra_leone_is_lost():
    path = Path(os.environ["FRACCORE_DATA"], "agency/ebola_2014_country_timeseries.csv")
    frame = fc.read_series(path, "Date", "Cases_SierraLeone", dates=True)
    totals = frame["Cases_SierraLeone"].dropna()
    with pytest.warns(UserWarning, match="falls"):
        used = Observations(frame.index, frame, None, "total", None, True).values
    assert used.sum() == totals.iloc[-1] - totals.iloc[0] >= 10_024


@pytest.mark.parametrize(
    ("t", "options", "message"),
    [
        (WEEKS.start_time, {}, "no two of these dates are neighbours"),
        (MONTHS, {"period": 30}, "periods of another length"),
        (DAYS[:4], {"t0": "2020-04-01"}, r"at most the first time.*2020-04-01"),
        (DAYS[:4], {"t0": 0}, "t0 must be one too"),
        (range(4), {"t0": "2020-03-02"}, "t holds numbers"),
        ([*DAYS[:3], pd.NaT], {}, "only dates"),
        (range(4), {"cumulative": True, "new_cases": None}, "new_cases must say"),
        (range(4), {"cumulative": True, "period": 1}, "cannot be used with cumulative"),
        ([0, 1, 1, 2], {"cumulative": True}, "no repeats"),
    ],
)
def test_refusals(t, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        steady(t, [1, 2, 3, 4], **options)


@pytest.mark.parametrize(
    ("t", "days", "since", "until"),
    [
        (MONTHS, 40, [120, 151], [151, 181]),
        (WEEKS, 14, [28, 35], [35, 42]),
        (DAYS[:4], 2, [4, 5], [5, 6]),
        ([0, 2, 4, 6], 4, [6, 8], [8, 10]),
    ],
)
def test_later_counts(t, days, since, until):
    data = Observations(t, {"C": [1, 2, 3, 4]}, None, "total", None)
    (series,) = data.later(data.ahead(days)).series
    assert_array_equal([series.since, series.times], [since, until])


def test_plot_of_a_pickled_fit_has_dates_and_the_column():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    result = steady(WEEKS, pd.Series([690, 710, 700, 700], name="admissions"))
    top, bottom = pickle.loads(pickle.dumps(result)).plot().axes
    pyplot.close()
    assert top.get_ylabel() == "admissions"
    assert top.lines[0].get_xdata()[0] == np.datetime64("2020-03-05T12")
    assert "Monday" in bottom.get_xlabel()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Fit a model whose rate is k until t = tau and half of that later."""
    monkeypatch.chdir(tmp_path)
    model = fc.Model({"C": "where(t > tau, k/2, k)"}, {"k": 100, "tau": 1000})
    fc.Scenario(model, 0, (0, 300), 1).save("model.toml")

    def run(rows, words, scenario="model.toml"):
        Path("data.csv").write_text("when,cases\n" + "\n".join(rows))
        fixed = "data.csv --time when --observe C=cases --new-cases total --alpha 1 --starts 2"
        assert main(["fit", scenario, *fixed.split(), *words.split(), "--out", "out.toml"]) == 0
        return capsys.readouterr().out, fc.Scenario.load("out.toml")

    return run


@pytest.mark.parametrize(
    ("t0", "tau"), [("", 17), ("--t0 -7", 10), ("--t0 2020-03-02", 17), ("--t0 2020-03-01", 18)]
)
def test_the_command_dates_an_event(run, t0, tau):
    rows = ["2020-W10,700", "2020-W11,700", "2020-W12,500", "2020-W13,350"]
    out, saved = run(rows, f"--free tau=1:21 {t0}")
    assert saved.model.params["tau"] == pytest.approx(tau)
    (origin,) = set(re.findall(r"days since ([\d-]+)", out))
    assert np.datetime64(origin) + np.timedelta64(tau, "D") == np.datetime64("2020-03-19")
    start = np.timedelta64(int(saved.t_span[0]), "D")
    assert np.datetime64(saved.start_date) == np.datetime64(origin) + start
    assert "ISO, from Monday" in out
    assert run(rows[1:], "--free tau=1:21", "out.toml")[1].model.params["tau"] == pytest.approx(tau)


@pytest.mark.parametrize(
    ("rows", "words", "used"),
    [
        (["January 2021,3100", "February 2021,2800", "March 2021,3100"], "", 3),
        (["2020-03-01,0", "2020-03-02,100", "2020-03-03,", "2020-03-04,300"], "--cumulative", 2),
        (["0,0", "1,100", "2,200", "3,", "4,400"], "--cumulative --start 2 --t0 1", 2),
        (["2020-03-01,"] * 100 + ["2020-03-02,"] * 100, "--count cases --t0 2020-03-01", 2),
    ],
)
def test_the_command_uses_every_case(run, rows, words, used):
    out, saved = run(rows, f"--free k=1:500 {words}")
    assert saved.model.params["k"] == pytest.approx(100)
    assert f"Fit to {used} values" in out


def test_start_date_of_a_scenario(tmp_path):
    fc.Scenario(STEADY, 0, (0, 1), 1, start_date="2020-03-02").save(tmp_path / "a.toml")
    assert "format = 2\n" in (tmp_path / "a.toml").read_text()
    assert fc.Scenario.load(tmp_path / "a.toml").start_date == date(2020, 3, 2)
    with pytest.raises(ValueError, match="start_date must be a date"):
        fc.Scenario(STEADY, 0, (0, 1), 1, start_date=2020)


@pytest.mark.parametrize("wrong", [0, 3, 7])
def test_a_total_of_weight_0_enters_no_count(wrong):
    t, others = np.arange(1, 9), np.arange(8) != wrong
    result = steady(t, np.where(others, 10 * t, 999), t0=0, weights=1 * others, cumulative=True)
    assert result.params["k"] == pytest.approx(10)
    assert "change no estimate" not in result.summary()


@pytest.mark.parametrize("totals", ["10,20,30,90,,60,70,80", "10,20,30,90,95,,70,80,90"])
def test_a_fall_across_a_blank(tmp_path, monkeypatch, capsys, totals):
    monkeypatch.chdir(tmp_path)
    fc.Scenario(STEADY, [0], (0, 9), 1).save("k.toml")
    rows = (f"2021-01-0{day},{total}\n" for day, total in enumerate(totals.split(","), 1))
    Path("f.csv").write_text("d,tot\n" + "".join(rows))
    flags = "--time d --observe C=tot --cumulative --decreases missing --new-cases total"
    main(f"fit k.toml f.csv {flags} --free k=1:1000 --alpha 1 --estimates e.csv".split())
    assert pd.read_csv("e.csv", index_col=0).iloc[0, 0] == pytest.approx(10)


@pytest.mark.parametrize("week", [pd.Timedelta("7D"), np.timedelta64(168, "h")])
def test_a_period_as_a_duration(week):
    result = steady(DAYS[0] + pd.to_timedelta([0, 7, 14], "D"), [700] * 3, period=week)
    assert result.params["k"] == pytest.approx(100)


def test_later_months_as_text_and_years_that_would_pass_for_days():
    data = Observations(MONTHS, {"C": [1, 2, 3, 4]}, None, "total", None)
    (series,) = data.later(["2021-06"]).series
    assert_array_equal([series.since, series.times], [[151], [181]])
    assert data.later([151, 181]).t_end == 181
    with pytest.raises(ValueError, match="2022 could be a year"):
        data.later([2022, 2023])


@pytest.mark.parametrize(
    ("t", "days", "lengths"),
    [
        (pd.date_range("2021-05-31", periods=4, freq="ME"), 91, [30, 31, 30]),
        (pd.date_range("2020-12-31", periods=4, freq="QE"), 100, [92, 90]),
        (pd.date_range("2020-10-01", periods=4, freq="MS") + pd.Timedelta("14D"), 40, [31, 28]),
        (DAYS[0] + pd.to_timedelta([*range(20), 26, 33, 40, 47], "D"), 21, [7, 7, 7]),
        (pd.bdate_range("2020-03-02", periods=11), 2, [1, 1]),
    ],
)
def test_totals_continue_at_their_latest_spacing(t, days, lengths):
    data = Observations(t, {"C": np.arange(len(t))}, None, "total", None, True)
    (series,) = data.later(data.ahead(days)).series
    assert series.since[0] == data.t_end
    assert_array_equal(series.times - series.since, lengths)
