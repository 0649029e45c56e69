"""Bytes to text. A legacy code page is settled by the words that are asked for."""

import re
from collections.abc import Sequence

from .._support.extras import require
from .._support.files import unicode_encoding
from .labels import heading_key, label_key
from .messages import ReadError, option, quote

_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258"),
    *("cp874", "cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"),
)
_DETECTOR_SAMPLE_LINES = 200
# None of these is part of another character in any of the code pages.
_BETWEEN_WORDS = r'[\x00-\x1f\d,;"]+'


def decode(content: bytes, encoding: str | None, words: Sequence[str]) -> str:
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
    foreign = {
        max(re.split(_BETWEEN_WORDS, heading_key(label_key(word))), key=_foreign_bytes): word
        for word in words
        if not word.isascii()
    }
    if not foreign:
        return _likely_code_page(list(lines.values()))
    # A large file has few distinct pieces of text.
    distinct = set(re.split(_BETWEEN_WORDS.encode(), b"\n".join(lines.values())))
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


def _foreign_bytes(text: str) -> int:
    return len(text.encode(errors="replace")) - len(text)


def _likely_code_page(lines: list[bytes]) -> str:
    """A code page for text that no name depends on; digits are the same in all of them."""
    sample = b"\n".join(lines[:_DETECTOR_SAMPLE_LINES])
    # Latin scripts have accents one at a time, and detectors cannot tell them apart.
    if not re.search(rb"[\x80-\xff]{2}", sample):
        return "cp1252"
    detector = require("charset_normalizer", "data")
    guess = detector.from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return str(guess.encoding) if guess else "cp1252"
