// Inverts the three-bead hexane of VOTCA's tutorial from its tables, runs the export in LAMMPS, and
// compares LAMMPS's distributions with those tables.
// usage: npm run validate -- hexane FOLDER
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { mean, sum } from "d3-array";
import { iozi, printTable, readRows, run, through } from "./runs.js";

const [folder] = process.argv.slice(2);
const WORK = join("runs", "hexane");
const PAIRS = ["A-A", "A-B", "B-B"];
const BONDED = { "bond.A-B": "bond", "angle.A-B-A": "angle" };
const STEPS = 200_000;
const targetOf = (name) => resolve(folder, `${BONDED[name] ?? name}.dist.tgt`);
const targets = (names) => Object.fromEntries(names.map((name) => [name, targetOf(name)]));

mkdirSync(WORK, { recursive: true });
const [job, out, measured] = ["job.json", "run", "measured"].map((name) => join(WORK, name));
writeFileSync(
  job,
  JSON.stringify({
    topology: resolve(folder, "topol.top"),
    box: 6.04233,
    "length-unit": "nm",
    temperature: 300,
    "energy-unit": "kJ/mol",
    g: targets(PAIRS),
    distributions: targets(Object.keys(BONDED)),
  }),
);
const { verdict, moves } = run(["invert", job], out);
console.log(verdict, `${moves} moves.`);

if (!existsSync(measured)) {
  iozi(["export", out, "--format", "lammps", "--out", join(WORK, "u.table")]);
  const script = readFileSync(join(WORK, "u.run.in"), "utf8").replace(/^run \d+/m, `run ${STEPS}`);
  execFileSync("lmp", ["-screen", "none", "-log", "none"], { input: script });
  const topology = ["--topology", join(WORK, "u.start.data"), "--bonded"];
  iozi(["measure", join(WORK, "u.run.dump"), ...topology, "--first", "100", "--out", measured]);
}

/** VOTCA's angles are in radians, and LAMMPS numbers the types. */
const COMPARED = [
  ...PAIRS.map((name, i) => ({ name, file: `g.${["1-1", "1-2", "2-2"][i]}.dat`, scale: 1 })),
  { name: "bond.A-B", file: "bond.1.dist.dat", scale: 1 },
  { name: "angle.A-B-A", file: "angle.1.dist.dat", scale: 180 / Math.PI },
];
const rows = COMPARED.map(({ name, file, scale }) => {
  const own = readRows(join(measured, file));
  const pairs = readRows(targetOf(name))
    .map(([x, y]) => [x * scale, y / scale])
    .filter(([x]) => x >= own[0][0] && x <= own.at(-1)[0])
    .map(([x, y]) => [y, through(own)(x)])
    .filter(([theirs, ours]) => theirs + ours > 0);
  const overlap = sum(pairs, (both) => Math.min(...both)) / sum(pairs, ([theirs]) => theirs);
  const rms = Math.sqrt(mean(pairs, ([theirs, ours]) => (theirs - ours) ** 2));
  return BONDED[name] ? [name, "", `${(100 * overlap).toFixed(1)}%`] : [name, rms.toFixed(4), ""];
});
printTable(["Distribution", "Rms difference of g", "Overlap"], rows);
