import pytest
from numpy import nan
from numpy.testing import assert_array_equal


@pytest.fixture
def values(read):
    def values(cells, beside="a", **options):
        rows = "".join(f"{t};{cell};{beside}\n" for t, cell in enumerate(cells))
        return read("t;cases;other\n" + rows, "t", **options)["cases"].to_numpy()

    return values


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1,234", "12,5"], {}, [1.234, 12.5]),
        (["1,234", "12.5"], {}, [1234, 12.5]),
        (["1.234", "1.234.567"], {}, [1234, 1234567]),
        (["1.234", "0.123"], {}, [1.234, 0.123]),
        (["1\u00a0234,5", "1'234", "−2", "1,5E3", "１２"], {}, [1234.5, 1234, -2, 1500, 12]),
        (["12,34,567", "1,234"], {}, [1234567, 1234]),
        (["1,234"], {"decimal": ","}, [1.234]),
        (["1,234"], {"decimal": "."}, [1234]),
        (["1,234", "987"], {"beside": "0.5"}, [1234, 987]),
        (["1.234"], {"beside": "0.5"}, [1.234]),
        (["1", "", "NA", "n/a", "X", "-", "#N/A"], {}, [1] + 6 * [nan]),
        (["1", "-999.0", "<5"], {"missing": [-999, "<5"]}, [1, nan, nan]),
        (["1", "broken"], {"end": 0}, [1]),
    ],
)
def test_numbers(values, cells, options, expected):
    assert_array_equal(values(cells, **options), expected)


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["5", "1,234"], {}, "line 3: '1,234' in 'cases' is 1234 with .*--decimal"),
        (["987", "1.234"], {"beside": "48.2082"}, "--decimal"),
        (["1.5", "1,5", "1,234"], {}, "line 4"),
        (["1.5"], {"decimal": ","}, "line 2: '1.5'"),
        *(
            ([cell], {}, "line 2: .* not a finite number.*--missing")
            for cell in ("<5", "inf", "1e999", "12²", "1_000", "5%x", "1 2", "#DIV/0!", "1+1")
        ),
    ],
)
def test_doubtful_numbers_are_refused(values, cells, options, message):
    with pytest.raises(ValueError, match=message):
        values(cells, **options)


@pytest.mark.parametrize(
    ("totals", "options", "expected"),
    [
        ([2, 5, 9], {}, [nan, 3, 4]),
        ([2, 5, 9], {"start": 1}, [3, 4]),
        ([2, 5, "", 12, 20], {}, [nan, 3, nan, nan, 8]),
        ([2, "", 9, 10], {"start": 2}, [nan, 1]),
        ([9, 5, 7, 1], {"start": 2, "end": 2}, [2]),
        ([1, 5, 4, 8], {"decreases": "keep"}, [nan, 4, -1, 4]),
        ([1, 5, 4, 8], {"decreases": "zero"}, [nan, 4, 0, 4]),
        ([0, 1, 5, 4, 8, 9], {"decreases": "missing"}, [nan, 1, nan, nan, nan, 1]),
        ([0, 1, 5, 4, 8, 9], {"decreases": "missing", "start": 4}, [nan, 1]),
        ([0, 1, 5, 4, 8, 9], {"decreases": "missing", "end": 2}, [nan, 1, nan]),
    ],
)
def test_running_totals(values, totals, options, expected):
    assert_array_equal(values(totals, cumulative=True, **options), expected)


@pytest.mark.parametrize("totals", [[1, 5, 5, 4], [1, 5, "", 4]])
def test_a_falling_total_is_refused(values, totals):
    with pytest.raises(ValueError, match="line 5: .* falls from 5 to 4.*--decreases"):
        values(totals, cumulative=True)


def test_totals_are_sorted_first_and_only_named_columns_converted(read):
    text = "date,cases,beds\n2020-03-09,9,1\n2020-03-01,2,7\n2020-03-08,5,4\n"
    frame = read(text, columns=["cases", "beds"], cumulative="cases", start="2020-03-05")
    assert frame.to_dict("list") == {"cases": [3, 4], "beds": [4, 1]}
    assert frame.attrs["previous_t"] == -7
