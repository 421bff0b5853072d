// What must hold for the topology of a job, its bonded potentials and its distributions.
import { sum } from "d3-array";
import { NAMED_BONDED } from "../../physics/bonded/named.js";
import { whereOf } from "../../physics/state-points.js";
import { refusal } from "../../shared/errors.js";
import {
  type Curve,
  type Job,
  JobKind,
  type NamedPotential,
  type Potential,
  type StatePoint,
} from "../../shared/generated/iozi/v1/job.js";
import {
  BondedKind,
  type BondedType,
  type MoleculeKind,
  type Topology,
} from "../../shared/generated/iozi/v1/topology.js";
import { LIMITS } from "../../shared/limits.js";
import { alternatives, quoted, rounded } from "../../shared/message-text.js";
import {
  BONDED_KINDS,
  bondedName,
  bondedNeighbours,
  kindOf,
  ofSpecies,
} from "../../shared/molecules.js";
import { inTwoDimensions, LONGEST_TYPE_NAME } from "../topology/sketch.js";
import {
  checkCurve,
  FEWEST_POINTS,
  type Locate,
  type Located,
  malformed,
  placeOf,
} from "./check-curve.js";

const RANGES: Record<number, [number, number]> = {
  [BondedKind.BOND]: [0, Infinity],
  [BondedKind.ANGLE]: [0, 180],
  [BondedKind.DIHEDRAL]: [-180, 180],
};

const isName = (name: string): boolean =>
  name.length <= LONGEST_TYPE_NAME && /^\P{Cc}+$/u.test(name);

function isSound(kind: MoleculeKind, types: readonly BondedType[], species: number): boolean {
  const { name, terms, masses } = kind;
  const { length } = kind.species;
  const fits = terms.every(
    ({ type, beads }) =>
      type < types.length &&
      beads.length === kindOf(types[type]).beads &&
      new Set(beads).size === beads.length &&
      beads.every((bead) => bead < length),
  );
  if (!fits || length === 0) return false;
  const [neighbours, reached] = [bondedNeighbours(kind), new Set([0])];
  for (const bead of reached) for (const next of neighbours[bead]) reached.add(next);
  const weighed = masses.length === length && masses.every((mass) => mass > 0 && mass < Infinity);
  return (
    isName(name) &&
    reached.size === length &&
    kind.species.every((a) => a < species) &&
    (weighed || masses.length === 0)
  );
}

function checkTopology({ kinds, types, excludedBonds }: Topology, species: number): void {
  const isLarge = ({ species: beads, terms }: MoleculeKind): boolean =>
    beads.length > LIMITS.beads || terms.length > LIMITS.bondedTerms;
  if (
    kinds.length > LIMITS.moleculeKinds ||
    types.length > LIMITS.bondedTypes ||
    excludedBonds > LIMITS.beads ||
    kinds.some(isLarge)
  )
    throw malformed("its topology passes a limit");
  const isKnown = ({ kind, name }: BondedType): boolean =>
    BONDED_KINDS.some((row) => row.kind === kind) && isName(name);
  if (!types.every(isKnown) || new Set(types.map(bondedName)).size < types.length)
    throw malformed("its bonded types lack a kind, or a name of their own");
  if (types.length === 0) throw malformed("its topology has no bonds");
  const unsound = kinds.find((kind) => !isSound(kind, types, species));
  if (unsound) throw malformed(`the beads or terms of ${quoted(unsound.name)} are invalid`);
  const usedTypes = new Set(kinds.flatMap(({ terms }) => terms.map(({ type }) => type)));
  if (usedTypes.size < types.length || new Set(kinds.flatMap((k) => k.species)).size < species)
    throw malformed("no molecule has one of its species or bonded types");
}

