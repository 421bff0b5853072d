// The time to a potential within 0.025 kT from examples/lj-1.5, for iozi and for VOTCA. It takes
// minutes. An argument limits VOTCA's iterations; 0 times iozi alone.
import { join } from "node:path";
import { ROOT, timeIozi } from "./support/commands.js";
import { median, printRow, readRows } from "./support/tables.js";
import { votcaIterations } from "./support/votca-inversion.js";

const GOAL = 0.025;
/** One bin past the first peak of g. */
const SCORE_FROM = 1.075;
/** Of each of VOTCA's iterations. */
const FRAMES = 5000;
const mostIterations = Number(process.argv[2] ?? 15);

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

function votcaSeconds() {
  for (const { step, seconds, potential } of votcaIterations(readRows(example("g.dat")), FRAMES)) {
    const error = largestError(potential);
    printRow(`VOTCA, iteration ${step}`, seconds, error);
    if (error <= GOAL || step === mostIterations) return { seconds, reached: error <= GOAL };
  }
}

printRow("", "CPU seconds", "error, kT");
const ours = median([1, 2, 3].map(ioziSeconds));
if (mostIterations > 0) {
  const { seconds, reached } = votcaSeconds();
  printRow(reached ? "ratio" : "ratio, at least (VOTCA missed)", seconds / ours);
}
