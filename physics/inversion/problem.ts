// Everything about an inversion that follows from its job alone.
import { IoziError, refusal } from "../../shared/errors.js";
import { Closure, type Job, Mixing, Options } from "../../shared/generated/iozi/v1/job.js";
import { Revision, type SimulatedLandmarks } from "../../shared/generated/iozi/v1/iteration.js";
import { LIMITS } from "../../shared/limits.js";
import { type MethodName, methodName, methodNamed } from "../../shared/method-names.js";
import { once } from "../../shared/once.js";
import type { Parametrization } from "../forms/form.js";
import { heldPotentials } from "../forms/held.js";
import { FORMS } from "../forms/index.js";
import { METHODS } from "../methods/index.js";
import type { InversionMethod } from "../methods/method.js";
import { sum } from "../numerics/arrays.js";
import { type Rows, zeros } from "../numerics/linear-algebra.js";
import { potentialFunction, type RadialFunction } from "../potential/evaluate.js";
import type { Landmarks } from "../targets/landmarks.js";
import type { StateModel } from "../targets/state-model.js";
import { targetGamma } from "../theory/target-gamma.js";
import { type BondedModel, bondedModels } from "./bonded-models.js";
import { type TableRows, tableRowsOf } from "./table-rows.js";

export interface PairModel extends Parametrization {
  /** Its place among all pairs, and that of its first coefficient among all coefficients. */
  pair: number;
  offset: number;
  /** Of its g, and the edges of that g's bins, in the state where particles come closest. */
  landmarks?: Landmarks;
  edges: number[];
}

export type FittedPair = PairModel & { landmarks: Landmarks };

/** What a method makes of a job before the forms are chosen. */
export interface Preparation {
  job: Job;
  cutoff: number;
  /** The data end well short of the cutoff that would have been chosen. */
  isClipped: boolean;
  states: StateModel[];
  /** For each pair. A held one may have none. */
  landmarks: ((Landmarks & { edges: number[] }) | undefined)[];
}

export interface Problem extends Omit<Preparation, "landmarks"> {
  revision: Revision;
  /** With the method, closure and mixing filled in. */
  options: Options;
  method: InversionMethod;
  /** What each state counts for in the fit. They sum to one. */
  weights: number[];
  pairs: PairModel[];
  /** Those that have coefficients. */
  fitted: FittedPair[];
  bonded: BondedModel[];
  /** The number of coefficients. */
  size: number;
  /** The inverse covariance of their prior, for each frame that the targets are worth. */
  prior: Rows;
  rows: TableRows;
  /** γ of the targets, as [state][pair][bin]. It is costly, and only soft cores need it to check a job. */
  gammas: () => Rows[];
}

/** The rest of the engine's covariates is for the other data. */
const MOST_COEFFICIENTS = Math.floor(0.7 * LIMITS.covariates);
/** As a share of the cutoff. The tolerance applies from the first peak on, so that range may not be empty. */
const LAST_PEAK = 0.9;

type Model = Pick<PairModel, "offset" | "size" | "prior">;

export function ownPart({ offset, size }: Model, theta: readonly number[]): number[] {
  return theta.slice(offset, offset + size);
}

/** u(r) of one pair, in kT of the first state. */
export function energyOf(
  { cutoff }: Problem,
  model: PairModel,
  theta: readonly number[],
): RadialFunction {
  return potentialFunction(
    model.potential(ownPart(model, theta)),
    Math.min(cutoff, model.range ?? cutoff),
  );
}

/** u(r) of each pair, in kT of one state. */
export function potentialsOf(
  problem: Problem,
  { beta }: StateModel,
  theta: readonly number[],
): RadialFunction[] {
  return problem.pairs
    .map((model) => energyOf(problem, model, theta))
    .map((u) => (r) => beta * u(r));
}

/** u of each bonded type, in kT of one state. */
export function bondedEnergiesOf(
  { bonded }: Problem,
  { beta }: StateModel,
  theta: readonly number[],
): RadialFunction[] {
  return bonded.map((model) => model.energy(ownPart(model, theta))).map((u) => (x) => beta * u(x));
}

