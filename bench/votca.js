// The time to a potential within 0.025 kT from examples/lj-1.5, for iozi and for VOTCA. It takes
// minutes. An argument limits VOTCA's iterations; 0 times iozi alone.
import { join } from "node:path";
import { ROOT, timeIozi } from "./support/commands.js";
import { median, printRow, readRows } from "./support/tables.js";
import { votcaIterations } from "./support/votca-inversion.js";

const GOAL = 0.025;
/** One bin past the first peak of g. */
const SCORE_FROM = 1.075;
const SEEDS = [1, 2, 3];
const mostIterations = Number(process.argv[2] ?? 10);

const example = (file) => join(ROOT, "examples", "lj-1.5", file);
const lennardJones = (r) => (4 / 1.5) * (r ** -12 - r ** -6);

function largestError(potential) {
  const rows = potential.filter(([r]) => r >= SCORE_FROM && r <= 2.5);
  return Math.max(...rows.map(([r, u]) => Math.abs(u - lennardJones(r) + lennardJones(2.5))));
}

/** A run that misses the goal has taken for ever. */
function ioziSeconds(seed) {
  const { cpu, out } = timeIozi("invert", {
    g: example("g.dat"),
    s: example("S.dat"),
    density: 0.8,
    cutoff: 2.5,
    "target-particles": 256,
    tolerance: 0.015,
    seed,
  });
  const error = largestError(readRows(join(out, "potential.dat")));
  printRow(`iozi, seed ${seed}`, cpu, error);
  return error <= GOAL ? cpu : Infinity;
}

/** A run that misses the goal counts only the time that it was given, which favours VOTCA. */
function votcaSeconds(seed) {
  for (const { iteration, seconds, potential } of votcaIterations(
    readRows(example("g.dat")),
    seed,
  )) {
    const error = largestError(potential);
    printRow(`VOTCA, seed ${seed}, iteration ${iteration}`, seconds, error);
    if (error <= GOAL) return seconds;
    if (iteration >= mostIterations) {
      console.log("VOTCA was stopped short of the goal.");
      return seconds;
    }
  }
}

printRow("", "CPU seconds", "error, kT");
const ours = median(SEEDS.map(ioziSeconds));
printRow("iozi, median", ours);
if (mostIterations > 0) {
  const theirs = median(SEEDS.map(votcaSeconds));
  printRow("VOTCA, median", theirs);
  printRow("ratio", theirs / ours);
}
