import { max } from "d3-array";
import { ENERGY_UNITS } from "../../shared/energy-units.js";
import type { Curve, Potential } from "../../shared/generated/iozi/v1/job.js";
import { BondedKind, type BondedType } from "../../shared/generated/iozi/v1/topology.js";
import { bondedName } from "../../shared/molecules.js";
import { rounded } from "../../shared/message-text.js";
import { bondedStems, fileLabels } from "../../shared/files/file-names.js";
import { pairName, pairsOf } from "../../shared/pairs.js";
import type { Keyed, TableArrays } from "../options/option-values.js";
import { readTable } from "../tables/read-table.js";
import { convertEnergies, convertLengths, type EnergySettings } from "./convert-units.js";
import type { ReadingLog } from "./reading-log.js";
import { refusal } from "../../shared/errors.js";
import { byType, potentialAroundZero, readBondedTable } from "./bonded-tables.js";
import { byPair, namesBondedType, pairNamesOf, splitPairKey } from "./species.js";
import { parseNamed, parseNamedBonded } from "./named-terms.js";

/** In kT: no move is ever accepted against it, and the engine's integers hold it. */
const HARD_WALL = 1000;
/** In kT: pairs are common where u is lower. */
const LOW_WALL = 5;

function withFiniteWall(table: Curve): Curve {
  const height = Math.max(HARD_WALL, max(table.y.filter(Number.isFinite)) ?? 0);
  return { ...table, y: table.y.map((u) => (u === Infinity ? height : u)), error: [], blocks: [] };
}

/** Inside its first row a table goes on in a straight line, or level if it would fall. */
function checkWall({ x, y }: Curve, what: string, log: ReadingLog): void {
  const startsAtZero = x[0] < 2.5 * (x[1] - x[0]);
  if (startsAtZero || y[0] >= LOW_WALL) return;
  const message = `The table of ${what} starts at r = ${rounded(x[0])}, where u is only ${rounded(y[0], 3)} kT. Further in it goes on in a straight line, so particles may overlap.`;
  const remedy =
    "Check that u is in kT, and give the rows further in, or a row of inf for a hard core.";
  log.find("core-missing", message, remedy);
}

/** Neither flag may pass for one that does something. A table's own unit can use a lone temperature. */
function checkUnits({ temperature, energyUnit = "kT" }: EnergySettings, converted: boolean): void {
  if (energyUnit !== "kT" && temperature === undefined) {
    throw refusal(
      `energies in ${energyUnit} need a temperature`,
      "Add --temperature in kelvin; with several states, that of the first.",
    );
  }
  if (energyUnit === "kT" && temperature !== undefined && !converted) {
    throw refusal(
      "--temperature is in kelvin, and converts nothing without a unit of energy",
      `Add --energy-unit with one of ${ENERGY_UNITS.join(", ")}, or leave it out: named potentials and results are in kT. Where temperatures differ, each belongs in an item of states.`,
    );
  }
}

interface Given {
  flag: string;
  entries: readonly Keyed<string | TableArrays>[];
  columns?: Keyed<string[]>[];
  energies: EnergySettings;
  /** These are never simulated as they are. They are read before those that are. */
  isAside?: boolean;
}

async function readBonded(
  { flag, entries, energies }: Given,
  types: readonly BondedType[],
  log: ReadingLog,
): Promise<(Potential | undefined)[]> {
  const potentials: (Potential | undefined)[] = [];
  for (const [i, source] of byType(entries, types, flag).entries()) {
    const [type, what] = [types[i], `u of ${bondedName(types[i])}`];
    const named = typeof source === "string" ? parseNamedBonded(source, type) : undefined;
    if (source === undefined || named) {
      potentials.push(named);
      continue;
    }
    const request = { quantity: "u", pairNames: [bondedStems(types)[i], type.name] } as const;
    const table = await readBondedTable(source, { type, what, request }, log);
    if (convertEnergies(table, energies)) log.usedTemperature = true;
    table.curves[0].curve = withFiniteWall(table.curves[0].curve);
    if (type.kind === BondedKind.DIHEDRAL) potentialAroundZero(table);
    log.add(what, table);
    potentials.push({ form: { $case: "table", value: table.curves[0].curve } });
  }
  return potentials;
}

/** The potential of each pair and of each bonded type that has one. */
export async function readAllPotentials(
  given: Given,
  { species, types = [] }: { species: readonly string[]; types?: readonly BondedType[] },
  log: ReadingLog,
): Promise<Record<"pairs" | "bonded", (Potential | undefined)[]>> {
  const entries = given.entries.map((entry) => splitPairKey(entry));
  const bonded = await readBonded(
    { ...given, entries: entries.filter(namesBondedType) },
    types,
    log,
  );
  const ofPairs = entries.filter((entry) => !namesBondedType(entry));
  return { bonded, pairs: await readPotentials({ ...given, entries: ofPairs }, species, log) };
}

/** The potential of each pair that has one. */
export async function readPotentials(
  given: Given,
  species: readonly string[],
  log: ReadingLog,
): Promise<(Potential | undefined)[]> {
  const { flag, entries, columns = [], energies } = given;
  const sources = byPair(
    entries.map((entry) => splitPairKey(entry)),
    species,
    flag,
  );
  const own = byPair(
    columns.filter(({ key }) => key),
    species,
    "--potential-columns",
  );
  const potentials: (Potential | undefined)[] = [];
  for (const [pair, source] of sources.entries()) {
    const named = typeof source === "string" ? parseNamed(source) : undefined;
    if (source === undefined || named) {
      potentials.push(named);
      continue;
    }
    const what = species.length > 1 ? `u of ${pairNamesOf(species)[pair]}` : "u";
    const chosen = own[pair] ?? columns.find(({ key }) => !key)?.value;
    const { a, b } = pairsOf(species.length)[pair];
    const table = await readTable(source, `the arrays of ${what}`, {
      quantity: "u",
      columns: chosen,
      pairNames: fileLabels([pairName(species, { a, b }), pairName(species, { a: b, b: a })]),
    });
    convertLengths(table, { quantity: "u", leads: flag === "--potential" }, log);
    if (convertEnergies(table, energies)) log.usedTemperature = true;
    table.curves[0].curve = withFiniteWall(table.curves[0].curve);
    log.add(given.isAside ? `${what} for ${flag}` : what, table);
    if (!given.isAside) checkWall(table.curves[0].curve, what, log);
    potentials.push({ form: { $case: "table", value: table.curves[0].curve } });
  }
  if (!given.isAside) checkUnits(energies, log.usedTemperature);
  if (energies.temperature && potentials.some((u) => u && u.form?.$case !== "table"))
    log.readings.push(`${flag}: the energies of a named potential are read in kT`);
  return potentials;
}
