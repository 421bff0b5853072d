import { pairsOf } from "../../../shared/pairs.js";
import { centresOf } from "../../ensemble/state-outcome.js";
import { SHELL_WIDTH } from "../../ensemble/wave-vectors.js";
import { largest, tabulate } from "../../numerics/arrays.js";
import { type Rows, transposed } from "../../numerics/linear-algebra.js";
import { binnedG } from "../problem/binned-g.js";
import { binnedS, covers } from "../problem/binned-s.js";
import type { Problem } from "../problem/problem.js";
import type { StateModel } from "../problem/state-model.js";
import {
  indirectSpectrum,
  inverseTransform,
  onEigenvalues,
  transformOfH,
} from "./ornstein-zernike.js";

const HIGHEST = 40;
/** No liquid is less compressible than this. */
export const LEAST_STRUCTURE = 0.003;

/** A fluid whose S peaks above this is a dense liquid, whose S stays low up to this y. */
const DENSE_PEAK = 1.7;
const LONG_WAVES = 2.5;

/** Only the total density is stiff: a mixture's composition may still vary freely. */
function withSmallestBelow(s: number[], species: number, ceiling: number): number[] {
  let smallest = Infinity;
  onEigenvalues(s, species, (eigenvalue) => (smallest = Math.min(smallest, eigenvalue)));
  return onEigenvalues(s, species, (eigenvalue) =>
    eigenvalue === smallest ? Math.min(eigenvalue, ceiling) : eigenvalue,
  );
}

/** √(x_a x_b) of each pair. */
export function pairFractions({ box }: StateModel): number[] {
  return pairsOf(box.particles.length).map(
    ({ a, b }) => Math.sqrt(box.particles[a] * box.particles[b]) / box.total,
  );
}

/** S of one pair from its g, or from the Boltzmann factor of a held pair that has none. */
function structureFromG(problem: Problem, state: StateModel, pair: number, y: number[]): number[] {
  const { dimension, spacing } = state.box;
  const curve = state.point.targets[pair].g;
  const binned = curve && binnedG(curve, dimension);
  const r = binned ? centresOf(binned.edges) : state.centres;
  const g =
    binned?.g ??
    r.map((at) => Math.exp(-Math.max(0, state.beta * (problem.held[pair]?.(at) ?? 0))));
  const { a, b } = problem.job.pairs[pair];
  const fraction = pairFractions(state)[pair];
  return transformOfH(
    r.map((at) => at / spacing),
    g,
    y,
    dimension,
  ).map((h) => Number(a === b) + fraction * h);
}

/**
 * γ of the targets on the state's bins, as [pair][bin]. Where S is not given, the transform of g
 * stands in. That is poor at long waves, but serves for a first guess.
 */
export function targetGamma(problem: Problem, state: StateModel): Rows {
  const { dimension, spacing, particles } = state.box;
  const y = tabulate(HIGHEST / SHELL_WIDTH, (i) => (i + 0.5) * SHELL_WIDTH);
  const q = y.map((at) => at / spacing);
  const structure = transposed(
    state.point.targets.map(({ s }, pair) => {
      const transformed = structureFromG(problem, state, pair, y);
      if (!s) return transformed;
      const measured = binnedS(s, q, state.box).s;
      const lowest = Math.max(
        0,
        q.findIndex((at) => covers(s, at)),
      );
      return q.map((at, i) =>
        at > s.x[s.x.length - 1] ? transformed[i] : measured[Math.max(i, lowest)],
      );
    }),
  );
  // From hard spheres: the higher the main peak, the lower S(0).
  const peak = largest(
    structure
      .slice(15)
      .flatMap((s) => onEigenvalues(s, particles.length, (eigenvalue) => eigenvalue)),
  );
  const isMeasured = state.point.targets.every(({ s }) => s);
  const floor = isMeasured ? LEAST_STRUCTURE : 0.2 / Math.max(1, peak) ** 2;
  const isDense = !isMeasured && peak > DENSE_PEAK;
  const bounded = structure.map((s, i) =>
    isDense && y[i] < LONG_WAVES ? withSmallestBelow(s, particles.length, 2.5 * floor) : s,
  );
  const spectra = transposed(bounded.map((s) => indirectSpectrum(s, particles.length, floor)));
  const toDistances = inverseTransform(
    y,
    state.centres.map((r) => r / spacing),
    dimension,
  );
  return pairFractions(state).map((fraction, pair) =>
    toDistances(spectra[pair]).map((value) => value / fraction),
  );
}
