// The units that a table's header states.
import { PER_KELVIN } from "../../shared/energy-units.js";
import { IN_ANGSTROMS } from "../../shared/length-units.js";
import { parseNumber } from "../text/number-spelling.js";
import type { Sheet } from "../text/sheet.js";
import type { Body } from "./table-body.js";

export interface LengthUnit {
  name: string;
  angstroms: number;
}

export interface StatedEnergy {
  name: string;
  /** Boltzmann's constant in this unit. Left out for kT, and for a unit with no name. */
  perKelvin?: number;
  /** kT in this unit, if the table says. */
  kT?: number;
}

export interface StatedUnits {
  /** Of r, or of 1/q. */
  length?: LengthUnit;
  energy?: StatedEnergy;
  /** A unit of energy that the header names without saying that it is that of u. */
  mentioned?: string;
}

type Spelt<Unit> = readonly (readonly [spelling: string, Unit])[];

const lengthUnit = (name: string): LengthUnit => ({ name, angstroms: IN_ANGSTROMS[name] });

/** Those that `--length-unit` names. */
export const LENGTH_UNITS = {
  angstrom: lengthUnit("Å"),
  nm: lengthUnit("nm"),
  um: lengthUnit("µm"),
};

const LENGTHS: Spelt<LengthUnit> = [
  ["nm|nanomet(?:er|re)s?", lengthUnit("nm")],
  ["å|a|aa|ang|[aå]ngstr(?:o|ö|oe)ms?", lengthUnit("Å")],
  ["pm", lengthUnit("pm")],
  ["[uμ]m|microns?|micromet(?:er|re)s?", lengthUnit("µm")],
  ["bohr", lengthUnit("bohr")],
];

const HARTREE_IN_EV = 27.211386246;
export const IN_KT: StatedEnergy = { name: "kT", kT: 1 };
export const energyUnit = (name: keyof typeof PER_KELVIN): StatedEnergy => ({
  name,
  perKelvin: PER_KELVIN[name],
});

/** Tried in order. Those of one letter come last, and count only in the name of a column. */
const ENERGIES: Spelt<StatedEnergy> = [
  ["k[_ ]?b?[ *]?t|βu|beta[ _*]?u", IN_KT],
  ["kj(?:mol)?|kilojoules?", energyUnit("kJ/mol")],
  ["kcal(?:mol)?|kilocalories?", energyUnit("kcal/mol")],
  ["j ?[/ ] ?mol", { name: "J/mol", perKelvin: 1000 * PER_KELVIN["kJ/mol"] }],
  ["mev", { name: "meV", perKelvin: 1000 * PER_KELVIN.eV }],
  ["ev", energyUnit("eV")],
  ["hartrees?", { name: "hartree", perKelvin: PER_KELVIN.eV / HARTREE_IN_EV }],
  ["j|joules?", energyUnit("J")],
  ["k|k_?b|kelvin", energyUnit("K")],
];
const LONG_ENERGIES = ENERGIES.slice(0, -2);
const LAMMPS_STYLES = { real: "kcal/mol", metal: "eV", si: "J", lj: "" };

/** A unit is named near the table, and the bound keeps the search of a huge header short. */
const HEADER = { lines: 40, characters: 500 };

function unitIn<Unit>(units: Spelt<Unit>, text = "", before = ""): Unit | undefined {
  const plain = text.normalize("NFKC").toLowerCase();
  // A pattern with all letters takes a millisecond to compile, so the bare spelling is tried first.
  const spells = ([spelling]: readonly [string, Unit]): boolean =>
    new RegExp(spelling).test(plain) &&
    new RegExp(`${before}(?<!\\p{L})(?:${spelling})(?!\\p{L})`, "u").test(plain);
  return units.find(spells)?.[1];
}

/** What heads a column: its name, a cell in a row of units, or the label of its axis in Grace. */
function headings(
  { column, name, axis }: { column: number; name: string; axis: string },
  { above }: Body,
  header: string,
): string[] {
  const cell = above.at(-1)?.words?.[column] ?? "";
  const label = new RegExp(`^@\\s*${axis}axis\\s+label(.*)`, "m").exec(header)?.[1] ?? "";
  // Grace marks superscripts with a backslash and a letter.
  // A remark with a comma may have passed for the names of two columns.
  return [name.includes("=") ? "" : name, cell, label.replace(/\\[a-z]/gi, " ")].map((text) =>
    text.slice(0, HEADER.characters).replace(/inv(?:erse)?[ ._]?/i, "/"),
  );
}

/** iozi export states kT in the unit that it wrote. */
function exportedEnergy(header: string): StatedEnergy | undefined {
  const [, kT, unit] = /written by iozi.*\bkT = (\S+)(.*)/i.exec(header) ?? [];
  if (!(parseNumber(kT ?? "") > 0)) return undefined;
  const named = unitIn(ENERGIES, unit.split(" at ")[0]) ?? { name: "its own unit" };
  return kT === "1" && unit.trim() === "" ? IN_KT : { ...named, kT: parseNumber(kT) };
}

function energyInWords(header: string): StatedEnergy | undefined {
  const style = /\bUNITS: *(real|metal|si|lj)\b/.exec(header)?.[1] as keyof typeof LAMMPS_STYLES;
  if (style) return unitIn(ENERGIES, LAMMPS_STYLES[style]);
  const subject = String.raw`(?:\b(?:energy|energies|potential|[uv](?:\(r\))?)(?:[ _]units?| is| are)?|\bunits?)`;
  return unitIn(LONG_ENERGIES, header, String.raw`${subject} ?(?:in(?: units of)?|[=:([/]) ?`);
}

/** `x` and `y` are the columns of the positions and of the values. */
export function statedUnits(
  { comments }: Sheet,
  body: Body,
  names: readonly string[],
  { x, y }: { x: number; y: number },
): StatedUnits {
  const header = [...comments.filter(({ line }) => line < body.rows[0].line), ...body.above]
    .slice(-HEADER.lines)
    .map(({ text }) => text.slice(0, HEADER.characters))
    .join("\n");
  const over = (column: number, axis: string): string[] =>
    headings({ column, name: names[column] ?? "", axis }, body, header);
  // An A or a K may be a species, as in r_A or u_K-Cl, unless it is set off as a unit.
  const setOff = String.raw`(?:^|[([/]|in |(?=\p{L}{2}|å|a\^?[-−]1))\s*(?:1/)?`;
  const first = <Unit>(units: Spelt<Unit>, texts: string[]): Unit | undefined =>
    texts.map((text) => unitIn(units, text, setOff)).find(Boolean);
  return {
    length: first(LENGTHS, over(x, "x")),
    energy:
      exportedEnergy(header) ??
      first(
        ENERGIES,
        over(y, "y").map((text) => text.replace(/[\w+]+-+[a-z][\w+-]*/gi, "")),
      ) ??
      energyInWords(header),
    mentioned: unitIn(LONG_ENERGIES.slice(1), header)?.name,
  };
}
