// What `result.json` says of bonds, angles and dihedrals.
import { minIndex, sum } from "d3-array";
import type { Job } from "../shared/generated/iozi/v1/job.js";
import type { DistributionFit, Outcome } from "../shared/generated/iozi/v1/outcome.js";
import { bondedTypes, distributionStem } from "./bonded-types.js";

/** In kT above its minimum. A term spends most of its time lower than this. */
export const BONDED_WELL = 2;

/** The potential of one type of bond, angle or dihedral. Angles are in degrees, and trans is 180. */
export interface BondedResult {
  /** Such as "bond.1". */
  name: string;
  /** Its table, within the run folder. */
  file: string;
  /** Given, not fitted. */
  held: boolean;
  /** The length or angle of the row at which u is lowest. */
  minimum: number;
  /** Outside this range the data do not fix u. One that runs through trans has the larger number first. */
  extrapolatedBelow: number;
  extrapolatedAbove: number;
  /** The largest standard error of u within 2 kT of its minimum, in kT. */
  largestError: number;
}

/** The simulated distribution of one type of bond, angle or dihedral. */
export interface DistributionResult {
  name: string;
  /** Its table, within the run folder. */
  file: string;
  /** The area that it shares with its target, if it has one: 1 if they are the same. */
  overlap?: number;
}

export function bondedResults(job: Job, outcome: Outcome): BondedResult[] {
  return bondedTypes(job).map(({ index, name, stem }) => {
    const { table, held, extrapolatedBelow, extrapolatedAbove } = outcome.bonded[index];
    const { x = [], y = [], error = [] } = table ?? {};
    return {
      name,
      file: `${stem}.dat`,
      held,
      minimum: x[minIndex(y)],
      extrapolatedBelow,
      extrapolatedAbove,
      largestError: Math.max(0, ...error.filter((_, row) => y[row] <= BONDED_WELL)),
    };
  });
}

function overlapOf({ simulated, target }: DistributionFit): number | undefined {
  if (!simulated || !target?.y.length) return undefined;
  return sum(target.y, (p, row) => Math.min(p, simulated.y[row])) / sum(target.y);
}

export function distributionResults(
  job: Job,
  outcome: Outcome,
  state: number,
): DistributionResult[] {
  return bondedTypes(job).map((type) => {
    const overlap = overlapOf(outcome.states[state].distributions[type.index]);
    return {
      name: type.name,
      file: `${distributionStem(job, type, state)}.dat`,
      ...(overlap !== undefined && { overlap }),
    };
  });
}
