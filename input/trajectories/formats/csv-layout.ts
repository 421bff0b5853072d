// Finds the header, the separator, the columns and the decimal mark of a table of positions.
import { IoziError } from "../../../shared/errors.js";
import { quoted } from "../../../shared/message-text.js";
import {
  type DecimalMark,
  decimalMarkOf,
  isTwoFaced,
  parseNumber,
} from "../../text/number-spelling.js";
import { chooseSeparator, type Separator, SEPARATORS, shapeOf } from "../../text/split-cells.js";
import { CSV_FIELDS, type CsvField } from "../../options/measure-options.js";

/** Titles and notes above a header. */
const MOST_PREAMBLE = 200;
const UNIT = "(px|pix|pixels?|[nuµμm]m|microns?|micromet(er|re)s?)";
const PLACE = "(pos|position|coord|coordinate|centroid|center|centre|locationcenter)";

const axisNames = (axis: string): RegExp[] => [
  new RegExp(`^${axis}$`),
  new RegExp(`^(${PLACE}${axis}|${axis}${PLACE}?)${UNIT}?$`),
  new RegExp(`^${axis}[cm]$`),
];

/** As trackpy, TrackMate, ImageJ, ThunderSTORM and CellProfiler name them; the surest first. */
const NAMES: Record<CsvField, RegExp[]> = {
  x: axisNames("x"),
  y: axisNames("y"),
  z: axisNames("z"),
  frame: [
    /^frames?$/,
    /^(frame|image)(n[or]?|num|number|id|idx|index)?$/,
    /^(slice|step|timestep|timepoint|t|time|positiont)$/,
  ],
  type: [/^(type|species)$/],
};

type Choices = ReadonlyMap<string, string>;

export interface CsvLayout {
  /** Lines up to and including the header. */
  skip: number;
  separator: Separator;
  /** One for each column. */
  names: string[];
  columns: { x: number; y: number } & Partial<Record<CsvField, number>>;
  decimal: DecimalMark;
}

const withoutUnits = (text: string): string => text.replace(/\s?[([][^()[\]]{0,40}[)\]]/g, "");
const plain = (name: string): string =>
  withoutUnits(name)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

