"""The commands of iozi as functions."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ._command import IoziError, Progress, run, warn
from ._result import Result
from ._values import as_flags, as_job, write_positions

Place = str | os.PathLike[str]


class _Scratch:
    """A folder that goes when nothing refers to it."""

    def __init__(self) -> None:
        self.path = tempfile.mkdtemp(prefix="iozi-")
        self.remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def _into(out: Place | None, work: Callable[[Place], object]) -> Result:
    if out is not None:
        work(out)
        return Result(out)
    scratch = _Scratch()
    try:
        work(scratch.path)
    except BaseException as error:
        scratch.remove()
        if isinstance(error, IoziError) and error.code == "interrupted":
            message = "The run was interrupted. Give `out` for a run that can be resumed."
            raise IoziError(message, error.code) from None
        raise
    return Result(scratch.path, scratch)


def _start(
    command: str, job: Place | None, out: Place | None, progress: Progress, options: dict[str, Any]
) -> Result:
    if options.get("detach"):
        raise IoziError("This package waits for its runs. Use the command line to detach.")

    def work(folder: Place) -> None:
        keys = {**options, "out": folder}
        if job is None:
            run(command, [], ["-"], job=as_job(keys), progress=progress)
        else:
            run(command, as_flags(keys), [os.fspath(job)], progress=progress)

    return _into(out, work)


def invert(
    source: Place | None = None,
    *,
    out: Place | None = None,
    progress: Progress = None,
    **options: Any,
) -> Result:
    """Finds the pair potential behind g(r) and S(q).

    `source` is a measurement, a simulation, a trajectory or a job file. The options are the keys
    of a job. A table is a path, an array of rows or a tuple of columns, and a mixture has a dict
    of them. A run that does not converge warns, and still gives its result.
    """
    if source is None or Path(source).suffix.lower() in (".yaml", ".yml", ".json"):
        return _start("invert", source, out, progress, options)
    return _start("invert", None, out, progress, {"from": source, **options})


def simulate(
    job: Place | None = None,
    *,
    out: Place | None = None,
    progress: Progress = None,
    **options: Any,
) -> Result:
    """Finds g(r), S(q), the energy and the pressure of a `potential` at a `density`."""
    return _start("simulate", job, out, progress, options)


def measure(
    source: Place | Iterable[Any],
    *,
    labels: Iterable[object] | None = None,
    out: Place | None = None,
    progress: Progress = None,
    **options: Any,
) -> Result:
    """Measures g(r) and S(q).

    `source` is a trajectory, a list of them, a data frame with the columns x, y and frame, or
    frames of positions of the shape (particles, axes). Those fill an open field of view, unless
    `box` gives the sides of a periodic one. `labels` has the type of each of their particles.
    """

    def work(folder: Place) -> None:
        items = source if isinstance(source, list | tuple) else [source]
        files = [os.fspath(item) for item in items if isinstance(item, str | os.PathLike)]
        if files and (labels is not None or len(files) < len(items)):
            raise IoziError("Give either files, or positions with their labels.")
        with tempfile.TemporaryDirectory(prefix="iozi-") as scratch:
            if not files:
                files = [os.path.join(scratch, "positions.csv")]
                write_positions(Path(files[0]), source, labels)
            run("measure", as_flags({**options, "out": folder}), files, progress=progress)

    return _into(out, work)


def resume(folder: Place, *, progress: Progress = None, **options: Any) -> Result:
    """Goes on with a run that was stopped, or with a finished one to a smaller `tolerance`."""
    if isinstance(folder, Result):
        return folder.resume(progress=progress, **options)
    run("resume", as_flags(options), [os.fspath(folder)], progress=progress)
    return Result(folder)


def load(folder: Place) -> Result:
    """Reads a finished folder, and repeats its warnings. It does not need the iozi command."""
    result = Result(folder, folder)
    for finding in result.data.get("diagnostics", []):
        if finding["warning"]:
            warn(finding)
    return result
