// Tables over the length of a bond, an angle or a dihedral, brought to the job's units and ranges.
import { refusal } from "../../shared/errors.js";
import { bondedStems } from "../../shared/files/file-names.js";
import type { Curve } from "../../shared/generated/iozi/v1/job.js";
import { BondedKind, type BondedType } from "../../shared/generated/iozi/v1/topology.js";
import { printable, quoted } from "../../shared/message-text.js";
import { bondedName, kindOf } from "../../shared/molecules.js";
import type { Keyed, TableArrays } from "../options/option-values.js";
import { suggestion } from "../options/suggest.js";
import { readTable } from "../tables/read-table.js";
import type { Table, TableRequest } from "../tables/table.js";
import { convertLengths } from "./convert-units.js";
import type { ReadingLog } from "./reading-log.js";

/** No table in degrees ends so early, and none in radians later. */
const MOST_RADIANS = 2 * Math.PI + 0.2;
/** In degrees: how far radians with three decimals may miss a half turn. */
const ROUNDING = 0.05;

/** One place for each type, filled at most once. The word `bond` alone names the only type of bond. */
export function byType<T>(
  entries: readonly Keyed<T>[],
  types: readonly BondedType[],
  flag: string,
): (T | undefined)[] {
  const names = types.map(bondedName);
  const values: (T | undefined)[] = types.map(() => undefined);
  for (const { key = "", value } of entries) {
    const spellings: ((type: BondedType) => string)[] = [
      bondedName,
      (type) => bondedName({ ...type, name: type.name.split("-").reverse().join("-") }),
      (type) => bondedStems(types)[types.indexOf(type)],
      (type) => kindOf(type).word,
    ];
    const found = spellings
      .map((spell) => types.filter((type) => spell(type) === key))
      .find(({ length }) => length > 0);
    if (found?.length !== 1) {
      const known = `Write ${flag} TYPE=... with one of ${printable(names.join(", "), 400)}.`;
      throw refusal(
        key ? `${flag} names ${quoted(key)}, which is no bonded type` : `${flag} names no type`,
        types.length > 0 ? suggestion(key, names) + known : "Give a --topology with bonds.",
      );
    }
    const type = types.indexOf(found[0]);
    if (values[type] !== undefined)
      throw refusal(`${names[type]} is given twice in ${flag}`, "Keep one.");
    values[type] = value;
  }
  return values;
}

/** Lengths come in the job's unit, and angles in degrees. */
export async function readBondedTable(
  source: string | TableArrays,
  { type, what, request }: { type: BondedType; what: string; request: TableRequest },
  log: ReadingLog,
): Promise<Table> {
  const table = await readTable(source, `the arrays of ${what}`, { ...request, inOrder: true });
  const { curve } = table.curves[0];
  if (type.kind === BondedKind.BOND) convertLengths(table, { quantity: "u", leads: false }, log);
  else if (curve.x.some((x) => Math.abs(x) > MOST_RADIANS)) table.notes.push("read as degrees");
  else {
    curve.x = curve.x.map((x) => (x * 180) / Math.PI);
    table.notes.push("read as radians, and converted to degrees");
  }
  return table;
}

/** A potential over 0 to 360 degrees, over −180 to 180. */
export function potentialAroundZero(table: Table): void {
  const { curve, lines } = table.curves[0];
  const end = curve.x[curve.x.length - 1];
  if (curve.x[0] < -1 || end < 190 || end > 361) return;
  const rows = curve.x.flatMap((x, row) => [
    ...(x < 180 + ROUNDING ? [{ x, row }] : []),
    ...(x > 180 - ROUNDING && x - 360 < curve.x[0] - ROUNDING ? [{ x: x - 360, row }] : []),
  ]);
  rows.sort((a, b) => a.x - b.x);
  const turned: Curve = {
    ...curve,
    x: rows.map(({ x }) => x),
    y: rows.map(({ row }) => curve.y[row]),
  };
  table.curves[0] = { curve: turned, lines: rows.map(({ row }) => lines[row]), coordination: [] };
  table.notes.push("moved from 0 to 360 degrees to -180 to 180");
}
