import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "ava";
import { invert, simulate } from "../../dist/cli/library.js";
import { codesOf, found, lennardJones, machine, missOf } from "../support/inversions.js";

const radians = (degrees) => (Math.PI * degrees) / 180;
const grid = (low, high, count) =>
  Array.from({ length: count }, (_, i) => low + ((high - low) * (i + 0.5)) / count);
const TERMS = {
  "bond.A-A": { x: grid(0.5, 1.5, 100), u: (r) => 60 * (r - 1) ** 2, jacobian: (r) => r * r },
  "angle.A-A-A": {
    x: grid(0, 180, 90),
    u: (x) => 5 * radians(x - 115) ** 2,
    jacobian: (x) => Math.sin(radians(x)),
  },
  "dihedral.A-A-A-A": {
    x: grid(-180, 180, 90),
    u: (x) => 1 + Math.cos(radians(2 * x - 40)),
    jacobian: () => 1,
  },
};
const NAMED = {
  "bond.A-A": "harmonic:k=60,at=1",
  "angle.A-A-A": "harmonic:k=5,at=115",
  "dihedral.A-A-A-A": "cosine:k=1,n=2,phase=40",
};
const exact = Object.fromEntries(
  Object.entries(TERMS).map(([name, { x, u, jacobian }]) => [
    name,
    { x, y: x.map((at) => jacobian(at) * Math.exp(-u(at))) },
  ]),
);
const chains = (beads) => ({ chain: { beads: Array(beads).fill("A"), bonds: "chain", count: 1 } });
const nothing = { x: [0, 0.5, 1], y: [0, 0, 0] };
const ideal = { topology: chains(4), density: 0.3, particles: 64, cutoff: 1, ...machine };

/** Where the term is within 2 kT of its minimum, and up to a constant. */
function bondedMiss({ x, y, error }, truth) {
  const rows = x.flatMap((at, i) => (truth(at) < 2 ? [[y[i] - truth(at), error[i]]] : []));
  const constant = rows.reduce((sum, [miss]) => sum + miss, 0) / rows.length;
  return Math.max(...rows.map(([miss]) => Math.abs(miss - constant)));
}

test("an ideal gas of molecules has the pressure of its molecules, not of its beads", async (t) => {
  const potential = { "A-A": nothing, ...NAMED, "bond.A-A": "harmonic:k=10,at=0.6" };
  const result = await simulate({ ...ideal, potential, systems: 16, sweeps: 1200 });
  t.true(Math.abs(result.betaPressureOverDensity - 1 / 4) < 0.02);
});

test("exact distributions of ideal chains give their terms, with the pair held", async (t) => {
  const result = await invert({
    ...ideal,
    hold: { "A-A": nothing },
    distributions: exact,
    method: "iozi",
    tolerance: 0.02,
  });
  t.deepEqual([result.converged, result.method, codesOf(result)], [true, "newton", []]);
  t.regex(found(result, "closure-not-used").message, /Newton's method is used/);
  for (const [name, { u }] of Object.entries(TERMS))
    t.true(bondedMiss(result.potential[name], u) < 0.07, name);
});

test("a term that is held at the wrong potential is named", async (t) => {
  const hold = { "A-A": nothing, ...NAMED, "angle.A-A-A": "harmonic:k=5,at=100" };
  delete hold["bond.A-A"];
  const result = await invert({ ...ideal, hold, distributions: exact, tolerance: 0.03 });
  t.regex(found(result, "distribution-not-reproduced").message, /angle\.A-A-A stays/);
});

test("a liquid of trimers gives back its pair potential and its terms together", async (t) => {
  const fluid = { topology: chains(3), density: 0.6, cutoff: 2, ...machine };
  const bonded = { "bond.A-A": NAMED["bond.A-A"], "angle.A-A-A": NAMED["angle.A-A-A"] };
  const potential = { "A-A": "lj:epsilon=0.4", ...bonded };
  const out = mkdtempSync(join(tmpdir(), "iozi-trimers-"));
  t.teardown(() => rmSync(out, { recursive: true }));
  await simulate({ ...fluid, potential, particles: 90, sweeps: 1600, seed: 7, out });
  const result = await invert({ from: out, cutoff: 2, tolerance: 0.03, ...machine });
  t.true(result.converged);
  const { kT, errors } = missOf(result.potential["A-A"], lennardJones(0.4, 2));
  t.true(kT < 0.08 && errors < 4, `${kT} kT, ${errors} errors`);
  for (const name of Object.keys(bonded))
    t.true(bondedMiss(result.potential[name], TERMS[name].u) < 0.08, name);
});

test("the box is made to hold a soft bond, and a given one that does not is refused", async (t) => {
  const dimers = { topology: chains(2), density: 3, cutoff: 1, systems: 1, sweeps: 8, ...machine };
  const potential = { "A-A": nothing, "bond.A-A": "harmonic:k=2,at=0" };
  const { box } = await simulate({ ...dimers, potential });
  // Such a bond is 16 kT up at r = √8.
  t.true(box > 2 * Math.sqrt(8));
  await t.throwsAsync(simulate({ ...dimers, potential, particles: 200 }), {
    message: /bond\.A-A reaches past half the box/,
  });
});

test("the errors of a bonded table widen its error bars, and an empty barrier is left open", async (t) => {
  const { x } = TERMS["dihedral.A-A-A-A"];
  const y = x.map((at) => Math.round(60 * Math.exp(-5 * (1 + Math.cos(radians(3 * at))))));
  const r = grid(0, 1.5, 75);
  const { potential } = await invert({
    ...ideal,
    g: { x: r, y: r.map(() => 1) },
    hold: { "A-A": nothing, "bond.A-A": NAMED["bond.A-A"], "angle.A-A-A": NAMED["angle.A-A-A"] },
    distributions: { "dihedral.A-A-A-A": { x, y, error: y.map(Math.sqrt) } },
    iterations: 3,
  });
  const errorAt = (degrees) => potential["dihedral.A-A-A-A"].error[degrees + 180];
  // Each well holds some 350 counts.
  t.true([-60, 60].every((at) => errorAt(at) > 0.04 && errorAt(at) < 0.3));
  t.true([-120, 0, 120].every((at) => errorAt(at) > 1));
});

test("a rare kind of molecule keeps its concentration", async (t) => {
  const topology = { ...chains(4), solvent: { beads: ["A"], count: 150 } };
  const potential = { "A-A": nothing, ...NAMED };
  const short = { topology, potential, density: 0.3, cutoff: 1, systems: 1, sweeps: 8, ...machine };
  t.deepEqual((await simulate(short)).molecules, { chain: 4, solvent: 600 });
  const small = await simulate({ ...short, particles: 60 });
  t.true(found(small, "composition-rounded").warning);
});

test("long chains that a short run cannot turn draw a warning", async (t) => {
  const potential = { "A-A": "lj:epsilon=0.3", ...NAMED };
  const melt = { topology: chains(24), density: 0.7, particles: 96, cutoff: 2, ...machine };
  const result = await simulate({ ...melt, potential, systems: 4, sweeps: 48 });
  t.regex(found(result, "chains-not-relaxed").message, /keep about \d+% of their start/);
});
