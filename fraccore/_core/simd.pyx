"""Chooses the vector instructions at run time. FRACCORE_PORTABLE=1 forces the portable ones."""

import os

cdef extern from "simd_dispatch.h" nogil:
    const Kernels fc_portable_kernels
    const Kernels* fc_widest_kernels()

cdef const Kernels* chosen


cdef const Kernels* chosen_kernels() noexcept nogil:
    return chosen


def use_portable(portable: bool) -> None:
    """Make later runs use the portable loops, or else the widest that this processor has."""
    global chosen
    chosen = &fc_portable_kernels if portable else fc_widest_kernels()


def instruction_set() -> str:
    return "portable" if chosen == &fc_portable_kernels else "avx2"


use_portable(os.environ.get("FRACCORE_PORTABLE", "0") not in ("", "0"))
