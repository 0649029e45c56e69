"""Scenarios as TOML. A file is data: nothing in it is run."""

from __future__ import annotations

import os
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support.files import PathLike, atomic_write, read_text
from .._support.names import suggestion
from ..equations.model import Model, compiled
from ..solvers.variable_order import is_variable
from . import epidemics
from .scenario_derivative import derivative_entry
from .scenario_events import event_entry, read_events
from .scenario_tables import read_tables, table_entry
from .toml_text import assignments, check_keys, holds_boolean, key_text, section

if TYPE_CHECKING:
    from .scenario import Scenario

FORMAT = 2  # a file without any of its keys is written as format 1
SIZE_LIMIT = 20_000_000
MAX_NESTING = 10

_MODELS = ("SIR", "SEIR", "Dengue", "Leptospirosis", "Tuberculosis")
_TABLES = ("equations", "definitions", "params", "solver", "tables")
_TEXTS = ("title", "notes", "model")
_VALUES = ("t_span", "alpha", "y0", "dy0", "initial_derivatives", "history", "derivative")
_ADDED = ("order", "groups", "events", "start_date")
_KEYS = ("format", *_VALUES, "infected", *_ADDED, *_TEXTS, *_TABLES)
_OF_FORMAT_2 = {
    *(*_ADDED, "tables", "history", "initial_derivatives", "derivative"),
    *("max_step", "first_step"),  # in [solver]
}
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)' r"|'''.*?(?:'{3,5}|\Z)"
    r'|"(?:\\.|[^"\\\n])*+"?' r"|'[^'\n]*+'?|#[^\n]*",
    re.DOTALL,
)  # fmt: skip


def read(path: PathLike, kind: type[Scenario]) -> Scenario:
    text = read_text(path, SIZE_LIMIT)
    try:
        _check_nesting(text)
        return _build(tomllib.loads(text), kind, Path(path).parent)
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


def _build(table: dict[str, Any], kind: type[Scenario], folder: Path) -> Scenario:
    version = table.get("format")
    if type(version) is not int or version < 1:
        raise ValueError("a scenario file starts with 'format = 1' or 'format = 2', unquoted")
    if version > FORMAT:
        raise ValueError(
            f"it has format {version}, and this fraccore reads format {FORMAT}; upgrade fraccore"
        )
    check_keys(table, _KEYS)
    for key, value in table.items():
        if key in _TABLES and not isinstance(value, dict):
            raise ValueError(f"{key} must be a table, headed [{key}]")
        if key in _TEXTS and not isinstance(value, str):
            raise ValueError(f"{key} must be text in quotes")
        if key in (*_VALUES, "solver") and holds_boolean(value):
            raise ValueError(f"{key} takes no true or false")
    for key in ("t_span", "alpha", "y0"):
        if key not in table:
            raise ValueError(f"{key} is missing. A plain key must stand above the first [table].")
    options = dict(table.get("solver", {}))
    for key in options.keys() & {"history", "events"}:
        raise ValueError(f"{key} does not go in [solver]; write [history] and [[events]]")
    if "derivative" in options:
        raise ValueError("derivative does not go in [solver]; write it above the first [table]")
    options |= {key: table[key] for key in ("history", "derivative") if key in table}
    if "events" in table:
        options["events"] = read_events(table["events"])
    return kind(
        _model(table, folder),
        table["y0"],
        table["t_span"],
        table["alpha"],
        dy0=table.get("dy0"),
        options=options,
        title=table.get("title", ""),
        notes=table.get("notes", ""),
        initial_derivatives=table.get("initial_derivatives"),
        start_date=table.get("start_date"),
    )


def _model(table: dict[str, Any], folder: Path) -> Model:
    params = table.get("params", {})
    if "model" not in table:
        if "equations" not in table:
            raise ValueError('give a table [equations], or a shipped model as in model = "SIR"')
        return Model(
            table["equations"],
            params,
            definitions=table.get("definitions"),
            infected=table.get("infected"),
            tables=read_tables(table.get("tables", {}), folder),
            order=table.get("order"),
            groups=table.get("groups"),
        )
    for key in table.keys() & {"equations", "definitions", "infected", "tables", "order", "groups"}:
        raise ValueError(f"{key} cannot be given together with model")
    name = table["model"]
    if name not in _MODELS:
        raise ValueError(f"there is no shipped model {name[:40]!r}. {suggestion(name, _MODELS)}")
    return getattr(epidemics, name)(**params)


def write(path: PathLike, scenario: Scenario) -> None:
    content = _text(scenario).encode()
    if len(content) > SIZE_LIMIT:
        hint = "; keep long tables in a data file, named by file =" * bool(scenario.model.tables)
        raise ValueError(
            f"this scenario is larger than the {SIZE_LIMIT / 1e6:g} MB a file may be{hint}"
        )
    # Write only what can be read back.
    _build(tomllib.loads(content.decode()), type(scenario), Path(path).parent)
    with atomic_write(path) as file:
        file.write(content)


def _text(scenario: Scenario) -> str:
    """Tables are written out, so that the file depends on no other."""
    model, equations, options = scenario.model, compiled(scenario.model), dict(scenario.options)
    events, history = options.pop("events", ()), options.pop("history", None)

    def given(slopes: Any) -> dict[str, float]:
        return {s: x for s, x in zip(model.states, slopes or (), strict=False) if x is not None}

    order = equations.order
    plain = {
        "title": scenario.title,
        "notes": scenario.notes,
        "t_span": scenario.t_span,
        "start_date": scenario.start_date,
        "alpha": scenario.alpha,
        "derivative": derivative_entry(options.pop("derivative", None)),
        "order": next(iter(order)) if None in order.values() else order,
        "infected": model.infected,
        "groups": model.groups,
        "initial_derivatives": [given(row) for row in scenario.initial_derivatives or ()],
    }
    tables = {
        "equations": equations.equation_texts,
        "definitions": equations.definition_texts,
        "params": model.params,
        "y0": dict(zip(model.states, scenario.y0, strict=True)),
        "dy0": given(scenario.dy0),
        "history": history,
        "solver": options,
    }
    everything = {**plain, **tables, **options, "events": events, "tables": model.tables}
    version = FORMAT if any(map(everything.get, _OF_FORMAT_2)) or is_variable(scenario.alpha) else 1
    sections = [assignments({"format": version} | {k: v for k, v in plain.items() if v})]
    sections += [section(f"[{name}]", table) for name, table in tables.items() if table]
    sections += [section("[[events]]", event_entry(event)) for event in events]
    for name, table in model.tables.items():
        sections.append(section(f"[tables.{key_text(name)}]", table_entry(table)))
    return "\n".join(sections)
