// VOTCA's HNC Gauss-Newton method with LAMMPS as its engine. csg_inverse 2022.1 has no hook for this
// pair, so the loop is here. The guess and every update come from VOTCA's own script, iie.py.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { requireProgram, timeCommand } from "./commands.js";
import { DENSITY, TEMPERATURE } from "./fluids.js";
import { DYNAMICS, prepareFluid, runLammps, TABLE_STYLE } from "./lammps.js";
import { readRows } from "./tables.js";

const PARTICLES = 256;
const CUTOFF = 2.5;
/** Of the target, which reaches half the box. */
const TARGET_BIN = 0.01;
const TABLE_START = 0.7;
/** Where the target is below this, VOTCA's potential is noise and then flat: a wall replaces it. */
const LEAST_G = 1e-3;
const EQUILIBRATION = 1000;
const FRAME_GAP = 20;
/** Early iterations need only a rough g. */
const framesOf = (iteration) => Math.round(500 * 1.4 ** (iteration - 1));

const SYSTEM = `--closure hnc --g-tgt target.dist --kBT ${TEMPERATURE} --densities ${DENSITY} --cut-off ${CUTOFF} --n-intra 1`;
const GUESS = `potential_guess ${SYSTEM} --U-out guess.pot`;
/** The default for the core, `power`, overflows single precision on this target. */
const UPDATE = `gauss-newton ${SYSTEM} --g-cur current.dist --U-cur current.pot --U-out update.pot --extrap-near-core constant --fix-near-cut-off full-deriv`;
const STATISTICS = "--top topology.xml --trj frames.dump --options settings.xml --nt 1";
const SPLINE = `--in outer.pot --out fine.pot --derivative fine.slope --type cubic --grid ${TABLE_START}:0.002:${CUTOFF}`;

function writeTable(path, rows) {
  writeFileSync(path, rows.map(([r, value]) => `${r.toFixed(3)} ${value} i\n`).join(""));
}

/** VOTCA's bins are centred on multiples of their width, so each is exactly two of the target's. */
function rebinned(rows) {
  const volume = (r) => r * r + TARGET_BIN ** 2 / 12;
  const wide = [[0, 0]];
  for (let i = 1; i + 1 < rows.length; i += 2) {
    const [[r0, g0], [r1, g1]] = [rows[i], rows[i + 1]];
    wide.push([(r0 + r1) / 2, (g0 * volume(r0) + g1 * volume(r1)) / (volume(r0) + volume(r1))]);
  }
  return wide;
}

function withWall(potential, target) {
  const edge = target.findIndex(([, g]) => g > LEAST_G);
  const [r0, u0] = potential[edge];
  return potential.map(([r, u], i) => [r, i < edge ? u0 * (r0 / Math.max(r, 0.5)) ** 12 : u]);
}

/** Returns the CPU seconds of VOTCA's spline. */
function writeLammpsTable(folder, potential) {
  const outer = potential.filter(([r]) => r > TABLE_START - TARGET_BIN && r < CUTOFF + TARGET_BIN);
  writeTable(join(folder, "outer.pot"), outer);
  const { cpu } = timeCommand(["csg_resample", ...SPLINE.split(" ")], folder);
  const slopes = readRows(join(folder, "fine.slope"));
  const lines = readRows(join(folder, "fine.pot")).map(
    ([r, u], i) => `${i + 1} ${r} ${u} ${-slopes[i][1]}\n`,
  );
  writeFileSync(join(folder, "current.table"), `VOTCA\nN ${lines.length}\n\n${lines.join("")}`);
  return cpu;
}

/** csg_stat takes a dump to be in Å, and works in nm. */
function writeSettings(folder, range) {
  writeFileSync(
    join(folder, "topology.xml"),
    `<topology><molecules><molecule name="A" nmols="${PARTICLES}" nbeads="1">
    <bead name="A" type="A" mass="1" q="0"/></molecule></molecules></topology>`,
  );
  writeFileSync(
    join(folder, "settings.xml"),
    `<cg><nbsearch>simple</nbsearch><non-bonded><name>A-A</name><type1>A</type1><type2>A</type2>
    <min>0</min><max>${range / 10}</max><step>${(2 * TARGET_BIN) / 10}</step></non-bonded></cg>`,
  );
}

/** Continues the fluid under the current table and writes its g. Returns the CPU seconds. */
function sample(folder, frames, seed) {
  const dynamics = runLammps(
    folder,
    `read_data fluid.data
    ${TABLE_STYLE}
    pair_coeff 1 1 current.table VOTCA ${CUTOFF}
    ${DYNAMICS}
    velocity all create ${TEMPERATURE} ${seed}
    run ${EQUILIBRATION}
    reset_timestep 0
    dump frames all custom ${FRAME_GAP} frames.dump id type x y z
    run ${frames * FRAME_GAP}
    write_data fluid.data nocoeff`,
  );
  const statistics = timeCommand(["csg_stat", ...STATISTICS.split(" ")], folder);
  const g = readRows(join(folder, "A-A.dist.new")).map(([r, value]) => [10 * r, value]);
  // A stray pair within the empty core makes VOTCA's equations singular.
  const core = g.findLastIndex(([, value]) => value === 0);
  writeTable(
    join(folder, "current.dist"),
    g.map(([r, value], i) => [r, i < core ? 0 : value]),
  );
  return dynamics.cpu + statistics.cpu;
}

/** After each iteration, yields the CPU seconds of VOTCA and LAMMPS so far, and rows of r and u/kT. */
export function* votcaIterations(targetRows, seed) {
  requireProgram("csg_call", "votca");
  const folder = prepareFluid(PARTICLES, CUTOFF);
  const script = timeCommand(["csg_call", "--show", "update", "iie_pot"], folder).stdout.trim();
  const solve = (words) => timeCommand([script, ...words.split(" ")], folder).cpu;
  const target = rebinned(targetRows);
  writeTable(join(folder, "target.dist"), target);
  writeSettings(folder, target.at(-1)[0]);
  let seconds = solve(GUESS);
  let potential = withWall(readRows(join(folder, "guess.pot")), target);
  for (let iteration = 1; ; iteration++) {
    writeTable(join(folder, "current.pot"), potential);
    seconds += writeLammpsTable(folder, potential);
    seconds += sample(folder, framesOf(iteration), seed);
    seconds += solve(UPDATE);
    const update = readRows(join(folder, "update.pot"));
    const sum = potential.map(([r, u], i) => [r, u + update[i][1]]);
    potential = withWall(sum, target);
    yield { iteration, seconds, potential: sum.map(([r, u]) => [r, u / TEMPERATURE]) };
  }
}
