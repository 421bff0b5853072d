// What must hold for any job, whether it was read here or sent to a cluster.
import {
  Closure,
  type Curve,
  type Job,
  JobKind,
  Method,
  Mixing,
  Normalization,
  type StatePoint,
} from "../../shared/generated/iozi/v1/job.js";
import { IN_ANGSTROMS } from "../../shared/length-units.js";
import { LIMITS } from "../../shared/limits.js";
import { quoted, rounded } from "../../shared/message-text.js";
import { pairName, pairsOf } from "../../shared/pairs.js";
import { whereOf } from "../../physics/state-points.js";
import {
  checkPairCorrelation,
  checkStructureFactor,
  closedBoxOffset,
  type Locate,
  type Located,
  malformed,
  placeOf,
} from "./check-curve.js";
import { checkExperiment, checkPolydispersity } from "./check-experiment.js";
import { checkMolecules } from "./check-molecules.js";
import { checksFor } from "./fluids.js";
import { checkForm, checkPotential } from "./check-potential.js";
import { impliedDensity } from "./coordination.js";
import { INPUT_LIMITS } from "../input-limits.js";
import type { OptionSchema } from "../options/option.js";
import { invertSchema, simulateSchema } from "../options/options.js";
import { asFlags, parseOptions } from "../options/parse-options.js";
import { refusal } from "../../shared/errors.js";
import { checkSpecies } from "../job/species.js";

const isOneOf = (value: number, values: object): boolean => Object.values(values).includes(value);

/** The bounds are those of the flags. */
function checkBounds(schema: OptionSchema, values: object): void {
  parseOptions(schema, asFlags(values));
}

export const checkTolerance = (tolerance?: number): void =>
  checkBounds(invertSchema, { tolerance });

function checkOptions({ options, dimension, lengthUnit }: Job): void {
  if (lengthUnit !== "" && !Object.hasOwn(IN_ANGSTROMS, lengthUnit))
    throw malformed("its unit of length is unknown");
  if (options === undefined) throw malformed("it has no options");
  const { method, closure, mixing, binWidth, ...numbers } = options;
  if (!isOneOf(method, Method) || !isOneOf(closure, Closure) || !isOneOf(mixing, Mixing)) {
    throw malformed("its method, closure or mixing is unknown");
  }
  checkBounds(invertSchema, { ...numbers, dimension });
  checkBounds(simulateSchema, { binWidth });
}

function checkPairs(job: Job, locate: Locate): void {
  const { species, pairs } = job;
  const expected = pairsOf(species.length);
  if (
    pairs.length !== expected.length ||
    pairs.some(({ a, b }, i) => a !== expected[i].a || b !== expected[i].b)
  ) {
    throw malformed("its pairs are not those of its species, in order");
  }
  for (const pair of pairs) {
    const name = pairName(species, pair);
    if (pair.form.length > 0 && pair.potential)
      throw malformed(`${name} has both a form and a potential`);
    if (pair.form.length > 0) checkForm(pair.form, name);
    if (pair.start) checkPotential(pair.start, `the start of ${name}`, locate);
    if (pair.compared) checkPotential(pair.compared, `the compared potential of ${name}`, locate);
    if (pair.potential) checkPotential(pair.potential, `the potential of ${name}`, locate);
    else if (job.kind === JobKind.SIMULATE) {
      throw refusal(
        `the potential of the pair ${name} is missing`,
        `Give --potential ${name}=FILE or a name.`,
      );
    }
  }
  if (
    job.kind === JobKind.INVERT &&
    [...pairs, ...job.bonded].every(({ potential }) => potential)
  ) {
    throw refusal(
      `every ${job.topology ? "term" : "pair"} is held, so there is nothing to fit`,
      "Hold fewer, or use iozi simulate.",
    );
  }
}

function checkStates({ states, species }: Job): void {
  if (states.length === 0 || states.length > LIMITS.states) {
    throw refusal(`there are ${states.length} state points`, `Give 1 to ${LIMITS.states}.`);
  }
  for (const [
    i,
    { name, densities, temperature, weight, targetParticles, pressure },
  ] of states.entries()) {
    if (densities.length !== species.length)
      throw malformed("a state lacks one density for each species");
    checkBounds(invertSchema, {
      states: [
        {
          name: name || undefined,
          density: densities,
          temperature,
          weight,
          targetParticles,
          pressure,
        },
      ],
    });
    if (name !== "" && states.findIndex((other) => other.name === name) < i) {
      throw refusal(`two states are named ${quoted(name)}`, "Give each its own name.");
    }
    if ((temperature === undefined) !== (states[0].temperature === undefined)) {
      throw refusal(
        "some states have a temperature and some have none",
        "Give it for all, or for none if it is the same.",
      );
    }
  }
}

