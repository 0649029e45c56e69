from collections.abc import Callable
from typing import Any

from .base import Rhs

class PythonRhs(Rhs):
    def __init__(
        self,
        function: Callable[..., Any],
        args: tuple[Any, ...],
        n_states: int,
        n_outputs: int,
        jac: Any = None,
        vectorized: bool = False,
        label: str = "rhs",
        n_lagged: int = 0,
    ) -> None: ...

class NativeRhs(Rhs):
    def __init__(self, capsule: object, n_states: int, jac: Any = None) -> None: ...

class NativeFailure(Exception): ...
