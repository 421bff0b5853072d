import { BOX_UNITS, bytesOf, ENERGY_UNITS, VIRIAL_UNITS } from "../../shared/fixed-point.js";
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import { LIMITS } from "../../shared/limits.js";
import { clamp } from "../numerics/arrays.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { type Box, squaredUnits } from "./box.js";

/** No move climbs this far, in kT: the Metropolis threshold ends at 22. */
const WALL = 40;
/** In kT over the cutoff. A level wall is tilted by this, or a pair that starts inside it would stay there. */
const TILT = 80;
/** Keeps the sum over a particle's neighbours within an i32. */
export const LARGEST_ENERGY = 200;
/** A cell at the core is this share of r wide; on a steep wall, down to a quarter of that. */
const CELL_WIDTH = 0.0015;
/** The rise in kT over one cell that a wall may have where pairs still reach it. */
const CELL_RISE = 0.12;

/** A wall keeps rising, slowly, so that particles that start inside it are pushed out. */
export function bounded(u: number): number {
  if (Number.isNaN(u)) return LARGEST_ENERGY;
  return clamp(
    u > WALL ? WALL + 20 * Math.log1p((u - WALL) / 20) : u,
    -LARGEST_ENERGY,
    LARGEST_ENERGY,
  );
}

/** Barker and Henderson's diameter of the innermost repulsion. */
export function coreDiameter(u: RadialFunction, cutoff: number): number {
  const step = cutoff / 2000;
  const values: number[] = [];
  for (let r = step / 2; r < cutoff; r += step) {
    const value = bounded(u(r));
    if (value < 3 && value > (values.at(-1) ?? Infinity)) break;
    values.push(value);
  }
  const floor = Math.max(0, values.at(-1) ?? 0);
  return values.reduce(
    (total, value) => total + step * Math.max(0, 1 - Math.exp(floor - value)),
    0,
  );
}

/** The width in r² that one cell may have for this potential. */
function cellArea(u: RadialFunction, cutoff: number): number {
  const core = Math.max(coreDiameter(u, cutoff), cutoff / 12);
  const width = CELL_WIDTH * core;
  let rise = 0;
  for (let r = 0.8 * core; r < Math.min(1.2 * core, cutoff - width); r += width) {
    if (Math.min(u(r), u(r + width)) < 3) rise = Math.max(rise, Math.abs(u(r + width) - u(r)));
  }
  return 2 * core * width * clamp(CELL_RISE / rise, 0.25, 1);
}

/**
 * A cell holds the energy that gives its mean Boltzmann factor, and the virial that gives the mean
 * of r d(e^−u)/dr. That is −r u′ for a smooth u, and the right impulse at a hard core.
 */
export function potentialTables(
  box: Box,
  potentials: readonly RadialFunction[],
  cutoff: number,
): Pick<Ensemble, "tableShift" | "tableCells" | "energy" | "virial"> {
  const unit = box.side / BOX_UNITS;
  const reach = squaredUnits(box, cutoff);
  const area = Math.min(...potentials.map((u) => cellArea(u, cutoff))) / unit ** 2;
  const tableShift = Math.max(
    0,
    Math.floor(Math.log2(area)),
    Math.ceil(Math.log2(reach / (LIMITS.tableCells - 2))),
  );
  const width = 2 ** tableShift;
  const tableCells = Math.ceil(reach / width) + 1;
  const energy = new Int32Array(potentials.length * tableCells);
  const virial = new Int32Array(energy.length);
  const radius = (cells: number): number => unit * Math.sqrt(Math.max(0, cells * width - 0.5));
  potentials.forEach((u, pair) => {
    const factor = (cells: number): number => {
      const value = bounded(u(radius(cells)));
      return Math.exp(
        -Math.min(
          LARGEST_ENERGY,
          value > WALL ? value + TILT * (1 - radius(cells) / cutoff) : value,
        ),
      );
    };
    let inner = factor(0);
    for (let cell = 0; cell < tableCells - 1; cell++) {
      const outer = factor(cell + 1);
      // Simpson's rule, unless the cell holds a jump.
      const parts =
        Math.abs(outer - inner) > 0.3 * (outer + inner) && outer + inner > 1e-4 ? 32 : 1;
      let mean = 0;
      for (let k = 0; k < parts; k++) mean += factor(cell + (k + 0.5) / parts) / parts;
      mean = parts === 1 ? (4 * mean + inner + outer) / 6 : (63 * mean + (inner + outer) / 2) / 64;
      const force = (outer - inner) / (radius(cell + 1) - radius(cell)) / mean;
      energy[pair * tableCells + cell] = Math.round(-Math.log(mean) * ENERGY_UNITS);
      virial[pair * tableCells + cell] = Math.round(
        clamp(radius(cell + 0.5) * force * VIRIAL_UNITS, -(2 ** 30), 2 ** 30),
      );
      inner = outer;
    }
  });
  return { tableShift, tableCells, energy: bytesOf(energy), virial: bytesOf(virial) };
}
