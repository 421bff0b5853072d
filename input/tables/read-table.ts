import { max } from "d3-array";
import { type Curve, type Diagnostic, Normalization } from "../../shared/generated/iozi/v1/job.js";
import { counted, quoted } from "../../shared/message-text.js";
import { diagnostic } from "../../shared/diagnostics/diagnostic.js";
import { statedPosition } from "./bin-position.js";
import { meanOf, merged } from "./block-averages.js";
import {
  AXIS,
  type Choice,
  chooseColumns,
  columnLabel,
  type Grid,
  type Quantity,
} from "./choose-columns.js";
import { columnNames, headerText, roleOf } from "./column-names.js";
import { columnsInOrder } from "./columns-in-order.js";
import { ERROR_UNITS, type ErrorUnit, impliedUnit, statedUnit } from "./error-unit.js";
import { factsOf } from "./facts.js";
import { IoziError, refusal } from "../../shared/errors.js";
import { once } from "../../shared/once.js";
import type { TableFormat, TableText } from "../format.js";
import { GIVE_AS_TRAJECTORY, refuseTrajectory, tableFormat, trajectoryFormat } from "../formats.js";
import { splitLines } from "../text/decode-text.js";
import { HEAD } from "../trajectories/frame.js";
import { INPUT_LIMITS } from "../input-limits.js";
import { withoutYaml } from "./lammps-rdf.js";
import { flagOf } from "./plain-formats.js";
import type { TableArrays } from "../options/option-values.js";
import {
  betweenEdges,
  endsInAnEdge,
  type Point,
  pointsOf,
  type Source,
  tidyPoints,
} from "./points.js";
import { readText, type Text } from "../text/read-text.js";
import { parseSheet, type Row } from "../text/sheet.js";
import { chooseScatteringColumns, isRelativeWidth, widthFactor } from "./scattering-columns.js";
import { statedUnits } from "./stated-units.js";
import type { Table, TableCurve, TableRequest } from "./table.js";
import { bodyOf } from "./table-body.js";

const ONE_EDGE_MORE = "positions midway between edges, which are one more than the values";

/** Without the rows that VOTCA calls undefined, or has extrapolated past the data. */
function measuredRows(rows: readonly Row[], x: number, notes: string[]): Row[] {
  const end = max(rows, (row) => (flagOf(row) === "i" ? row.values[x] : undefined)) ?? Infinity;
  const beyond = (row: Row): boolean => row.values[x] > end;
  const kept = rows.filter((row) => flagOf(row) !== "u" && !(flagOf(row) === "o" && beyond(row)));
  if (kept.length < rows.length) {
    notes.push(`${counted(rows.length - kept.length, "row")} flagged u or o left out`);
  }
  return kept;
}

function tableCurve(points: readonly Point[], file: string): TableCurve {
  const [error, resolution] = (["error", "resolution"] as const).map((key) =>
    points.some((point) => point[key]) ? points.map((point) => point[key] ?? 0) : [],
  );
  const [x, y] = [points.map((point) => point.x), points.map((point) => point.y)];
  const curve = { x, y, error, blocks: [], source: file, resolution };
  return { curve, lines: points.map(({ line }) => line), coordination: [] };
}

/** Turns errors that are a share of the value into standard errors. */
function convertErrors({ x, y, error }: Curve, stated: ErrorUnit | undefined, from: Source): void {
  if (error.length === 0) return;
  const unit = stated ?? (from.quantity === "g" ? impliedUnit(x, y, error) : undefined);
  if (unit === undefined) return;
  const { share, words } = ERROR_UNITS[unit];
  y.forEach((value, i) => (error[i] *= Number.isFinite(value) ? share * Math.abs(value) : 0));
  from.notes.push(`errors ${words}`);
  if (stated) return;
  const finding = `${from.file}: the errors cannot be standard errors of this g, but match its noise if they are ${words}. They are read so.`;
  from.diagnostics.push(diagnostic("errors-relative", finding));
}