function withDefaults(job: Job): Options {
  const options = job.options ?? Options.create();
  const usable = (Object.keys(METHODS) as MethodName[]).filter((name) => !METHODS[name].lacks(job));
  const asked = options.method && methodName(options.method);
  // The closure knows nothing of bonds, and the diagnostics say so.
  const name =
    asked && !(asked === "iozi" && job.topology) ? asked : (usable[0] ?? "least-squares");
  if (!usable.includes(name)) {
    throw refusal(
      `--method ${name} ${METHODS[name].lacks(job)}`,
      usable.length > 0
        ? `Leave --method out, or use --method ${usable[0]} for these data.`
        : "Leave that out, or give a sharp g(r) and a free potential.",
    );
  }
  return {
    ...options,
    method: methodNamed(name),
    closure: options.closure || Closure.HNC,
    mixing: options.mixing || Mixing.NG,
  };
}

function pairModels(
  { job, states, cutoff, landmarks: found }: Preparation,
  gammas: Problem["gammas"],
  offset: number,
): PairModel[] {
  const models = job.pairs.map((given, pair): PairModel => {
    const closest = found[pair];
    const landmarks = closest && { ...closest, peak: Math.min(closest.peak, LAST_PEAK * cutoff) };
    const form = FORMS.find((each) => each.takes(given, job, states))!;
    const own = form.parametrize({ job, pair, cutoff, states, landmarks, gammas });
    offset += own.size;
    return {
      ...own,
      pair,
      offset: offset - own.size,
      landmarks,
      edges: (closest ?? states[0]).edges,
    };
  });
  if (offset <= MOST_COEFFICIENTS) return models;
  throw new IoziError(
    "input",
    `the potentials need ${offset} coefficients, and the limit is ${MOST_COEFFICIENTS}`,
    {
      remedy: "Hold some pairs at given potentials, or lower --cutoff.",
    },
  );
}

/** A state counts by the frames that its targets are worth; where that is unknown, each particle counts alike. */
function stateWeights(states: StateModel[]): number[] {
  const known = states.every(({ noiseKnown }) => noiseKnown);
  const weights = states.map(
    ({ frames, box, point }) => (point.weight ?? 1) * (known ? frames : 1 / box.total),
  );
  return weights.map((weight) => weight / sum(weights));
}

function priorOf(models: Model[], size: number, frames: number): Rows {
  const joined = zeros(size, size);
  for (const { prior = [], offset } of models)
    prior.forEach((row, k) =>
      row.forEach((value, l) => (joined[offset + k][offset + l] = value / frames)),
    );
  return joined;
}

export function problemOf(given: Job, revision = Revision.create()): Problem {
  const { tolerance } = revision.tightenings.at(-1) ?? {};
  const options = {
    ...withDefaults(given),
    ...(tolerance && { tolerance, iterations: undefined }),
  };
  const method = revision.byNewton ? METHODS.newton : METHODS[methodName(options.method)];
  const prepared = method.prepare(given, options, revision, method);
  const { job, cutoff, isClipped, states } = prepared;
  const gammas = once(() => states.map((state) => targetGamma(heldPotentials(job, cutoff), state)));
  const bonded = bondedModels(job, states);
  const pairs = pairModels(prepared, gammas, sum(bonded.map((model) => model.size)));
  const fitted = pairs.filter((model): model is FittedPair => model.size > 0);
  const size = sum([...bonded, ...fitted].map((model) => model.size));
  const prior = priorOf([...bonded, ...fitted], size, sum(states.map(({ frames }) => frames)));
  const [weights, rows] = [stateWeights(states), tableRowsOf(fitted, cutoff, bonded)];
  return {
    job,
    revision,
    options,
    method,
    cutoff,
    isClipped,
    states,
    weights,
    pairs,
    fitted,
    bonded,
    size,
    prior,
    rows,
    gammas,
  };
}

/** Where no target shows where the particles meet, steps and errors are judged by the last simulation's g. */
export function withLandmarks(problem: Problem, found: readonly SimulatedLandmarks[]): Problem {
  if (found.length === 0) return problem;
  const fitted = problem.fitted.map((model, i) => {
    const peak = Math.min(found[i].peak, LAST_PEAK * problem.cutoff);
    return { ...model, landmarks: { ...model.landmarks, ...found[i], peak } };
  });
  const pairs = problem.pairs.map(
    (model) => fitted.find(({ pair }) => pair === model.pair) ?? model,
  );
  return { ...problem, pairs, fitted, rows: tableRowsOf(fitted, problem.cutoff) };
}
