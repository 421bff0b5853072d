// The moves that a run has left, for the time that it shows. No result depends on this.
import { Effort, type Iterate } from "../../shared/generated/iozi/v1/iteration.js";
import { clamp } from "../numerics/arrays.js";
import type { Problem } from "./problem.js";
import {
  EXACT_GROWTH,
  GROWTH,
  movesFor,
  movesForWork,
  workNeeded,
  workOf,
  workToCheck,
} from "./schedule.js";

/** Before there is an error to forecast from, a run is taken to need this many first iterations. */
const USUAL_RUN = 30;
/** On average, a run does this share of its last iteration more than was forecast. */
const SHORTFALL = 0.2;
/** The data often decide on a fault after this share of the work that is allowed for it. */
const UNDECIDED = 0.7;

/** The work that is expected after an iteration. */
function workAfter(problem: Problem, iterate: Iterate): number {
  const work = workOf(iterate.effort ?? Effort.create());
  if (!iterate.average) return USUAL_RUN * work;
  const rest = Math.max(workNeeded(problem, iterate), UNDECIDED * iterate.workToDecide) - work;
  // A mean needs two outputs.
  return Math.max(rest, iterate.average.weight > 0 ? SHORTFALL * work : workToCheck(problem));
}

export function movesLeft({ problem, iterate }: { problem: Problem; iterate: Iterate }): number {
  const [{ effort = Effort.create(), iteration }, { iterations, tolerance }] = [
    iterate,
    problem.options,
  ];
  const own = movesFor(problem, effort);
  const forecast = own + movesForWork(problem, effort) * workAfter(problem, iterate);
  if (iterations === undefined || tolerance !== undefined) return forecast;
  const left = iterations - iteration + 1;
  const growth = problem.method.isExact ? EXACT_GROWTH : GROWTH;
  return clamp(forecast, own * left, own * growth ** (left - 1));
}
