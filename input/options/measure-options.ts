// The options of a measurement.
import * as z from "zod/mini";
import { IoziError } from "../../shared/errors.js";
import { LIMITS } from "../../shared/limits.js";
import * as molecule from "./molecule-values.js";
import { option, required } from "./option.js";
import * as takes from "./option-values.js";

/** A species, and the types of the file that make it up; `*` stands for all the others. */
export interface SpeciesChoice {
  name: string;
  types: string[];
}

export const CSV_FIELDS = ["x", "y", "z", "frame", "type"] as const;
export type CsvField = (typeof CSV_FIELDS)[number];

type Words<T> = string | Readonly<Record<string, T>>;

/** Coordinates are stored in single precision, which ends at 3e38. */
const LARGEST = 1e30;
const length = takes.between(1 / LARGEST, LARGEST, "a number above 0");
const notNegative = takes.between(0, LARGEST, "a number from 0 up");
const coordinate = takes.between(-LARGEST, LARGEST).schema;

const lengths = (examples: string): takes.ValueKind<number | takes.Numbers, number[]> =>
  takes.listOf(`one to three positive numbers such as ${examples}`, length.schema, { most: 3 });

const ranges = takes.listOf<string, [number, number]>(
  "two or three ranges such as 0:100,0:80",
  takes.split(/:/, z.tuple([coordinate, coordinate])).check(z.refine(([low, high]) => low < high)),
  { least: 2, most: 3, spell: (range) => range.join(":") },
);

const species = takes.listOf<Words<string | number> | readonly (string | number)[], SpeciesChoice>(
  "types such as 1,2 or A=1+2,B=3",
  z.pipe(
    takes.split(/=/, z.array(takes.words).check(z.maxLength(2))),
    z.transform(([name, types]) => ({
      name,
      // A plus that ends a name, as in Na+, belongs to it.
      types: types?.split(/\+(?=[^+])/).map((type) => type.trim()) ?? [name],
    })),
  ),
  { spell: ({ name, types }) => (String(types) === name ? name : `${name}=${types.join("+")}`) },
);

/** These describe molecules, with a trajectory or without. */
export const MOLECULE_OPTIONS = {
  topology: option(
    molecule.topology,
    "file",
    "a file that gives the types, molecules, masses and bonds of the atoms",
  ),
  excludedBonds: option(
    takes.whole(0, LIMITS.beads),
    "k",
    "beads within this many bonds have no pair potential, and are not counted in g",
    "3",
  ),
  box: option(
    lengths("8.5 or 8.5,8.5,17"),
    "sides",
    "the sides of the periodic box, for a file that has none",
  ),
};

/** Those that `invert` takes too. They may differ between its states. */
export const TRAJECTORY_OPTIONS = {
  types: option(
    species,
    "list",
    "the types to keep, each as a species (1,2), or named and merged (A=1+2,B=3; A=*)",
  ),
  first: option(
    takes.whole(0),
    "frame",
    "the first frame to use, counted from 0 through all files",
  ),
  last: option(takes.whole(0), "frame", "the last frame to use"),
  stride: option(takes.whole(1), "k", "use every k-th frame"),
  molecules: option(takes.onOrOff, undefined, "one bead for each molecule, at its centre of mass"),
  moleculeSize: option(
    takes.whole(1),
    "atoms",
    "the same, where molecules are runs of this many atoms",
  ),
  masses: option(
    takes.mapOf<Words<number>, number>("masses such as O=15.999,H=1.008", notNegative.schema),
    "list",
    "the mass of each type, for centres of mass (1=15.999,2=1.008)",
  ),
  mapping: option(
    molecule.mapping,
    "file",
    "a YAML file that turns groups of atoms into bonded beads",
  ),
  bonded: option(
    takes.onOrOff,
    undefined,
    "take the bonds, angles and dihedrals of the topology too",
  ),
  ...MOLECULE_OPTIONS,
  open: option(
    takes.onOrOff,
    undefined,
    "the box is not periodic: correct g for its edges and window S",
  ),
  region: option(ranges, "ranges", "use only this part of space, as an open box (0:100,0:80)"),
  pixelSize: option(
    lengths("0.16 or 0.16,0.16,0.25"),
    "sizes",
    "multiply coordinates by this: one size, or one for each axis",
  ),
  fields: option(
    takes.mapOf<Words<string | number>, string>(
      `columns such as x=2,y=3 for any of ${CSV_FIELDS.join(", ")}`,
      takes.words,
      z.enum(CSV_FIELDS),
    ),
    "list",
    "the columns of a CSV, by name or number from 1 (x=X,y=Y,frame=1; z=none)",
  ),
  rMax: option(length, "r", "the range of g", "5 mean spacings, at most half the box"),
  qMax: option(
    notNegative,
    "q",
    "the range of S, or 0 for no S",
    "40 per mean spacing; 0 with --bonded",
  ),
  binWidth: option(length, "dr", "the width of the bins of g", "0.01 mean spacings"),
};

export const MEASURE_OPTIONS = {
  out: required(takes.path, "dir", "a new folder for g.dat, S.dat and result.json"),
  dimension: option(takes.whole(2, 3), "2|3", "discs or spheres", "2 if the trajectory is flat"),
  threads: option(takes.threads, "t", "threads to use", "one for each core"),
};

export const measureSchema = z.object({ ...MEASURE_OPTIONS, ...TRAJECTORY_OPTIONS });
export type MeasureOptions = Omit<z.output<typeof measureSchema>, "out">;

export const wantsMolecules = (options: MeasureOptions): boolean =>
  options.molecules === true || options.moleculeSize !== undefined;

/** A mapping, and molecules that a job writes out, have no other use. */
export const wantsBonded = ({ bonded, mapping, topology }: MeasureOptions): boolean =>
  bonded === true || mapping !== undefined || Array.isArray(topology);

export const wantsMasses = (options: MeasureOptions): boolean =>
  wantsMolecules(options) || wantsBonded(options);

function conflictWithBonds(options: MeasureOptions): string | undefined {
  const { mapping, topology, types, molecules, moleculeSize, open, region } = options;
  if (open || region) return "molecules need a whole periodic box: leave --open and --region out";
  if (molecules || (moleculeSize && !mapping))
    return "a molecule is either one bead or several: leave --molecules and --molecule-size out";
  if (mapping && Array.isArray(topology))
    return "a mapping names its own bonds: give the topology as a file of the atoms";
  if (types && (mapping ?? Array.isArray(topology)))
    return "the job names its beads itself: leave --types out";
  return undefined;
}

function conflictIn(options: MeasureOptions): string | undefined {
  const { first = 0, last = Infinity, masses, box, open, mapping, excludedBonds } = options;
  if (first > last) return `--first ${first} comes after --last ${last}`;
  if (masses && !wantsMolecules(options) && !mapping)
    return "--masses needs --molecules, --molecule-size or --mapping";
  if (box && open) return "--box is a periodic box; give the bounds of an open one with --region";
  if (wantsBonded(options)) return conflictWithBonds(options);
  return excludedBonds === undefined ? undefined : "--excluded-bonds needs --bonded";
}

export function checkConflicts(options: MeasureOptions): void {
  const conflict = conflictIn(options);
  if (conflict) throw new IoziError("input", conflict);
}
