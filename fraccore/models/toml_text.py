"""Checks of TOML's values, and writing them."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from .._support.names import suggestion


def check_keys(table: Mapping[str, Any], known: Sequence[str]) -> None:
    for key in table:
        if key not in known:
            raise ValueError(f"unknown key {key[:40]!r}. {suggestion(key, known)}")


def holds_boolean(value: Any) -> bool:
    """NumPy would read one as 1 or 0."""
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(holds_boolean, value)) if isinstance(value, list) else isinstance(value, bool)


def section(header: str, table: Mapping[str, Any]) -> str:
    return f"{header}\n{assignments(table)}"


def assignments(table: Mapping[str, Any]) -> str:
    return "".join(f"{key_text(key)} = {_value(value)}\n" for key, value in table.items())


def key_text(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, str):  # TOML reads JSON's escapes, and needs one more
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if hasattr(value, "items"):
        return "{" + ", ".join(f"{key_text(k)} = {_value(v)}" for k, v in value.items()) + "}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(_value, value)) + "]"
    whole = float(value).is_integer() and abs(value) < 1e15
    return str(int(value)) if whole else repr(float(value))
