"""A folder of finished chunks, from which a killed sweep resumes."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from .._support.archive import Archive, pack_archive, write_archive
from .._support.arrays import Array
from .._support.files import PathLike, atomic_write
from ..equations.model import Model, compiled
from ..solvers.options import HASHED, set_since_first_release
from .ensemble import format_for
from .job import Job
from .members import Members

FORMAT = 2  # of a chunk, see `format_for`; the manifest has format 1
_MANIFEST = "sweep.npz"
_CHUNK = re.compile(r"members-(\d+)-(\d+)\.npz")
_HASHED_AT_ONCE = 4096  # members; part of the format


class Checkpoint:
    def __init__(self, folder: PathLike, job: Job, members: Members) -> None:
        self._folder, self._job, self._count = Path(folder), job, len(members.y0)
        self._facts = {"sweep": _fingerprint(job, members)}
        self._folder.mkdir(parents=True, exist_ok=True)
        manifest = self._folder / _MANIFEST
        names = [name for name in os.listdir(self._folder) if not name.startswith(".")]
        if not names:
            # Another sweep may be claiming the folder at this moment.
            with suppress(FileExistsError), atomic_write(manifest, replace=False) as file:
                pack_archive(file, "checkpoint", 1, self._facts)
        elif not manifest.exists():
            raise ValueError(
                f"the checkpoint folder {self._folder} holds other files; give a new or empty one"
            )
        with Archive(manifest, "checkpoint", FORMAT) as archive:
            self._check(archive)

    def stored(self) -> Iterator[tuple[slice, Array, Array]]:
        for name in sorted(os.listdir(self._folder)):
            if match := _CHUNK.fullmatch(name):
                start, stop = map(int, match.groups())
                with Archive(self._folder / name, "checkpoint", FORMAT) as archive:
                    self._check(archive)
                    archive.expect(start < stop <= self._count, "its name is not its members'")
                    y = archive.numbers("y", stop - start, len(self._job.kept), self._job.n_times)
                    yield slice(start, stop), y, archive.numbers("outcomes", stop - start, 3)

    def store(self, span: slice, y: Array, outcomes: Array) -> None:
        path = self._folder / f"members-{span.start:09d}-{span.stop:09d}.npz"
        write_archive(path, "checkpoint", format_for(outcomes), self._facts, y=y, outcomes=outcomes)

    def _check(self, archive: Archive) -> None:
        if archive.facts != self._facts:
            raise ValueError(
                f"the checkpoint folder {self._folder} belongs to another sweep: the equations, "
                "tables, members, orders, derivative, times, events, history or solver options "
                "differ. Give a new folder."
            )


def _fingerprint(job: Job, members: Members) -> str:
    """Of all that decides the result, and of nothing else: not the workers, nor the chunks."""
    method, problem = job.method, job.method.problem
    if not isinstance(problem.rhs, Model):
        raise ValueError(
            "checkpoint needs a Model: there is no telling whether a function has changed since "
            "the folder was written"
        )
    equations = compiled(problem.rhs)
    options = set_since_first_release(method.options)
    if options:
        from ..solvers.written import written_options

        options = written_options(options, problem, "a checkpoint")
    if "derivative" in options:
        options["derivative"] = str(options["derivative"])
    # What release 0.1 lacks is hashed only if it is there, so that its checkpoints still resume.
    tables = [
        [name, table.t.tolist(), table.values.tolist(), table.kind, table.outside]
        for name, table in sorted(equations.tables.items())
    ]
    added = {"tables": tables, "order": sorted(equations.order.items())}
    described = [
        list(equations.equation_texts.items()),
        sorted(equations.definition_texts.items()),
        equations.params,
        [problem.t0, problem.t_end, np.asarray(problem.t_eval).tolist(), job.kept, method.name],
        [np.asarray(getattr(method, name, None)).tolist() for name in HASHED],
        *options.items(),
        *(item for item in added.items() if item[1]),
    ]
    digest = hashlib.sha256(json.dumps(described, default=float).encode())
    for start in range(0, len(members.y0), _HASHED_AT_ONCE):
        for array in members.rows(slice(start, start + _HASHED_AT_ONCE)):
            digest.update(array.astype("<f8").tobytes())
    return digest.hexdigest()
