import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { moleculesOf } from "../../../dist/shared/molecules.js";
import { jobToInvert, refused } from "../../support/reading.js";
import {
  BUTANE,
  chainOf,
  lammpsData,
  reordered,
  systemOf,
  walks,
} from "../../support/topologies.js";
import { boxOf, dump, gro, largestGap, measured, saved, xyz } from "../../support/trajectories.js";

const side = 4;
const system = systemOf([chainOf(6), 8], [BUTANE, 6]);
const frames = walks(system, { frames: 8, side });
const topology = saved(lammpsData(system, { side }));
const bonded = { topology, bonded: true, binWidth: 0.1 };

const apart = (a, b) =>
  Math.hypot(...a.map((x, k) => x - b[k] - side * Math.round((x - b[k]) / side)));
const peakOf = (rows) => rows.filter(([, p]) => p > 0).map(([x]) => x);

test("g counts every pair but those within so many bonds", async (t) => {
  const { types, molecules } = system;
  for (const excludedBonds of [0, 1, 3, 9]) {
    const counts = Array(20).fill(0);
    for (const { points } of frames) {
      for (const [i, j] of types.flatMap((_, i) => types.slice(0, i).map((_, j) => [i, j]))) {
        const excluded = molecules[i] === molecules[j] && i - j <= excludedBonds;
        const bin = Math.floor(apart(points[i], points[j]) / 0.1);
        if (types[i] === "1" && types[j] === "1" && !excluded && bin < 20) counts[bin]++;
      }
    }
    const ideal = (bin) =>
      ((8 * 60 ** 2) / 2 / side ** 3) * (4 / 3) * Math.PI * ((bin + 1) ** 3 - bin ** 3) * 1e-3;
    const g = (await measured(dump(frames), { ...bonded, excludedBonds })).table("g.1-1");
    t.true(
      largestGap(
        g.map(([, y]) => y),
        counts.map((count, bin) => count / ideal(bin)),
      ) < 1e-5,
    );
  }
});

test("bonds, angles and dihedrals are those that were built, across the box and with IUPAC's sign", async (t) => {
  const [theta, phi] = [110.5, 61].map((degrees) => (degrees * Math.PI) / 180);
  // Seen along +z, from the second bead to the third, x turns into y clockwise.
  const shape = (arm) => [
    [arm * Math.sin(theta), 0, arm * Math.cos(theta)],
    [0, 0, 0],
    [0, 0, 0.8],
    [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), 0.8 - Math.cos(theta)],
  ];
  const pair = systemOf([BUTANE, 2]);
  const points = [shape(0.5), shape(0.5).map((p) => p.map((x) => x + 2))]
    .flat()
    .map((p) => p.map((x) => (x + 3.9) % side));
  const { table, codes } = await measured(
    dump([{ cell: boxOf(side), points, types: pair.types }]),
    { topology: saved(lammpsData(pair)), bonded: true },
  );
  t.deepEqual(peakOf(table("angle.1.dist")), [110.5]);
  t.deepEqual(peakOf(table("dihedral.1.dist")), [61]);
  t.true(largestGap(peakOf(table("bond.1.dist")), [0.5, 1]) < 0.004);
  t.is(table("dihedral.1.dist")[120][1], 1 / 2);
  t.true(codes.includes("bond-rigid"));
});

test("the order of the atoms, their wrapping and the threads leave no trace", async (t) => {
  const tables = ({ table }) =>
    ["g.1-2", "bond.1.dist", "angle.1.dist", "dihedral.1.dist"].flatMap(table).flat();
  const expected = tables(await measured(dump(frames), bonded));
  const places = system.types.map((_, i) => (i * 29) % 72);
  const mixed = frames.map(({ cell, whole, types }) => ({
    cell,
    ...reordered({ points: whole, types, terms: [] }, places),
  }));
  const backwards = (p, i, f) => [72 - i, mixed[f].types[71 - i], ...mixed[f].points[71 - i]];
  const found = await measured(dump(mixed, { row: backwards }), {
    ...bonded,
    topology: saved(lammpsData(reordered(system, places))),
    threads: 2,
  });
  t.true(largestGap(tables(found), expected) < 1e-6);
});

test("the folder inverts as it stands, with its molecules, its blocks and frames to start from", async (t) => {
  const { out } = await measured(dump(frames), { ...bonded, excludedBonds: 2, qMax: 5 });
  const { topology: read, bonded: terms, states } = await jobToInvert({ from: out });
  const [{ targets, distributions, starts, moleculeDensities, targetParticles }] = states;
  t.deepEqual([read.excludedBonds, terms.length, targetParticles, starts.length], [2, 4, 72, 8]);
  t.true(largestGap(moleculeDensities, [8 / 64, 6 / 64]) < 1e-12);
  t.true(targets.every(({ s, centresKnown }) => !s && centresKnown));
  for (const curve of [targets[0].g, ...distributions]) t.is(curve.blocks.length, 8);
  // Here the molecules of the file come in the order of the kinds.
  const expected = [];
  moleculesOf(read, [8, 6])
    .flatMap(({ particles }) => particles)
    .forEach((particle, atom) => (expected[particle] = frames[7].points[atom]));
  const last = [...new Uint16Array(Uint8Array.from(starts[7]).buffer)].map(
    (site) => (site * side) / 2 ** 16,
  );
  t.true(expected.every((point, i) => apart(point, last.slice(3 * i, 3 * i + 3)) < 1e-4));
  t.is((await jobToInvert({ from: out, density: 1 })).states[0].starts.length, 0);
  await t.throwsAsync(
    jobToInvert({ from: out, excludedBonds: 3 }),
    refused(/within 2 bonds, not 3/),
  );
});

