// The commands of docs/coarse-graining.md, as they are written there.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { mean, sum } from "d3-array";
import { readRows, through } from "../../validation/runs.js";
import { ROOT } from "../support/process.js";

test("LAMMPS, run on the beads of the guide, gives the structure of its atoms", (t) => {
  const cwd = mkdtempSync(join(tmpdir(), "iozi-hexane-"));
  t.teardown(() => rmSync(cwd, { recursive: true }));
  symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
  const page = readFileSync(join(ROOT, "docs", "coarse-graining.md"), "utf8");
  const commands = [...page.matchAll(/```sh\n([^]*?)```/g)].map(([, block]) => block).join("");
  execFileSync("bash", ["-ec", `iozi() { "$NODE" "$MAIN" "$@"; }\n${commands}`], {
    cwd,
    env: { ...process.env, NODE: process.execPath, MAIN: join(ROOT, "dist", "cli", "main.js") },
    stdio: "pipe",
  });

  const at = (...path) => join(cwd, "runs", "hexane", ...path);
  t.true(JSON.parse(readFileSync(at("run", "result.json"), "utf8")).converged);
  const both = (atoms, beads) => [
    readRows(at("run", "measured", atoms)),
    readRows(at("check", beads)),
  ];
  const [g, gOfBeads] = both("g.dat", "g.dat");
  t.true(Math.sqrt(mean(g, ([r, y]) => (y - through(gOfBeads)(r)) ** 2)) < 0.05);
  // The mean angle of so short a run scatters by 0.6°, and the inversion adds about as much.
  for (const [atoms, beads, within] of [
    ["bond.A-A.dist.dat", "bond.1.dist.dat", 0.01],
    ["angle.A-A-A.dist.dat", "angle.1.dist.dat", 3],
  ]) {
    const [wanted, found] = both(atoms, beads).map(
      (rows) => sum(rows, ([x, p]) => x * p) / sum(rows, ([, p]) => p),
    );
    t.true(Math.abs(found - wanted) < within, `${atoms}: ${found} against ${wanted}`);
  }
});
