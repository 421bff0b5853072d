// The move kernel alone against LAMMPS, and what a move costs in other kinds of fluid.
import { fastestOf, moveTimer } from "./support/fluids.js";
import { prepareFluid, stepTimer } from "./support/lammps.js";
import { printRow } from "./support/tables.js";

const FLUIDS = {
  "N = 256": { particles: 256 },
  "N = 500": { particles: 500 },
  "N = 1000": { particles: 1000 },
  "two species, N = 500": { particles: 500, densities: [0.4, 0.4] },
  "discs, density 0.7, N = 529": { particles: 529, dimension: 2, densities: [0.7] },
  "gas, density 0.05, N = 4000": { particles: 4000, densities: [0.05] },
};

const [move, step] = fastestOf(3, [
  moveTimer({ particles: 256, cutoff: 3 }),
  stepTimer(prepareFluid(256, 3), 256),
]);
console.log("Lennard-Jones, N = 256, density 0.8, cut at 3 sigma. Millions a second on one core.");
printRow("iozi moves", 1e-6 / move);
printRow("LAMMPS particle steps", 1e-6 / step);
printRow("ratio", step / move);

console.log("\nLennard-Jones cut at 2.5 sigma. Nanoseconds a move.");
printRow("", "alone", "measuring");
for (const [name, fluid] of Object.entries(FLUIDS)) {
  const timers = [false, true].map((measuring) => moveTimer(fluid, { moves: 5e5, measuring }));
  printRow(name, ...fastestOf(3, timers).map((seconds) => 1e9 * seconds));
}
