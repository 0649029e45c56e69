"""Versioned .npz files of plain arrays. Nothing in them is pickled."""

import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any, BinaryIO, Self, cast

import numpy as np

from .arrays import Array
from .files import PathLike, atomic_write
from .groups import grouped
from .resources import check_memory

# What NumPy and zipfile raise on a damaged file
_DAMAGE = (ValueError, EOFError, RuntimeError, MemoryError, zipfile.BadZipFile, zlib.error, OSError)


def write_archive(
    path: PathLike, kind: str, version: int, facts: Mapping[str, Any], **arrays: Any
) -> None:
    with atomic_write(path) as file:
        pack_archive(file, kind, version, facts, **arrays)


def pack_archive(
    file: BinaryIO, kind: str, version: int, facts: Mapping[str, Any], **arrays: Any
) -> None:
    np.savez(file, kind=kind, format=version, facts=json.dumps(facts), **arrays)


class Archive:
    """An open file of one kind. Whatever is wrong with it is a ValueError that names it."""

    _arrays: Any

    def __init__(self, path: PathLike, kind: str, version: int) -> None:
        self._label, self._kind = os.fspath(path), kind
        self._file = open(path, "rb")  # noqa: SIM115 (closed by __exit__)
        try:
            self._open(version)
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()

    def expect(self, holds: bool, otherwise: str) -> None:
        if not holds:
            raise self._refusal(otherwise)

    def fact(self, name: str, kind: type) -> Any:
        self.expect(isinstance(self.facts.get(name), kind), f"it does not give its {name}")
        return self.facts[name]

    def names(self, name: str) -> tuple[str, ...]:
        array = self._array(name)
        self.expect(array.dtype.kind == "U" and array.ndim == 1, f"{name} is not a list of text")
        return tuple(array.tolist())

    def states(self) -> tuple[str, ...]:
        labels = self.fact("groups", list) if "groups" in self.facts else ()
        return grouped(self.names("names"), list(map(str, labels)))

    def numbers(self, name: str, *shape: Any) -> Array:
        """A float array. In `shape`, None stands for any length and ... for any shape."""
        array = self._array(name)
        matches = shape == (...,) or (
            array.ndim == len(shape)
            and all(want in (None, have) for want, have in zip(shape, array.shape, strict=True))
        )
        self.expect(array.dtype.kind == "f" and matches, f"{name} has the wrong type or shape")
        return array.astype(float, copy=False)

    def _open(self, version: int) -> None:
        try:
            self._arrays = np.lib.npyio.NpzFile(self._file, allow_pickle=False)
            unpacked = sum(member.file_size for member in cast(Any, self._arrays.zip).infolist())
        except _DAMAGE:
            raise self._refusal("it is not a whole .npz file") from None
        check_memory(unpacked / 8, self._label, "Read single arrays of it with numpy.load.")
        # NumPy trusts an array's header, and may stop reading before the checksum is compared.
        try:
            damaged = cast(Any, self._arrays.zip).testzip()
        except _DAMAGE:
            raise self._refusal("it is not a whole .npz file") from None
        self.expect(damaged is None, f"its part {damaged!r} is damaged")
        kind, stored = str(self._array("kind")), self._array("format").tolist()
        self.expect(kind == self._kind, f"it holds a saved {kind[:40]}")
        self.expect(type(stored) is int and stored > 0, "it does not give its format")
        if stored > version:
            raise ValueError(
                f"{self._label} has format {stored}, and this fraccore reads format {version}; "
                "upgrade fraccore"
            )
        try:
            self.facts = dict(json.loads(str(self._array("facts"))))
        except (ValueError, TypeError, RecursionError):
            raise self._refusal("its description is damaged") from None

    def _array(self, name: str) -> Any:
        self.expect(name in self._arrays.files, f"it has no array {name!r}")
        try:
            return np.asarray(self._arrays[name])
        except _DAMAGE as error:
            raise self._refusal(f"its array {name!r} is damaged ({error})") from None

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(f"{self._label} is not a {self._kind} saved by fraccore: {reason}")
