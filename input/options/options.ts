// The options of invert and simulate, which job files and the library take too.
import { METHOD_NAMES } from "../../shared/method-names.js";
import * as z from "zod/mini";
import { ENERGY_UNITS } from "../../shared/energy-units.js";
import { LIMITS } from "../../shared/limits.js";
import { CLUSTER_OPTIONS, MACHINE_OPTIONS } from "./cluster-options.js";
import * as experiment from "./experiment-values.js";
import { MOLECULE_OPTIONS, TRAJECTORY_OPTIONS } from "./measure-options.js";
import { defaulted, option, picked } from "./option.js";
import * as takes from "./option-values.js";

const FILES = takes.tables("a file, or PAIR=FILE for each pair");
const POTENTIALS = takes.tables("a file of r and u, or NAME:k=v,..., after PAIR= in a mixture");

const density = option(
  takes.densities,
  "n",
  "particles per unit volume, or area, in the unit of length of r; or a mass, as in 1.41g/cm3",
);
const molarMass = option(
  experiment.molarMasses,
  "m",
  "of one particle in g/mol, for a density in g/cm3",
);
const lengthUnit = option(
  experiment.lengthUnit,
  "name",
  "the unit of r and of 1/q",
  "what the headers say",
);
const dimension = option(takes.whole(2, 3), "2|3", "discs or spheres", "3, or what the files say");
const out = option(takes.path, "dir", "the folder for the run and its results");
const POTENTIAL_TABLE_OPTIONS = {
  potentialColumns: option(
    takes.columns,
    "list",
    "the columns of r and u in a potential's file",
    "found by content",
  ),
  energyUnit: option(
    takes.choice([...ENERGY_UNITS, "kT"]),
    "name",
    "a second unit for u in the results, and that of a potential's file that states none",
    "kT",
  ),
  temperature: option(takes.positive, "kelvin", "converts between kT and other units of energy"),
};

/** What may differ from one state point to the next. */
export const TARGET_OPTIONS = {
  from: option(takes.path, "path", "a folder that measure or simulate wrote, or a trajectory"),
  g: option(FILES, "file", "the table of g(r)"),
  s: option(FILES, "file", "the table of S(q) or S(q) − 1, with q = 2π/wavelength"),
  distributions: option(
    takes.tables("TYPE=FILE for each bonded type, such as bond.1=bond.dat"),
    "type=file",
    "the histogram of a bond, angle or dihedral of the topology, as in bond.A-B=FILE",
  ),
  jacobian: option(
    takes.choice(["kept", "divided"]),
    "name",
    "whether those histograms still hold their factor of r² or sin θ",
    "kept",
  ),
  density,
  molarMass,
  pairs: option(
    takes.pairList,
    "list",
    "the pairs in a file that holds several, with - for one to skip",
  ),
  gColumns: option(
    takes.columns,
    "list",
    "the columns of r, g and perhaps its error",
    "found by content",
  ),
  sColumns: option(
    takes.columns,
    "list",
    "the columns of q, S, and perhaps its error and the resolution in q",
    "found by content",
  ),
  sConvention: option(
    takes.choice(["ashcroft-langreth", "faber-ziman"], {
      al: "ashcroft-langreth",
      fz: "faber-ziman",
    }),
    "name",
    "how the partial S of a mixture are defined",
    "ashcroft-langreth",
  ),
  normalization: option(
    takes.choice(["n-squared", "n-minus-one"], {
      "n^2": "n-squared",
      n2: "n-squared",
      "n(n1)": "n-minus-one",
      n1: "n-minus-one",
    }),
    "name",
    "what the count of like pairs in g was divided by",
    "what the format implies, else unknown",
  ),
  binPosition: option(
    takes.choice(["centre", "left", "right"], { center: "centre", lower: "left", upper: "right" }),
    "name",
    "what the r column of g marks: the centre of each bin, or an edge",
    "what the header or the format says, else tested",
  ),
  averaging: option(
    takes.choice(["one", "running"]),
    "name",
    "how LAMMPS averaged its blocks",
    "found by content",
  ),
  targetParticles: option(
    takes.particlesOrInfinite,
    "n",
    "all particles in the periodic box that the targets come from; infinite for an experiment",
    "what the files say, else unknown",
  ),
  pressure: option(takes.finite, "beta-p-over-n", "the virial pressure to reach, as βp/n", "free"),
};

