"""Finds the scenario and the data file among a command's words, wherever they stand."""

import argparse
import os
import re

from ..models.scenario import shipped_names

_NUMBERS_OR_ASSIGNMENT = re.compile(r"[-+.,\deE]+|.*=.*")


def positionals_first(parser: argparse.ArgumentParser, words: list[str]) -> list[str]:
    """argparse gives a list option all that follows it, as `dengue` in `--alpha 0.9 dengue`."""
    actions = parser._actions  # there is no public list
    counts = {flag: action.nargs for action in actions for flag in action.option_strings}
    free, spare = [], []  # the places of words that no option takes, and that a list can do without
    needed, is_list = 0, False
    for place, word in enumerate(words):
        if word.startswith("--") or word in counts:
            flag, attached, _ = word.partition("=")
            matches = [flag] if flag in counts else [f for f in counts if f.startswith(flag)]
            if len(matches) != 1:
                return words
            count = 0 if attached else counts[matches[0]]
            needed = count if isinstance(count, int) else int(count != "*")
            is_list = count in ("+", "*")
        elif needed:
            needed -= 1
        elif not is_list:
            free.append(place)
        elif _is_known(word) or not _NUMBERS_OR_ASSIGNMENT.fullmatch(word):
            spare.append(place)
    missing = sum(action.required and not action.option_strings for action in actions) - len(free)
    if not 0 < missing <= len(spare):
        return words
    spare.sort(key=lambda place: _is_known(words[place]))
    first = sorted(free + spare[-missing:])
    return [words[i] for i in first] + [word for i, word in enumerate(words) if i not in first]


def _is_known(word: str) -> bool:
    return word in shipped_names() or (os.path.exists(word) and not os.path.isdir(word))
