"""Limits of control groups, in made-up copies of the kernel's files."""

import os

import pytest

from fraccore._support import cgroups
from fraccore._support.resources import _cpu_quotas, memory_limit, usable_cores

UNIFIED = {
    "cgroup": "0::/slurm/job_7/step_0\n",
    "mountinfo": "30 23 0:26 / {}/fs rw shared:4 - cgroup2 cgroup2 rw\n",
    "fs/slurm/job_7/memory.max": "300000000\n",
    "fs/slurm/job_7/cpu.max": "250000 100000\n",
    "fs/slurm/job_7/step_0/memory.max": "max\n",
    "fs/slurm/job_7/step_0/cpu.max": "max 100000\n",
    "fs/slurm/job_8/memory.max": "1000\n",
}
SPLIT_IN_A_CONTAINER = {
    "cgroup": "5:memory:/box/job\n4:cpu,cpuacct:/box/task\n3:cpuset:/box/other\n",
    "mountinfo": "31 23 0:27 /box {0}/memory rw - cgroup cgroup rw,memory\n"
    "32 23 0:28 /box {0}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n",
    "memory/memory.limit_in_bytes": "9223372036854771712\n",
    "memory/job/memory.limit_in_bytes": "300000000\n",
    "cpu/cpu.cfs_quota_us": "-1\n",
    "cpu/cpu.cfs_period_us": "100000\n",
    "cpu/task/cpu.cfs_quota_us": "150000\n",
    "cpu/task/cpu.cfs_period_us": "50000\n",
    "cpu/other/cpu.cfs_quota_us": "50000\n",
    "cpu/other/cpu.cfs_period_us": "50000\n",
}


@pytest.fixture(autouse=True)
def large_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    _cpu_quotas.cache_clear()
    yield
    _cpu_quotas.cache_clear()


@pytest.mark.parametrize("files", [UNIFIED, SPLIT_IN_A_CONTAINER])
def test_nested_limits_are_seen(tmp_path, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text.format(tmp_path))
    assert (memory_limit(), usable_cores()) == (3e8, 3)


def test_the_quota_is_read_once(monkeypatch):
    quotas = iter([[2.0], [5.0]])
    monkeypatch.setattr(cgroups, "cpu_limits", lambda: next(quotas))
    assert (usable_cores(), usable_cores()) == (2, 2)


def test_a_system_without_control_groups():
    assert usable_cores() == 64
