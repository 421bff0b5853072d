// A whole `iozi simulate` against the bare loop of LAMMPS: in speed, and in time to one error in g.
// An argument, 256 or 4000, chooses one size.
import { join } from "node:path";
import { timeIozi } from "./support/commands.js";
import { FLUID_FLAGS } from "./support/fluids.js";
import { prepareFluid, stepTimer, timeSteps } from "./support/lammps.js";
import { mean, printRow, readRows } from "./support/tables.js";

const RUNS = [
  { particles: 256, systems: 32, sweeps: 5000, steps: 48_000 },
  { particles: 4000, systems: 8, sweeps: 2000, steps: 4800 },
];
const BLOCKS = 12;
/** Steps between two of LAMMPS's frames: more often would add cost and hardly any information. */
const FRAME_GAP = 10;
/** Bins of 0.01 sigma, from the foot of the first peak to the cutoff. */
const BINS = 250;
const isCompared = (r) => r > 0.9 && r < FLUID_FLAGS.cutoff;

/** The mean squared standard error of g times the seconds that it took: a constant of each method. */
function lammpsCostOfG(folder, steps) {
  const block = steps / BLOCKS;
  const seconds = timeSteps(
    folder,
    steps,
    `compute g all rdf ${BINS}
    fix g all ave/time ${FRAME_GAP} ${block / FRAME_GAP} ${block} c_g[*] file rdf.lammps mode vector`,
  );
  const rows = readRows(join(folder, "rdf.lammps")).filter(
    (row) => row.length > 2 && isCompared(row[1]),
  );
  const variances = [...new Set(rows.map(([bin]) => bin))].map((bin) => {
    const values = rows.filter((row) => row[0] === bin).map((row) => row[2]);
    return mean(values.map((g) => (g - mean(values)) ** 2)) / (values.length - 1);
  });
  return seconds * mean(variances);
}

function ioziCostOfG({ cpu, out }) {
  const rows = readRows(join(out, "g.dat")).filter(([r]) => isCompared(r));
  return cpu * mean(rows.map(([, , error]) => error ** 2));
}

const chosen = RUNS.filter(({ particles }) => particles === Number(process.argv[2] ?? particles));
const columns = chosen.map(({ steps, ...size }) => {
  const folder = prepareFluid(size.particles, FLUID_FLAGS.cutoff);
  // LAMMPS runs before and after iozi, so that a change in the machine's load meets both.
  const timer = stepTimer(folder, size.particles, 6e6);
  const before = timer();
  const run = timeIozi("simulate", { ...FLUID_FLAGS, ...size });
  const step = mean([before, timer()]);
  const move = run.cpu / run.result.moves;
  const [ours, theirs] = [ioziCostOfG(run), lammpsCostOfG(folder, steps)].map(
    (cost) => cost / 0.003 ** 2,
  );
  return [
    size.particles,
    run.cpu,
    1e-6 / move,
    1e-6 / step,
    step / move,
    ours,
    theirs,
    theirs / ours,
  ];
});

console.log("Lennard-Jones, density 0.8, cut at 2.5 sigma, on one core.");
[
  "N",
  "iozi simulate, seconds",
  "iozi, million moves/s",
  "LAMMPS, million particle steps/s",
  "ratio",
  "iozi, seconds to g ± 0.003",
  "LAMMPS, seconds to g ± 0.003",
  "ratio",
].forEach((label, row) => printRow(label, ...columns.map((column) => column[row])));
