import io
import zipfile
from datetime import datetime

import openpyxl
import pytest

from fraccore.reading import workbook

ROWS = [["Report"], [], ["Date", "Cases"], [datetime(2020, 3, 1), 1.234], ["2020-03-03", "5"]]


def book(**sheets):
    made = openpyxl.Workbook()
    made.active.append(["Notes"])
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(content := io.BytesIO())
    return content.getvalue()


def edited(content, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(result := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return result.getvalue()


@pytest.mark.parametrize("decimal", [None, ","])
def test_the_sheet_with_the_columns_is_read(read, decimal):
    assert read(book(data=ROWS), decimal=decimal)["cases"].to_dict() == {0: 1.234, 2: 5}


def test_several_sheets(read):
    content = book(north=ROWS, south=[["date", "cases"], [7, 9]])
    assert read(content, sheet="South")["cases"].to_dict() == {7: 9}
    with pytest.raises(ValueError, match="'north', 'south'.*--sheet"):
        read(content)
    with pytest.raises(ValueError, match="Did you mean 'south'"):
        read(content, sheet="sout")


def test_stored_numbers_do_not_settle_typed_ones(read):
    with pytest.raises(ValueError, match="line 6: '1.234'.*--decimal"):
        read(book(data=[*ROWS, ["2020-03-04", "1.234"]]))


def test_a_formula_without_a_result_is_not_a_missing_value(read):
    with pytest.raises(ValueError, match="line 6: 'formula without a saved result'"):
        read(book(data=[*ROWS, ["2020-03-04", "=B4*2"]]))


def test_a_wrong_recorded_extent_loses_no_rows(read):
    assert list(read(edited(book(data=ROWS), b"A1:B5", b"A1:B4"))["cases"]) == [1.234, 5]


def test_limits(read, monkeypatch):
    with pytest.raises(ValueError, match="unpacks to more than the limit of 50 MB"):
        read(edited(book(data=ROWS), b"Report", b" " * workbook.UNPACKED_LIMIT))
    monkeypatch.setattr(workbook, "CELL_LIMIT", 5)
    with pytest.raises(ValueError, match="limit of 5 cells"):
        read(book(data=ROWS))


def test_a_damaged_workbook(read):
    with pytest.raises(ValueError, match="not a readable xlsx"):
        read(book(data=ROWS)[:900])
