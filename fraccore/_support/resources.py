"""What this process may use of the machine."""

import functools
import math
import os

_ALWAYS_FITS = 50e6  # bytes; spares small runs the look at the system


def memory_limit() -> float:
    """In bytes: the least of physical memory, a job's or container's limit and `ulimit -v`."""
    import resource

    from . import cgroups  # it needs pathlib, which would add 4% to `import fraccore`

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *cgroups.memory_limits()]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(*limits, address_space) if address_space > 0 else min(limits)


def check_memory(numbers: float, what: str, remedy: str) -> None:
    """Refuse to start on `numbers` floats that would take most of the memory."""
    size = 8.0 * numbers
    if size > _ALWAYS_FITS and size > 0.8 * (limit := memory_limit()):
        raise ValueError(
            f"{what} would need {size / 1e9:.3g} GB of memory, and there are {limit / 1e9:.3g} GB. "
            f"{remedy}"
        )


@functools.cache
def _cpu_quotas() -> tuple[int, ...]:
    """Read once, since that takes longer than a small sweep."""
    from . import cgroups

    return tuple(map(math.ceil, cgroups.cpu_limits()))


def usable_cores() -> int:
    """The cores that this process is bound to, or fewer by a CPU quota or OMP_NUM_THREADS."""
    bound = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores = min([bound or 1, *_cpu_quotas()])
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(cores, int(asked)) if asked.isdecimal() and int(asked) else cores
