// The fitted potentials at the rows of their tables, one pair after another and then the bonded
// types. Steps and their noise
// are judged there, in kT.
import { bisectLeft } from "d3-array";
import { centresOf } from "../ensemble/state-outcome.js";
import { largest, sumOver, tabulate } from "../numerics/arrays.js";
import type { Rows } from "../numerics/linear-algebra.js";
import { applyStencils, type Stencil } from "../numerics/regression.js";
import type { Landmarks } from "../targets/landmarks.js";
import type { BondedModel } from "./bonded-models.js";
import type { FittedPair } from "./problem.js";

export interface TableRows {
  places: { model: FittedPair; r: number }[];
  /** The rows that follow those. */
  bonded: { model: BondedModel; x: number }[];
  /** The entries from where g passes one half: the range of Ng's scalar product. */
  occupied(values: readonly number[]): number[];
  /** The largest standard error from the first peak of g on: the range of the tolerance. */
  largestError(variance: readonly number[]): number;
  /** The same with a soft core: from where g passes one half, or at half weight all of it if particles enter freely. */
  errorToLower(variance: readonly number[]): number;
}

/** How u at every row follows the coefficients, near some values of them. */
export interface Linearization {
  /** The change of u for a change of the coefficients. Within a wall this is that at its foot. */
  valuesOf(change: readonly number[]): number[];
  /** The variance of u, from vectors whose outer products sum to the covariance of the coefficients. */
  varianceOf(noise: Rows): number[];
  /** The same from that covariance itself. */
  varianceUnder(covariance: Rows): number[];
}

/** A table has at least this many rows, so that it can be interpolated. */
const FEWEST_ROWS = 100;
/** A row nearer to the cutoff than this share of it would print as the same r. */
const DISTINCT = 1e-4;

/** A bonded potential is judged where its distribution has this share of its peak: within about 2 kT of its minimum. */
const LIKELY = 0.1;

/** The centres of the target's bins, divided by an odd number where they are coarse, and the cutoff. */
export function radiiOf(edges: readonly number[], cutoff: number): number[] {
  const inside = edges.filter((edge) => edge < cutoff).length;
  const parts = 2 * Math.max(0, Math.ceil((FEWEST_ROWS / inside - 1) / 2)) + 1;
  const fine = edges
    .slice(0, -1)
    .flatMap((edge, bin) => tabulate(parts, (i) => edge + ((edges[bin + 1] - edge) * i) / parts));
  const centres = centresOf([...fine, edges[edges.length - 1]]);
  return [...centres.filter((r) => r < cutoff * (1 - DISTINCT)), cutoff];
}

function likelyRows({ histogram: { edges, target }, x }: BondedModel): boolean[] {
  const densities = target!.shares.map((share, bin) => share / (edges[bin + 1] - edges[bin]));
  const least = LIKELY * largest(densities);
  return x.map((at) => densities[Math.max(0, bisectLeft(edges, at) - 1)] > least);
}

export function tableRowsOf(
  fitted: FittedPair[],
  cutoff: number,
  bonded: BondedModel[] = [],
): TableRows {
  const free = bonded.filter(({ size }) => size > 0);
  const isLikely = free.flatMap(likelyRows);
  const places = fitted.flatMap((model) => radiiOf(model.edges, cutoff).map((r) => ({ model, r })));
  const isOccupied = places
    .map(({ r, model: { landmarks } }) => r >= Math.min(landmarks.rise, landmarks.peak))
    .concat(isLikely);
  const largestWith =
    (share: (landmarks: Landmarks, r: number) => number) =>
    (variance: readonly number[]): number => {
      const weighted = places.map(
        ({ r, model: { landmarks } }, row) =>
          (r >= landmarks.peak ? 1 : share(landmarks, r)) ** 2 * (variance[row] ?? 0),
      );
      const ofBonded = variance.slice(places.length).filter((_, row) => isLikely[row]);
      return Math.sqrt(Math.max(0, largest(weighted), largest(ofBonded)));
    };
  return {
    places,
    bonded: free.flatMap((model) => model.x.map((x) => ({ model, x }))),
    occupied: (values) => values.filter((_, row) => isOccupied[row]),
    largestError: largestWith(() => 0),
    errorToLower: largestWith(({ overlaps, foot, rise }, r) =>
      overlaps ? 1 / 2 : Number(foot === 0 && r >= rise),
    ),
  };
}

/** A constant in a bonded potential means nothing, so its changes are taken about their mean over the distribution. */
function bondedStencils(model: BondedModel): Stencil[] {
  const { size, offset, gradient, histogram, x } = model;
  const less = tabulate(size, () => 0);
  centresOf(histogram.edges).forEach((centre, bin) =>
    gradient(centre, (k, value) => (less[k] -= value * histogram.target!.shares[bin])),
  );
  const indices = tabulate(size, (k) => offset + k);
  return x.map((at) => {
    const weights = [...less];
    gradient(at, (k, value) => (weights[k] += value));
    return { indices, weights };
  });
}

export function linearize({ places, bonded }: TableRows, theta: readonly number[]): Linearization {
  const stencils = places.map(({ model: { gradient, offset, size }, r }) => {
    const stencil: Stencil = { indices: [], weights: [] };
    gradient(theta.slice(offset, offset + size), r, (k, value) => {
      stencil.indices.push(offset + k);
      stencil.weights.push(value);
    });
    return stencil;
  });
  for (const model of new Set(bonded.map((row) => row.model)))
    stencils.push(...bondedStencils(model));
  return {
    valuesOf: (change) => applyStencils(stencils, change),
    varianceOf(noise) {
      const values = noise.map((vector) => applyStencils(stencils, vector));
      return stencils.map((_, row) => sumOver(values.length, (i) => values[i][row] ** 2));
    },
    varianceUnder: (covariance) =>
      stencils.map((stencil) =>
        sumOver(
          stencil.indices.length,
          (i) => stencil.weights[i] * applyStencils([stencil], covariance[stencil.indices[i]])[0],
        ),
      ),
  };
}
