"""Reading text as editors save it, and writing files whole or not at all."""

import codecs
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

PathLike = str | os.PathLike[str]

_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_limited(path: PathLike, limit: int) -> bytes:
    """The file's bytes; a ValueError if there are more than `limit`."""
    with open(path, "rb") as file:
        too_large = os.fstat(file.fileno()).st_size > limit
        content = b"" if too_large else file.read(limit + 1)
    if too_large or len(content) > limit:
        raise ValueError(f"{os.fspath(path)} is larger than the limit of {limit / 1e6:g} MB")
    return content


def unicode_encoding(content: bytes) -> str:
    """The Unicode encoding that the first bytes show, UTF-8 if they show none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 has a zero in every other byte of its ASCII characters.
    head = content[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) // 4:
            return encoding
    return "utf-8"


def read_text(path: PathLike, limit: int) -> str:
    """Unicode text with '\\n' line ends. A legacy code page is refused, not guessed."""
    content = read_limited(path, limit)
    try:
        text = content.decode(unicode_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"{os.fspath(path)}: line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8"
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_writable(path: PathLike) -> str:
    """The file that `path` leads to, if it can be written."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    if not os.path.isdir(folder):
        raise FileNotFoundError(f"cannot write {os.fspath(path)}: there is no folder {folder}")
    if os.path.isdir(target):
        raise IsADirectoryError(f"cannot write {os.fspath(path)}: it is a folder")
    with suppress(FileNotFoundError):
        # os.replace ignores the mode of the file, and os.access refuses nothing to root.
        if not (os.stat(path).st_mode & _WRITE_BITS and os.access(path, os.W_OK)):
            raise PermissionError(f"cannot write {os.fspath(path)}: the file is read-only")
    if not (_is_stream(path) or os.access(folder, os.W_OK)):
        raise PermissionError(f"cannot write {os.fspath(path)}: the folder is read-only")
    return target


@contextmanager
def atomic_write(path: PathLike, *, replace: bool = True) -> Iterator[BinaryIO]:
    """A binary file that becomes `path` only once it is complete.

    A pipe or device is written through. Without `replace`, the first of several writers wins,
    and the others get a FileExistsError.
    """
    target = check_writable(path)
    if _is_stream(path):
        # Held back until it is whole, and because some writers seek.
        with io.BytesIO() as content:
            yield content
            with open(path, "wb") as file:
                file.write(content.getvalue())
        return
    # Not named after the target, whose name may already be as long as names can be.
    draft = os.path.join(os.path.dirname(target), f".fraccore-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(target).st_mode)
        (os.replace if replace else _create)(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def _is_stream(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _create(draft: str, target: str) -> None:
    try:
        os.link(draft, target)
    except OSError:  # Some file systems have no links. If the target exists, this fails too.
        with open(draft, "rb") as source, open(target, "xb") as file:
            file.write(source.read())
