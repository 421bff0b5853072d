// Whether an ensemble reflects its particles, and between which cores: see docs/internals/engine.md.
import { min } from "d3-array";
import {
  alignedCopy,
  BOX_UNITS,
  ENERGY_UNITS,
  LARGEST_STEP,
  LEVEL_HEIGHT,
  LEVELS,
} from "../../shared/fixed-point.js";
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import { ballVolume } from "../../shared/geometry.js";
import { pairIndex, pairsOf } from "../../shared/pairs.js";
import { sumOver, tabulate } from "../numerics/arrays.js";
import type { Box } from "./box.js";

type Tables = Pick<Ensemble, "tableShift" | "tableCells" | "energy">;

/** Reflections search all particles, where displacements have a grid. In a plane that outweighs their gain. */
const [MOST_PARTICLES, DIMENSION] = [2_048, 3];
/** A core begins where u falls below this many kT, and ends at the lowest u within so many times that distance. */
const [WALL, FOOT] = [8, 1.3];
/** The levels at about 1 and 6 kT. The first gives a core's diameter. */
const [OUTER, INNER] = [1, 6].map((height) => Math.floor(height / LEVEL_HEIGHT));
/** Of their distances; r⁻¹² has 1.16. Softer cores overlap, and leave no free path between them. */
const SOFTEST = 1.18;
/** Forces at cores as hard as this come in rare blows, and do nothing to lower the noise of S. */
const HARD = 1.01;
/** In kT. Reflections do not see wells and barriers outside the core, and higher ones turn most of them back. */
const ROUGHEST = 3;
/** Below this packing fraction, displacements are long, and as good. */
const LEAST_PACKING = 0.1;
/** In mean spacings: the longest free stretch that a particle is reflected in. */
const STEP = 0.9;

const softnessOf = (cores: number[]): number => Math.sqrt(cores[OUTER] / cores[INNER]);

/** The cell at which u falls below each level, unless the core is soft or u is rough. */
function coresOf(energy: Int32Array): number[] | undefined {
  const u = Float64Array.from(energy, (value) => value / ENERGY_UNITS);
  const wall = u.findIndex((value) => value < WALL);
  const floor = min(u.subarray(wall, 1 + wall * FOOT ** 2)) ?? 0;
  let cell = 0;
  const cores = tabulate(LEVELS, (fromTop) => {
    while (u[cell] >= floor + (LEVELS - fromTop - 0.5) * LEVEL_HEIGHT) cell++;
    return cell;
  }).reverse();
  const isSmooth = u.subarray(cores[0]).every((value) => Math.abs(value - floor) < ROUGHEST);
  return softnessOf(cores) < SOFTEST && isSmooth ? cores : undefined;
}

/** The fields that make an ensemble reflect, where that relaxes its fluid faster than displacements do. */
export function reflectionsFor(
  { particles, total, dimension, side, spacing }: Box,
  { tableShift, tableCells, energy }: Tables,
): Partial<Pick<Ensemble, "cores" | "step" | "forceShells">> | undefined {
  if (total > MOST_PARTICLES || dimension !== DIMENSION) return undefined;
  const table = new Int32Array(alignedCopy(energy));
  const cores = pairsOf(particles.length).map((_, pair) =>
    coresOf(table.subarray(pair * tableCells, (pair + 1) * tableCells)),
  );
  if (!cores.every((own) => own !== undefined)) return undefined;
  const lengthOf = (cells: number): number => Math.sqrt(cells * 2 ** tableShift);
  const packing = sumOver(particles.length, (a) => {
    const diameter = lengthOf(cores[pairIndex(a, a, particles.length)][OUTER]);
    return particles[a] * ballVolume(diameter / BOX_UNITS / 2, dimension);
  });
  const step = Math.round(((STEP * spacing) / side) * BOX_UNITS);
  // A path must not reach a neighbour's core from behind, by way of the box's boundary.
  const fits = cores.every(([widest]) => lengthOf(widest) + step <= LARGEST_STEP);
  if (!fits || packing < LEAST_PACKING) return undefined;
  const isHard = cores.every((own) => softnessOf(own) < HARD);
  return { cores: cores.flat(), step, ...(isHard && { forceShells: 0 }) };
}
