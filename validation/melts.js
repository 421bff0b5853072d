// Liquids of molecules that LAMMPS simulated with known potentials. The engine must give their
// distributions, and the inversion their potentials. Each folder holds system.data, frames.dump, and
// tables such as u_true.1-2.dat and angle_true.1.dat.
// usage: npm run validate -- melts FOLDER...
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { least, mean, sum } from "d3-array";
import { flags, iozi, printTable, readRows, run, score, through } from "./runs.js";

const CUTOFF = 2.5;
/** In kT above the minimum: where a bonded potential is scored. */
const WELL = 2;
/** The first peak of g lies this much inside the well of a pair. */
const PEAK = 0.95;

/** A table, by its name for one of several pairs. */
function tableIn(folder, stem, name) {
  const own = join(folder, `${stem}.${name}.dat`);
  return existsSync(own) ? own : join(folder, `${stem}.dat`);
}

function termsOf(folder) {
  return readdirSync(folder).flatMap((file) => {
    const [, kind, type] = /^(\w+)_true\.(.+)\.dat$/.exec(file) ?? [];
    if (!kind) return [];
    const [isPair, path] = [kind === "u", join(folder, file)];
    return { name: isPair ? type : `${kind}.${type}`, isPair, path, truth: readRows(path) };
  });
}

/** The rms difference of two distributions as a share of the first's peak, and in standard errors. */
function difference(theirs, ours) {
  const [value, error] = [1, 2].map((column) => through(ours.map((row) => [row[0], row[column]])));
  const peak = Math.max(...theirs.map(([, y]) => y));
  const rows = theirs.filter(([x, y]) => y > 0.05 * peak && x > ours[0][0] && x < ours.at(-1)[0]);
  const rms = (term) => Math.sqrt(mean(rows, (row) => term(row) ** 2));
  return [
    (rms(([x, y]) => value(x) - y) / peak).toFixed(4),
    rms(([x, y, sigma]) => (value(x) - y) / Math.hypot(sigma, error(x))).toFixed(2),
  ];
}

function scored({ name, isPair, truth }, out) {
  const [u, [bottom, lowest]] = [through(truth), least(truth, ([, y]) => y)];
  if (isPair) return score(tableIn(out, "potential", name), u, (r) => r >= PEAK * bottom);
  const path = join(out, `${name}.dat`);
  const counts = (x) => x >= truth[0][0] && x <= truth.at(-1)[0] && u(x) < lowest + WELL;
  const constant = mean(readRows(path), ([x, y]) => (counts(x) ? y - u(x) : undefined));
  return score(path, (x) => u(x) + constant, counts);
}

const rows = process.argv.slice(2).flatMap((folder) => {
  const [terms, topology] = [termsOf(folder), join(folder, "system.data")];
  const [measured, simulated, inverted] = ["measured", "simulated", "inverted"].map((step) =>
    join("runs", "melts", basename(folder), step),
  );
  const trajectory = [join(folder, "frames.dump"), "--topology", topology, "--bonded"];
  if (!existsSync(measured)) iozi(["measure", ...trajectory, "--out", measured]);
  const { particles, density } = JSON.parse(readFileSync(join(measured, "result.json"), "utf8"));
  const [[inner], [outer]] = readRows(tableIn(measured, "g", "1-1"));
  const fluid = {
    topology,
    potential: terms.map(({ name, path }) => `${name}=${path}`),
    density: typeof density === "number" ? density : sum(Object.values(density)),
    "bin-width": outer - inner,
  };
  run(["simulate", ...flags({ ...fluid, particles, cutoff: CUTOFF, systems: 16 })], simulated);

  const result = run(["invert", ...trajectory, "--cutoff", String(CUTOFF)], inverted);
  const warnings = result.diagnostics.flatMap(({ warning, code }) => (warning ? code : []));
  console.log(`${basename(folder)}: ${result.verdict} ${result.moves} moves. ${warnings}`);
  return terms.map((term) => {
    const distributions = [measured, simulated].map((dir) =>
      readRows(term.isPair ? tableIn(dir, "g", term.name) : join(dir, `${term.name}.dist.dat`)),
    );
    const { error, sigma, covered } = scored(term, inverted);
    const scores = [error.toFixed(3), sigma.toFixed(3), `${(100 * covered).toFixed(0)}%`];
    return [basename(folder), term.name, ...difference(...distributions), ...scores];
  });
});
printTable(
  ["Liquid", "Term", "Engine, rms", "In errors", "Largest error", "Largest σ", "Within two σ"],
  rows,
);
