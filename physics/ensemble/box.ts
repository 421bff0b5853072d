import { refusal } from "../../shared/errors.js";
import { BOX_UNITS } from "../../shared/fixed-point.js";
import { ballVolume, boxSide, meanSpacing } from "../../shared/geometry.js";
import { LIMITS } from "../../shared/limits.js";
import { pairsOf } from "../../shared/pairs.js";
import { largest, sum, tabulate } from "../numerics/arrays.js";

/** The periodic box of one state point. It keeps the total density exactly. */
export interface Box {
  dimension: number;
  /** Of each species. */
  particles: number[];
  total: number;
  side: number;
  /** n^(−1/d). */
  spacing: number;
}

/** The paper's N. Smaller boxes show their size in g. */
export const USUAL_PARTICLES = 256;
/** A box no larger than twice the cutoff leaves no g beyond it to check the fit against. */
const MARGIN = 1.2;
/** With fewer of a species, its own pairs are too rare to sample. */
const RAREST = 40;

/** Whole counts by largest remainder, and at least `fewest` of each: two of a species, so that it has a pair. */
export function apportion(densities: readonly number[], total: number, fewest = 2): number[] {
  const shares = densities.map((density) => (total * density) / sum(densities));
  const counts = shares.map((share) => Math.max(fewest, Math.floor(share)));
  while (sum(counts) !== total) {
    const sign = Math.sign(total - sum(counts));
    const claims = counts.map((count, a) =>
      count + sign < fewest ? -Infinity : sign * (shares[a] - count),
    );
    counts[claims.indexOf(largest(claims))] += sign;
  }
  return counts;
}

/** The largest relative change of a species' density that whole counts bring. */
export function roundingOf(densities: readonly number[], counts: readonly number[]): number {
  return largest(
    counts.map((count, a) => Math.abs((count * sum(densities)) / (sum(counts) * densities[a]) - 1)),
  );
}

/** The fewest particles whose box holds the cutoff. */
export function leastParticles(
  densities: readonly number[],
  dimension: number,
  cutoff: number,
): number {
  const filling = Math.ceil(sum(densities) * (2 * cutoff) ** dimension - 1e-9);
  return Math.max(2 * densities.length, filling);
}

/** N from the cutoff and the rarest species; of nearby counts, the first that keeps the composition best. */
export function particlesFor(
  densities: readonly number[],
  dimension: number,
  cutoff: number,
  atLeast = USUAL_PARTICLES,
): number {
  const needed = leastParticles(densities, dimension, cutoff);
  const wanted = Math.max(
    atLeast,
    leastParticles(densities, dimension, MARGIN * cutoff),
    Math.ceil((RAREST * sum(densities)) / Math.min(...densities) - 1e-9),
  );
  if (wanted >= LIMITS.particles) return Math.max(needed, LIMITS.particles);
  const tries = Math.min(Math.ceil(wanted / 4), LIMITS.particles - wanted);
  const candidates = tabulate(tries, (i) => wanted + i);
  const roundings = candidates.map((total) => roundingOf(densities, apportion(densities, total)));
  const best = Math.min(...roundings);
  return candidates[roundings.findIndex((rounding) => rounding <= Math.max(best, 1e-4))];
}

export function boxOf(
  densities: readonly number[],
  dimension: number,
  cutoff: number,
  total: number,
): Box {
  const needed = leastParticles(densities, dimension, cutoff);
  if (needed > LIMITS.particles) {
    throw refusal(
      `a cutoff of ${cutoff} needs ${needed} particles at this density, and the limit is ${LIMITS.particles}`,
      "Lower --cutoff, and check that the density is in the unit of length of the cutoff.",
    );
  }
  const side = boxSide(total, sum(densities), dimension);
  if (total < needed) {
    throw refusal(
      `the cutoff ${cutoff} is past half the box, which is ${(side / 2).toPrecision(4)} for ${total} particles`,
      `Give --particles ${needed} or more, leave --particles out, or lower --cutoff.`,
    );
  }
  return {
    dimension,
    particles: apportion(densities, total),
    total,
    side,
    spacing: meanSpacing(sum(densities), dimension),
  };
}

/** Refuses a box so dilute that 16-bit coordinates would blur the core, whose size is `core`. */
export function checkResolution(box: Box, core: number): void {
  if (box.side / BOX_UNITS <= core / 100) return;
  throw refusal(
    `the box is ${Math.round(box.side / core)} particle sizes wide, and coordinates resolve ${Math.floor(BOX_UNITS / 100)} at most`,
    "Lower --particles, and check that the density is in the unit of length of the other input.",
  );
}

/** A distance as the engine's squared integer. */
export function squaredUnits(box: Box, r: number): number {
  return Math.round(((r / box.side) * BOX_UNITS) ** 2);
}

/** The pairs that one frame holds in each bin when g = 1, as [pair][bin]. Like pairs count N²/2. */
export function idealCounts(box: Box, edges: readonly number[]): number[][] {
  const { dimension, particles, side } = box;
  const within = edges.map((edge) => ballVolume(edge / side, dimension));
  const shares = tabulate(edges.length - 1, (b) => within[b + 1] - within[b]);
  return pairsOf(particles.length).map(({ a, b }) =>
    shares.map((share) => share * particles[a] * particles[b] * (a === b ? 0.5 : 1)),
  );
}
