// From checked options to a job: the files are read here.
import {
  Closure,
  type FormTerm,
  type Job,
  JobKind,
  Mixing,
  Options,
  type Potential,
  StatePoint,
} from "../../shared/generated/iozi/v1/job.js";
import { quoted } from "../../shared/message-text.js";
import { methodNamed } from "../../shared/method-names.js";
import { pairsOf } from "../../shared/pairs.js";
import { checkJob } from "../checks/check-job.js";
import { checksFor } from "../checks/fluids.js";
import { type MeasuredState, readMeasuredFolder } from "./measured-folder.js";
import {
  INHERITED_OPTIONS,
  type InvertSettings,
  type SimulateSettings,
  type StateSettings,
} from "../options/options.js";
import { keyOf } from "../options/option.js";
import { checkMassDensities, numberDensities } from "./mass-density.js";
import { positionErrors, sayWhatIsAssumed } from "./microscope.js";
import { potentialOf, readForms } from "./named-terms.js";
import { readKnown } from "./read-known.js";
import {
  amountsOf,
  checkSameMolecules,
  moleculesOfState,
  readMolecules,
} from "./read-molecules.js";
import { readAllPotentials } from "./read-potentials.js";
import { pairsNamedIn, readState, type StateReading } from "./read-state.js";
import { ReadingLog } from "./reading-log.js";
import { refusal } from "../../shared/errors.js";
import { speciesOf, splitPairKey } from "./species.js";

const CLOSURES = { hnc: Closure.HNC, py: Closure.PY, kinoshita: Closure.KINOSHITA };
const MIXINGS = { ng: Mixing.NG, picard: Mixing.PICARD };

type Fluid = Pick<Job, "kind" | "dimension" | "species" | "states" | "topology">;

interface Terms {
  bonded: (Potential | undefined)[];
  potentials: (Potential | undefined)[];
  forms?: FormTerm[][];
  starts?: (Potential | undefined)[];
  compared?: (Potential | undefined)[];
}

function finished(
  fluid: Fluid,
  { potentials, bonded, forms = [], starts = [], compared = [] }: Terms,
  options: Options,
  log: ReadingLog,
): Job {
  const job: Job = {
    ...fluid,
    pairs: pairsOf(fluid.species.length).map((pair, i) => ({
      ...pair,
      potential: potentials[i],
      form: forms[i] ?? [],
      compared: compared[i],
      start: potentials[i] ? undefined : starts[i],
    })),
    options,
    command: [],
    bonded: bonded.map((potential) => ({ potential })),
    readings: log.readings,
    diagnostics: log.diagnostics,
    lengthUnit: (log.lengthUnit ?? log.unitOfS)?.name ?? "",
  };
  checkJob(job, log.lines);
  job.diagnostics.push(...checksFor(job).diagnose(job));
  return job;
}

/** For each state, what is given for it alone, and what at the top of the job for all. */
export function ownAndCommon(
  settings: InvertSettings,
): { own: StateSettings; common: StateSettings }[] {
  const inherited = ([name]: [string, unknown]): boolean => name in INHERITED_OPTIONS;
  const common = Object.fromEntries(Object.entries(settings).filter(inherited));
  return (settings.states ?? [common]).map((own) => ({ own, common }));
}

/** Options that mean nothing without one of some others. */
const COMPANIONS: [keyof StateSettings, (keyof StateSettings)[]][] = [
  ["formFactor", ["intensity"]],
  ["intensityColumns", ["intensity"]],
  ["jacobian", ["distributions"]],
  ["qRange", ["s", "intensity", "totals"]],
];

function checkCompanions(states: readonly StateSettings[]): void {
  const isGiven = (name: keyof StateSettings): boolean => states.some((state) => state[name]);
  const [name, others] = COMPANIONS.find(([one, any]) => isGiven(one) && !any.some(isGiven)) ?? [];
  if (name && others)
    throw refusal(`--${keyOf(name)} is given without --${others[0]}`, "Leave it out.");
}

/** Each state's own settings, over those of its folder, over those at the top of the job. */
async function statesOf(settings: InvertSettings, log: ReadingLog): Promise<MeasuredState[]> {
  const states = [];
  for (const { own, common } of ownAndCommon(settings)) {
    const from = own.from ?? common.from;
    const measured = from === undefined ? {} : await readMeasuredFolder(from, log);
    const state: MeasuredState = { ...common, ...measured, ...own };
    if (!(state.g ?? state.s ?? state.intensity ?? state.totals ?? state.distributions)) {
      const where = settings.states ? ` in state ${states.length + 1}` : "";
      throw refusal(
        `there is no target${where}`,
        "Give --g FILE or --s FILE with --density N, a job file, a measured folder or a trajectory.",
      );
    }
    states.push(state);
  }
  checkCompanions(states);
  return states;
}

