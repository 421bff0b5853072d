// S(q) for a first guess, where only g is known. g ends while it still oscillates, so its transform
// flattens the main peak, which costs kT in a dense liquid. The direct correlation function c does
// end early. So find the c that is zero beyond the data and gives g within them, by minimising
//   Φ = ∫ [−ln det(1 − C) − tr C − tr C²/2] dy/(2π)^d + Σ x_a x_b ∫ γ_ab²/2 dx,
// where C_ab = √(x_a x_b) c̃_ab and c = h − γ. Φ is convex, and S = (1 − C)⁻¹ is always positive.
import { bisectLeft } from "d3-array";
import { ballVolume } from "../../shared/geometry.js";
import { pairIndex, pairsOf } from "../../shared/pairs.js";
import { addScaled, dot, sum, sumOver, tabulate } from "../numerics/arrays.js";
import { LOG_GRID, radialTransform } from "../numerics/fftlog.js";
import { inverseOf, type Rows, times, transposed, zeros } from "../numerics/linear-algebra.js";
import { applyStencils, evenRegression } from "../numerics/regression.js";
import { splineBasis } from "../potential/b-spline.js";
import { eigenvaluesOf, FLAT, LEAST_STRUCTURE, onEigenvalues } from "./ornstein-zernike.js";

/** In reduced units: the knots of γ, which is smooth, and the wave numbers of the integral. */
const KNOT_SPACING = 0.16;
const MOST_KNOTS = 40;
const WAVE_SPACING = 0.1;
export const WAVES: readonly number[] = tabulate(400, (i) => (i + 0.5) * WAVE_SPACING);
/** The standard deviation of the paper's Gaussian, whose full width at half maximum is 0.017. */
const SMOOTHING = 0.007;
/** Newton's steps on Φ, the halvings of each, and the gain at which it has converged. */
const [MOST_STEPS, HALVINGS, CONVERGED] = [40, 10, 1e-5];
/** A step must bring this share of the gain that it promises (Armijo). */
const SUFFICIENT = 0.1;
/** A guess of S is no higher than this. */
const MOST_STRUCTURE = 1000;

/** The splines of γ, and h, in both spaces. */
interface Expansion {
  /** ∫ B_k B_l dx. */
  overlap: Rows;
  /** As [k][wave]. */
  basis: Rows;
  /** As [pair][wave], and ∫ B_k h dx as [pair][k]. */
  h: Rows;
  projections: Rows;
}

/** For any g at the reduced distances `x`. */
function planExpansion(x: readonly number[], dimension: number): (g: Rows) => Expansion {
  const range = x[x.length - 1];
  const intervals = Math.min(Math.ceil(range / KNOT_SPACING), MOST_KNOTS);
  const knots = tabulate(intervals + 1, (i) => (range * i) / intervals);
  const [flat, end] = [bisectLeft(LOG_GRID, FLAT), bisectLeft(LOG_GRID, range)];
  const splines = zeros(intervals + 3, end);
  const values = new Float64Array(4);
  for (let i = 0; i < end; i++) {
    const first = splineBasis(knots, LOG_GRID[i], values);
    for (let k = 0; k < 4; k++) splines[first + k][i] = values[k];
  }
  const stencils = evenRegression(x, LOG_GRID.slice(flat, end), SMOOTHING);
  const step = Math.log(LOG_GRID[1] / LOG_GRID[0]);
  const weighted = splines.map((spline) =>
    spline.map(
      (value, i) => value && value * dimension * ballVolume(LOG_GRID[i], dimension) * step,
    ),
  );
  const transform = radialTransform(dimension);
  const overlap = weighted.map((a, k) =>
    splines.map((b, l) => (Math.abs(k - l) < 4 ? dot(a, b) : 0)),
  );
  const basis = transform.forward(splines, WAVES);
  return (g) => {
    const h = g.map((ofPair) => {
      const smooth = applyStencils(stencils, ofPair);
      return tabulate(end, (i) => smooth[Math.max(0, i - flat)] - 1);
    });
    return {
      overlap,
      basis,
      h: transform.forward(h, WAVES),
      projections: h.map((ofPair) => times(weighted, ofPair)),
    };
  };
}

/** The faults of a table are tried one after another, most of them at the same distances. */
let last: { key: string; expand: (g: Rows) => Expansion } | undefined;

