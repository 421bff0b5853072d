// VOTCA's best method for a simple fluid, HNC Gauss-Newton, with LAMMPS as its engine.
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
const EQUILIBRATION = 2000;
const FRAME_GAP = 20;

/** VOTCA's bins are centred on multiples of their width, so each is exactly two of the target's. */
function rebinned(rows) {
  const volume = (r) => r * r + (BIN / 2) ** 2 / 12;
  const lines = ["0 0 i"];
  for (let i = 1; i + 1 < rows.length; i += 2) {
    const [[r0, g0], [r1, g1]] = [rows[i], rows[i + 1]];
    const g = (g0 * volume(r0) + g1 * volume(r1)) / (volume(r0) + volume(r1));
    lines.push(`${((SIGMA * (r0 + r1)) / 2).toFixed(4)} ${g} i`);
  }
  return lines;
}

const settings = (range) => `<cg>
  <non-bonded>
    <name>A-A</name> <type1>A</type1> <type2>A</type2>
    <min>0</min> <max>${range}</max> <step>${SIGMA * BIN}</step>
    <inverse>
      <target>A-A.dist.tgt</target>
      <lammps>
        <table>A-A.table</table> <scale>${1 / SIGMA}</scale>
        <table_begin>${0.7 * SIGMA}</table_begin> <table_end>${CUTOFF * SIGMA}</table_end>
        <table_bins>${0.002 * SIGMA}</table_bins>
      </lammps>
    </inverse>
  </non-bonded>
  <inverse>
    <kBT>${TEMPERATURE}</kBT> <program>lammps</program> <method>iie</method>
    <lammps> <script>in.lammps</script> <topol>topology.xml</topol> <traj>frames.dump</traj> </lammps>
    <iie>
      <method>gauss-newton</method> <closure>hnc</closure>
      <initial_guess> <method>ie</method> <closure>hnc</closure> </initial_guess>
      <cut_off>${CUTOFF * SIGMA}</cut_off> <densities>${DENSITY / SIGMA ** 3}</densities>
      <n_intra>1</n_intra>
    </iie>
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

/** Yields the CPU seconds so far and rows of r and u/kT, after each iteration of this many frames. */
export function* votcaIterations(target, frames) {
  requireProgram("csg_inverse", "votca");
  const folder = prepareFluid(PARTICLES, CUTOFF);
  const lines = rebinned(target);
  writeFileSync(join(folder, "A-A.dist.tgt"), `${lines.join("\n")}\n`);
  writeFileSync(join(folder, "settings.xml"), settings(lines.at(-1).split(" ")[0]));
  writeFileSync(join(folder, "topology.xml"), TOPOLOGY);
  writeFileSync(join(folder, "in.lammps"), script(frames));
  for (let step = 1, seconds = 0; ; step++) {
    seconds += timeCommand(
      ["csg_inverse", "--options", "settings.xml", "--do-iterations", 1],
      folder,
    ).cpu;
    const rows = readRows(join(folder, `step_${String(step).padStart(3, "0")}`, "A-A.pot.new"));
    yield { step, seconds, potential: rows.map(([r, u]) => [r / SIGMA, u / TEMPERATURE]) };
  }
}
