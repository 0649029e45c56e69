"""Wording shared by the reader's errors, which serve Python and the command line alike."""

import shlex

_LONGEST_QUOTE = 60


class ReadError(ValueError):
    """A fault in the file, or a question it leaves open. `read_series` adds the file's name."""


def option(name: str, value: str) -> str:
    """An option as it is typed in Python and in a shell."""
    return f'{name}="{value}" (--{name.replace("_", "-")} {shlex.quote(value)})'


def quote(text: str) -> str:
    """A cell's text in quotes, cut short if it is long."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")