/** `g` is [pair][point] at the reduced distances `x`; `fractions` are √(x_a x_b). Returns [wave][pair]. */
export function structureFromG(
  x: readonly number[],
  g: Rows,
  species: number,
  fractions: readonly number[],
  dimension: number,
): Rows {
  const key = [dimension, ...x].join();
  if (last?.key !== key) last = { key, expand: planExpansion(x, dimension) };
  const { overlap, basis, h, projections } = last.expand(g);
  const [pairs, size, byWave] = [pairsOf(species), basis.length, transposed(basis)];
  const measure = WAVES.map(
    (y) => (dimension * ballVolume(y, dimension) * WAVE_SPACING) / y / (2 * Math.PI) ** dimension,
  );
  const entries = pairs.map(({ a, b }) => (a === b ? 1 : 2));
  const own = (gamma: number[], pair: number): number[] =>
    gamma.slice(pair * size, (pair + 1) * size);
  const direct = (gamma: number[]): Rows =>
    transposed(
      pairs.map((_, pair) =>
        addScaled(h[pair], -1, times(byWave, own(gamma, pair))).map(
          (value) => value * fractions[pair],
        ),
      ),
    );
  const cost = (gamma: number[]): number =>
    dot(
      measure,
      direct(gamma).map((c) =>
        sum(
          eigenvaluesOf(c, species).map((e) =>
            e < 1 && 1 / (1 - e) > LEAST_STRUCTURE ? -Math.log(1 - e) - e - (e * e) / 2 : Infinity,
          ),
        ),
      ),
    ) +
    sumOver(
      pairs.length,
      (pair) =>
        (entries[pair] *
          fractions[pair] ** 2 *
          dot(own(gamma, pair), times(overlap, own(gamma, pair)))) /
        2,
    );
  const structure = (gamma: number[]): Rows =>
    direct(gamma).map((c) =>
      onEigenvalues(c, species, (e) => 1 / Math.max(1 - e, 1 / MOST_STRUCTURE)),
    );

  const newtonStep = (gamma: number[]): { step: number[]; gain: number } => {
    const [c, s] = [direct(gamma), structure(gamma)];
    const gradient = pairs.flatMap(({ a, b }, pair) => {
      const indirect = measure.map(
        (weight, i) => weight * (s[i][pair] - Number(a === b) - c[i][pair]),
      );
      return addScaled(
        times(overlap, own(gamma, pair)),
        -1 / fractions[pair],
        times(basis, indirect),
      ).map((value) => value * entries[pair] * fractions[pair] ** 2);
    });
    const hessian = zeros(gamma.length, gamma.length);
    pairs.forEach(({ a, b }, p) =>
      pairs.slice(0, p + 1).forEach(({ a: e, b: f }, q) => {
        const at = (i: number, first: number, second: number): number =>
          s[i][pairIndex(first, second, species)];
        const kernel = measure.map(
          (weight, i) =>
            weight *
            ((entries[q] * (at(i, a, e) * at(i, b, f) + at(i, a, f) * at(i, b, e))) / 2 -
              Number(p === q)),
        );
        basis.forEach((spline, k) =>
          times(
            basis,
            spline.map((value, i) => value * kernel[i]),
          ).forEach((value, l) => {
            const entry =
              entries[p] * fractions[p] * fractions[q] * (value + (p === q ? overlap[k][l] : 0));
            hessian[p * size + k][q * size + l] = hessian[q * size + l][p * size + k] = entry;
          }),
        );
      }),
    );
    const step = times(inverseOf(hessian), gradient).map((value) => -value);
    return { step, gain: -dot(step, gradient) };
  };

  // γ = h makes c nearly zero: the ideal gas.
  const fit = inverseOf(overlap);
  let gamma = projections.flatMap((projection) => times(fit, projection));
  for (let iteration = 0; iteration < MOST_STEPS; iteration++) {
    const { step, gain } = newtonStep(gamma);
    const before = cost(gamma);
    const share = tabulate(HALVINGS, (i) => 2 ** -i).find(
      (each) => cost(addScaled(gamma, each, step)) < before - SUFFICIENT * each * gain,
    );
    if (share === undefined) break;
    gamma = addScaled(gamma, share, step);
    if (gain < CONVERGED) break;
  }
  return structure(gamma);
}
