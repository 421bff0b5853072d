"""Pair potentials from g(r) and S(q), by way of the iozi command.

Each keyword is a flag of that command, with underscores for its dashes: see `iozi invert --help`.
"""

from importlib.metadata import version

from ._command import IoziError, IoziWarning
from ._result import Result
from ._runs import invert, load, measure, resume, simulate
from ._tables import PairCorrelation, Potential, StructureFactor, Table

__version__ = version("iozi")

__all__ = [
    "IoziError",
    "IoziWarning",
    "PairCorrelation",
    "Potential",
    "Result",
    "StructureFactor",
    "Table",
    "invert",
    "load",
    "measure",
    "resume",
    "simulate",
]
