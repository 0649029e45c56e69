"""Standard output and error that cannot end a run, whose files are still wanted."""

import io
import os
from contextlib import suppress
from typing import Any, TextIO


class GuardedStream:
    """Drops what cannot be written, and keeps the first `failure`. A closed stream is None."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = io.StringIO() if stream is None or stream.closed else stream
        self.failure: OSError | None = None
        if isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(errors="backslashreplace")  # the locale may have no β

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, operation: Any, *arguments: str) -> None:
        try:
            operation(*arguments)
        except OSError as error:
            self.failure = self.failure or error
            # Or Python would fail again at exit, on what is left in the buffer.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
