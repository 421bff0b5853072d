"""Python's values as iozi takes them. The names and their checks are iozi's alone."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._command import IoziError
from ._tables import Table

_COLUMNS = ("x", "y", "error", "resolution")


def _table(columns: Any) -> dict[str, Any]:
    if not 2 <= len(columns) <= len(_COLUMNS):
        raise IoziError(
            f"A table has {len(columns)} columns. Give its positions, its values, "
            "and perhaps their errors and the resolution."
        )
    return {name: _plain(column) for name, column in zip(_COLUMNS, columns, strict=False)}


def _plain(value: Any) -> Any:
    """As JSON holds it. An array of rows, or a sequence of columns, is a table."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Table):
        return _table([column for column in (value.x, value.y, value.error) if len(column)])
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(np.ma.getmaskarray(value), np.nan, value.data)
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if not isinstance(value, list | tuple | range):
        return value
    items = [_plain(item) for item in value]
    # Lists of whole numbers alone are such as the bonds of a molecule.
    is_nested = all(isinstance(item, list) for item in items)
    if not (is_nested and any(isinstance(cell, float) for item in items for cell in item)):
        return items
    if len(items) <= len(_COLUMNS):
        return _table(items)
    if len({len(row) for row in items}) > 1:
        raise IoziError("The rows of a table differ in length.")
    return _table(list(zip(*items, strict=True)))


def as_job(options: Mapping[str, Any]) -> str:
    return json.dumps(_plain(options))


def as_flags(options: Mapping[str, Any]) -> list[str]:
    flags = []
    for name, value in _plain(options).items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, dict):
            value = [f"{key}={item}" for key, item in value.items()]
        if isinstance(value, list):
            value = ",".join(map(str, value))
        if value is not None and value is not False:
            flags.append(flag if value is True else f"{flag}={value}")
    return flags


def write_positions(path: Path, positions: Any, labels: Iterable[object] | None) -> None:
    """Writes a CSV file from a data frame, from one frame of positions, or from several."""
    if hasattr(positions, "to_csv"):
        table = positions if labels is None else positions.assign(type=list(labels))
        table.to_csv(path, index=False)
        return
    types = None if labels is None else [str(label) for label in labels]
    if types and any(mark in label for label in types for mark in ',"\n'):
        raise IoziError("A label holds a comma, a quote or a line break.")
    is_one_frame = isinstance(positions, list | tuple | np.ndarray) and np.ndim(positions[:1]) == 2
    axes = 0
    with path.open("w", encoding="utf-8") as file:
        for index, given in enumerate([positions] if is_one_frame else positions):
            frame = np.asarray(given, dtype=float)
            if frame.ndim != 2 or frame.shape[1] not in ((axes,) if axes else (2, 3)):
                raise IoziError(
                    f"Frame {index} has the shape {frame.shape}. "
                    "Give every frame as (particles, 2), or every frame as (particles, 3)."
                )
            if types is not None and len(types) != len(frame):
                raise IoziError(
                    f"Frame {index} has {len(frame)} particles for {len(types)} labels."
                )
            if not axes:
                axes = frame.shape[1]
                print("frame", *"xyz"[:axes], *["type"] * (types is not None), sep=",", file=file)
            columns = [*frame.T.tolist(), *([types] if types else [])]
            row = str(index) + ",{}" * len(columns) + "\n"
            file.writelines(map(row.format, *columns))
    if not axes:
        raise IoziError("There are no frames.")
