// Molecular dynamics of the benchmarks' Lennard-Jones fluid, with `pair_style table`.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { requireProgram, scratchFolder, timeCommand } from "./commands.js";
import { DENSITY, TEMPERATURE } from "./fluids.js";

export const TABLE_STYLE = "pair_style table linear 2000";
export const DYNAMICS = `
neighbor 0.5 bin
neigh_modify every 1 delay 0 check yes
timestep 0.005
fix thermostat all nvt temp ${TEMPERATURE} ${TEMPERATURE} 0.5
`;

/** Melts a lattice of 4 n³ particles. Returns a folder with `fluid.data` and the potential's `lj.table`. */
export function prepareFluid(particles, cutoff) {
  requireProgram("lmp", "lammps");
  const folder = scratchFolder();
  const cells = Math.round(Math.cbrt(particles / 4));
  runLammps(
    folder,
    `lattice fcc ${DENSITY}
    region box block 0 ${cells} 0 ${cells} 0 ${cells}
    create_box 1 box
    create_atoms 1 box
    mass 1 1
    velocity all create ${3 * TEMPERATURE} 1
    pair_style lj/cut ${cutoff}
    pair_modify shift yes
    pair_coeff 1 1 1 1
    pair_write 1 1 2000 rsq 0.6 ${cutoff} lj.table LJ
    ${DYNAMICS}
    run 800
    write_data fluid.data nocoeff`,
  );
  return folder;
}

export function runLammps(folder, script) {
  writeFileSync(join(folder, "in.lammps"), `${script}\n`);
  return timeCommand(["lmp", "-in", "in.lammps", "-log", "none", "-nocite"], folder);
}

/** The CPU seconds of the loop alone, without start-up. */
export function timeSteps(folder, steps, measurements = "") {
  const { stdout: log } = runLammps(
    folder,
    `read_data fluid.data
    ${TABLE_STYLE}
    pair_coeff 1 1 lj.table LJ
    ${DYNAMICS}
    ${measurements}
    run ${steps}`,
  );
  return (Number(/Loop time of (\S+)/.exec(log)[1]) * Number(/(\S+)% CPU use/.exec(log)[1])) / 100;
}

/** Returns a function that gives the CPU seconds of one particle step. */
export function stepTimer(folder, particles, particleSteps = 1.5e6) {
  const steps = Math.ceil(particleSteps / particles);
  return () => timeSteps(folder, steps) / (steps * particles);
}
