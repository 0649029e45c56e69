import unicodedata

import pytest
from numpy import nan
from numpy.testing import assert_array_equal

AREAS = {"Kärnten": 1, "Tirol": 2, "Wien": 4, "Alle": 7}
STACKED = "date;cases;id;area\n" + "".join(
    f"{12 + day}.04.2020;{day * cases};{cases};{area}\n"
    for day in (1, 2, 3)
    for area, cases in AREAS.items()
)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"where": {"AREA": " tirol"}}, [2, 4, 6]),
        ({"where": {"area": unicodedata.normalize("NFD", "Kärnten")}}, [1, 2, 3]),
        ({"where": {"id": 4.0}}, [4, 8, 12]),
        ({"where": {"area": ["Tirol", "Wien"]}, "duplicates": "sum"}, [6, 12, 18]),
        ({"where": {"area": ["Tirol", "Wien"]}, "duplicates": "mean"}, [3, 6, 9]),
        ({"duplicates": "last"}, [7, 14, 21]),
    ],
)
def test_stacked_groups(read, options, expected):
    assert list(read(STACKED, **options)["cases"]) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, 'lines 2 and 3 are both for .13.04.2020.*--where "area=Kärnten".*--duplicates'),
        ({"duplicates": "sum"}, "line 5 holds the total"),
        ({"where": {"area": "Wein"}}, "Did you mean 'Wien'"),
        ({"where": {"area": ".*"}}, "no row has"),
        ({"where": {"area": "Wien", "id": 1}}, "no row that passes"),
    ],
)
def test_doubts_about_groups(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(STACKED, **options)


@pytest.mark.parametrize("label", ["WIEN", "Wien*", "Wien.", "<b>Wien</b>", "Wien\0", "Ｗien"])
def test_a_decorated_label_keeps_its_row(read, label):
    frame = read(STACKED.replace("Wien", label, 1), where={"area": "Wien"})
    assert list(frame["cases"]) == [4, 8, 12]


def test_a_sum_with_a_missing_part_is_missing(read):
    frame = read("t,cases\n1,2\n1,3\n2,4\n2,\n", "t", duplicates="sum")
    assert_array_equal(frame["cases"], [5, nan])


def test_summed_totals_need_every_group(read):
    with pytest.raises(ValueError, match="line 2: 1 has 1 of up to 2 rows"):
        read("t,cases\n1,2\n2,3\n2,40\n", "t", duplicates="sum", cumulative=True)


@pytest.mark.parametrize(
    ("area", "page"),
    [
        *(("Kärnten", "cp1252"), ("Kärnten", "cp850"), ("Łódź", "cp1250"), ("Москва", "cp1251")),
        *(("湖北", "gbk"), ("東京都", "cp932"), ("서울", "cp949")),
    ],
)
def test_code_pages(read, area, page):
    content = STACKED.replace("Kärnten", area).encode(page)
    assert list(read(content, where={"area": area})["cases"]) == [1, 2, 3]
    assert list(read(content, where={"area": "Tirol"})["cases"]) == [2, 4, 6]
    assert list(read(content, where={"area": area}, encoding=page)["cases"]) == [1, 2, 3]


def test_code_page_doubts(read):
    mixed = STACKED.encode().replace("ä".encode(), b"\xe4", 1)
    with pytest.raises(ValueError, match="line 2 holds 'Kärnten'.*--encoding"):
        read(mixed, where={"area": "Kärnten"})
    with pytest.raises(ValueError, match="'Körnten'.*line 2.*--encoding"):
        read(STACKED.encode("cp1252"), where={"area": "Körnten"})


def test_a_total_broken_down_in_two_ways_is_not_summed(read):
    rows = []
    for day in (1, 2, 3):
        north, south = [day, 5], [2 * day, 7]
        both = [north[0] + south[0], north[1] + south[1]]
        rows += [f"{day},{n}" for ages in (both, north, south) for n in (sum(ages), *ages)]
    with pytest.raises(ValueError, match="line 2 holds the total.*everything 4 times"):
        read("date,cases\n" + "\n".join(rows), duplicates="sum")
