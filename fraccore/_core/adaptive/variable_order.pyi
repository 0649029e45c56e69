from collections.abc import Sequence

from ..rhs.base import Rhs
from .formulation import Formulation

class VariableOrder(Formulation):
    def __init__(self, n: int, span: float, functions: Rhs, groups: Sequence[int]) -> None: ...
