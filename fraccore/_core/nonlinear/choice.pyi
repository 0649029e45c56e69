MAX_STIFF_STATES: int
MAX_STIFF_STATES_MIXED: int

class StageSolver:
    factorizations: int
