// The bonded types of a problem. Their coefficients stand before those of the pairs.
import { greatest } from "d3-array";
import type { Job } from "../../shared/generated/iozi/v1/job.js";
import { type Histogram, visitedLengths } from "../bonded/histogram.js";
import { histogramsOf } from "../bonded/molecules.js";
import { LARGEST_ENERGY } from "../ensemble/potential-tables.js";
import type { BondedParametrization } from "../forms/bonded-form.js";
import { BONDED_FORMS } from "../forms/index.js";
import { sum, tabulate } from "../numerics/arrays.js";
import type { RadialFunction } from "../potential/evaluate.js";
import type { StateModel } from "../targets/state-model.js";

export interface BondedModel extends BondedParametrization {
  /** Its place in the topology, and that of its first coefficient among all coefficients. */
  type: number;
  offset: number;
  /** Of the state in which its distribution is widest. */
  histogram: Histogram;
  /** The rows of its table. */
  x: number[];
}

/** Whole and half degrees for an angle. */
const TABLE_ROWS = 361;

/** The width of an even distribution that is as dense on average. Unlike a variance, it holds for a dihedral too. */
function spreadOf({ edges, target }: Histogram): number {
  const shares = target?.shares ?? [1];
  return 1 / sum(shares.map((share, bin) => share ** 2 / (edges[bin + 1] - edges[bin])));
}

/** Over all angles, or from far up one wall of a bond to far up the other. */
export function bondedRows({ coordinate, edges }: Histogram, u: RadialFunction): number[] {
  const [low, high] = coordinate.isLength
    ? visitedLengths(u, edges[edges.length - 1], LARGEST_ENERGY / 2)
    : [coordinate.low, coordinate.high];
  return tabulate(TABLE_ROWS, (row) => low + ((high - low) * row) / (TABLE_ROWS - 1));
}

export function bondedModels(job: Job, states: readonly StateModel[]): BondedModel[] {
  let offset = 0;
  return job.bonded.map((_, type) => {
    const widest = greatest(states, (state) => spreadOf(histogramsOf(state)[type]))!;
    const histogram = histogramsOf(widest)[type];
    const form = BONDED_FORMS.find((each) => each.takes(job, type))!;
    const own = form.parametrize({ job, type, histogram, beta: widest.beta });
    const x = bondedRows(histogram, own.energy(tabulate(own.size, () => 0)));
    offset += own.size;
    return { ...own, type, offset: offset - own.size, histogram, x };
  });
}