function dimensionOf(
  given: number | undefined,
  readings: readonly StateReading[],
  log: ReadingLog,
): number {
  const stated = readings.flatMap(({ dimensions }) => dimensions);
  const dimension = given ?? stated[0]?.dimension ?? 3;
  const other = stated.find((fact) => fact.dimension !== dimension);
  const plane = stated.find(({ projected }) => projected);
  if (plane && given === undefined) {
    log.find(
      "g-projected",
      `${plane.file} holds distances within the xy plane (gmx rdf -xy), so the fluid is taken to be two-dimensional, and the density to be per unit area.`,
    );
  }
  if (other === undefined) return dimension;
  const problem = `this table is of a fluid in ${other.dimension} dimensions, and the run is in ${dimension}`;
  throw refusal(problem, "Leave --dimension out, and give tables of one dimension.", other);
}

export async function inversionJob(settings: InvertSettings): Promise<Job> {
  const log = new ReadingLog(settings.lengthUnit);
  const states = await statesOf(settings, log);
  const molecules = [];
  for (const state of states) molecules.push(await moleculesOfState(state, log));
  checkSameMolecules(molecules);
  const topology = molecules[0]?.topology;
  const species =
    molecules[0]?.species ??
    speciesOf(states[0].density ?? [{ value: NaN }], pairsNamedIn(states[0]));
  const readings = [];
  for (const [i, state] of states.entries()) {
    const where = states.length > 1 ? ` in state ${quoted(state.name ?? String(i + 1))}` : "";
    readings.push(await readState(state, { species, molecules: molecules[i] }, log, where));
    if (state.openBox && (state.positionError ?? settings.polydispersity) === undefined)
      sayWhatIsAssumed(where, log);
  }
  const { temperature = states[0].temperature } = settings;
  if (temperature !== (states[0].temperature ?? temperature)) {
    const problem = `the temperature is ${temperature} K, and that of the first state ${states[0].temperature}`;
    throw refusal(problem, "Potentials are in kT of the first state: give both in kelvin.");
  }
  const known = { columns: settings.potentialColumns, energies: settings };
  const { start = [], compare = [] } = settings;
  const starts = await readKnown({ flag: "--start", entries: start, ...known }, species, log);
  const compared = await readKnown({ flag: "--compare", entries: compare, ...known }, species, log);
  const { pairs: held, bonded } = await readAllPotentials(
    {
      flag: "--hold",
      entries: settings.hold ?? [],
      columns: settings.potentialColumns,
      energies: settings,
    },
    { species, types: topology?.types },
    log,
  );
  const dimension = dimensionOf(settings.dimension, readings, log);
  checkMassDensities(states, dimension);
  for (const [i, { state }] of readings.entries())
    state.positionError = positionErrors(states[i].positionError, dimension);
  readings.forEach(({ state }, i) =>
    checksFor({ topology }).mend(state, { dimension, measured: states[i].from !== undefined }, log),
  );
  const { method, closure, mixing } = settings;
  const options = Options.create({
    ...settings,
    method: method && methodNamed(method),
    closure: closure && CLOSURES[closure],
    mixing: mixing && MIXINGS[mixing],
    // Here it belongs to the measurement of a trajectory.
    binWidth: undefined,
    polydispersity: settings.polydispersity || undefined,
  });
  return finished(
    {
      kind: JobKind.INVERT,
      dimension,
      species,
      topology,
      states: readings.map(({ state }) => state),
    },
    {
      potentials: held,
      bonded,
      forms: readForms(settings.form ?? [], species, held),
      starts,
      compared,
    },
    options,
    log,
  );
}

export async function simulationJob(settings: SimulateSettings): Promise<Job> {
  const {
    potential: entries = [],
    form = [],
    density,
    dimension = 3,
    potentialColumns: columns,
  } = settings;
  if (entries.length + form.length === 0) {
    throw refusal(
      "there is no potential",
      "Give --potential FILE, or a name such as --potential lj:epsilon=0.8.",
    );
  }
  const idle = (["box", "excludedBonds"] as const).find((name) => settings[name] !== undefined);
  if (idle && !settings.topology)
    throw refusal(`--${keyOf(idle)} is given without --topology`, "Leave it out.");
  if (density === undefined && !settings.topology) {
    throw refusal(
      "the density is missing",
      "Give --density, in particles per unit volume in the unit of length of r.",
    );
  }
  const log = new ReadingLog(settings.lengthUnit);
  const molecules =
    settings.topology === undefined ? undefined : await readMolecules(settings, log);
  const topology = molecules?.topology;
  const species =
    molecules?.species ??
    speciesOf(
      density ?? [],
      [...entries, ...form].flatMap((entry) => splitPairKey(entry).key ?? []),
    );
  const { pairs: given, bonded } = await readAllPotentials(
    { flag: "--potential", entries, columns, energies: settings },
    { species, types: topology?.types },
    log,
  );
  const potentials = readForms(form, species, given).map((terms, pair) =>
    terms.length > 0 ? potentialOf(terms) : given[pair],
  );
  checkMassDensities([settings], dimension);
  const amounts = molecules
    ? amountsOf(molecules, settings, "", log)
    : { densities: numberDensities(settings, { species }, log) };
  const states = [StatePoint.create(amounts)];
  return finished(
    { kind: JobKind.SIMULATE, dimension, species, topology, states },
    { potentials, bonded },
    Options.create(settings),
    log,
  );
}