/** Turns the widths of a column with this name into standard deviations of q. */
function convertWidths(curve: Curve, name: string, { notes }: Source): void {
  const [factor, relative] = [widthFactor(name), isRelativeWidth(name)];
  const share = relative && name.includes("%") ? factor / 100 : factor;
  curve.resolution = curve.resolution.map(
    (width, i) => width * share * (relative ? curve.x[i] : 1),
  );
  if (factor !== 1 || relative) notes.push("widths converted to standard deviations of q");
}

/** Blocks in comments count only while they still belong to the rows, which a user may edit. */
function attachBlocks(curve: Curve, blocks: number[][], notes: string[]): void {
  const whole = blocks.length > 1 && blocks.every(({ length }) => length === curve.y.length);
  const close = (mean: number, i: number): boolean =>
    Math.abs(mean - curve.y[i]) <= 1e-4 * Math.abs(curve.y[i]) + (curve.error[i] ?? 0);
  if (whole && meanOf(blocks).every(close)) {
    curve.blocks = merged(blocks).map((values) => ({ values }));
    notes.push(counted(blocks.length, "block"));
  } else notes.push("blocks unused (they do not match the rows)");
}

function describeChoice(
  grid: Grid,
  { x, upper, curves, resolution }: Choice,
  quantity: Quantity,
): string {
  const list = (columns: number[]): string => columns.map((c) => columnLabel(grid, c)).join(", ");
  const errors = curves.flatMap(({ error }) => error ?? []);
  return [
    upper === undefined
      ? `${AXIS[quantity]} from column ${list([x])}`
      : `${AXIS[quantity]} midway between columns ${list([x, upper])}`,
    `${quantity} from ${list(curves.map(({ y }) => y))}`,
    ...(quantity === "u" ? [] : [errors.length > 0 ? `errors from ${list(errors)}` : "no errors"]),
    ...(resolution ? [`resolution from ${list([resolution.column])}`] : []),
  ].join(", ");
}

function misnamed({ file, names }: Grid, { x, curves }: Choice, quantity: Quantity): Diagnostic[] {
  const other = AXIS[quantity] === "q" ? "g" : "S";
  const [axis, name] = [names[x] ?? "", names[curves[0].y] ?? ""];
  if (roleOf(name) !== other || roleOf(axis) !== AXIS[other]) return [];
  const message =
    `${file} is read as ${quantity}, but its columns are named ${quoted(axis)} and ` +
    `${quoted(name)}.`;
  return [diagnostic("header-disagrees", message)];
}

function readPlain(text: TableText, format?: TableFormat): Table {
  const { sheet, request } = text;
  const { file } = sheet;
  const { quantity } = request;
  const body = text.body();
  const facts = factsOf(sheet.comments);
  const names = columnNames(sheet, body);
  const grid = {
    file,
    rows: body.rows,
    columns: body.columns,
    names,
    mayHoldErrors: !format?.noErrors,
  };
  const byContent = AXIS[quantity] === "q" ? chooseScatteringColumns : chooseColumns;
  const choice = (request.inOrder ? columnsInOrder : byContent)(grid, request);
  const notes = [describeChoice(grid, choice, quantity), ...choice.notes, ...body.notes];
  const rows = quantity === "u" ? body.rows : measuredRows(body.rows, choice.x, notes);
  const source: Source = { file, quantity, notes, diagnostics: misnamed(grid, choice, quantity) };
  const header = headerText(sheet, body);
  const centres = format?.centres ?? facts.dimension !== undefined;
  const lastEdge = quantity === "g" && !centres && !choice.upper && endsInAnEdge(rows, choice);
  if (lastEdge) notes.push(ONE_EDGE_MORE);
  const inPercent = rows.filter(({ text }) => /\d\s?%/.test(text)).length > rows.length / 2;
  const curves = choice.curves.map((columns) => {
    const given = pointsOf(rows, choice, columns, source);
    const points = lastEdge
      ? betweenEdges(
          given,
          given.map(({ x }) => x),
        )
      : given;
    const read = tableCurve(tidyPoints(points, source), file);
    const unit = inPercent ? "percent" : statedUnit(names[columns.error ?? -1] ?? "", header);
    convertErrors(read.curve, unit, source);
    if (choice.resolution) convertWidths(read.curve, choice.resolution.name, source);
    return read;
  });
  if (facts.blocks && curves.length === 1) attachBlocks(curves[0].curve, facts.blocks, notes);
  const bothEdges = lastEdge || choice.upper !== undefined;
  const stated = statedPosition(names[choice.x] ?? "", header, curves[0].curve.x);
  const table: Table = {
    curves,
    units: statedUnits(sheet, body, names, { x: choice.x, y: choice.curves[0].y }),
    heading: { x: names[choice.x] ?? "", y: names[choice.curves[0].y] ?? "", text: header },
    crossSection: /\bbarns?\b/i.test(header),
    ownEnergyUnit: format?.ownEnergyUnit,
    format: facts.dimension ? "iozi table" : (format?.name ?? "table"),
    normalization: facts.normalization ?? format?.normalization ?? Normalization.UNSPECIFIED,
    facts,
    position: stated ?? (centres ? "centre" : undefined),
    bothEdges,
    notes: [...new Set(notes)],
    diagnostics: source.diagnostics,
  };
  format?.amend?.(table, text);
  return table;
}

