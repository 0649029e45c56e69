from ..._support.arrays import Array

class Trajectory:
    def arrays(self, t0: float, y0: Array) -> tuple[Array, Array, Array]: ...