/** What an instrument measured, and how. These too may differ between state points. */
export const EXPERIMENT_OPTIONS = {
  qRange: option(experiment.waveRange, "min:max", "use only these wave numbers", "all"),
  intensity: option(
    experiment.table,
    "file",
    "the table of I(q) = A P(q) S(q) + B, for one species",
  ),
  intensityColumns: option(
    experiment.columnList,
    "list",
    "the columns of q, I, and perhaps its error and the resolution in q",
    "found by content",
  ),
  formFactor: option(
    experiment.formFactor,
    "file",
    "P(q): the intensity of a dilute sample, or sphere:radius=R",
  ),
  positionError: option(
    experiment.positionError,
    "sigma",
    "the standard deviation of each coordinate behind g and S, or one for each axis",
    "0",
  ),
};

/** Only in job files and the library. */
export const TOTALS_OPTIONS = {
  totals: option(experiment.totals, "list", "what a mixture scatters at each contrast"),
};

/** What a state takes from the top of the job, unless it gives its own. */
export const INHERITED_OPTIONS = {
  ...TARGET_OPTIONS,
  ...EXPERIMENT_OPTIONS,
  ...TOTALS_OPTIONS,
  ...TRAJECTORY_OPTIONS,
};

const polydispersity = option(
  experiment.polydispersity,
  "share",
  "the standard deviation of the diameters over their mean, for one species",
  "0",
);

/** Only in the items of `states`. */
export const STATE_OPTIONS = {
  name: option(takes.name, "name", "the state's name in files and plots", "its number"),
  temperature: option(
    takes.positive,
    "t",
    "the absolute temperature, in any one unit",
    "the same for all states",
  ),
  weight: option(takes.positive, "w", "the state's weight in the fit", "1"),
};

const METHOD_OPTIONS = {
  out,
  cutoff: option(
    takes.positive,
    "r",
    "the distance from which u is zero",
    "chosen from g, and lengthened if the data ask",
  ),
  dimension,
  method: option(
    takes.choice(METHOD_NAMES, { ihnci: "iozi" }),
    "name",
    "the method, of which iozi may be called ihnci too",
    "iozi from g and S, newton from g alone, least-squares for all other data and for --form",
  ),
  closure: option(
    takes.choice(["hnc", "py", "kinoshita"], { percusyevick: "py" }),
    "name",
    "the closure of the Ornstein-Zernike equation",
    "hnc",
  ),
  mixing: option(
    takes.choice(["ng", "picard"]),
    "name",
    "how iozi and ibi mix their iterates",
    "ng",
  ),
  iterations: option(
    takes.whole(1, LIMITS.iterations),
    "k",
    "make this many iterations",
    "until converged",
  ),
  tolerance: option(
    takes.positive,
    "kt",
    "the simulation's share of the standard error of u to reach, in kT",
    "chosen from the data",
  ),
  hold: option(
    POTENTIALS,
    "pair=potential",
    "hold a pair, or a bonded type such as bond.1, at this potential while the others are fitted",
  ),
  form: option(
    experiment.forms,
    "form",
    "fit the parameters of NAME:k=v,...; k==v fixes one, and + adds a term",
    "u is free",
  ),
  start: option(
    takes.knownPotentials,
    "potential",
    "the first guess: a table, a run's folder or NAME:k=v,...",
    "from the targets",
  ),
  compare: option(
    takes.knownPotentials,
    "potential",
    "draw and score a known potential beside the result, given as for --start",
  ),
  lengthUnit,
  ...POTENTIAL_TABLE_OPTIONS,
};

