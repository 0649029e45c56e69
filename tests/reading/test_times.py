from datetime import date, datetime, timedelta

import pytest

from fraccore.reading.weeks import week_start

DAYS = [datetime(2020, 2, 27) + timedelta(days) for days in range(5)]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y %H:%M:%S"),
        *("%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d %b %Y", "%d-%b-%y", "%B %d, %Y", "%d%b%Y"),
        *("%a, %d %B %Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y 12:00 AM"),
    ],
)
def test_date_spellings(read_times, spelling):
    assert read_times(day.strftime(spelling) for day in DAYS) == ("2020-02-27", [0, 1, 2, 3, 4])


@pytest.mark.parametrize(
    ("times", "options", "origin", "t"),
    [
        (["03/04/2020", "04/04/2020"], {"date_format": "dmy"}, "2020-04-03", [0, 1]),
        (["03/04/2020", "04/04/2020"], {"date_format": "mdy"}, "2020-03-04", [0, 31]),
        (["2020-01", "2020-03"], {"date_format": "%Y-%m"}, "2020-01-01", [0, 60]),
        (["43891", "43892.5"], {"date_format": "excel"}, "2020-03-01", [0, 1.5]),
        (["43891", "43893"], {"date_format": "number"}, None, [43891, 43893]),
        (["2,5", "0", "1"], {}, None, [0, 1, 2.5]),
        (["1. März 2020", "2 de marzo de 2020", "2020年3月4日"], {}, "2020-03-01", [0, 1, 3]),
        (["Jan 2020", "March 2020"], {}, "2020-01-01", [0, 60]),
        (["2020-03-28T00:00+01:00", "2020-03-30T00:00+02:00"], {}, "2020-03-28", [0, 2]),
        (["2020-03-28T00:00Z", "2020-03-28T08:00+02:00"], {}, "2020-03-28", [0, 0.25]),
        (["2020-W52", "2020-W53", "2021-W01"], {}, "2020-12-21", [0, 7, 14]),
        (["2014-W53", "2015-W01"], {}, "2014-12-28", [0, 7]),
        (["201952", "202001"], {"weeks": "mmwr"}, "2019-12-22", [0, 7]),
        (["KW 52/2019", "KW 2/2020"], {"weeks": "iso"}, "2019-12-23", [0, 14]),
    ],
)
def test_times(read_times, times, options, origin, t):
    assert read_times(times, **options) == (origin, t)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["03/04/2020", "04/04/2020"], "line 2: '03/04/2020' is 2020-04-03 .*--date-format dmy"),
        (["13/03/20", "14/03/20"], "--date-format ymd"),
        (["13/04/2020", "04/14/2020"], "line 3: '04/14/2020' .* another order"),
        (["2020-11-03", "2020-12-03", "13/03/2020"], "line 2: .* swapped day and month"),
        (["2020-02-28", "2020-02-30"], "line 3: '2020-02-30' is not a date"),
        (["2020-01", "2020-02"], "a month or a week"),
        (["43891", "43892"], "--date-format excel"),
        (["201952", "202001"], "--weeks iso"),
        (["51", "52", "1", "2"], "line 4: the time starts again"),
        (["2", "1", "52", "51"], "line 3: the time starts again"),
        (["2019-W52", "2019-W53"], "line 3: '2019-W53'"),
        (["1", "NA", "3"], "line 3: 'NA' is not a time"),
    ],
)
def test_doubtful_times_are_refused(read_times, times, message):
    with pytest.raises(ValueError, match=message):
        read_times(times)


def test_rows_left_out_by_a_filter_still_show_the_order(read):
    frame = read("date,area,cases\n03/04/2020,a,1\n13/04/2020,b,2\n", where={"area": "a"})
    assert frame.attrs["origin"] == datetime(2020, 4, 3)


def test_year_and_week_columns(read):
    text = "VISITS\nYEAR,WEEK,cases\n1997,52,1\n1997,53,X\n1998,1,3\n"
    frame = read(text, ("year", "week"))
    assert (frame.attrs["origin"], list(frame.index)) == (datetime(1997, 12, 21), [0, 7, 14])
    with pytest.raises(ValueError, match="line 3: .*--weeks iso.*--weeks mmwr"):
        read(text.replace("1997,53,X\n", ""), ("year", "week"))
    with pytest.raises(ValueError, match="line 4: '1997 week 53'"):
        read(text, ("year", "week"), weeks="iso")


def test_year_month_and_day_columns(read):
    frame = read("d,m,y,cases\n28,2,2020,1\n1,Mar,2020,2\n", ("y", "m", "d"))
    assert frame["cases"].to_dict() == {0: 1, 2: 2}


def test_every_day_lies_in_its_week():
    for day in (datetime(1995, 1, 1) + timedelta(days) for days in range(0, 12000, 3)):
        year, week, weekday = day.isocalendar()
        assert week_start(year, week, "iso") == day - timedelta(weekday - 1)
        # An MMWR week belongs to the year of its Wednesday.
        sunday = day - timedelta(weekday % 7)
        wednesday = (sunday + timedelta(3)).timetuple()
        assert week_start(wednesday.tm_year, (wednesday.tm_yday + 6) // 7, "mmwr") == sunday


def test_ranges_include_both_ends(read_times):
    days = [f"{day:%Y-%m-%d} 17:00" for day in DAYS]
    assert read_times(days, start="2020-02-28", end=date(2020, 3, 1)) == ("2020-02-28", [0, 1, 2])
    assert read_times(days, end="2020-W09") == ("2020-02-27", [0, 1, 2, 3])
    assert read_times("1234", start="2", end=3) == (None, [2, 3])
    weeks = ["2014-W52", "2014-W53", "2015-W01", "2015-W02"]
    assert read_times(weeks, start="2014-W53", end="2015-W01") == ("2014-12-28", [0, 7])


@pytest.mark.parametrize("start", ["03/01/2020", "March 2020", 5, "2021-01-01"])
def test_unusable_ranges(read_times, start):
    with pytest.raises(ValueError, match="start"):
        read_times(["2020-03-01", "2020-03-02"], start=start)
