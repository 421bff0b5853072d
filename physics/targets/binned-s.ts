// A target S(q) at the wave numbers that our box allows.
import { bisectLeft } from "d3-array";
import type { Curve } from "../../shared/generated/iozi/v1/job.js";
import { type Box, USUAL_PARTICLES } from "../ensemble/box.js";
import {
  hasOneLength,
  PAST_PEAK,
  SHELL_WIDTH,
  type WaveShell,
  waveShells,
} from "../ensemble/wave-vectors.js";
import { clamp, sumOver } from "../numerics/arrays.js";
import { applyStencils, evenRegression } from "../numerics/regression.js";
import { errorsOf, hasErrors } from "../observables/curves/noise-of-curve.js";

export interface BinnedS {
  s: number[];
  /** The file's, or else wide enough that no good experiment contradicts a potential by it. */
  variance: number[];
  /** What the error bars hold: the file's variance, or else an estimate from the roughness of the curve. */
  noise: number[];
  noiseKnown: boolean;
}

/** In y. Past this, the update's weight on S, 1 − 1/S², is a few percent even for hard spheres. */
const HIGHEST = 24;
/** The long waves that check the normalisation of g end at this y, or after this many shells. */
export const LONG_WAVES = 3.2;
const MOST_LONG_SHELLS = 8;
/** Waves below this y are slow enough for their forces to be worth measuring. */
const SLOW_WAVES = 2.1;
/** Wave numbers that differ by less than this share are equal, as a table prints them. */
const PRINTED = 1e-5;
/** An S with no errors is trusted to this share and this amount, as a good experiment's is. */
export const UNSTATED = { share: 0.02, amount: 0.001 };
/** In mean spacings: the size of the particles in a dense liquid. Smaller ones put S at higher y, up to twice. */
export const DENSE = 0.9;

/** Whether a wave number lies within the data, give or take half a row. */
export function covers({ x }: Curve, q: number): boolean {
  return q >= x[0] - (x[1] - x[0]) / 2 && q <= x[x.length - 1];
}

/** Without its long waves, S says nothing that g does not. */
export function hasLongWaves(curve: Curve, spacing: number): boolean {
  return curve.x[0] * spacing < LONG_WAVES;
}

function isListed(x: readonly number[], q: number): boolean {
  return Math.abs((x.at(bisectLeft(x, q * (1 - PRINTED))) ?? 0) / q - 1) < PRINTED;
}

/**
 * Around its main peak, S in a box of 256 particles varies with the direction of q by about this
 * share. It counts as noise wherever the target may have used other vectors than ours.
 */
export const ANISOTROPY = 0.007;

function anisotropyVariance({ x }: Curve, box: Box, q: number, s: number): number {
  const y = q * box.spacing;
  if (y < LONG_WAVES || y > PAST_PEAK || isListed(x, q)) return 0;
  return (ANISOTROPY * s) ** 2 * (USUAL_PARTICLES / box.total);
}

export function binnedS(curve: Curve, q: readonly number[], box: Box): BinnedS {
  // As wide as a shell, where the data are dense. A row at one of our own shells is taken as it is.
  const stencils = evenRegression(curve.x, q, SHELL_WIDTH / Math.sqrt(12) / box.spacing);
  q.forEach((value, shell) => {
    if (isListed(curve.x, value))
      stencils[shell] = { indices: [bisectLeft(curve.x, value * (1 - PRINTED))], weights: [1] };
  });
  const s = applyStencils(stencils, curve.y);
  // Neighbouring shells share rows. Counting each row by its whole use keeps the noise of their sum.
  const uses = curve.x.map(() => 0);
  for (const { indices, weights } of stencils)
    indices.forEach((row, i) => (uses[row] += weights[i]));
  const noiseKnown = hasErrors(curve);
  const errors = noiseKnown ? curve.error : errorsOf(curve);
  const ofRows = stencils.map(({ indices, weights }) =>
    sumOver(
      indices.length,
      (i) => weights[i] * Math.max(weights[i], uses[indices[i]]) * errors[indices[i]] ** 2,
    ),
  );
  const withRest = (own: number, shell: number): number =>
    Math.abs(own) +
    (noiseKnown ? 0 : UNSTATED.amount ** 2) +
    anisotropyVariance(curve, box, q[shell], s[shell]);
  const noise = ofRows.map(withRest);
  const variance = noiseKnown
    ? noise
    : s.map((value) => (UNSTATED.share * value) ** 2).map(withRest);
  return { s, variance, noise, noiseKnown };
}

export function longShellsOf(shells: readonly WaveShell[], spacing: number): number {
  return clamp(
    shells.filter(({ q }) => q * spacing < LONG_WAVES).length,
    1,
    Math.min(MOST_LONG_SHELLS, shells.length),
  );
}

/** How many of the long shells measure forces: the first ones, while each has vectors of one length. */
export function forceShellsOf(shells: readonly WaveShell[], spacing: number): number {
  const long = shells.slice(0, longShellsOf(shells, spacing));
  const end = long.findIndex((shell) => shell.q * spacing > SLOW_WAVES || !hasOneLength(shell));
  return end < 0 ? long.length : end;
}

/**
 * The shells to simulate: all that the closure needs, or else only the long waves. `size` is that
 * of the particles, which sets the scale of S in a dilute fluid.
 */
export function shellsFor(
  box: Box,
  curves: readonly Curve[],
  size: number,
  forClosure: boolean,
): WaveShell[] {
  const stretch = clamp((DENSE * box.spacing) / size, 1, 2);
  const lowest = Math.max(0, ...curves.map(({ x }) => x[0] * box.spacing));
  const highest = forClosure ? HIGHEST * stretch : lowest + LONG_WAVES;
  const shellsAt = (centres?: number[]): WaveShell[] =>
    waveShells(box, Math.min(highest, HIGHEST * stretch), 2, centres);
  const own = shellsAt();
  // In a small box S depends on the direction of q, so a table from the same box is followed shell by shell.
  const x = curves.at(0)?.x ?? [];
  const isOurs = own.every(({ q }) => q * box.spacing > PAST_PEAK - SHELL_WIDTH || isListed(x, q));
  const all = !isOurs && own.slice(0, 3).every(({ q }) => isListed(x, q)) ? shellsAt(x) : own;
  const covered = all.filter(({ q }) => curves.every((curve) => covers(curve, q)));
  const shells = covered.length > 0 ? covered : all;
  return forClosure ? shells : shells.slice(0, longShellsOf(shells, box.spacing));
}
