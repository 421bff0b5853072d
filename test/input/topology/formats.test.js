import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { readMolecules } from "../../../dist/input/job/read-molecules.js";
import { ReadingLog } from "../../../dist/input/job/reading-log.js";
import { bondedName } from "../../../dist/shared/molecules.js";
import { refused } from "../../support/reading.js";
import {
  BUTANE,
  chainOf,
  gsdChunks,
  lammpsData,
  psfOf,
  reordered,
  systemOf,
  walks,
} from "../../support/topologies.js";
import { gsd, newPath, saved } from "../../support/trajectories.js";

async function readPath(topology, settings = {}) {
  const log = new ReadingLog();
  const found = await readMolecules({ topology, ...settings }, log);
  const { kinds, types } = found.topology;
  const warnings = log.diagnostics.map(({ code, message }) => `${code}: ${message}`).join("\n");
  return { ...found, kinds, names: types.map(bondedName), warnings };
}
const read = (content, settings) => readPath(saved(content), settings);

const ION = { name: "ion", types: ["3"], terms: [] };
const mixture = systemOf([BUTANE, 2], [ION, 3], [BUTANE, 1]);
const TERMS = [
  { type: 0, beads: [0, 1] },
  { type: 0, beads: [2, 3] },
  { type: 1, beads: [1, 2] },
  { type: 2, beads: [0, 1, 2] },
  { type: 2, beads: [1, 2, 3] },
  { type: 3, beads: [0, 1, 2, 3] },
];

test("LAMMPS data, GSD and PSF give the same kinds, with their own types or the beads'", async (t) => {
  const files = [
    [lammpsData(mixture), "bond.1 bond.2 angle.1 dihedral.1"],
    [
      gsd(walks(mixture, { frames: 1, side: 5 }), { extras: gsdChunks(mixture) }),
      "bond.t1 bond.t2 angle.t1 dihedral.t1",
    ],
    [psfOf(mixture), "bond.1-2 bond.2-2 angle.1-2-2 dihedral.1-2-2-1"],
  ];
  for (const [content, expected] of files) {
    const { species, counts, kinds, names, warnings } = await read(content);
    t.deepEqual(
      [species, counts, names.join(" "), warnings],
      [["1", "2", "3"], [3, 3], expected, ""],
    );
    t.like(kinds, [
      { species: [0, 1, 1, 0], terms: TERMS },
      { species: [2], terms: [] },
    ]);
  }
});

test("the atom style of a data file is named, or shows in its rows", async (t) => {
  const { types, molecules } = mixture;
  const expected = await read(lammpsData(mixture));
  t.like(expected, { volume: 125, kinds: [{ masses: [1, 2, 2, 1] }, { masses: [3] }] });
  const flagged = types.map(() => [1, 2, 3, 0, -1, 0]);
  const full = (i) => [molecules[i], types[i], "0.0"];
  for (const layout of [
    { style: "" },
    { style: "", points: flagged },
    { style: "", row: full },
    { style: "", row: full, points: flagged },
    { style: " # full/kk", row: full },
    { style: " # hybrid", row: (i) => [types[i]], points: flagged },
    { sections: [["Bond Coeffs # harmonic", [[1, 80, 0.9]]]], header: ["2 extra bond per atom"] },
  ])
    t.deepEqual(await read(lammpsData(mixture, layout)), expected);
});

test("type labels name the species and the terms, and charges and impropers draw warnings", async (t) => {
  const labels = (...names) => names.map((name, i) => [i + 1, name]);
  const { species, names, kinds, warnings } = await read(
    lammpsData(mixture, {
      style: " # full",
      row: (i) => [1, mixture.types[i] === "3" ? "Na+" : mixture.types[i], i === 8 ? 1 : 0],
      header: ["4 impropers"],
      sections: [
        ["Atom Type Labels", labels("end", "mid", "Na+")],
        ["Bond Type Labels", labels("soft", "stiff")],
      ],
    }),
  );
  t.deepEqual(species, ["end", "mid", "Na+"]);
  t.deepEqual(names, ["bond.soft", "bond.stiff", "angle.1", "dihedral.1"]);
  t.deepEqual(kinds[1].masses, [3]);
  t.regex(warnings, /^charges-ignored.*\nterms-ignored.* impropers/);
});

test("a damaged data file is refused at its line", async (t) => {
  const text = lammpsData(mixture);
  for (const [damaged, message] of [
    [text.replace("\n1 1 1 2\n", "\n1 1 1 99\n"), /:41: this bond names atom 99/],
    [text.replace("\n1 1 1 2\n", "\n1 7 1 2\n"), /:41: "7" is not one of the 2 bond types/],
    [text.replace("\n1 1 1 2\n", "\n1 1 1 1\n"), /bond 1 \(atoms 1, 1\) names an atom twice/],
    [text.replace("\n1 1 1 2 3\n", "\n1 1 1 2 9\n"), /angle 1 .* no bonds join/],
    [text.replace("# molecular", "# full"), /:23: expected z in the atom style full/],
    [text.replace("# molecular", "# peri"), /atom style "peri" is unknown/],
    [text.replace("9 bonds", "9000000000 bonds"), /:5: the file claims 9000000000 bonds/],
    [text.slice(0, text.indexOf("Angles")), /counts 6 angles, and the file lists 0/],
    [lammpsData(systemOf([ION, 4])), /lists no bonds/],
  ])
    await t.throwsAsync(read(damaged), refused(message));
});

