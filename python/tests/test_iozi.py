"""The installed package, against the real command."""

import base64
import gc
import json
import os
import re
import shutil
import signal
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import iozi

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "lj-1.5"
SMALL = {"cutoff": 2, "particles": 64, "systems": 8, "sweeps": 40, "backend": "cpu", "threads": 1}

pytestmark = pytest.mark.filterwarnings("ignore::iozi.IoziWarning")


def figures_of(result):
    images = re.findall(r'base64,([^"]+)', result._repr_html_())
    return [ElementTree.fromstring(base64.b64decode(image)) for image in images]


def test_the_version_is_that_of_the_command():
    assert iozi.__version__ == json.loads((ROOT / "package.json").read_text())["version"]
    assert ROOT not in Path(iozi.__file__).parents


def test_the_guide_finds_the_known_potential(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    Path("examples").symlink_to(ROOT / "examples")
    names = {}
    guide = (ROOT / "docs" / "guides" / "python.md").read_text(encoding="utf-8")
    for block in re.findall(r"```python\n(.*?)```", guide, re.DOTALL):
        exec(block, names)
    run = iozi.load("runs/py")
    u = run.potential["A-A"]
    truth = 4 / 1.5 * (u.r**-12 - u.r**-6 - 2.5**-12 + 2.5**-6)
    scored = (u.r > 1.07) & (u.r < 2.5)
    assert run.converged
    assert np.all(np.abs(u.u - truth)[scored] < 4 * u.error[scored])
    assert u.error[scored].max() < 0.05
    assert len(figures_of(run)) == 1
    assert Path("u.png").exists()


def test_arrays_give_what_their_file_gives_and_warnings_point_at_the_caller():
    rows = np.loadtxt(EXAMPLE / "g.dat")
    options = {**SMALL, "density": np.float64(0.8), "target_particles": 256, "iterations": 1}
    with pytest.warns(iozi.IoziWarning) as caught:
        results = [iozi.invert(g=g, **options) for g in (rows, tuple(rows.T), EXAMPLE / "g.dat")]
    assert "not-converged" in [one.message.code for one in caught]
    assert {one.filename for one in caught} == {__file__}
    for result in results[:2]:
        assert np.array_equal(result.potential["A-A"].u, results[2].potential["A-A"].u)


def test_a_result_feeds_the_next_run_and_takes_its_folder_with_it(tmp_path):
    potential = {"A-A": "lj:epsilon=0.3", "A-B": "lj:epsilon=0.3", "B-B": "lj:epsilon=0.3"}
    options = {**SMALL, "sweeps": 400}
    fluid = iozi.simulate(potential=potential, density={"A": 0.2, "B": 0.2}, **options)
    assert list(fluid.g) == list(fluid.s) == ["A-A", "A-B", "B-B"]
    assert fluid.beta_energy_per_particle < 0
    assert len(figures_of(fluid)[0].findall("{*}polyline")) == 3
    run = iozi.invert(fluid, iterations=1, start=potential, compare=potential, **SMALL)
    assert all("comparison" in pair for pair in run.pairs)
    (table,) = run.export(format="lammps", out=tmp_path / "u.table")["files"]
    assert "A-B" in Path(table).read_text()
    folder = fluid.folder
    del fluid
    gc.collect()
    assert not folder.exists()


def test_positions_are_measured_with_their_labels():
    # Each A has one B at a distance of 0.55, and nothing else within 2.
    sites = 3.0 * np.indices((4, 4)).reshape(2, -1).T
    frame = np.concatenate([sites, sites + np.array([0.55, 0])])
    labels = ["A"] * 16 + ["B"] * 16
    frames = (frame + shift for shift in (0, 0.1))
    measured = iozi.measure(frames, labels=labels, box=(12, 12), bin_width=0.1, r_max=2)
    assert (measured.frames, measured.dimension) == (2, 2)
    g = measured.g["A-B"]
    neighbours = g.g * measured.density["B"] * 2 * np.pi * g.r * 0.1
    assert neighbours == pytest.approx(np.isclose(g.r, 0.55).astype(float), abs=1e-6)
    with pytest.raises(iozi.IoziError, match="shape"):
        iozi.measure(np.zeros((2, 5, 4)))


def test_bonded_tables_stand_beside_the_pairs(tmp_path):
    shutil.copytree(ROOT / "test/fixtures/format-1/finished", tmp_path, dirs_exist_ok=True)
    data = json.loads((tmp_path / "result.json").read_text())
    data["bonded"] = [{"name": "angle.1", "file": "angle.1.dat"}]
    (tmp_path / "result.json").write_text(json.dumps(data))
    (tmp_path / "angle.1.dat").write_text("# theta(degrees) u error\n90 1 0.1\n120 0 0.2\n")
    potential = iozi.load(tmp_path).potential
    assert list(potential) == ["A-A", "angle.1"]
    assert potential["angle.1"].x.tolist() == [90, 120]


def test_iozi_names_a_bad_keyword(tmp_path):
    with pytest.raises(iozi.IoziError, match='Did you mean "target-particles"') as caught:
        iozi.invert(target_particle=500)
    assert caught.value.code == "input"
    with pytest.raises(iozi.IoziError, match="unknown option '--strid"):
        iozi.measure("lj.dump", strid=2)
    with pytest.raises(iozi.IoziError, match="holds no whole result"):
        iozi.load(tmp_path)


def test_ctrl_c_stops_the_command_and_leaves_a_run_that_resumes(tmp_path):
    def interrupt(event):
        if event["kind"] == "iteration":
            os.kill(os.getpid(), signal.SIGINT)

    options = {**SMALL, "g": EXAMPLE / "g.dat", "density": 0.8, "iterations": 1000}
    with pytest.raises(KeyboardInterrupt):
        iozi.invert(out=tmp_path, progress=interrupt, **options)
    with pytest.raises(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)
    assert not (tmp_path / "result.json").exists()
    events = []
    run = iozi.resume(tmp_path, tolerance=1, backend="cpu", progress=events.append)
    assert next(event for event in events if event["kind"] == "iteration")["iteration"] > 1
    assert run.iterations < 1000


def test_a_missing_command_is_explained(monkeypatch, tmp_path):
    monkeypatch.delenv("IOZI_COMMAND", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(iozi.IoziError, match=r"iozi was not found.*npm link") as caught:
        iozi.simulate(potential="lj", density=0.5)
    assert caught.value.code == "missing"
