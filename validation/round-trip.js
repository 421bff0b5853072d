// Inverts two of VOTCA's tutorial targets, exports the potentials, runs them in LAMMPS, and compares
// LAMMPS's g(r) with the targets. See docs/reference/export.md.
// --keep saves the work in DIR, and goes on with any inversion that is already there.
// usage: node validation/round-trip.js TABLES [water] [binary] [--keep DIR]
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { pairName, pairsOf } from "../dist/shared/pairs.js";

/** Lengths in nm, as in the targets. `density` and `particles` are those of each species. */
const CASES = {
  water: {
    species: ["A"],
    files: ["spce-water.dist.tgt"],
    density: 33.283,
    particles: 2180,
    cutoff: 0.9,
    kelvin: 300,
    mass: 18.015,
    femtoseconds: 2,
    steps: 20_000,
    frameGap: 20,
    limit: 0.03,
  },
  binary: {
    species: ["LJ1", "LJ2"],
    files: ["LJ1-LJ1.dist.tgt", "LJ1-LJ2.dist.tgt", "LJ2-LJ2.dist.tgt"],
    density: 12.535,
    particles: 1000,
    cutoff: 0.85,
    kelvin: 85,
    mass: 39.948,
    femtoseconds: 10,
    steps: 32_000,
    frameGap: 8,
    limit: 0.05,
  },
};

/** g is compared from r = 0 to here, past both cutoffs, in nm. */
const REACH = 1;
const ANGSTROMS = 10;

function run(cwd, command, words) {
  const { status, stdout, stderr, error } = spawnSync(command, words, { cwd, encoding: "utf8" });
  if (status !== 0) throw new Error(`${words.join(" ")} failed:\n${error ?? stdout + stderr}`);
  return stdout;
}

const iozi = (cwd, ...words) =>
  run(cwd, process.execPath, [join(import.meta.dirname, "../dist/cli/main.js"), ...words]);

function rowsOf(path) {
  const lines = readFileSync(path, "utf8").split("\n");
  return lines
    .filter((line) => /^\s*\d/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number));
}

function invert(dir, { species, density, particles, cutoff }, paths) {
  const targets =
    species.length === 1
      ? ["--g", paths[0], "--density", density]
      : [
          ...pairsOf(species.length).flatMap((pair, i) => [
            "--g",
            `${pairName(species, pair)}=${paths[i]}`,
          ]),
          ...species.flatMap((name) => ["--density", `${name}=${density}`]),
        ];
  const size = ["--target-particles", particles * species.length, "--cutoff", cutoff];
  if (existsSync(join(dir, "run"))) iozi(dir, "resume", "run");
  else iozi(dir, "invert", ...[...targets, ...size].map(String), "--out", "run");
  return JSON.parse(readFileSync(join(dir, "run/result.json"), "utf8"));
}

/** The targets' bins are centred on multiples of `width`: two of LAMMPS's bins make one. */
function lammpsInput(
  { species, density, particles, kelvin, mass, femtoseconds, steps, frameGap },
  pairLines,
  width,
) {
  const side = ANGSTROMS * Math.cbrt(particles / density);
  const halves = 2 * Math.round(REACH / width) + 1;
  const range = (ANGSTROMS * halves * width) / 2;
  const types = pairsOf(species.length).map(({ a, b }) => `${a + 1} ${b + 1}`);
  return `units real
region box block 0 ${side} 0 ${side} 0 ${side}
create_box ${species.length} box
${species.map((_, i) => `create_atoms ${i + 1} random ${particles} ${i + 1} box`).join("\n")}
mass * ${mass}
${pairLines}
neighbor 1.5 bin
neigh_modify every 1 delay 0
comm_modify cutoff ${range + 1.6}
minimize 0 0 100 1000
velocity all create ${kelvin} 1 mom yes
timestep ${femtoseconds}
fix move all nvt temp ${kelvin} ${kelvin} ${100 * femtoseconds}
run ${steps / 10}
reset_timestep 0
compute g all rdf ${halves} ${types.join(" ")} cutoff ${range}
fix mean all ave/time ${frameGap} ${steps / frameGap} ${steps} c_g[*] file rdf.lammps mode vector
run ${steps}
`;
}

/** LAMMPS's g on the target's bins, divided by N² as the target is. */
function largestMiss(target, halves, column, width, likeFactor) {
  const shell = (k) => (k + 1) ** 3 - k ** 3;
  const misses = target
    .filter(([r]) => r > 0 && r <= REACH)
    .map(([r, g]) => {
      const k = 2 * Math.round(r / width);
      const pairs = halves[k - 1][column] * shell(k - 1) + halves[k][column] * shell(k);
      return { r, miss: Math.abs((likeFactor * pairs) / (shell(k - 1) + shell(k)) - g) };
    });
  return misses.reduce((worst, row) => (row.miss <= worst.miss ? worst : row));
}

function roundTrip(name, tables, dir) {
  const fluid = CASES[name];
  const paths = fluid.files.map((file) => resolve(tables, file));
  mkdirSync(dir, { recursive: true });
  const { verdict } = invert(dir, fluid, paths);
  console.log(`${name}: ${verdict}`);
  const units = [
    "--temperature",
    fluid.kelvin,
    "--energy-unit",
    "kcal/mol",
    "--length-scale",
    ANGSTROMS,
  ];
  const pairLines = iozi(
    dir,
    "export",
    "run",
    "--format",
    "lammps",
    "--out",
    "u.table",
    ...units.map(String),
  );
  const targets = paths.map(rowsOf);
  const width = Number((targets[0][1][0] - targets[0][0][0]).toPrecision(6));
  writeFileSync(join(dir, "in.lammps"), lammpsInput(fluid, pairLines, width));
  const warnings = run(dir, "lmp", ["-in", "in.lammps"]).match(/^WARNING.*/gm) ?? [];
  console.log(`${name}: ${warnings.length} warnings from LAMMPS`, ...warnings);
  const halves = rowsOf(join(dir, "rdf.lammps")).filter((row) => row.length > 2);
  const within = pairsOf(fluid.species.length).map((pair, i) => {
    const likeFactor = pair.a === pair.b ? 1 - 1 / fluid.particles : 1;
    const { r, miss } = largestMiss(targets[i], halves, 2 + 2 * i, width, likeFactor);
    const label = `${name} ${pairName(fluid.species, pair)}`;
    console.log(
      `${label}: g is within ${miss.toFixed(4)} (at r = ${r}); the limit is ${fluid.limit}`,
    );
    return miss <= fluid.limit;
  });
  return warnings.length === 0 && within.every(Boolean);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { keep: { type: "string" } },
});
const [tables, ...asked] = positionals;
if (!existsSync(tables ?? "") || asked.some((name) => !Object.hasOwn(CASES, name))) {
  console.error("usage: node validation/round-trip.js TABLES [water] [binary] [--keep DIR]");
  console.error(
    `TABLES is a folder with ${Object.values(CASES)
      .flatMap(({ files }) => files)
      .join(", ")}.`,
  );
  process.exit(2);
}
const work = values.keep ?? mkdtempSync(join(tmpdir(), "iozi-round-trip-"));
try {
  for (const name of asked.length > 0 ? asked : Object.keys(CASES)) {
    if (!roundTrip(name, tables, join(work, name))) process.exitCode = 1;
  }
} finally {
  if (values.keep === undefined) rmSync(work, { recursive: true });
}
