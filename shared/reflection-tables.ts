// A reflection splits the energy of a pair into a staircase of repulsion, which it follows exactly,
// and a remainder, which the Metropolis rule judges.
import { alignedCopy, ENERGY_UNITS, LEVEL_HEIGHT, LEVELS } from "./fixed-point.js";
import type { Ensemble } from "./generated/iozi/v1/sampling.js";

export interface ReflectionTables {
  /** i32 [pair][cell] each. */
  levels: Int32Array;
  remainder: Int32Array;
  /** i32 [pair][level up to LEVELS]: the least squared distance at which a pair is no higher. */
  cores: Int32Array;
}

export const reflects = ({ cores }: Ensemble): boolean => cores.length > 0;

/** Empty for an ensemble that does not reflect. */
export function reflectionTables(ensemble: Ensemble): ReflectionTables {
  const { tableCells, tableShift } = ensemble;
  const pairs = ensemble.cores.length / LEVELS;
  const levels = new Int32Array(pairs * tableCells);
  const cores = new Int32Array(pairs * (LEVELS + 1));
  ensemble.cores.forEach((cells, at) => {
    const [pair, level] = [Math.floor(at / LEVELS), at % LEVELS];
    levels.fill(level + 1, pair * tableCells, pair * tableCells + cells);
    cores[at + pair] = cells << tableShift;
  });
  const energy = new Int32Array(alignedCopy(ensemble.energy));
  const remainder = levels.map(
    (level, at) => energy[at] - Math.round(level * LEVEL_HEIGHT * ENERGY_UNITS),
  );
  return { levels, remainder, cores };
}
