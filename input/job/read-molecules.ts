// The molecules of a state, and how many of each there are in a unit of volume.
import { sum } from "d3-array";
import { refusal } from "../../shared/errors.js";
import { counted, printable, quoted, rounded } from "../../shared/message-text.js";
import { bondedName, ofSpecies } from "../../shared/molecules.js";
import { wantsBonded } from "../options/measure-options.js";
import type { Written } from "../options/molecule-values.js";
import type { StateSettings } from "../options/options.js";
import { inTwoDimensions, type Model, modelOf } from "../topology/sketch.js";
import { numberDensities } from "./mass-density.js";
import type { MeasuredState } from "./measured-folder.js";
import type { ReadingLog } from "./reading-log.js";
import { checkSpecies } from "./species.js";

type Settings = Pick<StateSettings, "topology" | "excludedBonds" | "density" | "molarMass" | "box">;

/** A model, with what its source says of the amounts. */
export interface Molecules extends Model {
  counts: (number | undefined)[];
  densities: (number | undefined)[];
  /** Of the box that holds the counts. */
  volume?: number;
}

/** How much there is of each. */
export interface Amounts {
  moleculeDensities: number[];
  /** Of each species. */
  densities: number[];
  /** In the box, if one is known. */
  particles?: number;
}

export function moleculesOfJob(molecules: Written[], excludedBonds?: number): Molecules {
  const model = modelOf(molecules, excludedBonds);
  checkSpecies(model.species);
  return {
    ...model,
    counts: molecules.map(({ count }) => count),
    densities: molecules.map(({ density }) => density),
  };
}

export async function readMolecules(
  { topology, excludedBonds }: Settings,
  log: ReadingLog,
): Promise<Molecules> {
  if (topology === undefined) {
    const remedy = "Give --topology FILE, or write the molecules under topology in a job file.";
    throw refusal("the molecules are not described", remedy);
  }
  if (typeof topology !== "string") return moleculesOfJob(topology, excludedBonds);
  const { readTopologyFile } = await import("./topology-file.js");
  return readTopologyFile(topology, excludedBonds, log);
}

export const hasMolecules = (state: StateSettings): boolean =>
  wantsBonded(state) || state.distributions !== undefined;

/** Those of its folder, or of its topology; none for a fluid of free beads. */
export async function moleculesOfState(
  state: MeasuredState,
  log: ReadingLog,
): Promise<Molecules | undefined> {
  const { measuredMolecules: measured, excludedBonds, from: file } = state;
  if (file === undefined) return hasMolecules(state) ? readMolecules(state, log) : undefined;
  if (!measured && !state.mapping && hasMolecules(state))
    throw refusal("this folder holds no molecules", "Measure again with --bonded.", { file });
  const theirs = measured?.topology.excludedBonds;
  if ((excludedBonds ?? theirs) === theirs) return measured;
  const problem = `its g leaves out the pairs within ${counted(theirs ?? 0, "bond")}, not ${excludedBonds}`;
  throw refusal(problem, "Leave --excluded-bonds out, or measure again with it.", { file });
}

/** `--density` names each kind of molecule, or is one number for all the beads together. */
function fromDensity(
  { topology: { kinds }, counts }: Molecules,
  settings: Settings,
  where: string,
  log: ReadingLog,
): number[] {
  const { density = [], molarMass } = settings;
  const names = kinds.map(({ name }) => name);
  const massOf = (i: number): number | undefined => sum(kinds[i].masses) || undefined;
  if (density.some(({ key }) => key !== undefined)) {
    const lower = names.map((name) => name.toLowerCase());
    const stray = density.find(({ key = "" }) => !lower.includes(key.toLowerCase()));
    if (stray) {
      throw refusal(
        `--density names ${quoted(stray.key)}, which is no molecule`,
        `Give the molecules per unit volume for each of ${names.join(", ")}, or one number for all their beads together.`,
      );
    }
    const masses = names.flatMap((key, i) => (massOf(i) ? [{ key, value: massOf(i)! }] : []));
    const given = { density, molarMass: molarMass ?? masses };
    return numberDensities(given, { species: names, where }, log);
  }
  const shares = kinds.length === 1 ? [1] : counts.map((count) => count ?? NaN);
  if (shares.some(Number.isNaN)) {
    const remedy = "Give each molecule a count, or give --density NAME=N for each.";
    throw refusal(`one density${where} does not say how much there is of each molecule`, remedy);
  }
  const beads = sum(kinds, ({ species }, i) => shares[i] * species.length);
  const mass = shares.reduce((total, share, i) => total + share * (massOf(i) ?? NaN), 0) / beads;
  const given = { density, molarMass: molarMass ?? (mass > 0 ? [{ value: mass }] : []) };
  const [total] = numberDensities(given, { species: ["beads"], where }, log);
  return shares.map((share) => (total * share) / beads);
}

function volumeIn({ box }: Settings): number | undefined {
  if (box?.length === 2) throw inTwoDimensions();
  return box && (box.length === 1 ? box[0] ** 3 : box[0] * box[1] * box[2]);
}

/** From --density; else from each molecule's own density, or from its count and the box. */
export function amountsOf(
  molecules: Molecules,
  settings: Settings,
  where: string,
  log: ReadingLog,
): Amounts {
  const { topology, counts } = molecules;
  if (settings.density && settings.box)
    throw refusal(`both --density and --box are given${where}`, "Keep one.");
  const volume = settings.density ? undefined : (volumeIn(settings) ?? molecules.volume);
  const moleculeDensities = settings.density
    ? fromDensity(molecules, settings, where, log)
    : topology.kinds.map(({ name }, i) => {
        const density = molecules.densities[i] ?? (counts[i] ?? NaN) / (volume ?? NaN);
        if (density > 0) return density;
        throw refusal(
          `the density of ${name} is missing${where}`,
          "Give --density, in beads per unit volume; or the count of each molecule, and the side of their box with --box.",
        );
      });
  const densities = ofSpecies(topology, moleculeDensities);
  const each = topology.kinds.map(
    ({ name, species }, i) =>
      `${rounded(moleculeDensities[i], 6)} of ${name} (${counted(species.length, "bead")})`,
  );
  const phrases = [
    `per unit volume ${each.join(", ")}, or ${rounded(sum(densities), 6)} beads`,
    topology.types.map(bondedName).join(", "),
    `pairs within ${counted(topology.excludedBonds, "bond")} excluded`,
  ];
  log.readings.push(printable(`molecules${where}: ${phrases.join("; ")}`, 4096));
  const particles = volume && Math.round(sum(densities) * volume);
  return { moleculeDensities, densities, particles };
}

/** All states share one topology, though their files may name and weigh its molecules differently. */
export function checkSameMolecules(all: readonly (Model | undefined)[]): void {
  const [first, ...others] = all.map((model) => {
    const kinds = model?.topology.kinds.map(({ species, terms }) => ({ species, terms }));
    return JSON.stringify([model?.species, { ...model?.topology, kinds }]);
  });
  const state = others.findIndex((other) => other !== first);
  if (state < 0) return;
  throw refusal(
    `the molecules of state ${state + 2} are not those of the first`,
    "Every state needs the same kinds of molecule, in the same order, with the same types and exclusions.",
  );
}
