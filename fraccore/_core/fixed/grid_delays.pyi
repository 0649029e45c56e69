from ..._support.arrays import Array
from ..rhs.initial import InitialFunction
from ..rhs.tape import TapeRhs

class GridDelays:
    def __init__(
        self, states: Array, lag_numbers: Array, lags: TapeRhs, initial: InitialFunction
    ) -> None: ...
