// Signs that a simulation did not sample one fluid phase in equilibrium.
import type { Diagnostic } from "../../shared/generated/iozi/v1/job.js";
import { pairIndex } from "../../shared/pairs.js";
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import { median } from "d3-array";
import { addScaled, largest, rms, ROUNDING, sum, tabulate } from "../numerics/arrays.js";
import { transposed } from "../numerics/linear-algebra.js";
import type { Setting } from "./assemble.js";
import { idealCounts } from "./box.js";
import { estimate, FEWEST_BLOCKS, type Observation } from "./observe.js";

/**
 * A solid's particles rattle through about 0.06 squared spacings. A liquid at its triple point
 * passes this bound within some tens of sweeps.
 */
const CAGE = 0.12;
const SWEEPS_TO_LEAVE_CAGE = 200;

export function isCaged({ travel }: Observation, sweeps: number): boolean {
  return sweeps >= SWEEPS_TO_LEAVE_CAGE && travel < CAGE;
}

/** Wide windows in the outer half of g, where noise is least and a lattice shows most. */
const WINDOWS = 12;
/** A block strays if its g is this far (rms) from the median, and this many times as far as the usual block. */
const STRAY = { distance: 0.02, ratio: 10 };
/** S at the longest wave of a drop or a slab: this at least, and this share of the species. */
const SEPARATED = { least: 5, share: 0.03 };
/** In standard errors: a drift of energy or pressure that noise hardly ever gives. */
const DRIFT = 4.5;

/** Whether some blocks have a g unlike the others', as when a few systems crystallise. */
export function hasStrayBlocks({ box, edges }: Setting, { blocks }: Observation): boolean {
  if (blocks.length < FEWEST_BLOCKS / 2) return false;
  const border = (k: number): number => Math.floor(((edges.length - 1) * (1 + k / WINDOWS)) / 2);
  const inWindows = (counts: number[]): number[] =>
    tabulate(WINDOWS, (k) => sum(counts.slice(border(k), border(k + 1))));
  return idealCounts(box, edges).some((ideal, pair) => {
    const expected = inWindows(ideal);
    const profiles = blocks.map(({ counts }) =>
      inWindows(counts[pair]).map((found, k) => found / expected[k] || 0),
    );
    const typical = transposed(profiles).map((values) => median(values)!);
    const distances = profiles.map((profile) => rms(addScaled(profile, -1, typical)));
    return largest(distances) > Math.max(STRAY.distance, STRAY.ratio * median(distances)!);
  });
}

/** Whether the longest wave of the box holds a fixed share of a species, as a drop or a slab does. */
function isSeparated({ box, molecules }: Setting, { structure }: Observation): boolean {
  // The beads of one molecule scatter in step.
  const beads = Math.max(
    1,
    ...(molecules?.topology.kinds ?? []).map(({ species }) => species.length),
  );
  return box.particles.some(
    (count, a) =>
      structure[pairIndex(a, a, box.particles.length)][0] >
      Math.max(SEPARATED.least * beads, SEPARATED.share * count),
  );
}

/** Whether the two halves of production differ in energy or pressure by more than noise. */
export function isDrifting(observation: Observation): boolean {
  const { early, blocks } = observation;
  if (!early || blocks.length < FEWEST_BLOCKS) return false;
  return (["energy", "pressure"] as const).some((key) => {
    const { value, error } = estimate(observation, (averages) => averages[key]);
    return Math.abs(early[key] - value) > DRIFT * error + ROUNDING;
  });
}

export function phaseDiagnostics(
  setting: Setting,
  observation: Observation,
  sweeps: number,
  where: string,
): Diagnostic[] {
  const found: Diagnostic[] = [];
  if (isCaged(observation, sweeps) || hasStrayBlocks(setting, observation)) {
    const message = `The simulated fluid${where} froze, in some systems or all: its averages are not those of a liquid.`;
    found.push(diagnostic("frozen", message));
  }
  if (isSeparated(setting, observation)) {
    const message =
      `The simulated fluid${where} gathers into regions as large as the box: it separates into phases, or nearly. ` +
      "Its averages depend on the size of the box.";
    found.push(diagnostic("phase-separated", message));
  }
  return found;
}
