"""Scenarios as TOML. A file is data: nothing in it is run."""

from __future__ import annotations

import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.files import PathLike, atomic_write, read_text
from .._support.names import suggestion
from ..equations.model import Model, compiled
from . import epidemics

if TYPE_CHECKING:
    from .scenario import Scenario

FORMAT = 1
SIZE_LIMIT = 2_000_000
MAX_NESTING = 10

_MODELS = ("SIR", "SEIR", "Dengue", "Leptospirosis", "Tuberculosis")
_TABLES = ("equations", "definitions", "params", "solver")
_TEXTS = ("title", "notes", "model")
_NUMBERS = ("t_span", "alpha", "y0", "dy0")
_KEYS = ("format", *_NUMBERS, "infected", *_TEXTS, *_TABLES)
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)' r"|'''.*?(?:'{3,5}|\Z)"
    r'|"(?:\\.|[^"\\\n])*+"?' r"|'[^'\n]*+'?|#[^\n]*",
    re.DOTALL,
)  # fmt: skip


def read(path: PathLike, kind: type[Scenario]) -> Scenario:
    text = read_text(path, SIZE_LIMIT)
    try:
        _check_nesting(text)
        return _build(tomllib.loads(text), kind)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{os.fspath(path)} is not valid TOML: {error}{_lookalike(text)}"
        ) from None
    except (ValueError, TypeError) as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def _lookalike(text: str) -> str:
    """Names the first character that TOML has no use for and that a reader may not notice.

    Web pages and word processors put them in place of spaces, quotes and minus signs.
    """
    bare = _STRING_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    if not (found := re.search(r"[^\x00-\x7f]", bare)):
        return ""
    character, line = found[0], bare.count("\n", 0, found.start()) + 1
    name = unicodedata.name(character, "character").lower()
    remedy = "type a plain space, quote or sign in its place, or delete it"
    if character.isalnum():
        remedy = "put the name or text that holds it in quotes"
    return f". Line {line} has a {name} (U+{ord(character):04X}); {remedy}."


def _check_nesting(text: str) -> None:
    """tomllib recurses into brackets, and takes quadratic time on a long dotted key."""
    depth = dots = 0
    for mark in re.findall(r"[][{}.,=\n]", _STRING_OR_COMMENT.sub("", text)):
        depth += (mark in "[{") - (mark in "]}")
        dots = dots + 1 if mark == "." else 0
        if max(depth, dots) > MAX_NESTING:
            raise ValueError(f"tables and lists are nested more than {MAX_NESTING} deep")


def _build(table: dict[str, Any], kind: type[Scenario]) -> Scenario:
    version = table.get("format")
    if type(version) is not int or version < 1:
        raise ValueError(f"a scenario file starts with the line 'format = {FORMAT}', unquoted")
    if version > FORMAT:
        raise ValueError(
            f"it has format {version}, and this fraccore reads format {FORMAT}; upgrade fraccore"
        )
    for key, value in table.items():
        if key not in _KEYS:
            raise ValueError(f"unknown key {key[:40]!r}. {suggestion(key, _KEYS)}")
        if key in _TABLES and not isinstance(value, dict):
            raise ValueError(f"{key} must be a table, headed [{key}]")
        if key in _TEXTS and not isinstance(value, str):
            raise ValueError(f"{key} must be text in quotes")
        if key in (*_NUMBERS, "solver") and _holds_boolean(value):
            raise ValueError(f"{key} takes no true or false")
    for key in ("t_span", "alpha", "y0"):
        if key not in table:
            raise ValueError(f"{key} is missing. A plain key must stand above the first [table].")
    return kind(
        _model(table),
        table["y0"],
        table["t_span"],
        table["alpha"],
        dy0=table.get("dy0"),
        options=table.get("solver", {}),
        title=table.get("title", ""),
        notes=table.get("notes", ""),
    )


def _holds_boolean(value: Any) -> bool:
    """NumPy would read one as 1 or 0."""
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(_holds_boolean, value)) if isinstance(value, list) else isinstance(value, bool)


def _model(table: dict[str, Any]) -> Model:
    params = table.get("params", {})
    if "model" not in table:
        if "equations" not in table:
            raise ValueError('give a table [equations], or a shipped model as in model = "SIR"')
        definitions, infected = table.get("definitions"), table.get("infected")
        return Model(table["equations"], params, definitions=definitions, infected=infected)
    for key in table.keys() & {"equations", "definitions", "infected"}:
        raise ValueError(f"{key} cannot be given together with model")
    name = table["model"]
    if name not in _MODELS:
        raise ValueError(f"there is no shipped model {name[:40]!r}. {suggestion(name, _MODELS)}")
    return getattr(epidemics, name)(**params)


def write(path: PathLike, scenario: Scenario) -> None:
    model, equations = scenario.model, compiled(scenario.model)
    slopes = zip(model.states, scenario.dy0 or (), strict=False)
    plain = {
        "format": FORMAT,
        "title": scenario.title,
        "notes": scenario.notes,
        "t_span": scenario.t_span,
        "alpha": scenario.alpha,
        "infected": model.infected,
    }
    tables = {
        "equations": equations.equation_texts,
        "definitions": equations.definition_texts,
        "params": model.params,
        "y0": dict(zip(model.states, scenario.y0, strict=True)),
        "dy0": {state: slope for state, slope in slopes if slope is not None},
        "solver": scenario.options,
    }
    sections = [_assignments({key: value for key, value in plain.items() if value})]
    sections += [f"[{name}]\n{_assignments(table)}" for name, table in tables.items() if table]
    content = "\n".join(sections).encode()
    if len(content) > SIZE_LIMIT:
        raise ValueError(f"this scenario is larger than the {SIZE_LIMIT / 1e6:g} MB a file may be")
    _build(tomllib.loads(content.decode()), type(scenario))  # write only what can be read back
    with atomic_write(path) as file:
        file.write(content)


def _assignments(table: Mapping[str, Any]) -> str:
    return "".join(f"{_key(key)} = {_value(value)}\n" for key, value in table.items())


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, str):  # TOML reads JSON's escapes, and needs one more
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if hasattr(value, "items"):
        return "{" + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + "}"
    if np.ndim(value):
        return "[" + ", ".join(map(_value, value)) + "]"
    whole = float(value).is_integer() and abs(value) < 1e15
    return str(int(value)) if whole else repr(float(value))
