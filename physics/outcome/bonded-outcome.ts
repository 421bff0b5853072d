import { bisectLeft, least } from "d3-array";
import type { Average } from "../../shared/generated/iozi/v1/iteration.js";
import { BondedOutcome } from "../../shared/generated/iozi/v1/outcome.js";
import { turnedAbove } from "../bonded/coordinate.js";
import type { Histogram } from "../bonded/histogram.js";
import { ownPart, type Problem } from "../inversion/problem.js";
import { tabulate } from "../numerics/arrays.js";
import type { RadialFunction } from "../potential/evaluate.js";

function aboveMinimum(x: readonly number[], u: RadialFunction): number[] {
  const values = x.map(u);
  const lowest = Math.min(...values);
  return values.map((value) => value - lowest);
}

export function heldBondedOutcome(x: number[], u: RadialFunction): BondedOutcome {
  const [y, error] = [aboveMinimum(x, u), x.map(() => 0)];
  return BondedOutcome.create({
    held: true,
    table: { x, y, error },
    seed: y,
    simulationError: error,
    extrapolatedBelow: x[0],
    extrapolatedAbove: x.at(-1),
  });
}

/** So many empty bins in a row are no chance, but a barrier that the target never climbed. */
const BARRIER_BINS = 3;
/** In kT: the least error on such a barrier. */
const UNSEEN = 1;

/** Of a barrier between two wells, the data say only that it is high. */
function errorOfBarrier({ edges, target }: Histogram, u: RadialFunction, x: number): number {
  const [{ shares }, bin] = [target!, Math.max(0, bisectLeft(edges, x) - 1)];
  const first = shares.findLastIndex((share, i) => i <= bin && share > 0) + 1;
  const next = shares.findIndex((share, i) => i >= bin && share > 0);
  const end = next < 0 ? shares.length : next;
  if (end - first < BARRIER_BINS) return 0;
  return UNSEEN + Math.abs(u(x) - Math.min(u(edges[first]), u(edges[end]))) / 2;
}

export function bondedOutcomes({ bonded, rows }: Problem, average: Average): BondedOutcome[] {
  return bonded.map((model) => {
    const { x, size, knots = [], histogram } = model;
    const u = model.energy(ownPart(model, average.coefficients));
    if (size === 0) return heldBondedOutcome(x, u);
    const first = rows.places.length + rows.bonded.findIndex((row) => row.model === model);
    const [ofSimulation, ofTargets] = [average.simulationVariance, average.targetVariance].map(
      (variances) => variances.slice(first, first + x.length),
    );
    const { coordinate } = histogram;
    const [from, to] = [knots[0], knots[knots.length - 1]];
    // Nothing is known of a wall but that it is there.
    const ofWall = (given: number): number => {
      const at = turnedAbove(coordinate, from, given);
      if (at >= from && at <= to) return errorOfBarrier(histogram, u, given);
      const feet = coordinate.isPeriodic ? [to, turnedAbove(coordinate, to, from)] : [from, to];
      return Math.abs(u(at) - u(least(feet, (foot) => Math.abs(foot - at))!)) / 2;
    };
    const error = x.map((at, row) => Math.sqrt(ofSimulation[row] + ofTargets[row]) + ofWall(at));
    return BondedOutcome.create({
      table: { x, y: aboveMinimum(x, u), error },
      seed: aboveMinimum(x, model.energy(tabulate(size, () => 0))),
      simulationError: ofSimulation.map(Math.sqrt),
      extrapolatedBelow: turnedAbove(coordinate, coordinate.low, from),
      extrapolatedAbove: to > coordinate.high ? turnedAbove(coordinate, coordinate.low, to) : to,
    });
  });
}