export const isRemark = (line: string): boolean => /^\s*(#|%|\/\/)/.test(line);
export const isEmptyRow = (line: string): boolean => /^[\s,;|"]*$/.test(line);
export const holdsNumbers = (line: string): boolean =>
  !isRemark(line) && (line.match(/(?<![\p{L}\d_.])\d+/gu)?.length ?? 0) >= 2;
const isAllNumbers = (line: string): boolean => /^[\d\s.,;eE+-]*$/.test(line);

/** The columns that may be a field. A column chosen by its number is not among them. */
function candidates(names: string[], field: CsvField, choice?: string): number[] {
  const where = (holds: (name: string) => boolean): number[] =>
    [...names.keys()].filter((column) => holds(names[column]));
  const tiers =
    choice === undefined
      ? NAMES[field].map((pattern) => where((name) => pattern.test(plain(name))))
      : [where((name) => name === choice), where((name) => plain(name) === plain(choice))];
  return tiers.find((tier) => tier.length > 0) ?? [];
}

const byNumber = (choice?: string): boolean => /^[1-9]\d*$/.test(choice ?? "");

function namesIn(line: string, separator: Separator): string[] {
  const bare = line.replace(/^\s*(#+|%|\/\/) ?/, "");
  return separator.split(separator.keepsPlaces ? bare : withoutUnits(bare));
}

interface Header {
  skip: number;
  names: string[];
  separator?: Separator;
}

/** The last line before the numbers that names x and y: a title above it may name them too. */
export function findHeader(lines: string[], choices?: Choices): Header | undefined {
  let header: Header | undefined;
  const numbered = byNumber(choices?.get("x")) && byNumber(choices?.get("y"));
  for (const [at, line] of lines.slice(0, MOST_PREAMBLE).entries()) {
    if (line.length > 2 ** 16) return undefined;
    if (header && holdsNumbers(line)) return header;
    if (!choices?.size && isAllNumbers(line)) continue;
    const cuts = SEPARATORS.map((separator) => ({ separator, names: namesIn(line, separator) }));
    const named = cuts.find(({ names }) =>
      (["x", "y"] as const).every(
        (axis) => candidates(names, axis, numbered ? undefined : choices?.get(axis)).length > 0,
      ),
    );
    if (named && (!header || named.separator.keepsPlaces || !header.separator?.keepsPlaces))
      header = { skip: at + 1, ...named };
  }
  return header ?? (numbered ? unknownHeader(lines) : undefined);
}

/** Where x and y go by number, a header is the line above the rows, if it has as many cells. */
function unknownHeader(lines: string[]): Header {
  const separator = chooseSeparator(lines);
  const isRow = (line: string): boolean =>
    !isRemark(line) && /n.*n/.test(shapeOf(separator.split(line)));
  const first = Math.max(0, lines.findIndex(isRow));
  const names = namesIn(lines[first - 1] ?? "", separator);
  const fits = names.length === separator.split(lines[first]).length;
  return { skip: first, names: fits ? names : [], separator };
}

/** The width that most rows have. */
function usualWidth(rows: string[][]): number {
  return rows.map((cells) => cells.length).sort((a, b) => a - b)[rows.length >> 1] ?? 0;
}

function columnOf(
  file: string,
  names: string[],
  field: CsvField,
  choice?: string,
): number | undefined {
  if (choice === "none" && field !== "x" && field !== "y") return undefined;
  const found =
    byNumber(choice) && Number(choice) <= names.length
      ? [Number(choice) - 1]
      : candidates(names, field, choice);
  // pandas writes the frame twice when it is the index too.
  const alike = field === "frame" && found.every((column) => names[column] === names[found[0]]);
  if (
    found.length === 1 ||
    (found.length > 0 && alike) ||
    (found.length === 0 && choice === undefined)
  )
    return found[0];
  const listed = (columns: number[]): string =>
    columns
      .slice(0, 30)
      .map((column) => `${column + 1} ${quoted(names[column])}`)
      .join(", ");
  const problem =
    found.length > 1
      ? `columns ${listed(found)} could each be ${field}`
      : `no column is ${quoted(choice)}; there are ${listed([...names.keys()])}`;
  throw new IoziError("input", problem, {
    file,
    remedy: `Choose one with --fields ${field}=COLUMN.`,
  });
}

/** If every position reads both ways, as 12,345 does, its mark is taken for a decimal one. */
function decimalOf(file: string, cells: string[]): DecimalMark {
  const known = decimalMarkOf(cells);
  const doubtful = cells.find(isTwoFaced);
  if (known || doubtful === undefined) return known ?? ".";
  const whole = cells.filter((cell) => !isTwoFaced(cell) && !Number.isNaN(parseNumber(cell)));
  if (whole.length < cells.length / 5) return doubtful.includes(",") ? "," : ".";
  throw new IoziError(
    "input",
    `${quoted(doubtful)} may hold a decimal mark or a mark for thousands`,
    {
      file,
      remedy: "Save the table without marks for thousands.",
    },
  );
}

/** The layout of the table whose first lines these are. It has a header. */
export function csvLayout(file: string, lines: string[], choices?: Choices): CsvLayout {
  const header = findHeader(lines, choices)!;
  const body = lines.slice(header.skip).filter((line) => !isRemark(line) && !isEmptyRow(line));
  const split = (separator: Separator): string[][] => body.map((line) => separator.split(line));
  const separator =
    header.separator && usualWidth(split(header.separator)) > 1
      ? header.separator
      : chooseSeparator(body);
  const rows = split(separator);
  const width = usualWidth(rows);
  let { names } = header;
  if (names.length === 0) names = Array.from({ length: width }, (_, i) => `column ${i + 1}`);
  // R leaves the column of row names out of the header.
  else if (width === names.length + 1 && isIndexed(rows)) names = ["", ...names];
  const found = CSV_FIELDS.map((field) => [
    field,
    columnOf(file, names, field, choices?.get(field)),
  ]);
  const columns = Object.fromEntries(found) as CsvLayout["columns"];
  const decimal = decimalOf(
    file,
    rows.flatMap((cells) => [cells[columns.x] ?? "", cells[columns.y] ?? ""]),
  );
  return { skip: header.skip, separator, names, columns, decimal };
}

/** Whether the first column is a row's own name, and the last is not a trailing separator. */
function isIndexed(rows: string[][]): boolean {
  const firsts = new Set(rows.map((cells) => cells[0]));
  return (
    firsts.size === rows.length &&
    rows.every((cells) => /^\d+$/.test(cells[0]) && cells.at(-1) !== "")
  );
}
