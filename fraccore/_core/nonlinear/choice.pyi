class StageSolver:
    factorizations: int
