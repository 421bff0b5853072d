// Potentials that the fit does not hold: those that it starts from, and those that it is compared with.
import { existsSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { refusal } from "../../shared/errors.js";
import type { Potential } from "../../shared/generated/iozi/v1/job.js";
import type { Keyed, TableArrays } from "../options/option-values.js";
import type { EnergySettings } from "./convert-units.js";
import { readSummary } from "./measured-folder.js";
import { readPotentials } from "./read-potentials.js";
import type { ReadingLog } from "./reading-log.js";
import { findPair, pairNamesOf, speciesInPair, splitPairKey } from "./species.js";

type Entry = Keyed<string | TableArrays>;

interface Known {
  flag: string;
  entries: readonly Entry[];
  columns?: Keyed<string[]>[];
  energies: EnergySettings;
}

const isFolder = (entry: Entry): entry is Keyed<string> =>
  typeof entry.value === "string" && existsSync(entry.value) && statSync(entry.value).isDirectory();

const inOrder = (pair: string): string => String(speciesInPair(pair.toLowerCase())?.sort());

/** The tables of a run for the pairs that are `wanted`. A run of one pair serves a lone pair of any name. */
async function tablesIn(dir: string, wanted: readonly string[], flag: string): Promise<Entry[]> {
  const remedy = `Give ${flag} a folder that iozi invert has finished, a table or a name.`;
  const { pairs } = await readSummary(dir, remedy);
  if (!pairs) throw refusal("this folder holds no inversion", remedy, { file: dir });
  const tables = wanted.flatMap((key) => {
    const found =
      pairs.length === 1 && wanted.length === 1
        ? pairs[0]
        : pairs.find(({ name }) => inOrder(name) === inOrder(key));
    return found ? [{ key, value: join(dir, basename(found.file)) }] : [];
  });
  if (tables.length > 0) return tables;
  const problem = `this run has the pairs ${pairs.map(({ name }) => name).join(", ")}, and none of ${wanted.join(", ")}`;
  throw refusal(problem, `Write ${flag} PAIR=FILE for each pair.`, { file: dir });
}

/** For each pair, if it has one. A run folder gives all the pairs that it shares, but those that are given alone. */
export async function readKnown(
  known: Known,
  species: readonly string[],
  log: ReadingLog,
): Promise<(Potential | undefined)[]> {
  const { flag, energies } = known;
  const names = pairNamesOf(species);
  const entries = known.entries.map((entry) => splitPairKey(entry));
  const others = entries.filter((entry) => !isFolder(entry));
  const nameOf = ({ key }: Entry): string => names[findPair(key, species, flag)];
  const alone = [...others, ...entries.filter(({ key }) => key)].map(nameOf);
  const rest = names.filter((name) => !alone.includes(name));
  const ofRuns = [];
  for (const entry of entries.filter(isFolder)) {
    const wanted = entry.key === undefined ? rest : [nameOf(entry)];
    if (wanted.length > 0) ofRuns.push(...(await tablesIn(entry.value, wanted, flag)));
  }
  const before = log.diagnostics.length;
  const given = await readPotentials({ ...known, entries: others, isAside: true }, species, log);
  const found = await readPotentials(
    { flag, entries: ofRuns, energies: { ...energies, energyUnit: "kT" }, isAside: true },
    species,
    log,
  );
  // No fault of these tables makes the result wrong.
  for (const diagnostic of log.diagnostics.slice(before)) diagnostic.warning = false;
  return given.map((potential, pair) => potential ?? found[pair]);
}