function checkCutoff(located: Located, name: string, cutoff: number): void {
  const { x, y } = located.curve;
  const reach = 1.5 * x[x.length - 1] - 0.5 * x[x.length - 2];
  if (cutoff > reach * (1 + 1e-6)) {
    const problem = `the cutoff ${cutoff} is past the data: ${name} ends at ${rounded(reach, 6)}`;
    throw refusal(
      problem,
      "Lower --cutoff, and check that it is in the unit of length of r; or measure g further out (--r-max).",
      placeOf(located, -1),
    );
  }
  const start = Math.max(
    1,
    y.findIndex((value) => value > 0.05),
  );
  if (cutoff <= x[start]) {
    const problem = `the cutoff ${cutoff} lies inside the core: ${name} begins at ${rounded(x[start])}`;
    throw refusal(
      problem,
      "Raise --cutoff, and check that it is in the unit of length of r.",
      placeOf(located, start),
    );
  }
}

function checkTargets(job: Job, state: StatePoint, where: string, locate: Locate): void {
  const { targets } = state;
  const { species, pairs, dimension, options } = job;
  if (targets.length !== pairs.length) throw malformed("a state lacks one target for each pair");
  targets.forEach((target, i) => {
    const { g, s, coordination, normalization } = target;
    const [pair, fitted] = [pairName(species, pairs[i]), pairs[i].potential === undefined];
    const of = `${species.length > 1 ? ` of ${pair}` : ""}${where}`;
    if (fitted && !(g ?? s ?? state.intensity ?? state.totals.at(0))) {
      throw refusal(
        `g of the pair ${pair} is missing${where}`,
        `Give --g ${pair}=FILE or --s ${pair}=FILE, or hold the pair with --hold ${pair}=POTENTIAL.`,
      );
    }
    const counts =
      coordination.length === 0 ||
      (coordination.length === g?.x.length && coordination.every(Number.isFinite));
    if (!isOneOf(normalization, Normalization) || !counts)
      throw malformed(`the normalisation or coordination of g${of} is invalid`);
    if (g) {
      const [located, allowance] = [locate(g), closedBoxOffset(state, pairs[i])];
      checkPairCorrelation(located, `g${of}`, () =>
        checksFor(job).checkLevel(located, `g${of}`, allowance),
      );
    }
    if (s)
      checkStructureFactor(locate(s), `S${of}`, { like: pairs[i].a === pairs[i].b, alone: !g });
    if (g && !impliedDensity(target, dimension) && impliedDensity(target, 5 - dimension)) {
      const problem = `its coordination numbers are those of a fluid in ${5 - dimension} dimensions`;
      throw refusal(problem, `Give --dimension ${5 - dimension}.`, placeOf(locate(g)));
    }
    if (g && fitted && options?.cutoff !== undefined) {
      checkCutoff(locate(g), `g${of}`, options.cutoff);
    }
  });
}

/** Throws an `input` error for the first fault. `lines` lets it name the line of a point. */
export function checkJob(job: Job, lines?: ReadonlyMap<Curve, readonly number[]>): void {
  const locate: Locate = (curve) => ({ curve, lines: lines?.get(curve) });
  if (job.kind !== JobKind.INVERT && job.kind !== JobKind.SIMULATE)
    throw malformed("its kind is unknown");
  const words = [
    ...job.command,
    ...job.readings,
    ...job.diagnostics.map(({ code, message }) => code + message),
  ];
  if (words.reduce((total, { length }) => total + length + 1, 0) > INPUT_LIMITS.jobBytes)
    throw malformed("its remarks are too long");
  checkSpecies(job.species);
  checkOptions(job);
  checkPairs(job, locate);
  checkStates(job);
  checkMolecules(job, locate);
  checkPolydispersity(job);
  job.states.forEach((state, i) => {
    const { targets, totals, intensity } = state;
    if (job.kind === JobKind.INVERT) checkTargets(job, state, whereOf(job, i), locate);
    else if (targets.length + totals.length > 0 || intensity || job.options?.polydispersity)
      throw malformed("a simulation has targets, or a polydispersity");
    checkExperiment(job, state, whereOf(job, i), locate);
  });
}
