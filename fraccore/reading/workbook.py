"""Tables in xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any

from .._support.extras import require
from .._support.names import listing, suggestion
from .cells import ReadError, Row, StoredNumber, Table, option
from .header import HEADER_SEARCH_ROWS, find_header, missing_header
from .labels import fold, trim
from .request import Request

UNPACKED_LIMIT = 50_000_000
# A few far-flung cells make a small file span a huge grid.
CELL_LIMIT = 5_000_000

_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >]")


def read_workbook(content: bytes, request: Request) -> Table:
    """The table on the one sheet that has the wanted headings."""
    openpyxl = require("openpyxl", "data")

    def load(saved_values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved_values)

    try:
        with warnings.catch_warnings():
            # These are about styles and extensions, which have no bearing on the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            has_formulas = _inspect_archive(content)
            sheet, header = _choose_sheet(load(True), request)
            formulas = load(False)[sheet.title] if has_formulas else None
            rows = list(_rows(sheet, formulas))
            above = [row for row in rows if row.line < header.line]
            return Table(header, rows[len(above) + 1 :], None, above)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # A damaged archive surfaces as any of a dozen types.
        raise ReadError(
            f"this is not a readable xlsx workbook ({error}). Save it as xlsx or CSV; "
            "unpack a zip archive first."
        ) from error


def _inspect_archive(content: bytes) -> bool:
    """Enforce the limit on the unpacked size, and say whether any cell has a formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never yields more than a member's declared size.
        if sum(member.file_size for member in archive.infolist()) > UNPACKED_LIMIT:
            raise ReadError(
                f"the workbook unpacks to more than the limit of {UNPACKED_LIMIT / 1e6:g} MB. "
                "Save the sheet you need as CSV."
            )
        sheets = [name for name in archive.namelist() if "worksheets/" in name]
        return any(_FORMULA_TAG.search(archive.read(name)) for name in sheets)


def _choose_sheet(book: Any, request: Request) -> tuple[Any, Row]:
    sheets = book.worksheets
    if request.sheet is not None:
        titles = [sheet.title for sheet in sheets]
        sheets = [sheet for sheet in sheets if fold(sheet.title) == fold(request.sheet)]
        if not sheets:
            hint = suggestion(request.sheet, titles)
            raise ReadError(f"there is no sheet {request.sheet!r}. {hint}")
    tops = [list(islice(_rows(sheet), HEADER_SEARCH_ROWS)) for sheet in sheets]
    headers = (find_header(top, request) for top in tops)
    found = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header]
    if not found:
        raise missing_header([row for top in tops for row in top], request)
    if len(found) > 1:
        titles = [sheet.title for sheet, _ in found]
        raise ReadError(
            f"the sheets {listing(map(repr, titles))} all have these columns. "
            f"Choose one, for example with {option('sheet', titles[0])}."
        )
    return found[0]


def _rows(sheet: Any, formulas: Any = None) -> Iterator[Row]:
    written = _grid(formulas) if formulas is not None else None
    for line, cells in enumerate(_grid(sheet), 1):
        texts = [_text(cell.value) for cell in cells]
        for column, source in enumerate(next(written) if written else ()):
            # A formula that was never calculated must not pass for a missing value.
            if source.data_type == "f" and not texts[column] and cells[column].data_type == "n":
                texts[column] = "formula without a saved result"
        if any(texts):
            yield Row(line, texts)


def _grid(sheet: Any) -> Iterator[Any]:
    # Some programs record a wrong extent, which would cut rows off.
    sheet.reset_dimensions()
    spanned = 0
    for cells in sheet.iter_rows():
        spanned += len(cells) or 1
        if spanned > CELL_LIMIT:
            raise ReadError(f"sheet {sheet.title!r} is over the limit of {CELL_LIMIT:,} cells")
        yield cells


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(value)
    return trim(str(value))
