// A dense liquid hardly compresses, so an offset of 1/N in g costs tenths of a kT in u. These are
// the two such offsets: what like pairs were divided by, and g → 1 − S(0)/N in a closed box.
import { Normalization } from "../../shared/generated/iozi/v1/job.js";
import { pairsOf } from "../../shared/pairs.js";
import { histogramsOf } from "../bonded/molecules.js";
import type { Averages } from "../ensemble/observe.js";
import { sum } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import type { StateModel } from "./state-model.js";

/** For each pair: the relative change of g, for each unit of 1/N, from N(N−1) to N². */
export function normalizationShape({ point: { densities } }: StateModel): number[] {
  return pairsOf(densities.length).map(({ a, b }) =>
    a === b ? -sum(densities) / densities[a] : 0,
  );
}

/** For each pair: the relative change of g when the 1/N of its box falls by one. The longest wave stands for S(0). */
export function closedBoxShape({ box, s }: StateModel, { structure }: Averages): number[] {
  return pairsOf(box.particles.length).map(
    ({ a, b }, pair) =>
      ((s[pair]?.s[0] ?? structure[pair][0]) * box.total) /
      Math.sqrt(box.particles[a] * box.particles[b]),
  );
}

/** How far the 1/N of our box may lie from that of the targets'. */
export function sizeGapOf({ box, size }: StateModel): number {
  return Math.abs(1 / box.total - size.inverse) + size.inverseError;
}

/** For each pair, the factor that takes its g into our box, by what is known of theirs. */
export function sizeFactors(state: StateModel, simulated: Averages): number[] {
  const [{ size, box }, divisor] = [state, normalizationShape(state)];
  return closedBoxShape(state, simulated).map(
    (closedBox, pair) =>
      (size.normalization === Normalization.N_MINUS_ONE ? 1 + divisor[pair] * size.inverse : 1) *
      (1 + closedBox * (size.inverse - 1 / box.total)),
  );
}

/** The part of g that feels the size of the box. In a dilute solution, all above 1 is pairs within a molecule, which do not. */
export function betweenMolecules({ molecules }: StateModel, g: number): number {
  return molecules ? Math.min(g, 1) : g;
}

/** The targets as pairs, and then as bonded terms, in one frame of our box. */
export function correctedCounts(state: StateModel, simulated: Averages): Rows {
  const factors = sizeFactors(state, simulated);
  const wanted = [
    ...state.g.map((target, pair) =>
      target?.g.map((g, bin) => {
        const [pairs, between] = [state.ideal[pair][bin], betweenMolecules(state, g)];
        return pairs * between * factors[pair] + pairs * (g - between);
      }),
    ),
    ...histogramsOf(state).map(({ terms, target }) => target?.shares.map((share) => terms * share)),
  ];
  return wanted.map((counts, row) => counts ?? simulated.counts[row]);
}