test("a box that is no cube gives no frames to start from", async (t) => {
  const stretched = frames.map(({ whole, types }) => ({
    cell: boxOf(4, 4, 5),
    points: whole,
    types,
  }));
  const { out } = await measured(dump(stretched), bonded);
  t.deepEqual((await jobToInvert({ from: out })).states[0].starts, []);
});

test("a mapping puts beads at the centres of mass of whole groups", async (t) => {
  const chains = systemOf(
    [{ ...chainOf(6), types: ["1", "3", "2", "2", "3", "1"] }, 10],
    [chainOf(2), 3],
  );
  const atoms = walks(chains, { frames: 4, side });
  const beads = atoms.map(({ cell, whole }) => {
    const points = Array.from({ length: 30 }, (_, bead) => {
      const [a, b] = [2 * bead, 2 * bead + 1];
      return [0, 1, 2].map(
        (k) => (chains.types[a] * whole[a][k] + chains.types[b] * whole[b][k]) / 4,
      );
    });
    return { cell, points, types: points.map(() => "1") };
  });
  const trimer = { beads: "A B A", bonds: "chain" };
  const direct = await measured(dump(beads), { topology: { trimer } });
  const mapping = saved(
    "mapping:\n  trimer:\n    beads: [A, B, A]\n    atoms: [1-2, 3 4, [5, 6]]\n    bonds: [1-2, 2-3]\ncutoff: 2\n",
  );
  const mapped = await measured(dump(atoms), { topology: saved(lammpsData(chains)), mapping });
  for (const name of ["g.A-B", "bond.A-B.dist", "angle.A-B-A.dist"])
    t.true(largestGap(mapped.table(name).flat(), direct.table(name).flat()) < 1e-6);
  t.like(JSON.parse(readFileSync(join(mapped.out, "result.json"))).topology, [
    { count: 10, masses: [4, 4, 4] },
  ]);
  t.true(mapped.codes.includes("molecules-unmapped"));
});

test("a mapping finds molecules and atoms by name, and says which it cannot", async (t) => {
  const named = walks(systemOf([{ ...chainOf(3), types: ["C1", "O", "H1"] }, 12]), {
    frames: 1,
    side,
  });
  const content = gro([
    {
      ...named[0],
      residues: named[0].types.map((_, i) => [Math.floor(i / 3), i < 24 ? "MET" : "SOL"]),
    },
  ]);
  const rule = (atoms) => ({ beads: ["M", "O"], atoms, bonds: ["1-2"] });
  const { topology: found } = await measured(content, { mapping: { met: rule(["C1", "O H1"]) } });
  t.like(found, [{ count: 8, masses: [12.011, 17.007] }]);
  for (const [mapping, message] of [
    [{ MET: rule(["C1", "N"]) }, /lists the atom N.*\n.*C1 O H1/],
    [{ MET: rule([1, 4]) }, /lists the atom 4/],
    [{ ETH: rule([1, 3]) }, /fits several sorts.*8 of MET with 3 atoms, 4 of SOL/],
    [{ MET: rule([1]) }, /in MET, there are 2 beads, but atoms lists 1/],
  ])
    await t.throwsAsync(async () => measured(content, { mapping }), refused(message));
});

test("a mapping to one bead a molecule measures free beads, as --molecules does", async (t) => {
  const butanes = systemOf([BUTANE, 30]);
  const content = dump(walks(butanes, { frames: 2, side }));
  const flags = { topology: saved(lammpsData(butanes)), binWidth: 0.1 };
  const mapped = await measured(content, {
    ...flags,
    mapping: { M: { beads: "M", atoms: "1-4" } },
  });
  const centres = await measured(content, { ...flags, molecules: true });
  t.is(mapped.topology, undefined);
  for (const name of ["g", "S"])
    t.true(largestGap(mapped.table(name).flat(), centres.table(name).flat()) < 1e-6);
});

test("frames that cannot be those of the molecules are refused, and free beads are measured as ever", async (t) => {
  const edited = (edit) => frames.map((frame) => ({ ...frame, points: edit(frame.points) }));
  for (const [content, flags, message] of [
    [
      dump(edited((all) => all.map((_, i) => all[(i * 29) % 72]))),
      {},
      /reaches a length.*\n.*column id/,
    ],
    [dump(edited((all) => all.map(([x, y]) => [x, y, 0]))), {}, /only in three dimensions/],
    [xyz(frames, { extended: false }), {}, /gives no box/],
    [dump(frames, { boundary: "pp pp ff" }), {}, /periodic along every edge/],
    [dump(frames), { region: "0:2,0:2" }, /whole periodic box/],
    [dump(frames), { types: "1" }, /keeps only a part of the molecule of atom 49/],
    [dump(frames), { topology: undefined }, /lists no bonds\n.*--topology/],
  ])
    await t.throwsAsync(measured(content, { ...bonded, ...flags }), refused(message));
  const plain = await measured(dump(frames), { topology, qMax: 0 });
  t.is(plain.topology, undefined);
  t.regex(plain.diagnostics.find(({ code }) => code === "bonded-pairs").message, /--bonded/);
});
