import {
  type Curve,
  Normalization,
  type StatePoint,
  Target,
} from "../../shared/generated/iozi/v1/job.js";
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import { pairsOf } from "../../shared/pairs.js";
import { impliedDensity } from "../checks/coordination.js";
import { type BinPosition, centresOf } from "../tables/bin-position.js";
import type { Keyed } from "../options/option-values.js";
import type { StateSettings } from "../options/options.js";
import { readTable } from "../tables/read-table.js";
import { convertLengths } from "./convert-units.js";
import { toAshcroftLangreth } from "./level-of-s.js";
import { numberDensities } from "./mass-density.js";
import type { MeasuredState } from "./measured-folder.js";
import { readDistributions } from "./read-distributions.js";
import { readIntensity } from "./read-intensity.js";
import { amountsOf, type Molecules } from "./read-molecules.js";
import { readTotals, weighTotals } from "./read-totals.js";
import { checkAxis, cutToRange, dropPadding } from "./scattering-rows.js";
import type { ReadingLog } from "./reading-log.js";
import { refusal } from "../../shared/errors.js";
import { byPair, pairNamesOf, splitPairKey } from "./species.js";
import { censusOf } from "./stated-density.js";
import type { Table, TableCurve } from "../tables/table.js";

const SKIPPED = /^(?:[-_]|skip)$/i;
const NORMALIZATIONS = {
  "n-squared": Normalization.N_SQUARED,
  "n-minus-one": Normalization.N_MINUS_ONE,
};

/** One curve, and the table that it stands in. */
interface Found extends TableCurve {
  table: Table;
  /** Before `--q-range`. */
  whole: Curve;
  /** Names the table in the readings. */
  what: string;
}

export interface StateReading {
  state: StatePoint;
  /** What the files say the dimension is. */
  dimensions: { dimension: number; file: string; projected?: boolean }[];
}

/** Every pair that the settings name. */
export function pairsNamedIn({ g = [], s = [], pairs = [], totals = [] }: StateSettings): string[] {
  const keys = [...g, ...s].flatMap((entry) => splitPairKey(entry).key ?? []);
  const scatterers = totals.flatMap(({ lengths }) =>
    typeof lengths === "string" ? [] : Object.keys(lengths),
  );
  return [
    ...keys,
    ...scatterers.map((name) => `${name}-${name}`),
    ...pairs.filter((name) => !SKIPPED.test(name)),
  ];
}

/** Moves the positions of g to the centres of their bins. The user's word counts above the table's. */
function centreBins(table: Table, given?: BinPosition): void {
  const { position: stated, bothEdges, curves } = table;
  const position = bothEdges ? "centre" : (given ?? stated);
  if (position === undefined) return;
  if (!bothEdges && stated !== undefined && stated !== position) {
    const finding = `${curves[0].curve.source} is read with --bin-position ${position}, but its header or its format says ${stated}.`;
    table.diagnostics.push(diagnostic("header-disagrees", finding, "Check --bin-position."));
  }
  if (position !== "centre")
    table.notes.push(`r moved from the ${position} edge of each bin to its centre`);
  for (const { curve } of curves) curve.x = centresOf(curve.x, position);
  table.position = "centre";
}

async function readCurves(
  quantity: "g" | "S",
  settings: StateSettings,
  species: readonly string[],
  log: ReadingLog,
  where: string,
  gs: readonly (Found | undefined)[] = [],
): Promise<(Found | undefined)[]> {
  const flag = `--${quantity.toLowerCase()}`;
  const [entries = [], columns = []] =
    quantity === "g" ? [settings.g, settings.gColumns] : [settings.s, settings.sColumns];
  // Of several states, some may have no S for the columns at the top of the job.
  if (entries.length === 0 && columns.length > 0 && where === "") {
    const remedy = `Give ${flag} FILE, even if it is the file of g.`;
    throw refusal(`${flag}-columns is given without ${flag}`, remedy);
  }
  const own = byPair(
    columns.filter(({ key }) => key),
    species,
    `${flag}-columns`,
  );
  const found: Keyed<Found>[] = [];
  for (const { key, value } of entries.map((entry) => splitPairKey(entry))) {
    const keys = key === undefined && settings.pairs ? settings.pairs : [key];
    if (keys[0] === undefined && species.length > 1) {
      throw refusal(
        `${flag} does not say which pairs its file holds${where}`,
        `Name them in order, as in --pairs ${pairNamesOf(species).join(",")}, or give ${flag} PAIR=FILE for each.`,
      );
    }
    const wanted = keys.filter((name) => !SKIPPED.test(name ?? ""));
    const named = byPair(
      wanted.map((name) => ({ key: name, value: true })),
      species,
      key ? flag : "--pairs",
    );
    const chosen =
      (keys.length === 1 ? own[named.indexOf(true)] : undefined) ??
      columns.find((entry) => !entry.key)?.value;
    const what = `${quantity}${species.length > 1 ? ` of ${wanted.join(", ")}` : ""}${where}`;
    const request = {
      quantity,
      columns: chosen,
      averaging: settings.averaging,
      curves: keys === settings.pairs ? keys.length : undefined,
    };
    const table = await readTable(value, `the arrays of ${what}`, request);
    convertLengths(table, { quantity, leads: quantity === "g" || !settings.g }, log);
    if (table.curves.length < keys.length) {
      throw refusal(
        `--pairs names ${keys.length} pairs for one set of arrays`,
        "Give arrays for each pair under its name.",
      );
    }
    if (quantity === "g") centreBins(table, settings.binPosition);
    else checkAxis(table);
    const lacksG = named.some((isNamed, pair) => isNamed && !gs[pair]);
    // Beside g, a row at q = 0 may be a compressibility.
    if (quantity === "S" && (lacksG || table.crossSection)) dropPadding(table);
    const wholes = table.curves.map(({ curve }) => ({ ...curve }));
    if (quantity === "S") cutToRange(table, settings.qRange);
    else log.add(what, table);
    keys.forEach((name, i) => {
      if (wanted.includes(name))
        found.push({ key: name, value: { ...table.curves[i], table, whole: wholes[i], what } });
    });
  }
  return byPair(found, species, flag);
}

