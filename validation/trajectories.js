// From a trajectory that LAMMPS made to the potential that it ran, in one `iozi invert` each.
// usage: node validation/trajectories.js [--keep DIR] [lj] [mixture] [discs]
// With --keep, trajectories stay in DIR and are used again.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { CUTOFF, FLUIDS, makeTrajectory, truePotential } from "./lammps-fluids.js";

const MAIN = join(import.meta.dirname, "..", "dist", "cli", "main.js");

/** The largest |u − u_true| in kT, from just past the first peak of g to the cutoff. */
function largestError(fluid, pair, run) {
  const name = fluid.pairs.length > 1 ? `potential.${pair.types.join("-")}.dat` : "potential.dat";
  const rows = readFileSync(join(run, name), "utf8")
    .split("\n")
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(/\s+/).map(Number))
    .filter(([r]) => r >= pair.scoreFrom && r <= CUTOFF);
  if (rows.length < 10) throw new Error(`${name} does not cover the range that is scored`);
  return Math.max(...rows.map(([r, u]) => Math.abs(u - truePotential(fluid, pair, r))));
}

function validate(name, folder) {
  const fluid = FLUIDS[name];
  const trajectory = join(folder, "trajectory.dump");
  if (!existsSync(trajectory)) makeTrajectory(fluid, folder);
  const run = mkdtempSync(join(folder, "run-"));
  const words = [MAIN, "invert", trajectory, "--cutoff", String(CUTOFF), "--out", run];
  const { status } = spawnSync(process.execPath, words, { stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exitCode = 1;
  if (status !== 0 && status !== 3) return console.log(`${name}: iozi failed`);
  const { method, converged } = JSON.parse(readFileSync(join(run, "result.json"), "utf8"));
  for (const pair of fluid.pairs) {
    const error = largestError(fluid, pair, run);
    const met = error <= fluid.limit;
    if (!met) process.exitCode = 1;
    const how = `${method}, ${converged ? "converged" : "NOT CONVERGED"}`;
    const verdict = `${met ? "within" : "MISSES"} ${fluid.limit}`;
    console.log(`${name} ${pair.types.join("-")} (${how}): ${error.toFixed(4)} kT, ${verdict}`);
  }
}

const { values, positionals } = parseArgs({
  options: { keep: { type: "string" } },
  allowPositionals: true,
});
const names = positionals.length > 0 ? positionals : Object.keys(FLUIDS);
const unknown = names.find((name) => !Object.hasOwn(FLUIDS, name));
if (unknown) throw new Error(`no fluid "${unknown}"; there are ${Object.keys(FLUIDS).join(", ")}`);
const root = values.keep ?? mkdtempSync(join(tmpdir(), "iozi-trajectories-"));
try {
  for (const name of names) validate(name, join(root, name));
} finally {
  if (values.keep === undefined) rmSync(root, { recursive: true, force: true });
}
