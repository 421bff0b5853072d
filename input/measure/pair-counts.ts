// Counts pairs by distance with a cell list, in a box of any shape, periodic or not.
import { pairIndex } from "../../shared/pairs.js";
import { combine, toPositions, triple, type Vector, widthsOf } from "../trajectories/cell.js";
import { isExcluded } from "./bonded-counts.js";
import type { Configuration, Plan, Share } from "./plan.js";

/** Cells half the range wide leave 27% of the candidates in range; whole ones leave 16%. */
const CELLS_PER_RANGE = 2;
/** Emptier cells cost more to visit than they save. */
const LEAST_PER_CELL = 2;

interface CellList {
  sides: Vector;
  /** Particles `starts[c]` to `starts[c + 1]` lie in cell c. x runs fastest. */
  starts: Int32Array;
  positions: Float64Array;
  species: Uint8Array;
  /** The place of each in the configuration. */
  origins: Int32Array;
}

function cellList({ fractions, counts, cell }: Configuration, plan: Plan): CellList {
  const count = fractions.length / 3;
  const widths = widthsOf(cell);
  const range = plan.bins * plan.binWidth;
  const sides = triple((k) =>
    k < plan.dimension ? Math.max(1, Math.floor((CELLS_PER_RANGE * widths[k]) / range)) : 1,
  );
  while (sides[0] * sides[1] * sides[2] > Math.max(1, count / LEAST_PER_CELL)) {
    const longest = sides.indexOf(Math.max(...sides));
    sides[longest] = Math.floor(sides[longest] * 0.9);
  }
  const home = new Int32Array(count);
  const starts = new Int32Array(sides[0] * sides[1] * sides[2] + 1);
  for (let i = 0; i < count; i++) {
    for (let k = 2; k >= 0; k--) {
      const along = Math.min(sides[k] - 1, Math.floor(fractions[3 * i + k] * sides[k]));
      home[i] = home[i] * sides[k] + along;
    }
    starts[home[i] + 1]++;
  }
  for (let c = 1; c < starts.length; c++) starts[c] += starts[c - 1];
  const next = starts.slice();
  const positions = new Float64Array(3 * count);
  const species = new Uint8Array(count);
  const origins = new Int32Array(count);
  for (let kind = 0, i = 0; kind < counts.length; kind++) {
    for (const end = i + counts[kind]; i < end; i++) {
      const slot = next[home[i]]++;
      for (let k = 0; k < 3; k++) positions[3 * slot + k] = fractions[3 * i + k];
      species[slot] = kind;
      origins[slot] = i;
    }
  }
  toPositions(positions, cell);
  return { sides, starts, positions, species, origins };
}

/** Adds the pairs between one span of the list and another, moved by `shift`. */
type SpanCounter = (from: number, to: number, start: number, end: number, shift: Vector) => void;

function spanCounter(list: CellList, plan: Plan, histogram: Float64Array): SpanCounter {
  const { positions, species, origins } = list;
  const { bins, species: kinds, exclusions } = plan;
  const perLength = 1 / plan.binWidth;
  const rangeSquared = (bins * plan.binWidth) ** 2;
  const firstBin = Int32Array.from(
    { length: kinds * kinds },
    (_, i) => bins * pairIndex(Math.floor(i / kinds), i % kinds, kinds),
  );
  const squares = new Float64Array(species.length + 1);
  const partners = new Int32Array(species.length + 1);
  return (from, to, start, end, shift) => {
    // A span that begins with the cell itself, unmoved, would meet the cell's pairs twice.
    const own = start === from && shift[0] === 0 && shift[1] === 0 && shift[2] === 0;
    for (let i = from; i < to; i++) {
      const x = positions[3 * i] - shift[0];
      const y = positions[3 * i + 1] - shift[1];
      const z = positions[3 * i + 2] - shift[2];
      // Near pairs are gathered without a branch: which pair is near cannot be predicted.
      let near = 0;
      for (let j = own ? i + 1 : start; j < end; j++) {
        const dx = positions[3 * j] - x;
        const dy = positions[3 * j + 1] - y;
        const dz = positions[3 * j + 2] - z;
        const square = dx * dx + dy * dy + dz * dz;
        squares[near] = square;
        partners[near] = j;
        near += +(square < rangeSquared);
      }
      const row = species[i] * kinds;
      for (let k = 0; k < near; k++) {
        const bin = (Math.sqrt(squares[k]) * perLength) | 0;
        if (exclusions && isExcluded(exclusions, origins[i], origins[partners[k]])) continue;
        if (bin < bins) histogram[firstBin[row + species[partners[k]]] + bin]++;
      }
    }
  };
}

/**
 * Adds each pair that is within range and not excluded once to `histogram`, by pair of species and bin. The range is at most
 * half a periodic box, so a pair has one image within it at most.
 */
export function countPairs(
  configuration: Configuration,
  plan: Plan,
  { part, parts }: Share,
  histogram: Float64Array,
): void {
  const list = cellList(configuration, plan);
  const { starts, sides } = list;
  const [nx, ny, nz] = sides;
  const widths = widthsOf(configuration.cell);
  const [reachX, reachY, reachZ] = triple((k) =>
    k < plan.dimension ? Math.ceil((plan.bins * plan.binWidth * sides[k]) / widths[k]) : 0,
  );
  const count = spanCounter(list, plan, histogram);
  const shifts = new Map<number, Vector>();
  const shiftOf = (x: number, y: number, z: number): Vector => {
    const key = x + 16 * y + 256 * z;
    if (!shifts.has(key)) shifts.set(key, combine(configuration.cell, [x, y, z]));
    return shifts.get(key)!;
  };

  /** Pairs a cell with the cells `low` to `high` along x of the row at (y, z), images included. */
  const countRow = (cell: number, low: number, high: number, y: number, z: number): void => {
    const imageY = Math.floor(y / ny);
    const imageZ = Math.floor(z / nz);
    const row = ((z - imageZ * nz) * ny + y - imageY * ny) * nx;
    for (let image = Math.floor(low / nx); image * nx <= high; image++) {
      if (plan.open && (image !== 0 || imageY !== 0 || imageZ !== 0)) continue;
      const start = starts[row + Math.max(0, low - image * nx)];
      const end = starts[row + Math.min(nx - 1, high - image * nx) + 1];
      count(starts[cell], starts[cell + 1], start, end, shiftOf(image, imageY, imageZ));
    }
  };

  const cells = nx * ny * nz;
  const last = Math.floor(((part + 1) * cells) / parts);
  for (let cell = Math.floor((part * cells) / parts); cell < last; cell++) {
    if (starts[cell] === starts[cell + 1]) continue;
    const [x, y, z] = [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / (nx * ny))];
    countRow(cell, x, x + reachX, y, z);
    for (let dz = 0; dz <= reachZ; dz++) {
      for (let dy = dz === 0 ? 1 : -reachY; dy <= reachY; dy++) {
        countRow(cell, x - reachX, x + reachX, y + dy, z + dz);
      }
    }
  }
}
