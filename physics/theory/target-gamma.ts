import { Normalization } from "../../shared/generated/iozi/v1/job.js";
import { pairsOf } from "../../shared/pairs.js";
import { largest } from "../numerics/arrays.js";
import { type Rows, transposed } from "../numerics/linear-algebra.js";
import type { RadialFunction } from "../potential/evaluate.js";
import { binnedS, covers } from "../targets/binned-s.js";
import type { StateModel } from "../targets/state-model.js";
import { normalizationShape } from "../targets/finite-size.js";
import {
  eigenvaluesOf,
  indirectSpectrum,
  inverseTransform,
  onEigenvalues,
} from "./ornstein-zernike.js";
import { structureFromG, WAVES } from "./structure-from-g.js";

/** For each pair, the potential that it is held at. */
type Held = readonly (RadialFunction | undefined)[];

/** A fluid whose S peaks above this is a dense liquid, whose S stays low up to this y. */
const DENSE_PEAK = 1.7;
const LONG_WAVES = 2.5;
/** In hard spheres, S(0) lies between these over the square of its main peak. */
const [STIFFEST, SOFTEST] = [0.15, 0.6];
/** Measured S serves alone if it reaches from below the first y to above the second. */
const ENOUGH = [3, 25] as const;

/** √(x_a x_b) of each pair. */
export function pairFractions({ box }: StateModel): number[] {
  return pairsOf(box.particles.length).map(
    ({ a, b }) => Math.sqrt(box.particles[a] * box.particles[b]) / box.total,
  );
}

/** S at long waves hangs on the fourth digit of g, so it is kept near what the main peak implies for hard spheres. */
function withPlausibleLongWaves(structure: Rows, species: number): Rows {
  const peak = Math.max(
    1,
    largest(
      structure.filter((_, i) => WAVES[i] > LONG_WAVES).flatMap((s) => eigenvaluesOf(s, species)),
    ),
  );
  const [floor, ceiling] = [
    STIFFEST / peak ** 2,
    peak > DENSE_PEAK ? SOFTEST / peak ** 2 : Infinity,
  ];
  return structure.map((s, i) => {
    // Only the total density is stiff: a mixture's composition may vary freely.
    const stiffest = WAVES[i] < LONG_WAVES ? Math.min(...eigenvaluesOf(s, species)) : NaN;
    return onEigenvalues(s, species, (value) =>
      Math.max(floor, value === stiffest ? Math.min(value, ceiling) : value),
    );
  });
}

/** From the targets' g, or from the Boltzmann factor of a held pair that has none. As [wave][pair]. */
function guessedStructure(held: Held, state: StateModel): Rows {
  const { box, size, centres, beta } = state;
  const divisor = normalizationShape(state).map((shape) =>
    size.normalization === Normalization.N_MINUS_ONE ? 1 + shape * size.inverse : 1,
  );
  const g = state.g.map(
    (target, pair) =>
      target?.g.map((value) => value * divisor[pair]) ??
      centres.map((r) => Math.exp(-Math.max(0, beta * (held[pair]?.(r) ?? 0)))),
  );
  const x = centres.map((r) => r / box.spacing);
  return withPlausibleLongWaves(
    structureFromG(x, g, box.particles.length, pairFractions(state), box.dimension),
    box.particles.length,
  );
}

/** γ of the targets on the state's bins, as [pair][bin]. Where S is not given, it is guessed from g. */
export function targetGamma(held: Held, state: StateModel): Rows {
  // The equation is that of free particles.
  if (state.molecules) return state.ideal.map((row) => row.map(() => 0));
  const { dimension, spacing, particles } = state.box;
  const { targets } = state.point;
  const pairs = pairsOf(particles.length);
  const q = WAVES.map((y) => y / spacing);
  const isEnough = targets.every(({ s }) => s && ENOUGH.every((y) => covers(s, y / spacing)));
  const guessed = isEnough ? undefined : guessedStructure(held, state);
  const structure = targets.map(({ s }, pair) => {
    const otherwise = (i: number): number =>
      guessed?.[i][pair] ?? Number(pairs[pair].a === pairs[pair].b);
    if (!s) return q.map((_, i) => otherwise(i));
    const measured = binnedS(s, q, state.box).s;
    const lowest = Math.max(
      0,
      q.findIndex((at) => covers(s, at)),
    );
    return q.map((at, i) =>
      at > s.x[s.x.length - 1] || (i < lowest && WAVES[lowest] > ENOUGH[0])
        ? otherwise(i)
        : measured[Math.max(i, lowest)],
    );
  });
  const spectra = transposed(
    transposed(structure).map((s) => indirectSpectrum(s, particles.length)),
  );
  const x = state.centres.map((r) => r / spacing);
  const scaled = inverseTransform(spectra, WAVES, x, dimension);
  return pairFractions(state).map((fraction, pair) =>
    scaled[pair].map((value) => value / fraction),
  );
}
