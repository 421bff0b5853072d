import { sliceSizes } from "../../dist/coordinator/cluster/slice-size.js";
import { movesPerSystem } from "../../dist/shared/tally-layout.js";
import { fluidEnsemble } from "./fluids.js";
import { CAPACITY, SYSTEMS_A_WORKER } from "./stand-in-run.js";

/** How the coordinator would cut an iteration for equal GPUs: the slices, and the last's seconds. */
export function sliceSeconds(workers, seconds) {
  const ensemble = fluidEnsemble({ particles: 256, cutoff: 2.5, sweeps: 480 });
  const speed = (SYSTEMS_A_WORKER * movesPerSystem(ensemble)) / seconds;
  const devices = Array(workers).fill({ backend: "gpu", capacity: CAPACITY, speed });
  const sizeFor = sliceSizes(ensemble, workers * SYSTEMS_A_WORKER, devices);
  let count = 0;
  for (let uncut = workers * SYSTEMS_A_WORKER; uncut > 0; uncut -= sizeFor(uncut)) count++;
  return { count, last: (sizeFor(1) * seconds) / SYSTEMS_A_WORKER };
}
