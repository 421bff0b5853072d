import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { checkJob } from "../../../dist/input/checks/check-job.js";
import { inversionJob } from "../../../dist/input/job/build-job.js";
import { readJobFile } from "../../../dist/input/options/job-file.js";
import { invertSchema } from "../../../dist/input/options/options.js";
import { withDefaults } from "../../../dist/input/options/parse-options.js";
import { Job } from "../../../dist/shared/generated/iozi/v1/job.js";
import { bondedName } from "../../../dist/shared/molecules.js";
import { jobToInvert, jobToSimulate, refused } from "../../support/reading.js";
import { largestGap, newPath, saved } from "../../support/trajectories.js";

const RADIANS = Math.PI / 180;
const grid = (from, step, length) => Array.from({ length }, (_, i) => from + i * step);
const over = (x, f) => ({ x, y: x.map(f) });
const text = ({ x, y }, flag = "") =>
  x.map((at, i) => `${at.toPrecision(6)} ${y[i]}${flag}\n`).join("");

/** Its hole is deeper than free beads at this density could make. */
const g = over(grid(0.01, 0.02, 200), (r) => 1 / (1 + Math.exp(-12 * (r - 1.2))));
const bond = over(grid(0.5, 0.01, 100), (r) => Math.exp(-50 * (r - 1) ** 2));
const angle = over(grid(0.5, 1, 180), (theta) => Math.sin(RADIANS * theta));
const torsion = (phi) => 2 + Math.sin(RADIANS * phi) - Math.cos(RADIANS * phi);
const dihedral = over(grid(-179, 2, 180), torsion);
const chain = { beads: "A A A A", bonds: "chain" };
const tables = (more = {}, distributions = {}) => ({
  topology: { chain },
  density: 0.8,
  g,
  distributions: { bond, angle, dihedral, ...distributions },
  ...more,
});
const distribution = async (given, index, more) =>
  (await jobToInvert(tables(more, given))).states[0].distributions[index];

test("a job file gives molecules and VOTCA's tables, beside itself", async (t) => {
  const dir = newPath();
  mkdirSync(dir);
  const files = {
    "g.tgt": text(g, " i"),
    "bond.tgt": text(bond, " i"),
    "angle.tgt": text(over(grid(0, 3.1415 / 314, 315), Math.sin), " i"),
    "job.yaml": `topology:
  star:
    beads: [A, A, A, A]
    bonds: { arm: [1-2, 1-3], long: [[1, 4]] }
    count: 200
box: 10
g: g.tgt
distributions:
  bond.arm: bond.tgt
  angle.A-A-A: angle.tgt
hold:
  - bond.long=harmonic:k=50,at=1.2
`,
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(dir, name), content);
  const job = await inversionJob(
    withDefaults(invertSchema, await readJobFile(invertSchema, join(dir, "job.yaml"))),
  );
  const [state] = job.states;
  t.deepEqual(job.topology.types.map(bondedName), ["bond.arm", "bond.long", "angle.A-A-A"]);
  t.is(job.topology.kinds[0].terms.length, 6);
  t.like(state, { densities: [0.8], moleculeDensities: [0.2], targetParticles: 800 });
  t.deepEqual(
    state.distributions.map(({ x }) => x.length),
    [100, 0, 315],
  );
  t.true(Math.abs(state.distributions[2].x[314] - 179.9947) < 1e-3);
  t.regex(job.readings.join("\n"), /angle.tgt: VOTCA table.*read as radians/);
  t.deepEqual(job.bonded[1].potential.form.value, {
    name: "harmonic",
    parameters: { k: 50, at: 1.2 },
  });
  t.deepEqual(job.diagnostics, []);
  await t.throwsAsync(jobToInvert({ g, density: 0.8 }), refused(/no fluid has this g/));
});

