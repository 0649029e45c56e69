from ..simd cimport Row

cdef enum Outcome:
    CONVERGED
    DIVERGED
    LEFT_DOMAIN  # f was not finite

# What a nonlinear solver says of one stage equation
ctypedef struct Report:
    Outcome outcome
    int iterations
    double contraction  # of fixed-point iteration, per pass

# An iteration may stop once each state's remaining change is below absolute + relative |Y|.
ctypedef struct Accuracy:
    Row absolute  # (states,)
    Row relative

cdef enum:
    STAGNATION = 30  # in such units: a change this small is rounding, if progress has stopped
