// Flaws of the measurement, each made on purpose in a target whose potential is known.
import test from "ava";
import { invert } from "../../dist/cli/library.js";
import { jumpsOf } from "../../dist/physics/forms/jumps.js";
import { problemOf } from "../../dist/physics/inversion/problem.js";
import { OBSERVABLES } from "../../dist/physics/observables/index.js";
import { procedureFor } from "../../dist/physics/procedure-for.js";
import { binnedG } from "../../dist/physics/targets/binned-g.js";
import { roundingStep } from "../../dist/physics/targets/noise-of-g.js";
import { grossFault } from "../../dist/physics/theory/candidates.js";
import { Curve } from "../../dist/shared/generated/iozi/v1/job.js";
import { readRows } from "../../validation/runs.js";
import { trySpoiled } from "../../validation/spoils.js";
import { normals } from "../support/fluid-tables.js";
import {
  bundled,
  bundledTruth,
  codesOf,
  curveOf,
  found,
  lone,
  machine,
  missOf,
  tallyOf,
  targetOf,
} from "../support/inversions.js";
import { jobToInvert } from "../support/reading.js";

const gAlone = { ...bundled, s: undefined, targetParticles: 256, tolerance: 0.03 };
const scaled = (factor) => curveOf(bundled.g, ([r, g, error]) => [r, factor * g, error]);

test("a packing fraction that was typed for the density is named, in the verdict too", async (t) => {
  const result = await invert({ ...gAlone, density: 0.419 });
  t.deepEqual(codesOf(result), ["density-suspect"]);
  t.regex(result.verdict, /may be wrong \(density-suspect\).* density 0.419 is too low/);
});

test("the theory alone finds gross faults, and none in a clean g", async (t) => {
  const faultOf = async (options) =>
    grossFault({ state: problemOf(await jobToInvert({ ...gAlone, ...options })).states[0] });
  t.is(await faultOf({}), undefined);
  t.like(await faultOf({ g: scaled(1.02) }), { fault: "level", amount: -0.02 });
  t.like(await faultOf({ density: 0.47 }), { fault: "density", amount: 1.7 });
});

test("where the data cannot tell edges from centres, a warning says so and the bars hold both", async (t) => {
  const { x, y, error } = curveOf(bundled.g, ([r, ...rest]) => [r - 0.005, ...rest]);
  const options = {
    ...gAlone,
    g: { x: x.slice(0, 253), y: y.slice(0, 253), error: error.slice(0, 253) },
    normalization: "n-squared",
  };
  const open = await invert(options);
  t.regex(found(open, "bin-position-unknown").message, /--bin-position left/);
  const miss = missOf(open.potential["A-A"], bundledTruth);
  t.true(miss.kT > 0.15 && miss.errors < 2.5, JSON.stringify(miss));
  const told = await invert({ ...options, binPosition: "left" });
  t.deepEqual(codesOf(told), []);
  t.true(missOf(told.potential["A-A"], bundledTruth).kT < 0.08);
});

test("g past half its box contradicts the density, and g that ends well before it cannot check it", async (t) => {
  const pastHalf = async (density) =>
    found(procedureFor(await jobToInvert({ ...gAlone, density })), "past-half-box");
  t.like(await pastHalf(0.824), { warning: true });
  t.is(await pastHalf(0.8), undefined);
  const once = { ...gAlone, iterations: 1 };
  t.like(found(await invert({ ...once, density: 0.76 }), "density-unchecked"), { warning: true });
  t.like(found(await invert({ ...once, targetParticles: 400 }), "density-unchecked"), {
    warning: false,
  });
  t.is(found(await invert(once), "density-unchecked"), undefined);
});

test("a tail that is rescaled in one state leaves the other's level exact", async (t) => {
  const job = await jobToInvert({
    ...gAlone,
    g: undefined,
    states: [{ g: bundled.g }, { g: bundled.g }],
  });
  job.states[1].targets[0].rescaled = true;
  const problem = problemOf(job);
  const levelOf = (state) =>
    OBSERVABLES.find(({ name }) => name === "g")
      .measure(problem, state, [], { structure: [[0.05]] })
      .nuisances.find(({ name }) => name === "level of pair 0").prior.error;
  t.deepEqual(problem.states.map(levelOf), [0, 0.001]);
});

test("an observable that the potential misses is named", async (t) => {
  const procedure = procedureFor(await jobToInvert({ ...bundled, systems: 8, sweeps: 96 }));
  // Nothing else runs while the extra row stands in the table.
  OBSERVABLES.push({
    name: "compressibility",
    maps: () => [{ waves: [{ pair: 0, shell: 0, weight: 1 }] }],
    measure: () => ({ values: [0.5], variances: [1e-6], nuisances: [] }),
  });
  try {
    const ensembles = procedure.ensembles(procedure.first());
    const { outcome } = procedure.advance(procedure.first(), ensembles, ensembles.map(tallyOf));
    t.regex(found(outcome, "target-missed").message, /misses the compressibility by \d\d%/);
  } finally {
    OBSERVABLES.pop();
  }
});

