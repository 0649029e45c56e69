from ..._support.arrays import Array
from ..rhs.initial import InitialFunction
from .lags import Lags

class Delays:
    def __init__(
        self,
        n: int,
        states: Array,
        lag_numbers: Array,
        lags: Lags,
        initial: InitialFunction,
        forgets: bool,
    ) -> None: ...