const FLUID_OPTIONS = {
  potential: option(
    POTENTIALS,
    "potential",
    "a table of r and u, or NAME:k=v,...; after bond.1= it is that of a bonded type",
  ),
  form: option(experiment.forms, "form", "the same as --potential with a name"),
  ...POTENTIAL_TABLE_OPTIONS,
  density,
  molarMass,
  lengthUnit,
  out,
  cutoff: option(
    takes.positive,
    "r",
    "where u is cut and shifted to zero",
    "the potential's own range",
  ),
  dimension,
  binWidth: option(takes.positive, "dr", "the width of the bins of g", "about 1% of a particle"),
};

const SAMPLING_OPTIONS = {
  particles: option(
    takes.whole(2, LIMITS.particles),
    "n",
    "particles in each simulated system",
    "chosen from the cutoff",
  ),
  systems: option(
    takes.whole(1, LIMITS.systems),
    "m",
    "independent systems",
    "chosen for the precision",
  ),
  sweeps: option(
    takes.whole(1, LIMITS.sweeps),
    "k",
    "production sweeps of a system in one iteration",
    "chosen for the precision",
  ),
  seed: defaulted(takes.whole(0, 2 ** 32 - 1), "s", "the seed of the random numbers", 1),
  packingFraction: option(
    takes.fraction,
    "phi",
    "the packing fraction of the hard spheres that systems start from",
    "estimated from the core",
  ),
};

/** The options of each command, under their headings. One that stands twice goes under the first. */
export const OPTION_GROUPS = {
  invert: {
    "Most runs need only": {
      ...picked(TARGET_OPTIONS, "g", "s", "density", "targetParticles"),
      ...picked(METHOD_OPTIONS, "out", "cutoff", "tolerance"),
    },
    "Potentials that you know": picked(
      METHOD_OPTIONS,
      "start",
      "compare",
      "hold",
      "form",
      "potentialColumns",
    ),
    Units: { molarMass, ...picked(METHOD_OPTIONS, "lengthUnit", "energyUnit", "temperature") },
    Molecules: {
      ...picked(TRAJECTORY_OPTIONS, "bonded", "topology", "mapping", "excludedBonds"),
      ...picked(TARGET_OPTIONS, "distributions", "jacobian"),
    },
    Targets: { dimension, ...TARGET_OPTIONS },
    Experiment: { ...EXPERIMENT_OPTIONS, polydispersity },
    Method: METHOD_OPTIONS,
    Sampling: SAMPLING_OPTIONS,
    Trajectory: TRAJECTORY_OPTIONS,
    Machine: MACHINE_OPTIONS,
    Cluster: CLUSTER_OPTIONS,
  },
  simulate: {
    "Most runs need only": picked(FLUID_OPTIONS, "potential", "density", "out", "cutoff"),
    Units: picked(FLUID_OPTIONS, "molarMass", "lengthUnit", "energyUnit", "temperature"),
    Fluid: FLUID_OPTIONS,
    Molecules: MOLECULE_OPTIONS,
    Sampling: SAMPLING_OPTIONS,
    Machine: MACHINE_OPTIONS,
    Cluster: CLUSTER_OPTIONS,
  },
};

/** A state takes what it leaves out from the top of the job, so it has no defaults of its own. */
export const stateSchema = z.object({ ...STATE_OPTIONS, ...INHERITED_OPTIONS });
const RUN_OPTIONS = { ...MACHINE_OPTIONS, ...SAMPLING_OPTIONS, ...CLUSTER_OPTIONS };
export const simulateSchema = z.object({ ...RUN_OPTIONS, ...FLUID_OPTIONS, ...MOLECULE_OPTIONS });
export const invertSchema = z.object({
  ...RUN_OPTIONS,
  ...INHERITED_OPTIONS,
  ...METHOD_OPTIONS,
  polydispersity,
  states: option(
    {
      schema: z.array(stateSchema).check(z.minLength(1), z.maxLength(LIMITS.states)),
      takes: `a list of 1 to ${LIMITS.states} state points`,
    },
    "list",
    "state points that one potential must fit together",
    "one state",
  ),
});

export type StateSettings = z.output<typeof stateSchema>;
export type InvertSettings = z.output<typeof invertSchema>;
export type SimulateSettings = z.output<typeof simulateSchema>;
