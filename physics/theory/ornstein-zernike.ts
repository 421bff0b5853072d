// The Ornstein–Zernike equation for any number of species. With S the matrix of Ashcroft–Langreth
// structure factors, √(x_a x_b) γ̃_ab = (S + S⁻¹ − 2)_ab in reduced units: (S − 1)²/S for one species.
import { bisectLeft } from "d3-array";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { pairIndex, pairsOf } from "../../shared/pairs.js";
import { SHELL_WIDTH } from "../ensemble/wave-vectors.js";
import { sumOver, tabulate, type Values } from "../numerics/arrays.js";
import { LOG_GRID, radialTransform } from "../numerics/fftlog.js";
import type { Rows } from "../numerics/linear-algebra.js";
import { applyStencils, evenRegression, type Stencil } from "../numerics/regression.js";

/** Matrices over the species are given by their pairs. */
function decomposed(s: Values, species: number): EigenvalueDecomposition {
  const matrix = Array.from({ length: species }, (_, a) =>
    tabulate(species, (b) => s[pairIndex(a, b, species)]),
  );
  return new EigenvalueDecomposition(new Matrix(matrix), { assumeSymmetric: true });
}

export function eigenvaluesOf(s: Values, species: number): number[] {
  return species === 1 ? [s[0]] : decomposed(s, species).realEigenvalues;
}

/** f(S) at one wave number, taken on the eigenvalues. */
export function onEigenvalues(
  s: Values,
  species: number,
  f: (eigenvalue: number) => number,
): number[] {
  if (species === 1) return [f(s[0])];
  const { realEigenvalues, eigenvectorMatrix } = decomposed(s, species);
  const values = realEigenvalues.map(f);
  return pairsOf(species).map(({ a, b }) =>
    sumOver(species, (k) => eigenvectorMatrix.get(a, k) * values[k] * eigenvectorMatrix.get(b, k)),
  );
}

/** No liquid is less compressible than this. */
export const LEAST_STRUCTURE = 0.003;

/** S + S⁻¹ − 2. Noise can push an eigenvalue to zero, so none counts as less than `floor`. */
export function indirectSpectrum(s: Values, species: number, floor = LEAST_STRUCTURE): number[] {
  return onEigenvalues(
    s,
    species,
    (eigenvalue) => (Math.max(eigenvalue, floor) - 1) ** 2 / Math.max(eigenvalue, floor),
  );
}

/** Its derivative, δS − S⁻¹ δS S⁻¹, as [pair of the spectrum][pair of S]. */
export function spectrumJacobian(s: Values, species: number, floor = LEAST_STRUCTURE): Rows {
  const inverse = onEigenvalues(s, species, (eigenvalue) => 1 / Math.max(eigenvalue, floor));
  const at = (a: number, b: number): number => inverse[pairIndex(a, b, species)];
  const pairs = pairsOf(species);
  return pairs.map(({ a, b }, row) =>
    pairs.map(
      ({ a: c, b: d }, column) =>
        Number(row === column) - at(a, c) * at(d, b) - (c === d ? 0 : at(a, d) * at(c, b)),
    ),
  );
}

/** The last share of the range of y fades out, so that its end does not ring in x. */
const FADE = 0.25;
/** In reduced units. Below this an even function no longer changes, so one stencil serves. */
export const FLAT = 0.02;

/** Every guess of S has the same wave numbers, and their stencils cost more than a transform. */
const ontoGrid = new WeakMap<readonly number[], Stencil[]>();

/**
 * The inverse Fourier transform of some `spectra`, from the wave numbers `y` to the distances `x`: regression
 * onto the logarithmic grid, then FFTLog. Target and simulation go through the same one.
 */
export function inverseTransform(
  spectra: Rows,
  y: readonly number[],
  x: readonly number[],
  dimension: number,
): Rows {
  const highest = y[y.length - 1];
  const [flat, end] = [bisectLeft(LOG_GRID, FLAT), bisectLeft(LOG_GRID, highest)];
  const grid = LOG_GRID.slice(flat, end);
  const stencils =
    ontoGrid.get(y) ??
    evenRegression(y, grid, SHELL_WIDTH).map(({ indices, weights }, i) => {
      const share = Math.sin((Math.PI / 2) * Math.min(1, (1 - grid[i] / highest) / FADE)) ** 2;
      return { indices, weights: weights.map((weight) => share * weight) };
    });
  ontoGrid.set(y, stencils);
  const onGrid = spectra.map((spectrum) => {
    const smooth = applyStencils(stencils, spectrum);
    const values = new Float64Array(end).fill(smooth[0], 0, flat);
    values.set(smooth, flat);
    return values;
  });
  return radialTransform(dimension).inverse(onGrid, x);
}