/** LAMMPS counts the second type around the first, and a target counts b around a. */
function orientCoordination(target: Target, centres: number, neighbours: number): void {
  const implied = impliedDensity(target, 3) ?? impliedDensity(target, 2);
  if (
    implied === undefined ||
    Math.abs(Math.log(implied / centres)) >= Math.abs(Math.log(implied / neighbours))
  )
    return;
  target.coordination = target.coordination.map((count) => (count * neighbours) / centres);
}

/** Reads the targets of one state point. `where` names it in messages, if there are several. */
export async function readState(
  settings: MeasuredState,
  { species, molecules }: { species: readonly string[]; molecules?: Molecules },
  log: ReadingLog,
  where: string,
): Promise<StateReading> {
  const gs = await readCurves("g", settings, species, log, where);
  const ss = await readCurves("S", settings, species, log, where, gs);
  const intensity = await readIntensity(settings, log, where);
  const totals = await readTotals(settings, species, log, where);
  const types = molecules?.topology.types ?? [];
  const distributions = await readDistributions(settings, types, log, where);
  // The box of a trajectory has gone into its measurement.
  const box = settings.from === undefined ? settings.box : undefined;
  const amounts = molecules && amountsOf(molecules, { ...settings, box }, where, log);
  const given =
    amounts?.densities ?? (settings.density && numberDensities(settings, { species, where }, log));
  const { densities, particles } = censusOf(
    (settings.g ? gs : ss).map((found) => found?.table),
    { given, species, where },
    log,
  );
  const { sConvention } = settings;
  toAshcroftLangreth(ss, { sConvention, species, hasG: gs.map(Boolean), where }, densities);
  const tablesOfS = new Map(ss.flatMap((found) => (found ? [[found.table, found.what]] : [])));
  for (const [table, what] of tablesOfS) log.add(what, table);
  const alone = ![...gs, ...ss].some(Boolean);
  const targets = pairsOf(species.length).map(({ a, b }, pair) => {
    const [g, s] = [gs[pair], ss[pair]];
    const normalization = settings.normalization
      ? NORMALIZATIONS[settings.normalization]
      : g?.table.normalization;
    const target = {
      ...Target.create({ normalization, centresKnown: g?.table.position === "centre" }),
      g: g?.curve,
      s: s?.curve,
      coordination: g?.coordination ?? [],
    };
    if (a !== b) orientCoordination(target, densities[a], densities[b]);
    return target;
  });
  const { name = "", temperature, weight, pressure, starts = [] } = settings;
  const { targetParticles = amounts?.particles ?? particles } = settings;
  return {
    state: {
      name,
      densities,
      temperature,
      weight,
      targetParticles,
      pressure,
      targets,
      totals: weighTotals(totals, { densities, alone, where }, log),
      intensity,
      positionError: [],
      moleculeDensities: amounts?.moleculeDensities ?? [],
      distributions,
      // They are frames of one box, which another density or size would not be.
      starts: targetParticles === amounts?.particles ? starts : [],
    },
    dimensions: [...gs, ...ss].flatMap((found) => {
      if (found === undefined) return [];
      const { projected, facts } = found.table;
      const dimension = projected ? 2 : facts.dimension;
      return dimension === undefined ? [] : [{ dimension, file: found.curve.source, projected }];
    }),
  };
}