test("rounding counts as noise, and masked rows count with their error", (t) => {
  const { x, y } = curveOf(bundled.g);
  const rounded = y.map((value) => Number(value.toFixed(2)));
  t.true(Math.abs(roundingStep(rounded) - 0.01) < 1e-9);
  t.is(roundingStep(y), 0);
  t.is(roundingStep(x.map((r) => (r < 1 ? 0 : r < 1.5 ? 1.8 : 1))), 0);
  const { independent } = binnedG(Curve.create({ x, y: rounded }), 3, undefined, [
    { from: 2, to: 2.03, error: 0.1 },
  ]);
  t.true(Math.abs(independent[150] / (0.01 ** 2 / 12) - 1) < 1e-6);
  t.true(Math.abs(independent[201] - 3 * 0.1 ** 2) < 1e-4);
});

test("jumps are found to a fraction of a bin, and steep steps, kinks and noise are none", (t) => {
  const x = Array.from({ length: 250 }, (_, i) => (i + 0.5) / 100);
  const jumpsFor = (u) => {
    const normal = normals(3);
    const inBin = (r) =>
      Array.from({ length: 20 }, (_, k) => Math.exp(-u(r + (k - 9.5) / 2000))).reduce(
        (a, b) => a + b,
      ) / 20;
    const y = x.map((r) => (r < 1 ? 0 : inBin(r) * (1 + 0.3 * Math.sin(6 * r)) + 0.002 * normal()));
    return jumpsOf(binnedG(Curve.create({ x, y, error: x.map(() => 0.002) }), 3), 1, 2.4);
  };
  const two = jumpsFor((r) => (r < 1.303 ? -0.6 : r < 1.8 ? 0.3 : 0));
  t.true(
    two.length === 2 && Math.abs(two[0] - 1.303) < 0.001 && Math.abs(two[1] - 1.8) < 0.001,
    String(two),
  );
  for (const u of [
    () => 0,
    (r) => 0.5 / (Math.exp((r - 1.5) / 0.01) + 1),
    (r) => Math.max(0, 1 - 20 * Math.abs(r - 1.503)),
  ])
    t.deepEqual(jumpsFor(u), []);
});

test("a square well is found up to its edge", async (t) => {
  const potential = {
    x: [0.5, 0.9999, 1, 1.2, 1.4999, 1.5, 1.7, 2],
    y: [Infinity, Infinity, -0.6, -0.6, -0.6, 0, 0, 0],
  };
  const target = lone(await targetOf({ potential, density: 0.4, sweeps: 4800 }));
  // The rows beside the edge are the noisiest, so the tolerance is a third of their bound.
  const result = await invert({ ...target, cutoff: 2, tolerance: 0.008, ...machine });
  const miss = missOf(result.potential["A-A"], (r) => (r < 1.5 ? -0.6 : 0), 1.01);
  t.true(miss.kT < 0.06, JSON.stringify(miss));
  // A smooth spline would ring on both sides.
  const { x, y } = result.potential["A-A"];
  const beside = x.flatMap((r, i) =>
    Math.abs(r - 1.5) < 0.05 ? [y[i] + (r < 1.5 ? 0.6 : 0)] : [],
  );
  t.true(Math.max(...beside) - Math.min(...beside) < 0.025, String(beside));
  t.deepEqual(codesOf(result), []);
});

const clean = {
  ...bundled,
  rows: readRows(bundled.g),
  s: readRows(bundled.s),
  particles: 256,
  truth: bundledTruth,
};

// `npm run validate -- spoiled` runs 200 of these, on five fluids.
for (const seed of [3, 5, 10, 13, 32]) {
  test(`the spoiled target of seed ${seed} ends right, or with its cause named`, async (t) => {
    const result = await trySpoiled(clean, seed);
    t.true(["right", "named", "refused"].includes(result.ending), JSON.stringify(result));
  });
}

test("S shows that a grid from zero holds centres, and does not say so of edges", async (t) => {
  const rows = readRows(bundled.g);
  const isKnown = async (offset) => {
    // Four bins make one, centred on a multiple of 0.04 or starting there.
    const x = Array.from({ length: 80 }, (_, i) => 0.04 * i);
    const y = x.map((_, i) =>
      rows
        .slice(Math.max(0, 4 * i + offset), 4 * i + offset + 4)
        .reduce((sum, row) => sum + row[1] / 4, 0),
    );
    return (await jobToInvert({ ...bundled, g: { x, y } })).states[0].targets[0].centresKnown;
  };
  t.deepEqual([await isKnown(-2), await isKnown(0), await isKnown(-4)], [true, false, false]);
});
