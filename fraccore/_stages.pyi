MOST_STIFF_STATES: int
MOST_STIFF_STATES_MIXED: int

class Stages:
    factorizations: int
