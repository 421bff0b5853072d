// One state's simulation beside its targets, as one vector of differences:
// the basis sums and probes, then S as [pair][shell], then the pressure.
import type { Ensemble, Tally } from "../../../shared/generated/iozi/v1/sampling.js";
import {
  type Averages,
  blockFactors,
  frameCovariance,
  type Observation,
  observe,
  structureScales,
} from "../../ensemble/observe.js";
import { addScaled, tabulate } from "../../numerics/arrays.js";
import type { Rows } from "../../numerics/linear-algebra.js";
import type { StateModel } from "../problem/state-model.js";
import { type BasisSum, type BasisSums, sumsOf } from "./basis-sums.js";
import { correctedCounts } from "../problem/finite-size.js";

export interface Comparison {
  state: StateModel;
  observation: Observation;
  sums: BasisSums;
  /** The basis sums and probes. */
  compared: BasisSum[];
  /** The pairs that a frame of our box should hold, as [pair][bin]. A pair with no target has its own. */
  targetCounts: Rows;
  /** Simulation minus target. */
  difference: number[];
  /** Vectors like `difference`, the sum of whose outer products is its covariance from the simulation. */
  noise: Rows;
  /** The first half of production minus the whole. */
  drift?: number[];
  /** Within one frame: of `sums.all`, then of the long waves of S as [shell][pair]. */
  covariance: Rows;
}

/** Where S of a pair and a shell stands in a vector of differences. */
export function structureAt(
  { compared, state }: Pick<Comparison, "compared" | "state">,
  pair: number,
  shell: number,
): number {
  return compared.length + pair * state.shells.length + shell;
}

export function compare(
  state: StateModel,
  sums: BasisSums,
  ensemble: Ensemble,
  tally: Tally,
): Comparison {
  const observation = observe(state.box, ensemble, tally);
  const compared = sums.all.slice(0, sums.compared);
  const vectorOf = ({
    counts,
    structure,
    pressure,
  }: Pick<Averages, "counts" | "structure" | "pressure">): number[] => [
    ...sumsOf(compared, counts),
    ...structure.flatMap((s, pair) => (state.s[pair] ? s : s.map(() => 0))),
    pressure,
  ];
  const mean = vectorOf(observation);
  const targetCounts = correctedCounts(state, observation);
  const target = vectorOf({
    counts: targetCounts,
    structure: observation.structure.map((s, pair) => state.s[pair]?.s ?? s),
    pressure: state.point.pressure ?? observation.pressure,
  });
  const factors = blockFactors(observation);
  const shellScales = structureScales(ensemble);
  const units = [
    ...sums.all.map(({ scale }) => 1 / scale),
    ...tabulate(state.longShells, (shell) => shell).flatMap((shell) =>
      shellScales.map((scales) => scales[shell] * 2 ** ensemble.shells[shell].shift),
    ),
  ];
  return {
    state,
    observation,
    sums,
    compared,
    targetCounts,
    difference: addScaled(mean, -1, target),
    noise: observation.blocks.map((block, i) =>
      vectorOf(block).map((value, k) => factors[i] * (value - mean[k])),
    ),
    drift: observation.early && addScaled(vectorOf(observation.early), -1, mean),
    covariance: frameCovariance(ensemble, tally).map((row, k) =>
      row.map((value, l) => value * units[k] * units[l]),
    ),
  };
}

/** The rms difference between g and its target, over the occupied bins within the cutoff: of one pair, or all. */
export function misfitOf({ state, observation, targetCounts }: Comparison, only?: number): number {
  let [squares, weight] = [0, 1e-300];
  state.ideal.forEach((ideal, pair) => {
    if (!state.g[pair] || pair !== (only ?? pair)) return;
    // By volume, so that the noisy innermost bins of a soft core count little.
    for (let bin = 0; bin < ideal.length && state.centres[bin] < state.cutoff; bin++) {
      const [found, wanted] = [observation.counts[pair][bin], targetCounts[pair][bin]];
      if (found + wanted === 0) continue;
      squares += (found - wanted) ** 2 / ideal[bin];
      weight += ideal[bin];
    }
  });
  return Math.sqrt(squares / weight);
}
