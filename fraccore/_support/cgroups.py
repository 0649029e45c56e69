"""The limits of Linux control groups, versions 1 and 2, as containers and Slurm set them."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_PROCESS = Path("/proc/self")
_MOUNT = re.compile(r"^(?:\S+ ){3}(\S+) (\S+) .* - cgroup(2?) \S* (\S+)$", re.MULTILINE)


def memory_limits() -> Iterator[int]:
    """In bytes."""
    for folder in _folders("memory"):
        yield from _numbers(folder, "memory.max", "memory.limit_in_bytes")


def cpu_limits() -> Iterator[float]:
    """In cores."""
    for folder in _folders("cpu"):
        numbers = _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(numbers) == 2:  # a quota and its period
            yield numbers[0] / numbers[1]


def _folders(controller: str) -> Iterator[Path]:
    """This process's group and all above it, since the limit of each one binds."""
    groups = re.findall(r"^\d+:([^:]*):(.*)$", _text(_PROCESS / "cgroup"), re.MULTILINE)
    for root, mount, unified, options in _MOUNT.findall(_text(_PROCESS / "mountinfo")):
        if not unified and controller not in options.split(","):
            continue
        yield Path(mount)
        for controllers, group in groups:
            is_here = not controllers if unified else controller in controllers.split(",")
            # A container may mount only its own branch.
            if is_here and Path(group).is_relative_to(root):
                parts = Path(group).relative_to(root).parts
                yield from (Path(mount, *parts[: depth + 1]) for depth in range(len(parts)))


def _numbers(folder: Path, *names: str) -> list[int]:
    """Without the words for no limit, which are max and -1."""
    words = [word for name in names for word in _text(folder / name).split()]
    return [int(word) for word in words if word.isdecimal()]


def _text(path: Path) -> str:
    with suppress(OSError), open(path, "rb") as file:
        return os.fsdecode(file.read())
    return ""
