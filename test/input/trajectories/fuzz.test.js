import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import test from "ava";
import fc from "fast-check";
import {
  boxOf,
  csv,
  dcd,
  dump,
  gas,
  gro,
  gsd,
  measured,
  pdb,
  psf,
  saved,
  water,
  xyz,
} from "../../support/trajectories.js";
import { BUTANE, gsdChunks, lammpsData, psfOf, systemOf, walks } from "../../support/topologies.js";
import { xtcPath } from "./xtc-cases.js";

/** `FUZZ_RUNS=20000 npx ava test/input/trajectories/fuzz.test.js` searches for longer. */
const RUNS = Number(process.env.FUZZ_RUNS ?? 120);
const MOST_CPU_SECONDS = 5;
const MOST_MEGABYTES = 1024;

const frames = gas({
  frames: 4,
  count: 12,
  cell: [
    [3, 0, 0],
    [1, 3, 0],
    [0, 0, 3],
  ],
  types: ["C", "O"],
});
const bonds = [
  ["bonds/N", 3, 1, [2]],
  ["bonds/group", 3, 2, [0, 1, 2, 3]],
];
const molecules = water({ frames: 2, molecules: 9, side: 2 });
const butanes = systemOf([BUTANE, 3]);
const chains = walks(butanes, { frames: 2, side: 3 });
const TOP = `#define B 1 0.4\n[ moleculetype ]\nM 3\n[ atoms ]\n1 A 1 M A 1 0 12\n2 B 1 M B 1 0 12\n#ifdef B\n[ bonds ]\n1 2 B\n#endif\n[ molecules ]\nM 6\n`;
/** A file, its flags, and the trajectory if the file is a topology. */
const SAMPLES = {
  dump: [dump(frames)],
  "gzipped dump": [gzipSync(dump(frames))],
  XYZ: [xyz(frames)],
  GRO: [gro(water({ frames: 2, molecules: 9, side: 1 })), { molecules: true }],
  PDB: [pdb(molecules, { bonds: [[0, 3]] }), { molecules: true }],
  PSF: [psf(molecules[0], { bonds: [[0, 3]] }), { molecules: true }, dcd(molecules)],
  CSV: [csv(gas({ frames: 4, count: 12, cell: boxOf(9, 9, 0) }))],
  DCD: [dcd(frames, { free: [1, 2, 7] })],
  GSD: [gsd(frames, { extras: bonds }), { molecules: true }],
  "LAMMPS data": [lammpsData(butanes), { bonded: true }, dump(chains)],
  "GROMACS topology": [TOP, { bonded: true }, dump(chains)],
  "PSF with terms": [psfOf(butanes), { bonded: true }, dump(chains)],
  "GSD with terms": [gsd(chains, { extras: gsdChunks(butanes) }), { bonded: true }],
  XTC: [readFileSync(xtcPath("water"))],
};

const WORDS = [
  "",
  "\n",
  " ",
  ",",
  '"',
  "-",
  "0",
  "e9",
  "e-9",
  "e300",
  "nan",
  "9999999",
  "1000000000000",
  "\0\0\0\0",
  "\xff\xff\xff\xff",
  "\x7f\xff\xff\x7f",
];
/** Half of all edits fall near the start, where the headers are. */
const edit = fc.record({
  at: fc.oneof(fc.nat(400), fc.nat(1e6)),
  removed: fc.constantFrom(0, 1, 4, 30, 1e9),
  inPlace: fc.boolean(),
  added: fc.oneof(
    fc.constantFrom(...WORDS).map((word) => Buffer.from(word, "latin1")),
    fc.uint8Array({ maxLength: 4 }),
  ),
});

function damaged(content, edits) {
  return edits.reduce((bytes, { at, removed, inPlace, added }) => {
    const start = at % (bytes.length + 1);
    return Buffer.concat([
      bytes.subarray(0, start),
      added,
      bytes.subarray(start + (inPlace ? added.length : removed)),
    ]);
  }, Buffer.from(content));
}

for (const [name, [content, flags, trajectory]] of Object.entries(SAMPLES)) {
  test.serial(
    `a damaged ${name} gives finite tables or a clean refusal, in bounded time and memory`,
    async (t) => {
      const outcomes = new Set();
      const property = fc.asyncProperty(
        fc.array(edit, { minLength: 1, maxLength: 3 }),
        async (edits) => {
          const before = process.cpuUsage();
          try {
            const bytes = damaged(content, edits);
            const { out, species } = await measured(trajectory ?? bytes, {
              ...(trajectory && { topology: saved(bytes) }),
              ...flags,
              types: "A=*",
              qMax: 8,
            });
            const tables = ["g", "S"].map((stem) => readFileSync(`${out}/${stem}.dat`, "utf8"));
            if (species.length !== 1 || /NaN|Infinity/.test(tables.join()))
              throw new Error("a table is not finite");
            outcomes.add("measured");
          } catch (error) {
            if (error.name !== "IoziError" || error.code !== "input") throw error;
            outcomes.add("refused");
          }
          return process.cpuUsage(before).user < 1e6 * MOST_CPU_SECONDS;
        },
      );
      await fc.assert(property, { seed: 7, numRuns: RUNS, includeErrorInReport: true });
      t.true(outcomes.has("refused") && (outcomes.has("measured") || name === "gzipped dump"));
      t.true(process.resourceUsage().maxRSS < 1024 * MOST_MEGABYTES);
    },
  );
}

test.serial("a small gzip file of one endless line is refused", async (t) => {
  await t.throwsAsync(measured(gzipSync(Buffer.alloc(2 ** 25, "1"))), {
    code: "input",
    message: /over a million characters/,
  });
});
