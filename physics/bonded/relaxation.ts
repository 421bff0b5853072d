// How far molecules have forgotten the shapes that they were started with. That is counted in factors e,
// by which the correlation of their end-to-end vectors has fallen.
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import type { Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import type { Diagnostic, Job } from "../../shared/generated/iozi/v1/job.js";
import { LIMITS } from "../../shared/limits.js";
import type { Observation } from "../ensemble/observe.js";

type Simulated = readonly { observation: Observation }[];

const RELAXED = 1;
/** The correlation falls fastest at first, and slower modes than it shape the pairs, so a start is forgotten only after so many. */
const FORGOTTEN = 4;
/** In sweeps: the longest that a system runs in one iteration, or that a run goes on only for its molecules to relax. */
export const LONGEST_FOR_MOLECULES = 7_680;

const ownOf = (simulated: Simulated): number =>
  Math.min(...simulated.map(({ observation }) => observation.relaxation));

/** Of the slowest kind, over the whole run. Systems that start afresh have forgotten nothing yet. */
export function relaxationAfter({ relaxation, warmStarts }: Iterate, simulated: Simulated): number {
  return ownOf(simulated) + (warmStarts.length > 0 ? relaxation : 0);
}

/** In sweeps. Zero for single beads. */
function relaxationTime({ topology }: Job, { effort }: Iterate, simulated: Simulated): number {
  return topology ? (effort?.sweeps ?? 0) / ownOf(simulated) : 0;
}

/** The sweeps that a system should make before more systems are added, which share their starts. */
export const sweepsToForget = (...given: Parameters<typeof relaxationTime>): number =>
  FORGOTTEN * relaxationTime(...given);

/** The systems × sweeps that would complete the relaxation, if that is within reach and the user set no aim of their own. */
export function workToRelax(job: Job, iterate: Iterate, simulated: Simulated): number {
  const left = Math.max(0, RELAXED - relaxationAfter(iterate, simulated));
  const sweeps = left * relaxationTime(job, iterate, simulated);
  const isFree = job.options?.tolerance === undefined;
  return isFree && sweeps <= LONGEST_FOR_MOLECULES ? LIMITS.blocks * sweeps : 0;
}

/**
 * A simulation measures in one attempt alone, so what counts is the middle of its production. It is worth
 * going on if the attempts that are left would get there.
 */
export function relaxationOfAttempt(
  iterate: Iterate,
  simulated: Simulated,
  attemptsLeft: number,
): { atMiddle: number; atEnd: number; isWorthMore: boolean } {
  const { sweeps = 1, equilibration = 0 } = iterate.effort ?? {};
  const whole = ownOf(simulated) * (1 + equilibration / sweeps);
  const atEnd = iterate.relaxation + whole;
  const atMiddle = atEnd - ownOf(simulated) / 2;
  const isWorthMore = atMiddle < RELAXED && atMiddle + attemptsLeft * whole >= RELAXED;
  return { atMiddle, atEnd, isWorthMore };
}

export function unrelaxedChains(relaxation: number): Diagnostic[] {
  const finding = `The molecules have not relaxed within this run: their end-to-end vectors keep about ${Math.round(100 * Math.exp(-relaxation))}% of their start. What depends on the shape of whole chains may be off by more than the error bars.`;
  return relaxation < RELAXED ? [diagnostic("chains-not-relaxed", finding)] : [];
}