test("angles and dihedrals follow from the bonds of rings and branches, unless they are listed", async (t) => {
  const countsOf = async (molecule) => {
    const potential = ["lj", "bond=harmonic:k=9,at=1", "angle=cosine:k=1,n=1"];
    const job = await jobToSimulate({
      topology: { molecule },
      density: 0.5,
      potential: molecule.dihedrals ? potential : [...potential, "dihedral=cosine:k=1,n=3"],
    });
    return [2, 3, 4].map(
      (span) => job.topology.kinds[0].terms.filter(({ beads }) => beads.length === span).length,
    );
  };
  const tailed = { beads: "A A A A", bonds: "1-2, 2-3, 3-1, 3-4" };
  t.deepEqual(await countsOf(tailed), [4, 5, 2]);
  t.deepEqual(await countsOf({ ...tailed, angles: ["1-3-4"], dihedrals: [] }), [4, 1, 0]);
});

test("dihedrals come to the same bins from every range and unit", async (t) => {
  const halved = ({ x, y }) => ({ x, y: y.map((p, i) => (i === 0 || i === 180 ? p / 2 : p)) });
  const inRadians = ({ x, y }) => ({ x: x.map((phi) => phi * RADIANS), y });
  const points = halved(over(grid(-180, 2, 181), torsion));
  for (const [given, expected] of [
    [over(grid(1, 2, 180), torsion), dihedral],
    [inRadians(dihedral), dihedral],
    [points, points],
    [over(grid(-180, 2, 181), torsion), points],
    [over(grid(-180, 2, 180), torsion), points],
    [over(grid(0, 2, 181), torsion), points],
    [inRadians(halved(over(grid(0, 2, 181), torsion))), points],
  ]) {
    const { x, y } = await distribution({ dihedral: saved(text(given)) }, 2);
    t.true(largestGap(x, expected.x) < 2e-3);
    t.true(largestGap(y, expected.y) < 5e-3);
  }
});

test("a Jacobian that was divided out is put back, and suspected where it shows", async (t) => {
  const flat = { angle: over(angle.x, () => 1), bond: over(bond.x, () => 1) };
  const { y } = await distribution(flat, 1, { jacobian: "divided" });
  t.true(
    largestGap(
      y.map((p) => p / RADIANS),
      angle.y,
    ) < 1e-4,
  );
  const lengths = await distribution(flat, 0, { jacobian: "divided" });
  t.true(
    largestGap(
      lengths.y,
      bond.x.map((r) => 3 * r * r),
    ) < 1e-4,
  );
  t.like((await jobToInvert(tables({}, flat))).diagnostics, [{ code: "jacobian-unsure" }]);
});

test("a density is of all beads, of each molecule, or of their mass", async (t) => {
  const topology = {
    dimer: { beads: "A B", bonds: "chain", masses: [10, 30], count: 1 },
    ion: { beads: "B", masses: [20], count: 3 },
  };
  const potential = ["A-A=lj", "A-B=lj", "B-B=lj", "bond.B-A=harmonic:k=9,at=1"];
  const simulated = async (more) =>
    (await jobToSimulate({ topology, potential, ...more })).states[0];
  t.like(await simulated({ density: 0.625 }), {
    moleculeDensities: [0.125, 0.375],
    densities: [0.125, 0.5],
  });
  t.like(await simulated({ density: "ion=0.25,dimer=0.5" }), { moleculeDensities: [0.5, 0.25] });
  t.like(await simulated({ box: 2 }), { moleculeDensities: [0.125, 0.375] });
  const { moleculeDensities } = await simulated({ density: "1g/cm3", lengthUnit: "nm" });
  t.true(largestGap(moleculeDensities, [6.02214, 18.06642]) < 1e-4);
  await t.throwsAsync(simulated({ density: "A=1,B=1" }), refused(/"A", which is no molecule/));
  await t.throwsAsync(simulated({}), refused(/density of dimer is missing/));
  await t.throwsAsync(
    simulated({ box: 2, potential: potential.slice(0, 3) }),
    refused(/potential of bond.A-B is missing/),
  );
});

test("a held table comes in kT over degrees", async (t) => {
  const table = over(grid(0, Math.PI / 18, 37), (phi) => 2.494339 * Math.sin(phi));
  const hold = `dihedral=${saved(text(table, " i"))}`;
  const job = await jobToInvert(
    tables({ hold: ["lj", hold], energyUnit: "kJ/mol", temperature: 300 }),
  );
  const { x, y } = job.bonded[2].potential.form.value;
  t.true(largestGap(x, grid(-180, 10, 37)) < 1e-2);
  t.true(
    largestGap(
      y,
      x.map((phi) => Math.sin(RADIANS * phi)),
    ) < 1e-4,
  );
});

