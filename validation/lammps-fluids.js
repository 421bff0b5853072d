// Lennard-Jones fluids whose trajectories LAMMPS makes, each with the potential that it ran.
import { execFileSync } from "node:child_process";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const CUTOFF = 2.5;

/** `scoreFrom` is just past the first peak of g; `limit` is the largest error allowed, in kT. */
export const FLUIDS = {
  lj: {
    dimension: 3,
    lattice: "fcc 0.8",
    cells: "0 5 0 5 0 5",
    temperature: 1.5,
    frames: 4000,
    limit: 0.04,
    pairs: [{ types: [1, 1], epsilon: 1, sigma: 1, scoreFrom: 1.075 }],
  },
  mixture: {
    dimension: 3,
    lattice: "fcc 0.75",
    cells: "0 5 0 5 0 5",
    temperature: 1.4,
    frames: 6000,
    limit: 0.05,
    pairs: [
      { types: [1, 1], epsilon: 1, sigma: 1, scoreFrom: 1.11 },
      { types: [1, 2], epsilon: 1.25, sigma: 0.95, scoreFrom: 1.05 },
      { types: [2, 2], epsilon: 0.6, sigma: 0.88, scoreFrom: 0.95 },
    ],
  },
  discs: {
    dimension: 2,
    lattice: "sq 0.6",
    cells: "0 23 0 23 -0.5 0.5",
    temperature: 1,
    frames: 8000,
    limit: 0.05,
    pairs: [{ types: [1, 1], epsilon: 1, sigma: 1, scoreFrom: 1.13 }],
  },
};

/** u/kT, cut and shifted to zero at the cutoff. */
export function truePotential({ temperature }, { epsilon, sigma }, r) {
  const energy = (at) => 4 * epsilon * ((sigma / at) ** 12 - (sigma / at) ** 6);
  return r < CUTOFF ? (energy(r) - energy(CUTOFF)) / temperature : 0;
}

function script({ dimension, lattice, cells, temperature, frames, pairs }) {
  const types = pairs.at(-1).types[1];
  return `units lj
dimension ${dimension}
lattice ${lattice}
region box block ${cells}
create_box ${types} box
create_atoms 1 box
${types === 2 ? "set type 1 type/ratio 2 0.5 17" : ""}
mass * 1
pair_style lj/cut ${CUTOFF}
pair_modify shift yes
${pairs.map((pair) => `pair_coeff ${pair.types.join(" ")} ${pair.epsilon} ${pair.sigma}`).join("\n")}
neigh_modify every 1 delay 0 check yes
timestep 0.004
velocity all create 4 29
fix step all nve
fix heat all langevin 4 ${temperature} 1 31 zero yes
${dimension === 2 ? "fix flat all enforce2d" : ""}
run 5000
unfix heat
unfix step
fix step all nvt temp ${temperature} ${temperature} 0.4
run 10000
reset_timestep 0
dump frames all custom 60 partial.dump id type x y z
run ${60 * (frames - 1)}
`;
}

/** Runs LAMMPS, and leaves `trajectory.dump` in the folder. */
export function makeTrajectory(fluid, folder) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "in.lammps"), script(fluid));
  execFileSync("lmp", ["-in", "in.lammps", "-screen", "none"], { cwd: folder, stdio: "inherit" });
  renameSync(join(folder, "partial.dump"), join(folder, "trajectory.dump"));
}
