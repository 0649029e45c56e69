from ..rhs.tape import TapeRhs

class Lags:
    def __init__(
        self,
        rhs: TapeRhs,
        times: TapeRhs | None,
        varying: bool,
        initial_switches: TapeRhs | None,
        t0: float,
        t_end: float,
    ) -> None: ...
