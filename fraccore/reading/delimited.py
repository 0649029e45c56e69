"""Tables in text of any encoding, split by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise

from .._support.extras import require
from .._support.files import unicode_encoding
from .cells import ReadError, Row, Table, option, quote
from .header import HEADER_SEARCH_ROWS, find_header, missing_header
from .labels import INVISIBLE, heading_key, label_key, trim
from .request import Request

# Spaces come last, since any title splits at them.
_SEPARATORS = ",;\t| "
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258"),
    *("cp874", "cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"),
)
_DETECTOR_SAMPLE_LINES = 200
# None of these is part of another character in any of the code pages.
_BREAKS = r'[\x00-\x1f\d,;"]+'


def read_delimited(content: bytes, request: Request) -> Table:
    """The table whose separator is the one that sets the wanted headings apart."""
    text = _decode(content, request.encoding, request.words)
    if re.match(r'\s*(\[\s*[\[{]|\{\s*")', text):
        raise ReadError("this is JSON. Save the table as CSV or xlsx.")
    seen: list[Row] = []
    for separator in _SEPARATORS:
        rows = _rows(text, separator)
        top: list[Row] = []
        # A wrong separator can leave a quote open; with the right one the fault recurs below.
        with suppress(ReadError):
            for row in islice(rows, HEADER_SEARCH_ROWS):
                top.append(row)
        if separator == " ":
            top = [a for a, b in pairwise(top) if len(a.cells) == len(b.cells)]
        header = find_header(top, request)
        if header is not None:
            every = list(_rows(text, separator))
            at = every.index(header)
            table = Table(header, every[at + 1 :], separator, every[:at])
            return _without_open_quotes(table) if '"' in text else table
        if separator != " " or all(len(row.cells) == 1 for row in seen):
            seen += top
    raise missing_header(seen, request)


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = (x.strip() + "\n" for x in io.StringIO(text)) if separator == " " else io.StringIO(text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line, strip = 1, trim if INVISIBLE.search(text) else str.strip
    try:
        for record in reader:
            if any(cells := [*map(strip, record)]):
                yield tuple.__new__(Row, (line, cells))  # Row() is a Python call, and slow
            line = reader.line_num + 1
    except csv.Error as error:
        raise ReadError(f"line {line} cannot be split ({error}). Is a quote left open?") from None


def _without_open_quotes(table: Table) -> Table:
    """Refuse a quoted cell that has swallowed the rows after it."""
    separators = len(table.header.cells) - 1
    for row in table.rows:
        for later in "".join(row.cells).split("\n")[1:]:
            if later.count(table.separator or "") >= separators and any(map(str.isdigit, later)):
                raise ReadError(
                    f"line {row.line} opens a quote that takes in the rows below it. "
                    "Close or remove the quote."
                )
    return table


def _decode(content: bytes, encoding: str | None, words: Sequence[str]) -> str:
    """The file's text. `words` are the names and labels that it should hold."""
    marked = unicode_encoding(content)
    try:
        text = content.decode(encoding or marked)
    except UnicodeError as error:
        if encoding or marked not in ("utf-8", "utf-8-sig"):
            before = content[: getattr(error, "start", 0)].decode(encoding or marked, "replace")
            line = before.count("\n") + 1
            raise ReadError(
                f"line {line} is not {encoding or marked} text. Save the file as UTF-8, or name "
                f"its encoding, for example {option('encoding', 'cp1252')}."
            ) from None
        content = content.removeprefix(b"\xef\xbb\xbf")
        text = content.decode(_code_page(content, words), "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _code_page(content: bytes, words: Sequence[str]) -> str:
    """The code page that finds each word in every place where any code page finds it."""
    lines = {n: line for n, line in enumerate(content.splitlines(), 1) if not line.isascii()}
    split = {w: re.split(_BREAKS, heading_key(label_key(w))) for w in words if not w.isascii()}
    foreign = {max(split[w], key=lambda key: (not key.isascii(), len(key))): w for w in split}
    if not foreign:
        return _likely_code_page(list(lines.values()))
    # A large file has few distinct pieces of text.
    distinct = set(re.split(_BREAKS.encode(), b"\n".join(lines.values())))
    pieces = [piece for piece in distinct if not piece.isascii()]
    hits = {}
    # UTF-8 takes part so that a file in two encodings cannot lose rows to a filter.
    for page in ("utf-8", *_CODE_PAGES):
        keys = [heading_key(piece.decode(page, "replace")) for piece in pieces]
        hits[page] = {
            (piece, word)
            for key, word in foreign.items()
            for piece, text in zip(pieces, keys, strict=True)
            if key in text
        }
    anywhere = set().union(*hits.values())
    best = max(hits, key=lambda page: len(hits[page]))
    if unmatched := anywhere - hits[best]:
        piece, word = min(unmatched)
        line = next(n for n, raw in lines.items() if piece in raw)
        other = next(page for page in hits if (piece, word) in hits[page])
        raise ReadError(
            f"line {line} holds {quote(word)} if the file is {other} text, but other lines match "
            f"as {best}. Save the file as UTF-8, or choose with {option('encoding', best)}."
        )
    if absent := sorted(set(foreign.values()) - {word for _, word in anywhere}):
        page = best if anywhere else _likely_code_page(list(lines.values()))
        line, raw = next(iter(lines.items()))
        raise ReadError(
            f"the file is not UTF-8, and no usual code page finds {quote(absent[0])} in it (as "
            f"{page}, line {line} reads {quote(raw.decode(page, 'replace'))}). Check the "
            f"spelling, or name the encoding, for example {option('encoding', page)}."
        )
    return best


def _likely_code_page(lines: list[bytes]) -> str:
    """A code page for text that no name depends on; digits are the same in all of them."""
    sample = b"\n".join(lines[:_DETECTOR_SAMPLE_LINES])
    # Latin scripts have accents one at a time, and detectors cannot tell them apart.
    if not re.search(rb"[\x80-\xff]{2}", sample):
        return "cp1252"
    detector = require("charset_normalizer", "data")
    guess = detector.from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return str(guess.encoding) if guess else "cp1252"
