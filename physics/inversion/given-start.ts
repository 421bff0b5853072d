// A first guess that the user gave, as the coefficients of each pair's own form.
import { addScaled, clamp, dot, largest } from "../numerics/arrays.js";
import { solved, times, timesTransposed } from "../numerics/linear-algebra.js";
import { cutAt, type RadialFunction } from "../potential/evaluate.js";
import { energyOf, type FittedPair, ownPart, type Problem } from "./problem.js";
import { radiiOf } from "./table-rows.js";

/** In kT: how closely a row is to be followed, and the height from which on a wall counts less and less. */
const [CLOSE, WALL] = [0.01, 4];
/** In kT. A start that is higher than the targets' own guess by more would keep out pairs that they show. */
const ABOVE_TARGETS = 4;
/** In longest steps: how far a coefficient that no row fixes may stray, and the step of a derivative, which must span a row for a jump to show. */
const [STRAY, DIFFERENCE] = [30, 1 / 8];
/** In kT: the roughness of a usual well. It leaves the wall to the coefficients that are meant for it. */
const ROUGH = 30;
/** In errors of its prior: how far a parameter may go. A hard core would drive a wall's steepness on for ever. */
const LIKELY = 3;
const [MOST_STEPS, LEAST_GAIN, MOST_DAMPING] = [60, 1e-3, 1e4];

const softened = (u: number): number => (u > 0 ? -WALL * Math.expm1(-u / WALL) : u) / CLOSE;

/** Levenberg–Marquardt, since a wall or a named form is far from linear in its coefficients. */
function fitTo(
  problem: Problem,
  model: FittedPair,
  start: RadialFunction,
  theta: number[],
): number[] {
  const own = ownPart(model, theta);
  const radii = radiiOf(model.edges, problem.cutoff).filter((r) => r >= model.landmarks.foot);
  const valuesOf = (at: number[]): number[] =>
    radii.map(energyOf(problem, { ...model, offset: 0 }, at));
  const wanted = valuesOf(own).map((guess, i) =>
    softened(Math.min(start(radii[i]), model.start ? Infinity : guess + ABOVE_TARGETS)),
  );
  const missOf = (at: number[]): number[] => addScaled(wanted, -1, valuesOf(at).map(softened));
  const reach = own.map((_, k) => model.reach?.[k] ?? 1);
  const bounds = own.map((_, k) =>
    model.reach?.[k] ? LIKELY / Math.sqrt(model.prior?.[k][k] ?? 0) : Infinity,
  );
  const prior = own.map((_, k) =>
    own.map(
      (_, l) =>
        (model.roughness?.[0][k][l] ?? 0) / ROUGH ** 2 + Number(k === l) / (STRAY * reach[k]) ** 2,
    ),
  );
  const costOf = (at: number[]): number => {
    const [miss, moved] = [missOf(at), addScaled(at, -1, own)];
    return dot(miss, miss) + dot(moved, times(prior, moved));
  };

  let [best, cost, damping] = [own, costOf(own), 1 / MOST_DAMPING];
  for (let steps = 0; steps < MOST_STEPS && damping < MOST_DAMPING; steps++) {
    const slopes = best.map((value, k) => {
      const by = DIFFERENCE * reach[k];
      const [below, above] = [-by, by].map((change) => missOf(best.with(k, value + change)));
      return addScaled(below, -1, above).map((difference) => difference / (2 * by));
    });
    const metric = timesTransposed(slopes, slopes).map((row, k) =>
      addScaled(row.with(k, row[k] * (1 + damping)), 1, prior[k]),
    );
    const pull = times(prior, addScaled(own, -1, best));
    const [step] = solved(metric, [addScaled(times(slopes, missOf(best)), 1, pull)]);
    const length = largest(
      step.map((change, k) => Math.abs(change) / (model.reach?.[k] ?? Infinity)),
    );
    const next = addScaled(best, 1 / Math.max(1, length), step).map((value, k) =>
      clamp(value, -bounds[k], bounds[k]),
    );
    const gain = cost - costOf(next);
    damping *= gain > 0 ? 1 / 10 : 10;
    if (gain > 0) [best, cost] = [next, cost - gain];
    if (gain >= 0 && gain <= LEAST_GAIN * cost) break;
  }
  return best;
}

/** `theta`, with the coefficients of each pair that has a start replaced by those that come nearest to it. */
export function withGivenStarts(problem: Problem, theta: number[]): number[] {
  return problem.fitted.reduce((all, model) => {
    const start = problem.revision.starts.at(model.pair) ?? problem.job.pairs.at(model.pair)?.start;
    if (!start) return all;
    const fitted = fitTo(problem, model, cutAt(start, problem.cutoff), theta);
    return all.toSpliced(model.offset, model.size, ...fitted);
  }, theta);
}
