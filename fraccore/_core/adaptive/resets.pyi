from ..._support.arrays import Array
from ..rhs.base import Rhs

class Resets:
    def __init__(self, functions: list[Rhs | None], starts: Array, targets: Array) -> None: ...
