// The time to a potential within 0.025 kT from examples/lj-1.5, for iozi and for VOTCA. It takes
// minutes. Arguments: the most iterations for VOTCA (0 times iozi alone), and the number of seeds.
import { join } from "node:path";
import { ROOT, timeIozi } from "./support/commands.js";
import { mean, median, printRow, readRows } from "./support/tables.js";
import { votcaIterations } from "./support/votca-inversion.js";

const GOAL = 0.025;
/** One bin past the first peak of g. */
const SCORE_FROM = 1.075;
const mostIterations = Number(process.argv[2] ?? 10);
const seeds = Array.from({ length: Number(process.argv[3] ?? 3) }, (_, i) => i + 1);

const example = (file) => join(ROOT, "examples", "lj-1.5", file);
/** VOTCA takes g alone. What iozi is given decides its default method. */
const TARGETS = {
  g: { g: example("g.dat") },
  "g and S": { g: example("g.dat"), s: example("S.dat") },
};
const lennardJones = (r) => (4 / 1.5) * (r ** -12 - r ** -6);

function largestError(potential) {
  const rows = potential.filter(([r]) => r >= SCORE_FROM && r <= 2.5);
  return Math.max(...rows.map(([r, u]) => Math.abs(u - lennardJones(r) + lennardJones(2.5))));
}

function runIozi(targets, seed) {
  const { cpu, out } = timeIozi("invert", {
    ...targets,
    density: 0.8,
    cutoff: 2.5,
    "target-particles": 256,
    tolerance: 0.015,
    seed,
  });
  return { seconds: cpu, error: largestError(readRows(join(out, "potential.dat"))) };
}

/** A run that misses the goal counts only the time that it was given, which favours VOTCA. */
function votcaSeconds(seed, between) {
  const iterations = votcaIterations(readRows(example("g.dat")), seed);
  for (const { iteration, seconds, potential } of iterations) {
    const error = largestError(potential);
    printRow(`VOTCA, seed ${seed}, iteration ${iteration}`, seconds, error);
    if (error <= GOAL) return seconds;
    if (iteration >= mostIterations) {
      console.log("VOTCA was stopped short of the goal.");
      return seconds;
    }
    between();
  }
}

/** A machine's speed drifts, so iozi is timed again and again between VOTCA's iterations. */
function race(seed) {
  const runs = Object.values(TARGETS).map(() => []);
  const repeat = () =>
    Object.values(TARGETS).forEach((targets, i) => runs[i].push(runIozi(targets, seed)));
  repeat();
  const theirs = mostIterations > 0 ? votcaSeconds(seed, repeat) : NaN;
  const ours = Object.keys(TARGETS).map((label, i) => {
    const seconds = mean(runs[i].map((run) => run.seconds));
    printRow(`iozi, ${label}, seed ${seed}`, seconds, runs[i][0].error);
    // A run that misses the goal has taken for ever.
    return runs[i][0].error <= GOAL ? seconds : Infinity;
  });
  return { ours, theirs };
}

printRow("", "CPU seconds", "error, kT");
const races = seeds.map(race);
const theirs = median(races.map((each) => each.theirs));
printRow("Medians", "CPU seconds", "ratio");
printRow("VOTCA", theirs);
Object.keys(TARGETS).forEach((label, i) => {
  const seconds = median(races.map(({ ours }) => ours[i]));
  printRow(`iozi, ${label}`, seconds, theirs / seconds);
});
