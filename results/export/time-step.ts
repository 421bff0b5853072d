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

/**
 * The longest step that changes u by about kT at most, and that resolves the vibration of a pair,
 * whose angular frequency is √(2|u″|).
 */
export function resolvingStep(u: RadialFunction, cutoff: number): number {
  const h = cutoff / MOST_INTERVALS;
  let step = LONGEST_STEP * cutoff;
  let [outer, here] = [0, u(cutoff)];
  for (let i = MOST_INTERVALS - 1; i > 0 && here < FURTHEST_REACH; i--) {
    const inner = Math.min(u(i * h), Number.MAX_SAFE_INTEGER);
    const curvature = Math.abs(inner - 2 * here + outer) / (h * h);
    step = Math.min(step, allowedPhase(here) / Math.sqrt(2 * curvature));
    if (here < THERMAL_REACH) step = Math.min(step, h / Math.abs(inner - here));
    [outer, here] = [here, inner];
  }
  return step;
}
