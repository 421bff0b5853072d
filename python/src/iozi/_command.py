"""Runs the iozi command with --json, and turns what it tells into Python's terms."""

import inspect
import json
import logging
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

Event = dict[str, Any]
Progress = bool | Callable[[Event], None] | None
"""A function for each event, or whether to show progress. A terminal or a notebook shows it."""

_WINDOWS = os.name == "nt"
_INSTALL = (
    "This package drives it, and does not contain it. Install Node.js 20.19 or later, and run "
    "`npm install && npm link` in iozi's folder. If it is installed but not on this process's "
    "PATH, set the variable IOZI_COMMAND to the words that start it."
)
_log = logging.getLogger("iozi")


class IoziError(Exception):
    """A failure that iozi explains. Its `code` is "input" if the caller can mend it."""

    def __init__(self, message: str, code: str = "input") -> None:
        super().__init__(message)
        self.code = code


class IoziWarning(UserWarning):
    """The result may be wrong. `code` is that of the diagnostic, if it has one."""

    def __init__(self, message: str, code: str | None = None) -> None:
        super().__init__(message)
        self.code = code


def warn(finding: Event) -> None:
    """Warns at the first line that is not of this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(IoziWarning(finding["message"], finding.get("code")), stacklevel=level)


def _program() -> list[str]:
    given = os.environ.get("IOZI_COMMAND", "").strip() or "iozi"
    words = [given] if os.path.isfile(given) else shlex.split(given, posix=not _WINDOWS)
    path = shutil.which(words[0])
    if path is None:
        raise IoziError(f"The command {words[0]} was not found. {_INSTALL}", "missing")
    return [path, *words[1:]]


@contextmanager
def _listener(progress: Progress) -> Iterator[Callable[[Event], None]]:
    if callable(progress):
        yield progress
        return
    is_watched = "ipykernel" in sys.modules or (sys.stdout is not None and sys.stdout.isatty())
    shows, line = is_watched if progress is None else progress, ""

    def show(event: Event) -> None:
        nonlocal line
        if shows and event["kind"] == "progress":
            stage = f"Iteration {event['iteration']}" if "iteration" in event else "Measuring"
            line = f"{stage}: {event['fraction']:.0%}".ljust(len(line))
            print(f"\r{line}", end="", flush=True)

    try:
        yield show
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", flush=True)


def _event(line: str) -> Event:
    """Node and the drivers of a GPU may write lines of their own."""
    try:
        event = json.loads(line)
    except ValueError:
        event = None
    if isinstance(event, dict) and "kind" in event:
        return event
    return {"kind": "foreign", "message": line.rstrip()}


def _stop(child: "subprocess.Popen[str]") -> None:
    """Lets it save its work. A second Ctrl-C does not wait for that."""
    try:
        child.send_signal(signal.SIGTERM if _WINDOWS else signal.SIGINT)
        child.communicate()
    finally:
        child.kill()
        child.wait()


def _failure(events: Sequence[Event], status: int) -> IoziError:
    if events and events[-1]["kind"] == "error":
        return IoziError(events[-1]["message"], events[-1]["code"])
    said = "\n".join(event["message"] for event in events[-20:])
    if "'--json'" in said:
        return IoziError("The iozi command is older than this package. Upgrade it.", "missing")
    if status == 127:
        return IoziError(f"The iozi command could not start: {said}\n{_INSTALL}", "missing")
    return IoziError(f"iozi ended with status {status}.\n{said}", "internal")


def run(
    command: str,
    flags: Sequence[str],
    arguments: Sequence[str],
    *,
    job: str = "",
    progress: Progress = None,
) -> Any:
    """The value that the command prints. A run that did not converge has one too."""
    words = [*_program(), command, "--json", *flags, "--", *arguments]
    troubles: list[Event] = []
    # Files, since a full pipe would stop the command while its progress is being read.
    with tempfile.TemporaryFile() as stdin, tempfile.TemporaryFile() as stdout:
        stdin.write(job.encode())
        stdin.seek(0)
        with (
            _listener(progress) as listen,
            subprocess.Popen(
                words,
                stdin=stdin,
                stdout=stdout,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            ) as child,
        ):
            try:
                for event in map(_event, child.stderr or ()):
                    if event["kind"] == "warning":
                        warn(event)
                    elif event["kind"] == "note":
                        _log.info(event["message"])
                    elif event["kind"] in ("error", "foreign"):
                        troubles.append(event)
                    listen(event)
                child.wait()
            except BaseException:
                _stop(child)
                raise
        stdout.seek(0)
        printed = stdout.read()
    errors = [event for event in troubles if event["kind"] == "error"]
    if errors or not printed:
        raise _failure(errors or troubles, child.returncode)
    return json.loads(printed)
