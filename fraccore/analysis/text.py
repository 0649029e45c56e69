"""The facts of an analysis as a report to read."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._support.names import orders_text
from .._support.text_tables import text_table

_WIDTH = 100


def report_text(facts: dict[str, Any]) -> str:
    orders = orders_text(np.array(facts["alpha"]))
    title = f"Analysis of {', '.join(facts['states'])} at alpha = {orders}"
    title += f", {facts['derivative']}" * (facts["derivative"] != "caputo")
    sections = [_wrapped(title, "")]
    if number := facts["reproduction_number"]:
        sections.append(
            _section(f"Reproduction number R0 = {number['value']:.10g}", _number(number))
        )
    for position, e in enumerate(facts["equilibria"] or [], 1):
        heading = f"Equilibrium {position}: {e['kind']}, {e['stability']}"
        sections.append(_section(heading, _equilibrium(e)))
    if facts["equilibria"] is not None:
        sections.append(_wrapped(_search(facts), ""))
    verdict = {True: "invariant", False: "not invariant", None: "undecided"}
    signs = facts["positivity"]
    sections.append(
        f"Non-negative orthant: {verdict[signs['invariant']]}\n{_wrapped(signs['reason'], '  ')}"
    )
    if facts["bounds"]:
        rows = [row for bound in facts["bounds"] for row in _bound(bound)]
        sections.append(_section("Population totals N", rows))
    if facts["notes"]:
        sections.append("\n".join(["Notes", *(_wrapped(note, "  ") for note in facts["notes"])]))
    return "\n\n".join(sections)


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent * 2)


def _section(heading: str, rows: Iterable[tuple[str, str]]) -> str:
    rows = list(rows)
    room = max(_WIDTH - 4 - max(len(label) for label, _ in rows), 50)
    lines = [
        (label * (i == 0), line.replace("\0", " "))
        for label, text in rows
        for i, line in enumerate(
            textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
        )
    ]
    return f"{heading}\n{text_table(lines, '<', '  ')}"


def _pairs(values: dict[str, Any], style: str = ".7g") -> str:
    """\\0 stands for a space at which no line may break."""
    return ", ".join(
        f"{name}\0=\0{'infinite' if value is None else format(value, style)}"
        for name, value in values.items()
    )


def _numbers(values: Iterable[float]) -> str:
    return ", ".join(f"{value + 0:.6g}" for value in values)


def _number(number: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "formula", number["expression"] or "no short closed form was found"
    if len(number["type_numbers"]) > 1:
        yield "type numbers", _pairs(number["type_numbers"], ".10g")
    yield "disease-free state", _pairs(number["disease_free"])
    for state, text in number["new_infections"].items():
        yield f"new infections in {state}", "none" if text == "0" else text
    indices = [item for item in number["sensitivity"].items() if abs(item[1] or 0) > 1e-9]
    if indices:
        yield "sensitivity indices", _pairs(dict(sorted(indices, key=lambda x: -abs(x[1]))), "+.4g")


def _equilibrium(e: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "state", _pairs(e["y"])
    if e["dimension"]:
        yield "continuum", f"of dimension {e['dimension']}; the eigenvalues along it are 0"
    if e["eigenvalues"][0][0] is None:
        yield "eigenvalues", "none: the equations have no derivative here, or have delays"
        return
    yield (
        "eigenvalues",
        ", ".join(
            f"{real:.6g}" + f"\0+/-\0{imag:.6g}i" * (imag > 0)
            for real, imag in e["eigenvalues"]
            if imag >= 0
        ),
    )
    yield "characteristic polynomial", _numbers(e["characteristic_polynomial"])
    if e["critical_order"] is not None:
        yield "critical order", f"{e['critical_order']:.10g}"
    if cubic := e["cubic_factor"]:
        outcome = "stable" if cubic["stable"] else "not stable"
        case = f"case ({cubic['case']}), {outcome}" if cubic["case"] else "no case applies"
        yield "cubic factor", _numbers(cubic["coefficients"])
        yield "Routh-Hurwitz", f"discriminant {cubic['discriminant']:.6g}; {case}"


def _search(facts: dict[str, Any]) -> str:
    count = len(facts["equilibria"])
    noun = "equilibria" if count > 1 else "equilibrium"
    found = f"The numerical search found {count or 'no'} non-negative {noun}"
    if facts["doubts"]:
        return f"{found}. It may be incomplete: {'; '.join(facts['doubts'])}."
    return f"{found}, and no sign of more. That is no proof."


def _bound(bound: dict[str, Any]) -> Iterator[tuple[str, str]]:
    total = " + ".join(bound["states"])
    if bound["conserved"]:
        yield (
            total,
            "conserved" + ("" if bound["initial"] is None else f" at {bound['initial']:.7g}"),
        )
        return
    relation, inflow, rate = "=" if bound["exact"] else "<=", bound["inflow"], bound["rate"]
    yield total, f"D^a N {relation} {inflow:.7g} {'-' if rate >= 0 else '+'} {abs(rate):.7g} N"
    z = f"{0 - rate:.7g} t^a"
    yield "", f"N(t) {relation} N(0) E_a({z}) + {inflow:.7g} t^a E_a,a+1({z})"
    if rate > 0:
        yield "", f"which tends to {bound['limit']:.7g}, so N <= max(N(0), {bound['limit']:.7g})"
