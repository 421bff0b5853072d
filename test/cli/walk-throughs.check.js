// The commands of docs/guides/experiment.md, as they are written there.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { readRows } from "../../validation/runs.js";
import { ROOT } from "../support/process.js";

test("the walk-throughs of an experiment find their known potentials", (t) => {
  const cwd = mkdtempSync(join(tmpdir(), "iozi-walk-"));
  t.teardown(() => rmSync(cwd, { recursive: true }));
  symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
  const page = readFileSync(join(ROOT, "docs", "guides", "experiment.md"), "utf8");
  const commands = [...page.matchAll(/```sh\n([^]*?)```/g)].map(([, block]) => block).join("");
  execFileSync("bash", ["-ec", `iozi() { "$NODE" "$MAIN" "$@"; }\n${commands}`], {
    cwd,
    env: { ...process.env, NODE: process.execPath, MAIN: join(ROOT, "dist", "cli", "main.js") },
    stdio: "pipe",
  });

  const resultOf = (name) =>
    JSON.parse(readFileSync(join(cwd, "runs", name, "result.json"), "utf8"));
  const depthOf = (name) =>
    -Math.min(...readRows(join(cwd, "runs", name, "potential.dat")).map(([, u]) => u));
  for (const name of ["liquid", "colloids", "discs"])
    t.deepEqual(
      [resultOf(name).converged, resultOf(name).diagnostics.filter(({ warning }) => warning)],
      [true, []],
    );
  t.true(Math.abs(depthOf("liquid") - 118 / 180) < 0.06);
  t.true(Math.abs(depthOf("discs") - 0.984) < 0.1);
  const { a, kappa } = resultOf("colloids").pairs[0].parameters;
  t.true(Math.abs(a.value - 200) < 3 * a.error && Math.abs(kappa.value - 0.05) < 3 * kappa.error);
  t.true(a.error < 10);
});
