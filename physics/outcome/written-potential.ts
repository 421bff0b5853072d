// The potential that is written is one step past the last one simulated. Linear response carries that
// simulation over to it: the step changes each sum X by −β Cov(X, A) δθ.
import { addScaled, clamp, dot, sum, sumOver, tabulate } from "../numerics/arrays.js";
import type { Averages, Observation } from "../ensemble/observe.js";
import { pairSizesOf } from "../ensemble/size-classes.js";
import type { Simulated } from "../update/proposal.js";
import { potentialsOf, type Problem } from "../inversion/problem.js";
import { inverseOf, type Rows, times } from "../numerics/linear-algebra.js";
import { countingCovariance } from "../observables/bin-sums.js";
import type { RadialFunction } from "../potential/evaluate.js";
import type { StateModel } from "../targets/state-model.js";
import { planeWave } from "../../shared/geometry.js";
import { pairsOf } from "../../shared/pairs.js";
import type { Comparison } from "../update/comparison.js";

/** Fine enough for the steepest wall that a table of the engine can hold. */
const POINTS_IN_BIN = 32;
/** In kT: a bin over whose halves u changes by less needs only so many. */
const LEVEL = { change: 0.02, points: 2 };
/** In kT. No pair climbs higher. */
const REACHED = 30;

/** For each bin, the mean u and −r u′ of its pairs. Taken from exp(−u), the second holds the impulse of a jump too. */
function meansOf(
  { edges, cutoff, box, classes }: StateModel,
  u: RadialFunction,
): { energy: number[]; virial: number[] } {
  const sizes = pairSizesOf(classes);
  const bins = tabulate(edges.length - 1, (bin) => bin).map((bin) => {
    let [weight, energy, virial] = [Number.MIN_VALUE, 0, 0];
    const width = edges[bin + 1] - edges[bin];
    for (const { diameter, share } of edges[bin] < cutoff ? sizes : []) {
      const at = (r: number): number => Math.min(u(r / diameter), REACHED);
      const [first, middle, last] = [0, 1 / 2, 1].map((part) => at(edges[bin] + part * width));
      const isLevel = Math.max(Math.abs(first - middle), Math.abs(last - middle)) < LEVEL.change;
      const points = isLevel ? LEVEL.points : POINTS_IN_BIN;
      const step = width / points;
      let inner = Math.exp(-first);
      for (let i = 0; i < points; i++) {
        const r = edges[bin] + (i + 0.5) * step;
        const area = (share * r ** (box.dimension - 1)) / points;
        const value = at(r);
        const outer = Math.exp(-at(edges[bin] + (i + 1) * step));
        weight += area * Math.exp(-value);
        energy += area * Math.exp(-value) * value;
        virial += (area * r * (outer - inner)) / step;
        inner = outer;
      }
    }
    return { weight, energy: energy / weight, virial };
  });
  // An impulse at the edge of an empty bin belongs to the pairs of the next one.
  const isWall = (bin: number): boolean =>
    bins[bin]?.weight < Math.exp(-REACHED / 2) * bins[bin + 1]?.weight;
  return {
    energy: bins.map(({ energy }) => energy),
    virial: bins.map(({ virial, weight }, bin) =>
      isWall(bin) ? 0 : (virial + (isWall(bin - 1) ? bins[bin - 1].virial : 0)) / weight,
    ),
  };
}

/** The change of the pair counts: the smooth one in ln g that gives the change of every sum over bins. */
function changeOfCounts(
  { maps, features, covariance, observation: { counts } }: Comparison,
  step: number[],
): Rows {
  const sums = maps.flat().flatMap((map) => map.sums ?? []);
  const changes = sums.map((each) => -dot(step, covariance[features.indexOf(each)]));
  const amounts = times(inverseOf(countingCovariance(sums, counts)), changes);
  const logarithms = counts.map((row) => row.map(() => 0));
  sums.forEach(({ pair, firstBin, weights }, k) =>
    weights.forEach((weight, i) => (logarithms[pair][firstBin + i] += amounts[k] * weight)),
  );
  // No step that the trust region allows changes a bin by more than its whole.
  return counts.map((row, pair) =>
    row.map((count, bin) => count * clamp(logarithms[pair][bin], -1, 1)),
  );
}

/** Long waves have their own covariance with the basis sums. Shorter ones follow from the change of the counts. */
function changeOfStructure(
  { state, features, covariance }: Comparison,
  step: number[],
  counts: Rows,
): Rows {
  const { box, shells, longShells, centres } = state;
  return pairsOf(box.particles.length).map(({ a, b }, pair, { length }) =>
    shells.map(({ q }, shell) =>
      shell < longShells
        ? -dot(step, covariance[features.length + shell * length + pair])
        : ((a === b ? 2 : 1) *
            sumOver(
              centres.length,
              (bin) => counts[pair][bin] * planeWave(q * centres[bin], box.dimension),
            )) /
          Math.sqrt(box.particles[a] * box.particles[b]),
    ),
  );
}

/** What a state would have measured with the coefficients `written` in place of the `simulated` ones, which changes it so. */
export function movedObservation(
  problem: Problem,
  { state, observation }: Simulated,
  [simulated, written]: Rows,
  { counts, structure }: Pick<Averages, "counts" | "structure">,
): Observation {
  const [before, after] = [simulated, written].map((theta) =>
    potentialsOf(problem, state, theta).map((u) => meansOf(state, u)),
  );
  const moved = (averages: Averages): Averages => {
    const own = averages.counts.map((row, pair) => addScaled(row, 1, counts[pair]));
    const change = (key: "energy" | "virial"): number =>
      sum(
        after.map(
          (means, pair) =>
            dot(own[pair], means[key]) - dot(averages.counts[pair], before[pair][key]),
        ),
      ) / state.box.total;
    return {
      ...averages,
      counts: own,
      structure: averages.structure.map((row, pair) => addScaled(row, 1, structure[pair])),
      energy: averages.energy + change("energy"),
      pressure: averages.pressure + change("virial") / state.box.dimension,
    };
  };
  return { ...observation, ...moved(observation), blocks: observation.blocks.map(moved) };
}

/** The comparison as it would be for the coefficients `written`, in place of the `simulated` ones. */
export function extrapolated(
  problem: Problem,
  comparison: Comparison,
  simulated: number[],
  written: number[],
): Comparison {
  const step = addScaled(written, -1, simulated).map((value) => comparison.state.beta * value);
  const counts = changeOfCounts(comparison, step);
  const change = { counts, structure: changeOfStructure(comparison, step, counts) };
  return {
    ...comparison,
    observation: movedObservation(problem, comparison, [simulated, written], change),
  };
}
