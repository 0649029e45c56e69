"""The events of a scenario file."""

from typing import Any

from ..solvers.events import Event
from .toml_text import check_keys, holds_boolean

_KEYS = ("condition", "at", "terminal", "direction", "reset")


def read_events(entries: Any) -> list[Event]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ValueError("each event must be a table headed [[events]], with two brackets")
    events = []
    for number, entry in enumerate(entries, 1):
        try:
            events.append(_event(entry))
        except (ValueError, TypeError) as error:
            raise ValueError(f"in [[events]] number {number}: {error}") from None
    return events


def event_entry(event: Event) -> dict[str, Any]:
    when = {"condition": event.condition} if event.times is None else {"at": event.times}
    terminal = event.terminal == 1 or event.terminal
    rest = {"terminal": terminal, "direction": event.direction, "reset": event.reset}
    return when | {key: value for key, value in rest.items() if value}


def _event(entry: dict[str, Any]) -> Event:
    check_keys(entry, _KEYS)
    if ("condition" in entry) == ("at" in entry):
        raise ValueError('give either condition = "I > 100" or times, as in at = [10, 20]')
    for key in entry.keys() - {"terminal"}:
        if holds_boolean(entry[key]):
            raise ValueError(f"{key} takes no true or false")
    reset, terminal = entry.get("reset"), entry.get("terminal", False)
    if "at" in entry:
        if "direction" in entry:
            raise ValueError("direction needs a condition, and cannot be given with at")
        return Event.at(entry["at"], reset, terminal=terminal)
    if not isinstance(entry["condition"], str):
        raise ValueError("condition must be text in quotes")
    return Event(entry["condition"], terminal, entry.get("direction", 0), reset)