test("molecules are of one kind in whatever order their atoms come, and isomers are not", async (t) => {
  const ring = (name, branches) => ({
    name,
    types: Array(8).fill("1"),
    terms: [0, 1, 2, 3, 4, 5]
      .map((i) => [1, i, (i + 1) % 6])
      .concat(branches.map((at, i) => [1, at, 6 + i])),
  });
  const system = systemOf([ring("meta", [0, 2]), 2], [ring("para", [0, 3]), 3], [BUTANE, 4]);
  const atoms = [...system.types.keys()];
  const orders = fc.shuffledSubarray(atoms, { minLength: atoms.length });
  for (const places of fc.sample(orders, { numRuns: 10, seed: 1 })) {
    const { counts } = await read(lammpsData(reordered(system, places)));
    t.deepEqual(counts.toSorted(), [2, 3, 4]);
  }
});

test("each limit is refused with its remedy", async (t) => {
  const many = (length, kindOf) => systemOf(...Array.from({ length }, (_, i) => [kindOf(i), 1]));
  const typed = chainOf(26);
  typed.terms.forEach((term, i) => (term[0] = i + 1));
  for (const [system, message] of [
    [systemOf([chainOf(257), 1]), /has 257 beads, and the limit is 256\n.*mapping/],
    [many(17, (i) => chainOf(i + 2)), /more than 16 kinds/],
    [
      many(7, (i) => ({ ...chainOf(2), types: [1, i + 1] })),
      /7 types, and the limit is 6.*\n.*--types/,
    ],
    [systemOf([typed, 1]), /25 types, and the limit is 24/],
  ])
    await t.throwsAsync(read(lammpsData(system)), refused(message));
});

const ITP = `[ moleculetype ]
chain 1 ; nrexcl
[ atoms ]
1 P 1 CH P1 1
2 P 1 CH P2 2 0 50
3 Q 1 CH Q1 3 0 \\
  60
4 P 1 CH P3 4
[ bonds ]
1 2 8 1 1.0
2 3 8 STIFF
#ifdef RIGID
[ constraints ]
4 3 1 0.47
#else
3 4 8 2 1
#endif
[ dihedrals ]
1 2 3 4 9 0 1 1
1 2 3 4 9 0 1 3
2 1 3 4 2
[ moleculetype ]
SOL 2
[ atoms ]
1 W 1 SOL OW 1 0 16
2 H 1 SOL H1 1 0 1
3 H 1 SOL H2 1 0 1
[ settles ]
1 1 0.1 0.16
`;

function topIn(head = "", molecules = "chain 5\nSOL 7\nchain 1") {
  const dir = newPath();
  mkdirSync(join(dir, "parts"), { recursive: true });
  writeFileSync(join(dir, "parts", "all.itp"), ITP);
  writeFileSync(
    join(dir, "topol.top"),
    `${head}\n#include "absent.ff/forcefield.itp"\n#define STIFF 2 1.00\n[ atomtypes ]\nP 6 72.0 0.0 A 0 0\n#include "parts/all.itp"\n[ system ]\nA melt\n[ molecules ]\n${molecules}\n`,
  );
  return join(dir, "topol.top");
}

test("a GROMACS topology follows its includes and macros, and parts types by their parameters", async (t) => {
  const { counts, kinds, names, warnings } = await readPath(topIn());
  t.deepEqual(counts, [6, 7]);
  t.like(kinds, [{ name: "chain", masses: [72, 50, 60, 72] }, { name: "SOL" }]);
  t.is(names.join(" "), "bond.H-W bond.P-P bond.P-Q angle.H-W-H dihedral.P-P-Q-P");
  t.is(kinds[0].terms.length, 4);
  t.regex(
    warnings,
    /^terms-ignored.*impropers.*\nexclusions-differ.* chain .*--excluded-bonds 1\.$/,
  );
  const rigid = await readPath(topIn("#define RIGID", "chain 2"), { excludedBonds: 1 });
  t.deepEqual(rigid.names.slice(0, 3), ["bond.P-P", "bond.P-Q_1", "bond.P-Q_2"]);
  t.notRegex(rigid.warnings, /exclusions/);
});

test("a GROMACS topology that cannot be followed is refused at its line", async (t) => {
  for (const [file, message] of [
    [topIn("", "NA 3"), /topol.top:10: no \[ moleculetype \] .*"NA"\n.*absent.ff.*GMXLIB/],
    [topIn("", "chain 99999999999"), /claims 399999999996 particles/],
    [topIn('#include "topol.top"'), /topol.top:1: files include one another/],
    [topIn("#ifndef X"), /#ifdef has no #endif/],
    [topIn("#if X"), /:1: cannot follow "#if X"/],
    [saved(ITP.replace("1 2 8", "1 5 8")), /:10: this names atom 5, and chain has 4/],
  ])
    await t.throwsAsync(readPath(file), refused(message));
});