/** The same with its defaults filled in. */
export function namedBonded(
  { name, parameters }: NamedPotential,
  type: BondedType,
): NamedPotential {
  const of = bondedName(type);
  const names = Object.keys(NAMED_BONDED).filter((one) =>
    NAMED_BONDED[one].kinds.includes(type.kind),
  );
  if (!names.includes(name)) {
    const problem = `there is no file or potential named ${quoted(name)} for ${of}`;
    throw refusal(problem, `Give a file, or ${alternatives(names)}.`);
  }
  const { defaults } = NAMED_BONDED[name];
  const all = { ...defaults, ...parameters };
  const remedy = `Write ${name}:${Object.keys(defaults).join("=...,")}=...`;
  for (const [key, value] of Object.entries(all)) {
    if (!Object.hasOwn(defaults, key))
      throw refusal(`the potential ${name} has no parameter ${quoted(key)}`, remedy);
    if (!Number.isFinite(value)) throw refusal(`the potential of ${of} lacks its ${key}`, remedy);
  }
  const { k, at = 0, n = 0 } = all as Record<string, number>;
  const [least, most] = RANGES[type.kind];
  const fault = [
    name === "harmonic" && (type.kind === BondedKind.BOND ? k <= 0 : k < 0) && "k above 0",
    (at < least || at > most) &&
      `at from ${least} ${most < Infinity ? `to ${most} degrees` : "up"}`,
    !Number.isInteger(n) && "a whole number for n",
  ].find(Boolean);
  if (fault) throw refusal(`the potential of ${of} cannot have these parameters`, `Give ${fault}.`);
  return { name, parameters: all as Record<string, number> };
}

export const stepOf = ({ x }: Curve): number => (x[x.length - 1] - x[0]) / (x.length - 1);

/** Rows may pass an end of the range by a step, as a grid of points over rounded radians does. */
function checkRange(located: Located, { kind }: BondedType, name: string): void {
  const [[least, most], step] = [RANGES[kind], stepOf(located.curve)];
  const row = located.curve.x.findIndex((x) => x < least - step || x > most + step);
  if (row < 0) return;
  const problem = `${name} has a row at ${rounded(located.curve.x[row])} degrees`;
  const remedy = `Give rows from ${least} to ${most} degrees, or the same in radians.`;
  throw refusal(problem, remedy, placeOf(located, row));
}

function checkBondedPotential({ form }: Potential, type: BondedType, locate: Locate): void {
  const name = `the potential of ${bondedName(type)}`;
  if (form?.$case === "table") {
    checkCurve(locate(form.value), name, 2, { signed: type.kind === BondedKind.DIHEDRAL });
    checkRange(locate(form.value), type, name);
  } else if (form?.$case !== "named") throw malformed(`${name} has no valid form`);
  else {
    const [whole, given] = [namedBonded(form.value, type), form.value];
    const missing = Object.keys(whole.parameters).find((key) => !(key in given.parameters));
    if (missing) throw malformed(`${name} lacks its ${missing}`);
  }
}

export function checkEvenBins(located: Located, name: string): void {
  checkCurve(located, name, FEWEST_POINTS, { signed: true });
  const [{ x }, step] = [located.curve, stepOf(located.curve)];
  const row = x.findIndex((at, i) => i > 0 && Math.abs(at - x[i - 1] - step) > 0.1 * step);
  if (row < 0) return;
  const remedy = "Give a histogram over even bins, with its empty rows too.";
  throw refusal(`the bins of ${name} are uneven`, remedy, placeOf(located, row));
}

function checkDistribution(located: Located, type: BondedType, name: string): void {
  checkEvenBins(located, name);
  checkRange(located, type, name);
  const { x, y } = located.curve;
  if (x.length > LIMITS.bins) {
    const problem = `${name} has ${x.length} bins, and the limit is ${LIMITS.bins}`;
    throw refusal(problem, "Use wider bins, or leave out the empty ends.", placeOf(located));
  }
  if (type.kind !== BondedKind.DIHEDRAL) checkCurve(located, name, FEWEST_POINTS);
  const row = y.findIndex((value) => value < 0);
  if (row < 0 && sum(y) > 0) return;
  const remedy = "Give how often each value occurs, not a potential.";
  const place = placeOf(located, row < 0 ? undefined : row);
  throw refusal(`${name} is ${row < 0 ? "zero everywhere" : "negative"}`, remedy, place);
}

