// Inverts targets that LAMMPS made from known potentials. Each folder of FOLDER holds case.json,
// u_true.dat, and either g.dat with S.dat or rdf.lammps.
// usage: npm run validate -- targets FOLDER NAME,NAME,... [--sized] [FLAGS OF INVERT...]
// --sized passes each target's number of particles.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { flags, printTable, readRows, run, score, through } from "./runs.js";

const [folder, names, ...rest] = process.argv.slice(2);
if (names === undefined) {
  console.error(
    "usage: npm run validate -- targets FOLDER NAME,NAME,... [--sized] [FLAGS OF INVERT...]",
  );
  process.exit(2);
}
const scratch = mkdtempSync(join(tmpdir(), "iozi-targets-"));

const rows = names.split(",").flatMap((name) => {
  const file = (base) => join(folder, name, base);
  const {
    density,
    cutoff,
    particles,
    dimension = 3,
    pairs,
    scoreFrom,
  } = JSON.parse(readFileSync(file("case.json"), "utf8"));
  const isMixture = typeof density === "object";
  const options = {
    ...(existsSync(file("g.dat"))
      ? { g: file("g.dat"), s: file("S.dat") }
      : { g: file("rdf.lammps") }),
    ...(isMixture
      ? { density: Object.entries(density).map((entry) => entry.join("=")), pairs: pairs.join(",") }
      : { density }),
    ...(rest.includes("--sized") && { "target-particles": particles }),
    cutoff,
    dimension,
  };
  const out = join(scratch, name);
  const start = performance.now();
  const result = run(
    ["invert", ...flags(options), ...rest.filter((word) => word !== "--sized")],
    out,
  );
  const seconds = (performance.now() - start) / 1000;
  const warnings = result.diagnostics.filter(({ warning }) => warning).map(({ code }) => code);
  return (isMixture ? pairs.map((pair) => [`.${pair}`, scoreFrom[pair]]) : [["", scoreFrom]]).map(
    ([suffix, from]) => {
      const truth = readRows(file(`u_true${suffix}.dat`));
      const { error, sigma } = score(
        join(out, `potential${suffix}.dat`),
        through(truth),
        (r) => r >= from && r <= truth.at(-1)[0],
      );
      return [
        name + suffix,
        error.toFixed(3),
        sigma.toFixed(3),
        result.iterations,
        (result.moves / 1e6).toFixed(0),
        seconds.toFixed(0),
        warnings.join(" "),
      ];
    },
  );
});
rmSync(scratch, { recursive: true });
printTable(
  ["Target", "Error", "Largest σ", "Iterations", "Million moves", "Seconds", "Warnings"],
  rows,
);
