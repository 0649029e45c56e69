import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from fraccore.reading import read_series
from fraccore.reading.series import SIZE_LIMIT

HEADER = "date,in_bed,ward\n"
ROWS = ["2020-03-01,3,a\n", "2020-03-02,8,b\n", "2020-03-04,26,c\n"]
CLEAN = HEADER + "".join(ROWS)
SAME_AS_CLEAN = {
    "clean": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{f"separator {s!r}": CLEAN.replace(",", s) for s in (";", "\t", "|", ", ", "   ")},
    **{f"line end {e!r}": CLEAN.replace("\n", e) for e in ("\r\n", "\r", "\n\n", ",\n", "\n,,\n")},
    "title": "In bed, by date\nExported,2021-01-01\n\n" + CLEAN,
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "fence": f"```csv\n{CLEAN}```\n",
    "headings": CLEAN.replace(HEADER, " DATE ,In Bed,Ward\n"),
    "hyphen": CLEAN.replace("in_bed", "in-bed"),
    "units": CLEAN.replace(HEADER, HEADER + "(day),(per 1000),\n"),
    "total": CLEAN + "Total,37,\n",
    "total in another column": CLEAN + ",37,Total\n",
    "footnote": CLEAN + "Source: school records of 2020\n",
    "comment": CLEAN.replace(ROWS[1], ROWS[1] + "# 2020-03-03,99,b\n"),
    "repeated header": HEADER + HEADER.join(ROWS),
    "unsorted": HEADER + ROWS[1] + ROWS[2] + ROWS[0],
    "quoted": CLEAN.replace(",8,b", ',"8","b, and\nmore"'),
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_files_as_people_save_them(read, content):
    frame = read(content, "date", "in_bed")
    assert frame["in_bed"].to_dict() == {0: 3, 1: 8, 3: 26}
    assert (frame.index.name, frame.index.dtype, frame["in_bed"].dtype) == ("t", float, float)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "data.csv: the file is empty"),
        (HEADER, "no rows of data"),
        (CLEAN.replace("in_bed", "in_beds"), "Did you mean 'in_beds'"),
        (CLEAN.replace("ward", "in_bed"), "column 2 .* or column 3"),
        (CLEAN.replace(",8,", ",1,234,"), "line 3 has 4 cells"),
        (CLEAN.replace(",8,b", ",1,234,"), "line 3 has 4 cells"),
        (CLEAN.replace(",8,b", ",8"), "line 3 has 2 cells"),
        (CLEAN.replace(",8,b", ";8;b"), "line 3: .* not a date"),
        (CLEAN.replace(",a", ',"a'), "line 2 opens a quote"),
        (CLEAN.replace("2020-03-02", ""), "line 3 has values but no time"),
        (CLEAN + "date,deaths,ward\n2020-03-05,1,a\n", "line 5 starts a second table"),
        (HEADER + "1,5,\n2,1,\n3,2,\n4,7,\n10,15,\n", "line 6: .* sums of the rows above"),
        (HEADER + "2020-03-01,,a\n", "'in_bed' has no values"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (CLEAN.encode("utf-16")[:-1], "line 4 is not utf-16"),
    ],
)
def test_faulty_files_are_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, "date", "in_bed")


def test_exact_heading_wins_and_ranges_stay_distinct(read):
    frame = read("t,i,I,age 04,Age 0 4\n0,1,2,3,4\n", "t", ["I", "i", "age 0-4"])
    assert frame.iloc[0].to_dict() == {"I": 2, "i": 1, "age 0-4": 4}


def test_size_limit(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(SIZE_LIMIT + 1)
    with pytest.raises(ValueError, match="limit of 25 MB"):
        read_series(path, "date", "cases")


WIDE = """Province/State,Country,Lat,1/30/20,1/31/20,2/1/20,2/2/20
North,Alpha,30.5,1,3,6,10
South,Alpha,20.5,0,1,1,2
,"Beta, East",35.9,5,,9,12
Alpha,Gamma,1.5,7,7,7,7
"""


def test_dates_as_columns(read):
    frame = read(WIDE, None, ["north", "Beta, East"], cumulative=True, start="2020-01-31")
    assert_array_equal(frame.to_numpy().T, [[2, 3, 4], [nan, nan, 3]])
    summed = read(WIDE, None, "Alpha", where={"Country": "Alpha"}, duplicates="sum")
    assert summed["Alpha"].to_dict() == {0: 1, 1: 4, 2: 7, 3: 12}


@pytest.mark.parametrize(
    ("content", "time", "where", "message"),
    [
        (WIDE, "date", None, "--dates-as-columns"),
        (WIDE, None, None, "'Country' in line 2 but in 'Province/State' in line 5"),
        (WIDE, None, {"Country": "Alpha"}, "lines 2 and 3 are both"),
        (WIDE.replace("2/2/20", "2/30/21"), None, None, "'2/30/21' of column 7"),
        (CLEAN, None, None, "no row has dates as its headings"),
    ],
)
def test_doubts_about_dates_as_columns(read, content, time, where, message):
    with pytest.raises(ValueError, match=message):
        read(content, time, "Alpha", where=where)
