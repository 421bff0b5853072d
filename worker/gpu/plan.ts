// How an ensemble is laid on a device. No choice made here changes a result.
//
// Positions are resident in workgroup memory if they fit, and else streamed from device memory. In
// both layouts all lanes read the same site at once, and run the same loop to the same end. With
// cells, each lane reads its own runs of slots and a warp waits for the longest, so cells must save
// most of the pairs before they pay. The likely limit on hardware is the gather from the energy
// table in the first-level cache. `npm run bench -- gpu-counts` counts the work of a move.
import { BOX_UNITS } from "../../shared/fixed-point.js";
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import { reflects } from "../../shared/reflection-tables.js";
import { tallyLayout } from "../../shared/tally-layout.js";
import type { DeviceLimits } from "./compute-device.js";

/** What the device allows, and how hard to drive it. */
export interface Tuning {
  /** Invocations in a workgroup, at most. */
  lanes: number;
  workgroupBytes: number;
  /** The largest buffer. */
  bufferBytes: number;
  /** Invocations that keep the device busy. */
  occupancy: number;
  /** Lanes that may share a move while a device has too few systems to be busy. */
  team: number;
  submitSeconds: number;
  /** Loop turns of one invocation in one dispatch. */
  loopTurns: number;
  /** Cells are used from this many particles on, if a neighbourhood is at most `cellShare` of the box. */
  cellsFrom: number;
  cellShare: number;
}

export function defaultTuning(limits: DeviceLimits, software: boolean): Tuning {
  return {
    lanes: Math.min(256, limits.lanes),
    // Any more would leave room for one workgroup a compute unit.
    workgroupBytes: Math.min(32 * 1024, limits.workgroupBytes),
    bufferBytes: Math.min(128 * 2 ** 20, limits.bufferBytes),
    // The largest GPUs hold 1,536 to 2,048 threads on each of 130 to 190 compute units.
    occupancy: software ? 2 ** 10 : 2 ** 18,
    // The lanes of a software device take turns, so it has none to spare.
    team: software ? 1 : 8,
    // Drivers reset a device after about 2 s.
    submitSeconds: 0.1,
    // Milliseconds of work on a GPU, and a quarter of the 65,535 after which llvmpipe silently ends all loops.
    loopTurns: 16_384,
    // A lane reads its own neighbours at about four times the cost of a read that all lanes share.
    cellsFrom: 1024,
    cellShare: 1 / 4,
  };
}

/** Where a kernel keeps a system, and how it finds a particle's neighbours. */
export interface Layout {
  kind: "resident" | "streamed" | "cells";
  lanes: number;
  /** Lanes that share a move. */
  team: number;
  /** Sites in workgroup memory. */
  capacity: number;
  /** Cells along an axis. */
  grid: number;
  /** The sites that a particle is compared with, on average. */
  neighbours: number;
}

export interface Plan {
  moves: Layout;
  counts: Layout;
  /** Counts in workgroup memory; 1 if they do not fit. */
  histogram: number;
  /** Molecules have kernels of their own, and so have reflections, which know no cells. */
  molecules: boolean;
  reflects: boolean;
}

/** Their counts fit the 16 KiB of workgroup memory that every device has. */
export const MOST_CELLS = 3_500;

/** A warp. */
const FEWEST_LANES = 32;
const SITE_BYTES = 8;
/** Workgroup memory of a lane and of a move, beside the sites: see system.wgsl and move.wgsl. */
const [LANE_BYTES, MOVE_BYTES] = [8, 24];
/** The counters of move.wgsl and reflect.wgsl, with padding. */
const SPARE_BYTES = 64;

/** Sizes are rounded so that few pipelines serve all ensembles. */
function roundedUp(size: number): number {
  return Math.max(512, Math.ceil(size / 512) * 512);
}

/** The finest grid whose cells are as wide as the reach. */
function gridFor(squaredReach: number, dimension: number): number {
  const finest = Math.floor(MOST_CELLS ** (1 / dimension));
  return Math.min(finest, Math.floor(BOX_UNITS / Math.ceil(Math.sqrt(squaredReach))));
}

/** With a `mostTeam` above 1, a system gets more lanes: it ends sooner, for a little more work. */
export function planFor(ensemble: Ensemble, tuning: Tuning, mostTeam = 1): Plan {
  const { particles, pairs, bins } = tallyLayout(ensemble);
  // At a quarter of N, settling the moves of a turn costs less than a fifth of finding their energies.
  const quarter = 2 ** Math.floor(Math.log2(particles / 4));
  const mostLanes = 2 ** Math.floor(Math.log2(tuning.lanes));
  const moves = Math.min(mostLanes, Math.max(FEWEST_LANES, quarter));
  const lanes = Math.min(mostLanes, mostTeam * moves);
  const maySort = particles >= tuning.cellsFrom && !reflects(ensemble);
  const layoutFor = (squaredReach: number, freeBytes: number, team: number): Layout => {
    const grid = gridFor(squaredReach, ensemble.dimension);
    const share = (3 / grid) ** ensemble.dimension;
    if (maySort && grid >= 3 && share <= tuning.cellShare) {
      return { kind: "cells", lanes, team, capacity: 0, grid, neighbours: particles * share };
    }
    const capacity = particles <= 256 ? 256 : roundedUp(particles);
    return capacity * SITE_BYTES <= freeBytes
      ? { kind: "resident", lanes, team, capacity, grid: 1, neighbours: particles }
      : { kind: "streamed", lanes, team, capacity: 0, grid: 1, neighbours: particles };
  };
  const free = tuning.workgroupBytes - SPARE_BYTES - lanes * LANE_BYTES;
  const tableReach = (ensemble.tableCells - 1) * 2 ** ensemble.tableShift;
  const countReach = Math.max(tableReach, ensemble.binEdges.at(-1) ?? 0);
  // The histogram comes before the sites: an atomic costs more in device memory than a shared read.
  const counts = roundedUp(pairs * bins);
  const histogram = 4 * counts <= free ? counts : 1;
  return {
    moves: layoutFor(tableReach, free - moves * MOVE_BYTES, lanes / moves),
    counts: layoutFor(countReach, free - 4 * histogram, 1),
    histogram,
    molecules: ensemble.molecules !== undefined,
    reflects: reflects(ensemble),
  };
}
