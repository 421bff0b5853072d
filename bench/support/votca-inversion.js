// VOTCA's inverse Monte Carlo from its own HNC guess, with LAMMPS as its engine. Its HNC Gauss-Newton
// is not an option: csg_inverse 2022.1 stops with "lammps does not support method iie yet!".
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { requireProgram, timeCommand } from "./commands.js";
import { DENSITY, TEMPERATURE } from "./fluids.js";
import { DYNAMICS, prepareFluid, TABLE_STYLE } from "./lammps.js";
import { readRows } from "./tables.js";

const PARTICLES = 256;
const CUTOFF = 2.5;
/** VOTCA reads LAMMPS's lengths as Å and works in nm. */
const SIGMA = 0.1;
const BIN = 0.02;
/** Inverse Monte Carlo needs pairs in every bin that it fits. */
const FIRST_BIN = 0.9;
const EQUILIBRATION = 2000;
const FRAME_GAP = 20;

const nm = (r) => (SIGMA * r).toFixed(4);

/** VOTCA's bins are centred on multiples of their width, so each is exactly two of the target's. */
function rebinned(rows) {
  const volume = (r) => r * r + (BIN / 2) ** 2 / 12;
  const lines = ["0 0 i"];
  for (let i = 1; i + 1 < rows.length; i += 2) {
    const [[r0, g0], [r1, g1]] = [rows[i], rows[i + 1]];
    const g = (g0 * volume(r0) + g1 * volume(r1)) / (volume(r0) + volume(r1));
    lines.push(`${nm((r0 + r1) / 2)} ${g} i`);
  }
  return lines;
}

const SETTINGS = `<cg>
  <non-bonded>
    <name>A-A</name> <type1>A</type1> <type2>A</type2>
    <min>${nm(FIRST_BIN)}</min> <max>${nm(CUTOFF)}</max> <step>${nm(BIN)}</step>
    <inverse>
      <target>A-A.dist.tgt</target> <imc> <group>A-A</group> </imc>
      <lammps>
        <table>A-A.table</table> <scale>${1 / SIGMA}</scale>
        <table_begin>${nm(0.7)}</table_begin> <table_end>${nm(CUTOFF)}</table_end>
        <table_bins>${nm(0.002)}</table_bins>
      </lammps>
    </inverse>
  </non-bonded>
  <inverse>
    <kBT>${TEMPERATURE}</kBT> <program>lammps</program> <method>imc</method>
    <lammps> <script>in.lammps</script> <topol>topology.xml</topol> <traj>frames.dump</traj> </lammps>
    <initial_configuration>nowhere</initial_configuration>
    <filelist>in.lammps topology.xml fluid.data</filelist> <cleanlist>frames.dump</cleanlist>
    <simulation> <tasks>1</tasks> </simulation>
    <iterations_max>100</iterations_max>
  </inverse>
</cg>
`;

const TOPOLOGY = `<topology><molecules>
  <molecule name="A" nmols="${PARTICLES}" nbeads="1"><bead name="A" type="A" mass="1" q="0"/></molecule>
</molecules></topology>
`;

const script = (frames) => `read_data fluid.data
${TABLE_STYLE}
pair_coeff 1 1 A-A.table VOTCA
${DYNAMICS}
run ${EQUILIBRATION}
dump frames all custom ${FRAME_GAP} frames.dump id type x y z
run ${frames * FRAME_GAP}
`;

/** Returns the CPU seconds that it took. */
function writeGuess(folder) {
  const flags = `--closure hnc --g-tgt A-A.dist.tgt --U-out guess.pot --kBT ${TEMPERATURE} --densities ${DENSITY / SIGMA ** 3} --cut-off ${nm(CUTOFF)} --n-intra 1`;
  const { cpu } = timeCommand(
    `csg_call dist invert_iie potential_guess ${flags}`.split(" "),
    folder,
  );
  const rows = readRows(join(folder, "guess.pot")).filter(
    ([r]) => r > SIGMA * (FIRST_BIN - BIN / 2),
  );
  writeFileSync(join(folder, "A-A.pot.in"), rows.map(([r, u]) => `${r} ${u} i\n`).join(""));
  return cpu;
}

/** Yields the CPU seconds so far and rows of r and u/kT, after each iteration of this many frames. */
export function* votcaIterations(target, frames) {
  requireProgram("csg_inverse", "votca");
  const folder = prepareFluid(PARTICLES, CUTOFF);
  writeFileSync(join(folder, "A-A.dist.tgt"), `${rebinned(target).join("\n")}\n`);
  writeFileSync(join(folder, "settings.xml"), SETTINGS);
  writeFileSync(join(folder, "topology.xml"), TOPOLOGY);
  writeFileSync(join(folder, "in.lammps"), script(frames));
  for (let step = 1, seconds = writeGuess(folder); ; step++) {
    seconds += timeCommand(
      ["csg_inverse", "--options", "settings.xml", "--do-iterations", 1],
      folder,
    ).cpu;
    const rows = readRows(join(folder, `step_${String(step).padStart(3, "0")}`, "A-A.pot.new"));
    yield { step, seconds, potential: rows.map(([r, u]) => [r / SIGMA, u / TEMPERATURE]) };
  }
}
