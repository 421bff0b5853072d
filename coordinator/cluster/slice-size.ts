// How many systems go into a slice. This affects speed alone: no result depends on it.
import { GPU_LOADS, GPU_TICKETS, lanesOf } from "../../shared/cluster/room.js";
import type { Ensemble } from "../../shared/generated/iozi/v1/sampling.js";
import type { WorkerStatus } from "../../shared/generated/iozi/v1/worker_service.js";
import { movesPerSystem, tallyLayout } from "../../shared/tally-layout.js";
import { WIDE_BYTES } from "../../shared/wide-sums.js";

/** Moves a second of a lane that has not run yet: about one core. */
const FIRST_GUESS = 3e6;
/** Seconds on the slowest lane. Short slices let runs take turns, and make a lost one cheap. */
const USUAL_SECONDS = 0.5;
/** Shorter slices would spend more than a tenth of their time on the way. */
const SHORTEST_SECONDS = 0.04;
/** What the coordinator is asked to merge in a second, at most: well under what it can. */
const TALLIES_A_SECOND = 150;
const BYTES_A_SECOND = 40e6;
/** At the end of an iteration it is asked for this many times that: every device waits for the last slice. */
const FINAL_SPURT = 4;

type Device = Pick<WorkerStatus, "backend" | "capacity" | "speed">;

export function laneSpeed(device: Device): number {
  return device.speed > 0 ? device.speed / lanesOf(device) : FIRST_GUESS;
}

/**
 * A rule for the size of the next slice, given the systems not yet cut. Slices shrink towards the
 * end of an iteration, so that all lanes finish together.
 */
export function sliceSizes(
  ensemble: Ensemble,
  systems: number,
  devices: readonly Device[],
): (uncut: number) => number {
  const moves = movesPerSystem(ensemble);
  const { rowLength, momentsLength } = tallyLayout(ensemble);
  const tallyBytes = WIDE_BYTES * (2 * rowLength + momentsLength);
  let [lanes, speed, slowest, gpuLoad] = [0, 0, devices.length > 0 ? Infinity : FIRST_GUESS, 0];
  for (const device of devices) {
    lanes += lanesOf(device);
    speed += laneSpeed(device) * lanesOf(device);
    slowest = Math.min(slowest, laneSpeed(device));
    if (device.backend === "gpu") gpuLoad = Math.max(gpuLoad, device.capacity);
  }
  const worthSending = (slowest * SHORTEST_SECONDS) / moves;
  const sparesCoordinator =
    (speed * Math.max(1 / TALLIES_A_SECOND, tallyBytes / BYTES_A_SECOND)) / moves;
  const fillsGpu = (GPU_LOADS * gpuLoad) / GPU_TICKETS;
  const oneForEachLane = systems / Math.max(1, lanes);
  const least = Math.min(
    oneForEachLane,
    Math.max(worthSending, sparesCoordinator / FINAL_SPURT, fillsGpu),
  );
  const usual = Math.max((slowest * USUAL_SECONDS) / moves, sparesCoordinator);
  return (uncut) => Math.ceil(Math.max(least, Math.min(usual, uncut / (2 * Math.max(1, lanes)))));
}
