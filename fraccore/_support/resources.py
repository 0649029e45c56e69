"""What this process may use of the machine."""

import os
from contextlib import suppress

_ALWAYS_FITS = 50e6  # bytes; spares small runs the look at the system
_CONTROL_GROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> float:
    """In bytes: the least of physical memory, a container's limit and `ulimit -v`."""
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _CONTROL_GROUP_LIMITS:
        with suppress(OSError, ValueError), open(path) as file:
            limits.append(int(file.read()))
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


def usable_cores() -> int:
    """The cores that this process is bound to, or fewer if OMP_NUM_THREADS says so."""
    bound = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(bound or 1, int(asked)) if asked.isdecimal() and int(asked) else bound or 1