test("what a job of molecules lacks or cannot use is refused", async (t) => {
  const written = (more) => tables({ topology: { chain: { ...chain, ...more } } });
  for (const [options, message] of [
    [tables({ distributions: { bond, angle } }), /distribution of dihedral.A-A-A-A is missing/],
    [tables({}, { "bond.1": bond }), /"bond.1", which is no bonded type\n.*bond.A-A, angle/],
    [
      tables({}, { bond: over(bond.x, (r) => 1 - r) }),
      /:52: the distribution of bond.A-A is negative/,
    ],
    [tables({}, { bond: over(bond.x.toSpliced(40, 5), () => 1) }), /bins of .* are uneven/],
    [tables({}, { angle: over(grid(1, 2, 180), () => 1) }), /has a row at 183 degrees/],
    [tables({ hold: "bond=cosine:k=1,n=1" }), /no file or potential named "cosine" for bond/],
    [tables({ hold: "angle=harmonic:k=1" }), /lacks its at/],
    [tables({ hold: "dihedral=cosine:k=1,n=1.5" }), /a whole number for n/],
    [tables({ s: over(grid(1, 0.5, 60), () => 1) }), /--s cannot go with molecules/],
    [tables({ dimension: 2 }), /only in three dimensions/],
    [tables({ topology: undefined }), /molecules are not described/],
    [tables({ states: [{}, { excludedBonds: 1 }] }), /molecules of state 2 are not those/],
    [written({ bonds: ["1-2", "3-4"] }), /in chain, no bonds lead from bead 1 to bead 3/],
    [written({ bonds: ["1-5"] }), /in chain, "1-5" is no bond/],
    [written({ beads: "A", bonds: [] }), /no molecule has a bond/],
    [written({ angels: [] }), /no key "angels"\n.*angles/],
    [written({ beads: Array(257).fill("A") }), /257 beads/],
    [
      written({
        beads: Array(60).fill("A"),
        bonds: grid(2, 1, 59).flatMap((a) => grid(1, 1, a - 1).map((b) => [a, b])),
      }),
      /more than 4096/,
    ],
  ])
    await t.throwsAsync(jobToInvert(options), refused(message));
});

test("a job from the network with a malformed topology is refused", async (t) => {
  const sound = Job.encode(await jobToInvert(tables({ targetParticles: 8 }))).finish();
  const faults = [
    ({ topology }) => (topology.kinds[0].terms[0].beads = [0, 4]),
    ({ topology }) => (topology.kinds[0].terms[0].beads = [1, 1]),
    ({ topology }) => (topology.kinds[0].terms[0].type = 1),
    ({ topology }) => (topology.kinds[0].terms[0].type = 3),
    ({ topology }) => topology.kinds[0].terms.shift(),
    ({ topology }) => topology.kinds[0].terms.pop(),
    ({ topology }) => (topology.kinds[0].species[0] = 1),
    ({ topology }) => (topology.kinds[0].masses = [1]),
    ({ topology }) => (topology.kinds[0].name = "two\nlines"),
    ({ topology }) => (topology.kinds = []),
    ({ topology }) => (topology.types[0].kind = 7),
    ({ topology }) => (topology.excludedBonds = 2 ** 31),
    (job) => (job.topology = undefined),
    ({ bonded }) => bonded.pop(),
    ({ bonded }) => (bonded[0].potential = { form: { $case: "sum", value: { terms: [] } } }),
    ({ states }) => states[0].distributions.pop(),
    ({ states }) => (states[0].moleculeDensities = [0.3]),
    ({ states }) => (states[0].starts = [Buffer.alloc(47)]),
    ({ states }) => Object.assign(states[0], { starts: [Buffer.alloc(54)], targetParticles: 9 }),
  ];
  const withStart = Job.decode(sound);
  withStart.states[0].starts = [Buffer.alloc(48)];
  t.notThrows(() => checkJob(withStart));
  for (const fault of faults) {
    const job = Job.decode(sound);
    fault(job);
    t.throws(() => checkJob(job), refused(/malformed/), String(fault));
  }
});
