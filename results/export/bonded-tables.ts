// From the tables of bonds, angles and dihedrals to the fine rows that molecular dynamics needs.
import { minIndex, range } from "d3-array";
import { type RadialFunction, tableFunction } from "../../physics/potential/evaluate.js";
import { Curve, type Job } from "../../shared/generated/iozi/v1/job.js";
import type { Outcome } from "../../shared/generated/iozi/v1/outcome.js";
import { type BondedWord, bondedTypes, type NamedType } from "../bonded-types.js";
import { tidy, typeNumbers } from "./format.js";
import { type Rows, tabulate } from "./tabulate.js";

export const DEGREE = Math.PI / 180;
/** The same for all types of a kind, as LAMMPS and HOOMD-blue need. */
const INTERVALS = { bond: 4000, angle: 1800, dihedral: 1440 };
/** In kT. A bond's table goes on until its wall is this high, and to twice its length at least. */
const UNREACHED = 200;

/** Even rows, ends included, over a length from 0 or over degrees. Forces are −du/dx in those units. */
export interface BondedTable extends NamedType, Rows {
  /** From 1, among the types of its kind. */
  number: number;
  /** In kT. */
  u: RadialFunction;
  /** Where u is lowest. */
  minimum: number;
}

/** With one more row at each end, so that the slopes there are as good as the others. */
function interpolated({ x, y }: Curve, periodic: boolean): RadialFunction {
  const last = x.length - 1;
  const beyond = (end: number, inward: number): number =>
    periodic ? y[last - end - inward] : 3 * (y[end] - y[end + inward]) + y[end + 2 * inward];
  return tableFunction(
    Curve.create({
      x: [2 * x[0] - x[1], ...x, 2 * x[last] - x[last - 1]],
      y: [beyond(0, 1), ...y, beyond(last, -1)],
    }),
  );
}

/** Past each end, u keeps its slope and bends like the parabola from the minimum to that end. */
function withWalls(table: Curve, minimum: number): RadialFunction {
  const u = interpolated(table, false);
  const row = table.x[1] - table.x[0];
  const wall = (end: number, outward: number): RadialFunction => {
    const height = u(end);
    const slope = Math.max(0, height - u(end - (outward * row) / 1000)) / (row / 1000);
    const bend = Math.max(1, height) / Math.max(row, Math.abs(end - minimum)) ** 2;
    return (r) => height + Math.abs(r - end) * slope + bend * (r - end) ** 2;
  };
  const [first, last] = [table.x[0], table.x[table.x.length - 1]];
  const [inner, outer] = [wall(first, -1), wall(last, 1)];
  return (r) => (r < first ? inner : r > last ? outer : u)(r);
}

function spanOf(word: BondedWord, u: RadialFunction, minimum: number, last: number): number[] {
  if (word !== "bond") return [word === "angle" ? 0 : -180, 180];
  let reach = Math.max(2 * minimum, last);
  while (u(reach) < UNREACHED) reach *= 1.1;
  // A round end makes round rows, which VOTCA's six decimals hold.
  const unit = 4 * 10 ** Math.floor(Math.log10(reach / 4));
  return [0, unit * Math.ceil(reach / unit)];
}

export function bondedTables(
  job: Job,
  outcome: Outcome,
  { kT, lengthScale }: { kT: number; lengthScale: number },
): BondedTable[] {
  const types = bondedTypes(job);
  return types.map((type) => {
    const { word, index } = type;
    const { x = [], y = [] } = outcome.bonded[index].table ?? {};
    const table = Curve.create({ x: word === "bond" ? x.map((r) => r * lengthScale) : x, y });
    const minimum = tidy(table.x[minIndex(y)]);
    const u =
      word === "bond" ? withWalls(table, minimum) : interpolated(table, word === "dihedral");
    const [from, to] = spanOf(word, u, minimum, table.x[x.length - 1]);
    // The force of each end is a difference too, so there is a spare row beyond it.
    const places = range(-1, INTERVALS[word] + 2).map((i) =>
      tidy(from + ((to - from) * i) / INTERVALS[word]),
    );
    const rows = tabulate(u, places, kT);
    const [r, energy, force] = [rows.r, rows.energy, rows.force].map((all) => all.slice(1, -1));
    const alike = types.filter((other) => other.word === word);
    const numbers = typeNumbers(alike.map(({ name }) => name.slice(word.length + 1)));
    return { ...type, number: numbers[alike.indexOf(type)], u, minimum, r, energy, force };
  });
}

/** The same rows, with angles in radians. */
export function inRadians({ word, r, energy, force }: BondedTable): Rows {
  const unit = word === "bond" ? 1 : DEGREE;
  return { r: r.map((x) => x * unit), energy, force: force.map((f) => f / unit) };
}
