import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { writeTables } from "../../dist/coordinator/write-results.js";
import { engineTables } from "../../dist/results/export/engine-tables.js";
import { summaryLines } from "../../dist/results/summary.js";
import { JobKind } from "../../dist/shared/generated/iozi/v1/job.js";
import { coordinateOf, molecularInversion, TERMS } from "../support/molecular-outcomes.js";
import { rowsOf, scratch } from "./stored-run.js";

async function written(t, { job, outcome }) {
  const dir = scratch(t);
  await writeTables(dir, job, outcome);
  const text = (name) => readFileSync(join(dir, name), "utf8");
  return { dir, text, result: JSON.parse(text("result.json")) };
}

function exported({ job, outcome }, format, options) {
  const { files, ...rest } = engineTables(job, outcome, { format, out: "m.xvg", ...options });
  const text = (name) => files.find((file) => file.name === name).text;
  const rows = (name) =>
    text(name)
      .split("\n")
      .filter((line) => /^[-\d]/.test(line))
      .map((line) => line.split(/[ ,]/).map(Number));
  return { text, rows, ...rest };
}

test("each bonded type has a table, a distribution beside its target, and an entry in the result", async (t) => {
  const run = molecularInversion();
  run.outcome.bonded[3].held = true;
  const { simulated, target } = run.outcome.states[0].distributions[2];
  simulated.y = target.y.map(() => 1 / 360);
  target.y = target.x.map((phi) => (phi > 0 ? 1 / 180 : 0));
  const { dir, text, result } = await written(t, run);
  t.deepEqual(
    result.bonded.map(({ file, held, minimum }) => [file, held, Number(minimum.toFixed(6))]),
    [
      ["bond.2.dat", false, 0.9],
      ["angle.1.dat", false, 110],
      ["dihedral.1.dat", false, 60],
      ["bond.1.dat", true, 1.1],
    ],
  );
  for (const [type, { file }] of result.bonded.entries())
    t.true(rowsOf(join(dir, file)).every(([x, u]) => Math.abs(u - TERMS[type].u(x)) < 1e-4));
  t.true(Math.abs(result.bonded[0].largestError - 0.004 * Math.E) < 1e-3);
  t.deepEqual(result.molecules, { chain: 60, free: 4 });
  t.true(Math.abs(result.distributions[2].overlap - 0.5) < 1e-9);
  t.regex(text("dihedral.1.dist.dat"), /^# phi\(degrees\) p error target target_error\n-178 /m);
  t.regex(text("g.1-2.dat"), /^# excluded_bonds = 3$/m);
  t.deepEqual(summaryLines(run.job, run.outcome).slice(-1), [
    "dihedral.1: lowest at φ = 60 degrees, error up to 0.011 kT, 50.0% overlap with its target",
  ]);
});

test("a simulation writes its distributions alone, and awkward names stay apart in the folder", async (t) => {
  const run = molecularInversion({ names: ["a", "../x\ny", "A", "a.dist"] });
  run.job.kind = JobKind.SIMULATE;
  for (const distribution of run.outcome.states[0].distributions) delete distribution.target;
  const { dir, result } = await written(t, run);
  const files = [...result.bonded, ...result.distributions].map(({ file }) => file);
  t.is(new Set(files).size, 8);
  t.true(files.every((file) => readdirSync(dir).includes(file)));
  t.is(rowsOf(join(dir, "bond.a.dist.dat"))[0].length, 3);
});

test("each engine gets the formulas and their derivatives in its own unit of angle, ends included", (t) => {
  const radian = 180 / Math.PI;
  for (const [format, names, perAngle, skip] of [
    ["lammps", ["m.bond.2.xvg", "m.angle.1.xvg", "m.dihedral.1.xvg"], 1, 1],
    ["gromacs", ["m_b2.xvg", "m_a1.xvg", "m_d1.xvg"], 1, 0],
    ["hoomd", ["m.bond.2.xvg", "m.angle.1.xvg", "m.dihedral.1.xvg"], radian, 0],
    ["votca", ["m.bond.2.xvg", "m.angle.1.xvg", "m.dihedral.1.xvg"], radian, 0],
  ]) {
    const { rows } = exported(molecularInversion(), format, { kt: 2, lengthScale: 0.5 });
    const ends = names.map((name, type) => {
      const unit = type === 0 ? 2 : perAngle;
      const u = (x) => 2 * TERMS[type].u(x * unit);
      const table = rows(name).map((row) => row.slice(skip));
      const near = (value, exact) => Math.abs(value - exact) < 1e-3 * (1 + Math.abs(exact));
      const right = ([x, energy, force]) =>
        near(energy, u(x)) &&
        (format === "votca" || near(force / unit, (u(x - 1e-6) - u(x + 1e-6)) / 2e-6 / unit));
      t.true(table.every(right), `${format}: ${name}`);
      return [table[0][0], table.at(-1)[0]].map((x) => Number((x * unit).toFixed(6)));
    });
    t.true(ends[0][0] === 0 && TERMS[0].u(ends[0][1]) > 200);
    t.deepEqual(ends.slice(1), [
      [0, 180],
      [-180, format === "lammps" ? 179.75 : 180],
    ]);
  }
});

test("molecules start whole, and a box that is too small for the engine is repeated", (t) => {
  const run = molecularInversion({ box: 5.2, counts: [3, 1] });
  const { text, notes } = exported(run, "hoomd");
  const { particles, bonds } = JSON.parse(text("m.start.json"));
  const whole = particles.position.map((p, i) => p.map((x, k) => x + 10.4 * particles.image[i][k]));
  t.is(new Set(particles.position.map(String)).size, 8 * 13);
  t.true(particles.position.flat().every((x) => x >= -5.2 && x < 5.2));
  t.true(particles.image.flat().some((image) => image !== 0));
  t.true(bonds.group.every((pair) => Math.abs(coordinateOf(pair.map((i) => whole[i])) - 1) < 0.01));
  t.deepEqual(particles.mass.slice(0, 4), [2, 3, 2, 3]);
  t.regex(notes.join(), /holds 8 copies/);
});

test("a start with a broken bond draws a warning", (t) => {
  const run = molecularInversion();
  t.deepEqual(exported(run, "lammps").warnings, []);
  run.outcome.states[0].configuration[1] ^= 128;
  t.regex(exported(run, "lammps").warnings.join(), /last frame has 1 bond more than 50 kT/);
});

test("exclusions that an engine cannot express are refused or warned of", (t) => {
  const run = molecularInversion({ beads: 6, excludedBonds: 4, species: ["C;H", "1"] });
  for (const format of ["lammps", "hoomd"])
    t.throws(() => exported(run, format), { message: /within 4 bonds, and .* 3 at most/ });
  const topology = exported(run, "gromacs").text("m.start.top");
  t.regex(topology, /\[ moleculetype \]\nchain 4\n/);
  t.regex(topology, /\[ atomtypes \]\nC_H 2 .*\nT1 3 /);
  t.regex(exported(run, "votca").warnings.join(), /excludes those within 4 bonds/);
  t.deepEqual(exported(molecularInversion({ excludedBonds: 9 }), "votca").warnings, []);
});

test("the time step follows the stiffest bond, and a dihedral on a loose angle draws a warning", (t) => {
  const run = molecularInversion();
  const { table } = run.outcome.bonded[0];
  table.y = table.y.map((u) => 100 * u);
  run.outcome.bonded[1].table.y.fill(0);
  const { input, notes, warnings } = exported(run, "lammps", { kt: 2 });
  const period = 2 * Math.PI * Math.sqrt(1.2 / (2 * 2e4));
  const steps = period / /^timestep (.*)/m.exec(input)[1];
  t.true(steps > 25 && steps < 50, `${steps} steps in a period`);
  t.regex(notes.join(), /set by bond\.2/);
  t.regex(warnings.join(), /angle within dihedral\.1 can straighten/);
});
