// βu = Σ θ_k B_k(r) in cubic B-splines, with a wall further in. One more coefficient, fixed at zero,
// ends u at the cutoff.
import { bisectLeft } from "d3-array";
import { IoziError } from "../../shared/errors.js";
import type { SplinePotential } from "../../shared/generated/iozi/v1/job.js";
import { pairName } from "../../shared/pairs.js";
import { dot, sumOver, tabulate } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import { splineBasis, splineSlope, splineValue } from "../potential/b-spline.js";
import { type Landmarks, SAMPLED } from "../targets/landmarks.js";
import { rangeOf } from "../targets/state-model.js";
import type { Form, FormContext } from "./form.js";
import { centreOf, type KnotData, placeKnots } from "./knots.js";

/** A cubic has four coefficients, and inner knots keep away from the ends. */
const FEWEST_BINS = 6;
/** In kT. A wall's slope doubles over about this rise, as that of r^−12 does at its foot. */
export const WALL_STIFFENING = 12;
/** In kT: the prior on the difference of neighbouring coefficients. It counts only where no pair was seen. */
const NEIGHBOURS = 30;
/** Points that average the Boltzmann factor over the first bin. */
const POINTS = 8;

const [values, slopes] = [new Float64Array(4), new Float64Array(4)];

/** The wall is never softer than the target's empty core allows, so no noise can open a hole in it. */
function withWall(knots: number[], coefficients: number[], wall: Landmarks): SplinePotential {
  const u = (i: number): number =>
    splineValue(knots, coefficients, knots[0] + (wall.footWidth * (i + 0.5)) / POINTS);
  const binOverFoot = sumOver(POINTS, (i) => Math.exp(coefficients[0] - u(i))) / POINTS;
  const wallSlope = Math.max(
    -splineSlope(knots, coefficients, knots[0]),
    1 / (wall.wallDepth * Math.max(1, binOverFoot)),
  );
  return { knots, coefficients, wallSlope, wallCurvature: wallSlope ** 2 / WALL_STIFFENING };
}

/** θᵀ P θ = Σ (θ_k − θ_k+1)² / NEIGHBOURS². */
function smoothness(size: number): Rows {
  const entry = (k: number, l: number): number =>
    k === l ? Number(k > 0) + Number(k < size - 1) : -Number(Math.abs(k - l) === 1);
  return Array.from({ length: size }, (_, k) =>
    tabulate(size, (l) => entry(k, l) / NEIGHBOURS ** 2),
  );
}

function knotsFor(
  { job, pair, cutoff, states, gammas }: FormContext,
  { foot, size }: Landmarks,
): { knots: number[]; tie?: number[] } {
  const data = states.flatMap(({ g, ideal, box }, state): KnotData[] => {
    const target = g[pair];
    if (!target) return [];
    const pairs = target.g.map((value, bin) => (value * ideal[pair][bin]) / box.total);
    return [{ target, pairs, gamma: () => gammas()[state][pair] }];
  });
  const isEnough = ({ target: { edges, g } }: KnotData): boolean =>
    bisectLeft(edges, cutoff) - bisectLeft(edges, foot) >= FEWEST_BINS &&
    g.some((value) => value > SAMPLED);
  if (data.some(isEnough)) {
    const knots = placeKnots(data, foot, Math.min(size, cutoff), cutoff);
    return { knots, tie: foot === 0 ? centreOf(data, knots).tie : undefined };
  }
  throw new IoziError(
    "input",
    `g of ${pairName(job.species, job.pairs[pair])} has fewer than ${FEWEST_BINS} occupied bins below the cutoff ${cutoff}`,
    {
      file: job.states[0].targets[pair].g?.source,
      remedy: "Raise --cutoff, which is in the unit of r, or give a finer table.",
    },
  );
}

export const spline: Form = {
  takes: () => true,
  parametrize(context) {
    const [landmarks, range] = [context.landmarks!, rangeOf(context.states[0], context.pair)];
    // In a soft core the first B-spline is not free: these factors on the next three give its coefficient.
    const { knots, tie } = knotsFor({ ...context, cutoff: range }, landmarks);
    const size = knots.length + (tie ? 0 : 1);
    return {
      size,
      knots,
      prior: smoothness(size),
      potential(theta) {
        const value = tie
          ? { knots, coefficients: [dot(tie, theta), ...theta, 0], wallSlope: 0, wallCurvature: 0 }
          : withWall(knots, [...theta, 0], landmarks);
        return { form: { $case: "spline", value } };
      },
      // The wall moves with the first coefficient.
      gradient(_, r, visit) {
        if (r > range) return;
        const first = splineBasis(knots, Math.max(r, knots[0]), values, slopes);
        for (let i = 0; i < 4; i++) {
          const k = first + i - (tie ? 1 : 0);
          if (k < 0 || k >= size) continue;
          const share = tie && first === 0 ? tie[k] : 0;
          visit(k, values[i] + share * values[0], r < knots[0] ? 0 : slopes[i] + share * slopes[0]);
        }
      },
      omitted: tie && ((r) => Math.max(0, 1 - r / knots[1]) ** 3),
    };
  },
};
