"""The tables of a folder, as arrays."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Positions, values, and one standard error of each value if there is one."""

    x: Array
    y: Array
    error: Array

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.x)} rows>"


class _Radial(Table):
    @property
    def r(self) -> Array:
        return self.x


class Potential(_Radial):
    """u in kT. For an angle or a dihedral, `x` and `r` are in degrees."""

    @property
    def u(self) -> Array:
        return self.y


class PairCorrelation(_Radial):
    @property
    def g(self) -> Array:
        return self.y


class StructureFactor(Table):
    @property
    def q(self) -> Array:
        return self.x

    @property
    def s(self) -> Array:
        return self.y


T = TypeVar("T", bound=Table)


def read_table(kind: type[T], path: Path) -> T:
    x, y, *rest = np.loadtxt(path, ndmin=2, encoding="utf-8").T
    return kind(x, y, rest[0] if rest else np.empty(0))


def facts_of(path: Path) -> dict[str, str]:
    """The comments `# key = value` at the head of a table."""
    facts = {}
    with path.open(encoding="utf-8", errors="replace") as lines:
        for line in lines:
            key, is_fact, value = line.removeprefix("# ").partition(" = ")
            if not is_fact:
                break
            facts[key] = value.rstrip("\n")
    return facts
