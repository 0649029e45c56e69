"""Progress bars on standard error."""

import time
from typing import Any, Self

from .extras import require


class Progress:
    """A bar that is called with the amount done. `show` is True, or the seconds to wait first."""

    def __init__(self, show: object, start: float, end: float, **style: Any) -> None:
        if not isinstance(show, int | float) or not show >= 0:
            raise TypeError(f"progress must be True, False or a delay in seconds, not {show!r}")
        self._start, self._style = start, {"total": end - start, **style}
        self._due = time.monotonic() + (show if isinstance(show, float) else 0)
        self._bar: Any = None
        if not isinstance(show, float):
            self(start)

    def __call__(self, done: float) -> None:
        if self._bar is None:
            if time.monotonic() < self._due:
                return
            self._bar = require("tqdm.auto", "progress").tqdm(**self._style)
        self._bar.update(min(done - self._start, self._bar.total) - self._bar.n)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