function checkAmounts(state: StatePoint, topology: Topology): void {
  const { moleculeDensities, densities, starts, targetParticles = 0 } = state;
  const agree =
    moleculeDensities.length === topology.kinds.length &&
    moleculeDensities.every((density) => density > 0) &&
    ofSpecies(topology, moleculeDensities).every((n, a) => Math.abs(n / densities[a] - 1) < 1e-9);
  if (!agree) throw malformed("the densities of its molecules are not those of its species");
  if (starts.length === 0) return;
  const counts = moleculeDensities.map((density) => (density * targetParticles) / sum(densities));
  if (
    targetParticles > LIMITS.particles ||
    sum(starts, ({ length }) => length) > LIMITS.poolBytes ||
    starts.some(({ length }) => length !== 6 * targetParticles) ||
    counts.some((count) => count < 0.5 || Math.abs(count - Math.round(count)) > 1e-6)
  )
    throw malformed("its starting frames are not of the box of its targets");
}

/** Only g has a model for the pairs within molecules. */
function checkOnlyG({ targets, totals, intensity, positionError }: StatePoint, job: Job): void {
  const others = {
    "--s": targets.some(({ s }) => s),
    "--intensity": intensity,
    totals: totals.length,
    "--position-error": positionError.length,
    "--polydispersity": job.options?.polydispersity,
  };
  const other = Object.entries(others).find(([, given]) => given)?.[0];
  if (other === undefined) return;
  const remedy = "Leave it out: molecules are fitted to g and to their bonded distributions.";
  throw refusal(`${other} cannot go with molecules`, remedy);
}

function checkDistributions(job: Job, state: number, locate: Locate): void {
  const { distributions } = job.states[state];
  const types = job.kind === JobKind.INVERT ? job.topology!.types : [];
  if (distributions.length !== types.length)
    throw malformed("a state lacks one distribution for each type to fit");
  distributions.forEach((curve, i) => {
    const of = bondedName(types[i]);
    const name = `the distribution of ${of}${whereOf(job, state)}`;
    if (curve.x.length + curve.y.length > 0) checkDistribution(locate(curve), types[i], name);
    else if (!job.bonded[i].potential) {
      const remedy = `Give --distributions ${of}=FILE, or hold it with --hold ${of}=POTENTIAL.`;
      throw refusal(`${name} is missing`, remedy);
    }
  });
}

export function checkMolecules(job: Job, locate: Locate): void {
  const { topology, bonded, states } = job;
  if (topology === undefined) {
    const lists = states.flatMap((one) => [one.moleculeDensities, one.distributions, one.starts]);
    if ([bonded, ...lists].every(({ length }) => length === 0)) return;
    throw malformed("it has molecules, but no topology");
  }
  if (job.dimension !== 3) throw inTwoDimensions();
  checkTopology(topology, job.species.length);
  if (bonded.length !== topology.types.length)
    throw malformed("it lacks one term for each bonded type");
  topology.types.forEach((type, i) => {
    const [{ potential }, name] = [bonded[i], bondedName(type)];
    if (potential) checkBondedPotential(potential, type, locate);
    else if (job.kind === JobKind.SIMULATE) {
      const remedy = `Give --potential ${name}=FILE, or ${name}=harmonic:k=K,at=X.`;
      throw refusal(`the potential of ${name} is missing`, remedy);
    }
  });
  states.forEach((state, i) => {
    checkAmounts(state, topology);
    checkOnlyG(state, job);
    checkDistributions(job, i, locate);
  });
}
