import type { WorkerStatus } from "../generated/iozi/v1/worker_service.js";

type Device = Pick<WorkerStatus, "backend" | "capacity">;

/** The most tickets that a GPU holds. Slices are cut large enough for this many to fill it. */
export const GPU_TICKETS = 64;
/** A GPU holds half a load more than it runs, so that it never waits for the network. */
export const GPU_LOADS = 1.5;

/** How many slices advance side by side, each at that share of the speed. A GPU pools its own. */
export function lanesOf({ backend, capacity }: Device): number {
  return backend === "gpu" ? 1 : capacity;
}

/** The tickets of `systems` each that keep a device busy while others are fetched and submitted. */
export function ticketsToFill({ backend, capacity }: Device, systems: number): number {
  if (backend !== "gpu") return capacity + Math.ceil(capacity / 4);
  return Math.min(GPU_TICKETS, Math.max(2, Math.ceil((GPU_LOADS * capacity) / systems)));
}
