"""What a finished folder holds."""

import base64
import json
import os
import re
from html import escape
from pathlib import Path
from typing import Any

from ._command import IoziError, Progress, run
from ._sketch import sketch
from ._tables import PairCorrelation, Potential, StructureFactor, T, Table, facts_of, read_table
from ._values import as_flags


class Result:
    """An inversion, a simulation or a measurement, as it stood when it was read.

    Each key of its result.json is an attribute, in snake case: `converged`, `length_unit`.
    It is also a path, so it can be the source, the `start` or the `compare` of another run.
    """

    folder: Path
    data: dict[str, Any]
    """The content of result.json."""
    potential: dict[str, Potential]
    """Of an inversion: by pair, such as "A-A", and by bonded type, such as "bond.1"."""
    g: dict[str, PairCorrelation]
    """By pair. An inversion has those that its potential gives, at its first state."""
    s: dict[str, StructureFactor]
    distribution: dict[str, Table]
    """With molecules: the probability density of each bonded type, at the first state."""

    def __init__(self, folder: str | os.PathLike[str], keeps: object = None) -> None:
        self.folder = Path(folder).absolute()
        # A temporary folder lasts as long as any result that lies in it.
        self._keeps = keeps
        try:
            self.data = json.loads((self.folder / "result.json").read_text(encoding="utf-8"))
            states = self.data.get("states", [])
            self.g, self.s = self.structure(states[0]["name"] if states else None)
            self.potential = self._listed(Potential, "pairs", "bonded")
            self.distribution = self._listed(Table, "distributions") or self._measured()
        except (OSError, ValueError, KeyError) as cause:
            raise IoziError(
                f"{folder} holds no whole result: {cause}\n"
                "  Name the `out` of invert, simulate or measure, or resume a run that was stopped."
            ) from cause
        self._figures = [
            path.read_text(encoding="utf-8") for path in sorted(self.folder.glob("potential*.svg"))
        ]

    def structure(
        self, state: str | None
    ) -> tuple[dict[str, PairCorrelation], dict[str, StructureFactor]]:
        """g and S of the state with this name."""
        names = [one["name"] for one in self.data.get("states", [])]
        if names and state not in names:
            raise IoziError(f"There is no state {state!r}. The states are {names}.")
        wanted = state if len(names) > 1 else None
        g = self._by_pair(PairCorrelation, "g", wanted)
        return g, self._by_pair(StructureFactor, "S", wanted)

    def _by_pair(self, kind: type[T], stem: str, state: str | None) -> dict[str, T]:
        first, *others = self.data["species"]
        tables = {}
        for path in sorted(self.folder.glob(f"{stem}.*.dat" if others or state else f"{stem}.dat")):
            facts = facts_of(path)
            if "normalization" in facts and facts.get("state") == state:
                tables[facts.get("pair", f"{first}-{first}")] = read_table(kind, path)
        return tables

    def _listed(self, kind: type[T], *keys: str) -> dict[str, T]:
        items = [item for key in keys for item in self.data.get(key, [])]
        return {item["name"]: read_table(kind, self.folder / item["file"]) for item in items}

    def _measured(self) -> dict[str, Table]:
        paths = sorted(self.folder.glob("*.dist.dat")) if "topology" in self.data else []
        return {facts_of(path)["type"]: read_table(Table, path) for path in paths}

    def resume(self, *, progress: Progress = None, **options: Any) -> "Result":
        """Goes on in the same folder, as to a smaller `tolerance`, and returns the new result."""
        run("resume", as_flags(options), [str(self.folder)], progress=progress)
        return Result(self.folder, self._keeps)

    def export(self, **options: Any) -> dict[str, Any]:
        """Writes tables for molecular dynamics. Returns the `files` and the engine's `input`."""
        exported: dict[str, Any] = run("export", as_flags(options), [str(self.folder)])
        return exported

    def __getattr__(self, name: str) -> Any:
        key = re.sub(r"(?<=[a-z])_([a-z])", lambda letter: letter[1].upper(), name)
        try:
            return self.__dict__["data"][key]
        except KeyError:
            raise AttributeError(f"this result has no {name}") from None

    def __dir__(self) -> list[str]:
        keys = (re.sub(r"[A-Z]", r"_\g<0>", key).lower() for key in self.data)
        return [*super().__dir__(), *keys]

    def __fspath__(self) -> str:
        return str(self.folder)

    def _heading(self) -> str:
        return str(self.data.get("verdict", f"g and S from iozi {self.data['kind']}."))

    def __repr__(self) -> str:
        return f"<iozi.Result in {self.folder}: {self._heading()}>"

    def _repr_html_(self) -> str:
        """As images, so that the styles of a figure and of the notebook stay apart."""
        figures = self._figures or [sketch(self.g)]
        images = (base64.b64encode(figure.encode()).decode() for figure in figures)
        return f"<p>{escape(self._heading())}</p>" + "".join(
            f'<img alt="A plot of the result" src="data:image/svg+xml;base64,{image}">'
            for image in images
        )