function tableIn({ text, encoding }: Text, file: string, request: TableRequest): Table {
  const sheet = parseSheet(withoutYaml(text), file);
  const content = { sheet, request, body: once(() => bodyOf(sheet)) };
  const format = tableFormat(content);
  const table =
    format?.read?.(sheet, request) ?? readPlain(format?.narrow?.(content) ?? content, format);
  const spelling = [
    ...(encoding === "utf-8" ? [] : [encoding]),
    ...(sheet.separator.name === "spaces" ? [] : [sheet.separator.name]),
    ...(sheet.decimalComma ? ["decimal commas"] : []),
  ];
  if (spelling.length > 0) table.format += ` (${spelling.join(", ")})`;
  return table;
}

/** Recognises a table by its content, and takes the curves that are asked for from it. */
export function parseTable(text: Text, file: string, request: TableRequest): Table {
  const lines = splitLines(text.text.slice(0, HEAD.size), HEAD.lines);
  const head = { file, bytes: Buffer.alloc(0), lines };
  refuseTrajectory(head);
  try {
    return tableIn(text, file, request);
  } catch (error) {
    const other = trajectoryFormat(head);
    if (!other || !(error instanceof IoziError)) throw error;
    const hint = `If it is a trajectory (${other.name}), ${GIVE_AS_TRAJECTORY}`;
    throw refusal(error.problem, `${error.remedy ?? ""} ${hint}`.trim(), error);
  }
}

function tableOfArrays(
  { x, y, error, resolution }: TableArrays,
  file: string,
  { quantity }: TableRequest,
): Table {
  const bothEdges = quantity !== "u" && x.length === y.length + 1;
  const differs = (values?: readonly number[]): boolean =>
    !!values?.length && values.length !== y.length;
  if ((y.length !== x.length && !bothEdges) || differs(error) || differs(resolution)) {
    const remedy = "Give one value for each position, or for each bin between two edges.";
    throw refusal("the arrays differ in length", remedy, { file });
  }
  const notes = bothEdges ? [ONE_EDGE_MORE] : [];
  const source: Source = { file, quantity, notes, diagnostics: [] };
  const given = y.map((value, i) => ({
    x: x[i],
    y: value,
    error: error?.[i],
    resolution: resolution?.[i],
    line: i + 1,
  }));
  const read = tableCurve(tidyPoints(bothEdges ? betweenEdges(given, x) : given, source), file);
  convertErrors(read.curve, undefined, source);
  const { diagnostics } = source;
  const normalization = Normalization.UNSPECIFIED;
  return {
    curves: [read],
    format: "arrays",
    normalization,
    facts: {},
    bothEdges,
    notes,
    diagnostics,
  };
}

/** `name` stands for arrays in messages, where their items count as lines. */
export async function readTable(
  source: string | TableArrays,
  name: string,
  request: TableRequest,
): Promise<Table> {
  if (typeof source !== "string") return tableOfArrays(source, name, request);
  return parseTable(await readText(source, INPUT_LIMITS.tableBytes), source, request);
}
