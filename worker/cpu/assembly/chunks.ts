// Cuts the runs of slots around four points into one flat list of chunks of 16 slots. One loop over
// a point's chunks has one unpredictable branch, where a loop for each run would have nine.
import { setWord } from "./arena";
import { dimension, highHalves, lowHalves } from "./ensemble";
import { BOX, cellsPerColumn, side } from "./grid";
import { CELL_STARTS, CHUNK_BITS, CHUNK_STARTS, RUN_BITS } from "./memory-map";

/** 1.5 × 2²³: added to a float, it leaves the nearest integer in the low bits. */
const ROUNDER: f32 = 12_582_912;
const COLUMN_BYTES: usize = 32;
const AXIS_BYTES: usize = 3 * COLUMN_BYTES;

/** [y or z][3]: i32 [point], a column's share of the index of a cell; f32 [point], its squared distance. */
const COLUMNS = memory.data(2 * 3 * 32, 16);
/** u32 [image][column][first or last][point]: offsets into `CELL_STARTS`. */
const BORDERS = memory.data(2 * 9 * 32, 16);
/** u32 [point + 1]: where its chunks start in the list. */
export const CHUNK_RANGES = memory.data(20);

export function openChunks(): void {
  for (let length = 0; length <= 64; length++) {
    for (let chunk = 0; chunk < 4; chunk++) {
      const within = max(0, min(16, length - 16 * chunk));
      store<u32>(16 * length + 4 * chunk, (1 << within) - 1, RUN_BITS);
    }
  }
}

/** Along one axis: each point's own column, and the one on either side. Distances count in columns. @inline */
function findColumns(coordinates: v128, cellsPerStep: i32, out: usize): void {
  const columns = i32x4.splat(side);
  const scaled = i32x4.mul(coordinates, columns);
  const own = i32x4.shr_u(scaled, 16);
  const one = i32x4.splat(1);
  // As unsigned numbers, whichever of the two candidates is out of range is the larger.
  const below = i32x4.min_u(i32x4.sub(own, one), i32x4.sub(columns, one));
  const above = i32x4.min_u(i32x4.add(own, one), i32x4.sub(i32x4.add(own, one), columns));
  const within = f32x4.convert_i32x4_s(v128.and(scaled, i32x4.splat(0xffff)));
  const down = f32x4.mul(within, f32x4.splat(1 / BOX));
  const up = f32x4.sub(f32x4.splat(1), down);
  const step = i32x4.splat(cellsPerStep);
  v128.store(out, i32x4.mul(own, step), COLUMNS);
  v128.store(out, i32x4.mul(below, step), COLUMNS + 32);
  v128.store(out, f32x4.mul(down, down), COLUMNS + 48);
  v128.store(out, i32x4.mul(above, step), COLUMNS + 64);
  v128.store(out, f32x4.mul(up, up), COLUMNS + 80);
}

/** The border nearest to x, which counts in cells, as an offset into `CELL_STARTS`. @inline */
function nearestBorder(x: v128, cells: v128, firstCell: v128): v128 {
  const rounder = f32x4.splat(ROUNDER);
  const border = i32x4.max_s(i32x4.sub(f32x4.add(x, rounder), rounder), i32x4.splat(0));
  return i32x4.shl(i32x4.add(firstCell, i32x4.min_s(border, cells)), 2);
}

/** Where spheres around x enter and leave each column. Returns the end of what it wrote. */
function findBorders(x: v128, radii: v128, out: usize): usize {
  const centre = f32x4.mul(x, f32x4.splat(<f32>cellsPerColumn / BOX));
  const reach = f32x4.mul(radii, f32x4.splat(<f32>side / BOX));
  const scale = f32x4.splat(<f32>cellsPerColumn / <f32>side);
  const allCells = i32x4.splat(cellsPerColumn);
  const lastLayer = dimension == 3 ? AXIS_BYTES : COLUMN_BYTES;
  let z: usize = 0;
  do {
    const layer = v128.load(z, COLUMNS + AXIS_BYTES);
    const disc = f32x4.sub(f32x4.mul(reach, reach), v128.load(z, COLUMNS + AXIS_BYTES + 16));
    let y: usize = 0;
    do {
      const room = f32x4.sub(disc, v128.load(y, COLUMNS + 16));
      const missed = i32x4.shr_s(room, 31);
      const half = f32x4.add(
        f32x4.mul(f32x4.sqrt(v128.andnot(room, missed)), scale),
        f32x4.splat(0.5),
      );
      const cells = v128.andnot(allCells, missed);
      const firstCell = i32x4.add(layer, v128.load(y, COLUMNS));
      v128.store(out, nearestBorder(f32x4.sub(centre, half), cells, firstCell), BORDERS);
      v128.store(out, nearestBorder(f32x4.add(centre, half), cells, firstCell), BORDERS + 16);
      out += COLUMN_BYTES;
    } while ((y += COLUMN_BYTES) < AXIS_BYTES);
  } while ((z += COLUMN_BYTES) < lastLayer);
  return out;
}

/** Appends the chunks of one point's runs, four to a store. `clipped` is a constant. @inline */
function addRuns(at: usize, stop: usize, below: i32, clipped: bool, end: usize): usize {
  const steps = i32x4(0, 16, 32, 48);
  do {
    let first = load<i32>(load<u32>(at, BORDERS), CELL_STARTS);
    const last = load<i32>(load<u32>(at, BORDERS + 16), CELL_STARTS);
    let length = clipped ? max(0, min(last, below) - first) : last - first;
    if (length > 64) {
      do {
        store<u32>(end, first, CHUNK_STARTS);
        store<u32>(end, 0xffff, CHUNK_BITS);
        first += 16;
        end += 4;
      } while ((length -= 16) > 64);
    }
    const bits = v128.load(length << 4, RUN_BITS);
    v128.store(end, i32x4.add(i32x4.splat(first), steps), CHUNK_STARTS);
    v128.store(end, bits, CHUNK_BITS);
    end += ((length + 15) >> 4) << 2;
  } while ((at += COLUMN_BYTES) < stop);
  return end;
}

/**
 * Lists the chunks that hold every slot within a radius of each of up to four places. If `below` is
 * not negative, only slots under `below` count for the first, under `below + 1` for the next, and so on.
 */
export function listChunks(centres: usize, radii: v128, count: i32, below: i32): void {
  const xy = lowHalves(v128.load(centres), v128.load(centres, 16));
  const z = highHalves(v128.load(centres), v128.load(centres, 16));
  const low = i32x4.splat(0xffff);
  findColumns(i32x4.shr_u(xy, 16), cellsPerColumn, 0);
  findColumns(v128.and(z, low), side * cellsPerColumn, AXIS_BYTES);
  const x = f32x4.convert_i32x4_s(v128.and(xy, low));
  const bytes = findBorders(x, radii, 0);
  // A sphere that pokes out of the box along x is searched again as its image.
  const box = f32x4.splat(BOX);
  const nearZero = f32x4.lt(x, radii);
  const poking = i32x4.bitmask(v128.or(nearZero, f32x4.gt(f32x4.add(x, radii), box)));
  if (poking)
    findBorders(f32x4.add(x, v128.bitselect(box, f32x4.neg(box), nearZero)), radii, bytes);
  let end: usize = 0;
  for (let point = 0; point < count; point++) {
    const stop = bytes << ((poking >> point) & 1);
    end =
      below < 0
        ? addRuns(4 * point, stop, 0, false, end)
        : addRuns(4 * point, stop, below + point, true, end);
    setWord(CHUNK_RANGES, point + 1, <i32>end);
  }
}
