// How the time grows with N and with M, and how it falls with a second thread.
import { timeIozi } from "./support/commands.js";
import { fastestOf, FLUID_FLAGS, moveTimer } from "./support/fluids.js";
import { printRow } from "./support/tables.js";

const SIZES = [4000, 32_000];

console.log("Lennard-Jones, density 0.8, cut at 2.5 sigma.\n");
printRow("N", ...SIZES, "ratio");
for (const measuring of [false, true]) {
  const timers = SIZES.map((particles) => moveTimer({ particles }, { moves: 1e6, measuring }));
  const [small, large] = fastestOf(3, timers);
  printRow(
    `ns a move, ${measuring ? "measuring" : "alone"}`,
    1e9 * small,
    1e9 * large,
    large / small,
  );
}

const simulate = (flags) => timeIozi("simulate", { ...FLUID_FLAGS, particles: 256, ...flags });

const [few, many] = [100, 1000].map((systems) => simulate({ systems, sweeps: 32 }));
console.log("\niozi simulate, N = 256:");
printRow("M", 100, 1000, "ratio");
printRow("CPU seconds", few.cpu, many.cpu, many.cpu / few.cpu);
printRow("peak memory, MB", few.megabytes, many.megabytes, many.megabytes / few.megabytes);

const [one, two] = fastestOf(
  5,
  [1, 2].map((threads) => () => simulate({ threads }).wall),
);
console.log();
printRow("threads", 1, 2, "ratio");
printRow("wall seconds, best of five", one, two, one / two);
