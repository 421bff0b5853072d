// Cuts the runs of slots around a point into one flat list of chunks of 16 slots. One loop over
// that list has one unpredictable branch, where a loop for each run would have nine.
import { dimension } from "./ensemble";
import { BOX, cellsPerColumn, side } from "./grid";
import { CELL_STARTS, CHUNK_BITS, CHUNK_MASKS, CHUNK_STARTS, SCRATCH } from "./memory-map";

/** 1.5 × 2²³: added to a float, it leaves the nearest integer in the low bits. */
const ROUNDER: f32 = 12_582_912;

export function openChunks(): void {
  for (let length = 0; length <= 64; length++) {
    for (let chunk = 0; chunk < 4; chunk++) {
      const within = max(0, min(16, length - 16 * chunk));
      store<u32>(16 * length + 4 * chunk, (1 << within) - 1, CHUNK_MASKS);
    }
  }
}

/** @inline */
function addRun(first: i32, stop: i32, end: usize): usize {
  let starts = i32x4.add(i32x4.splat(first), i32x4(0, 16, 32, 48));
  let length = stop - first;
  for (; length > 64; length -= 64, end += 16) {
    v128.store(end, starts, CHUNK_STARTS);
    v128.store(end, i32x4.splat(0xffff), CHUNK_BITS);
    starts = i32x4.add(starts, i32x4.splat(64));
  }
  v128.store(end, starts, CHUNK_STARTS);
  v128.store(end, v128.load(length << 4, CHUNK_MASKS), CHUNK_BITS);
  return end + (((length + 15) >> 4) << 2);
}

/** The border between cells nearest to x, which counts in cells. @inline */
function nearestBorder(x: v128, cells: v128): v128 {
  const rounder = f32x4.splat(ROUNDER);
  const border = i32x4.sub(f32x4.add(x, rounder), rounder);
  return i32x4.min_s(i32x4.max_s(border, i32x4.splat(0)), cells);
}

/** A column and the one on either side, in lanes 0 to 2. @inline */
function columnsAround(scaled: u32, columns: i32): v128 {
  const all = i32x4.splat(columns);
  const next = i32x4.add(i32x4.splat(scaled >> 16), i32x4(-1, 0, 1, 0));
  return v128.bitselect(i32x4.sub(all, i32x4.abs(next)), next, i32x4.ge_u(next, all));
}

/** The squared distances to those columns, in widths of a column. @inline */
function gapsAround(scaled: u32): v128 {
  const within = f32x4.splat(<f32>(<i32>(scaled & 0xffff)) * (1 / BOX));
  const gaps = f32x4.add(f32x4.mul(within, f32x4(1, 0, -1, 0)), f32x4(0, 0, 1, 0));
  return f32x4.mul(gaps, gaps);
}

/** Writes the offsets of the first and the last border of three runs side by side. @inline */
function boundRuns(x: v128, room: v128, scale: v128, bases: v128, cells: v128, at: usize): void {
  const reached = f32x4.gt(room, f32x4.splat(0));
  const half = f32x4.add(f32x4.mul(f32x4.sqrt(v128.and(room, reached)), scale), f32x4.splat(0.5));
  const limit = v128.and(cells, reached);
  v128.store(at, i32x4.shl(i32x4.add(bases, nearestBorder(f32x4.sub(x, half), limit)), 2), SCRATCH);
  v128.store(
    at,
    i32x4.shl(i32x4.add(bases, nearestBorder(f32x4.add(x, half), limit)), 2),
    SCRATCH + 16,
  );
}

/** @inline */
function addRunBelow(at: usize, below: i32, clipped: bool, end: usize): usize {
  const first = load<i32>(load<u32>(at, SCRATCH), CELL_STARTS);
  const stop = load<i32>(load<u32>(at, SCRATCH + 16), CELL_STARTS);
  return addRun(first, clipped ? max(first, min(stop, below)) : stop, end);
}

/**
 * Lists the chunks that hold every slot within `radius` of `centre`, or if `clipped` every such slot
 * under `below`. Returns the bytes that the list takes. @inline
 */
export function listChunks(centre: u64, radius: f32, below: i32, clipped: bool): usize {
  const columns = side;
  const cells = i32x4.splat(cellsPerColumn);
  const y = ((<u32>centre) >> 16) * columns;
  const z = ((<u32>(centre >> 32)) & 0xffff) * columns;
  const reach = radius * (<f32>columns * (1 / BOX));
  const room = f32x4.sub(f32x4.splat(reach * reach), gapsAround(y));
  const scale = f32x4.splat(<f32>cellsPerColumn / <f32>columns);
  const rows = i32x4.mul(columnsAround(y, columns), cells);
  const layers = i32x4.mul(columnsAround(z, columns), i32x4.splat(columns * cellsPerColumn));
  const depths = gapsAround(z);
  let end: usize = 0;
  let x = <f32>((<i32>centre) & 0xffff);
  // A sphere that pokes out of the box along x is searched again as its image.
  let images = 1 + <i32>(abs(x - BOX / 2) > BOX / 2 - radius);
  do {
    const inCells = f32x4.splat(x * (<f32>cellsPerColumn * (1 / BOX)));
    boundRuns(inCells, room, scale, i32x4.add(rows, lane1(layers)), cells, 0);
    let bytes: usize = 32;
    if (dimension == 3) {
      boundRuns(
        inCells,
        f32x4.sub(room, lane0(depths)),
        scale,
        i32x4.add(rows, lane0(layers)),
        cells,
        32,
      );
      boundRuns(
        inCells,
        f32x4.sub(room, lane2(depths)),
        scale,
        i32x4.add(rows, lane2(layers)),
        cells,
        64,
      );
      bytes = 96;
    }
    for (let at: usize = 0; at < bytes; at += 32) {
      end = addRunBelow(at, below, clipped, end);
      end = addRunBelow(at + 4, below, clipped, end);
      end = addRunBelow(at + 8, below, clipped, end);
    }
    x -= copysign(BOX, x - BOX / 2);
  } while (--images > 0);
  return end;
}

/** @inline */
function lane0(v: v128): v128 {
  return v128.shuffle<i32>(v, v, 0, 0, 0, 0);
}

/** @inline */
function lane1(v: v128): v128 {
  return v128.shuffle<i32>(v, v, 1, 1, 1, 1);
}

/** @inline */
function lane2(v: v128): v128 {
  return v128.shuffle<i32>(v, v, 2, 2, 2, 2);
}
