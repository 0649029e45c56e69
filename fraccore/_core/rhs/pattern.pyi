from collections.abc import Iterable
from typing import Any

from ..._support.arrays import Array
from .tape import Tape

def dependence(tape: Tape, lagged_states: Iterable[int]) -> tuple[Array, Array, Array]: ...
def colours(rows: Any, columns: Any) -> Array: ...
