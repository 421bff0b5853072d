// The time step that molecular dynamics needs. Energies are in kT, and times in √(m/kT).
import type { RadialFunction } from "../../physics/potential/evaluate.js";
import { MOST_INTERVALS } from "./tabulate.js";

/** Pairs seldom climb higher, in kT. */
export const THERMAL_REACH = 10;
/** No pair of a long run climbs higher, in kT: e⁻²⁵ is one collision in 10¹¹. */
export const FURTHEST_REACH = 25;
/** In radians a step, where pairs are common: 25 steps to a period of their vibration. */
const RESOLVED_PHASE = 0.25;
/** Half of the phase at which Verlet's method becomes unstable. */
const STABLE_PHASE = 1;
/** A pair takes a hundred steps or more to cross the range. */
const LONGEST_STEP = 1 / 100;

/**
 * In radians a step. The variance of a collision's error in energy grows as the fourth power of the
 * phase, so a height that is reached e⁻ᵘ as often may have e^(u/4) times the phase.
 */
export function allowedPhase(height: number): number {
  return Math.min(STABLE_PHASE, RESOLVED_PHASE * Math.exp(Math.max(0, height) / 4));
}

/** Each round of the search for a step brings it at least halfway, in its logarithm. */
const ROUNDS = 8;

/**
 * The longest step that changes u by about kT at most, and that resolves the vibration of a pair,
 * whose angular frequency is √(2|u″|). A pair feels u″ only as a mean over the way that it goes in one
 * step, so a corner, as where a fitted wall begins, is no stiff spring.
 */
export function resolvingStep(u: RadialFunction, cutoff: number): number {
  const h = cutoff / MOST_INTERVALS;
  // From the cutoff inward.
  const values = [u(cutoff)];
  let step = LONGEST_STEP * cutoff;
  for (let i = MOST_INTERVALS - 1; i > 0 && values.at(-1)! < FURTHEST_REACH; i--) {
    const [here, inner] = [values.at(-1)!, Math.min(u(i * h), Number.MAX_SAFE_INTEGER)];
    if (here < THERMAL_REACH) step = Math.min(step, h / Math.abs(inner - here));
    values.push(inner);
  }
  for (let round = 0; round < ROUNDS; round++) {
    const rows = Math.max(1, Math.floor(step / h));
    for (let i = 0; i + rows < values.length; i++) {
      const bend = values[i + rows] - 2 * values[i] + (values[i - rows] ?? 0);
      step = Math.min(step, (allowedPhase(values[i]) * rows * h) / Math.sqrt(2 * Math.abs(bend)));
    }
  }
  return step;
}
