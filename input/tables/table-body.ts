import { greatest, max, range } from "d3-array";
import { counted, quoted } from "../../shared/message-text.js";
import { INPUT_LIMITS } from "../input-limits.js";
import { isTwoFaced, parseNumber, spellsNoValue } from "../text/number-spelling.js";
import { refusal } from "../../shared/errors.js";
import { cellKind, type Row, type Sheet, wordAt } from "../text/sheet.js";
import { COMMAS } from "../text/split-cells.js";
import { spread } from "../statistics.js";

/** The rows of numbers in a sheet, apart from the titles above and the remarks below. */
export interface Body {
  /** The places of the columns that hold numbers. */
  columns: number[];
  rows: Row[];
  above: Row[];
  notes: string[];
}

const numbersIn = (row: Row): number => row.values.filter((_, i) => isNumber(row, i)).length;
const isNumber = (row: Row, column: number): boolean => cellKind(row, column) === "number";

/** Arrays saved one to a line, as by numpy.savetxt([r, g]), each perhaps after its name. */
function transposed({ rows, file }: Sheet): Row[] | undefined {
  const numeric = rows.filter((row) => numbersIn(row) >= 2);
  if (numeric.length < 2 || numeric.length > 8) return undefined;
  if (!numeric.every((row) => numbersIn(row) > Math.max(8, 2 * numeric.length))) return undefined;
  const { length } = numeric[0].values;
  // The edges of a histogram are one more than its values.
  const odd = numeric.find((row) => Math.abs(row.values.length - length) > 1);
  if (odd) {
    const problem = `this line has ${odd.values.length} cells and the first has ${length}`;
    throw refusal(problem, "Write one row for each position.", { file, line: odd.line });
  }
  return greatest(numeric, (row) => row.values.length)!.values.map((_, i) => {
    const words = numeric.map((row) => wordAt(row, i));
    const { line } = numeric.find((row) => !Number.isFinite(row.values[i])) ?? numeric[0];
    return {
      line,
      text: words.join("\t"),
      words,
      values: numeric.map((row) => row.values[i] ?? NaN),
    };
  });
}

export function numericColumns(rows: readonly Row[], file: string): number[] {
  const sample = spread(rows, 2000).filter((row) => numbersIn(row) >= 2);
  const wide = sample.find((row) => row.values.length > INPUT_LIMITS.columns);
  if (wide) {
    const problem = `this row has more than ${INPUT_LIMITS.columns} columns`;
    throw refusal(problem, "Write one row for each position.", { file, line: wide.line });
  }
  return range(max(sample, (row) => row.values.length) ?? 0).filter((column) => {
    const filled = sample.filter((row) => cellKind(row, column) !== "empty");
    const numbers = filled.filter((row) => isNumber(row, column)).length;
    return numbers > Math.max(filled.length / 2, sample.length / 10);
  });
}

/** A count of the rows, or columns named 0, 1, 2 as pandas names them. */
function isNumericHeader([head, next, third]: readonly Row[], count: number, c: number[]): boolean {
  if (third === undefined || head.words?.some((word) => spellsNoValue(word))) return false;
  const values = c.map((column) => head.values[column]).filter((value) => !Number.isNaN(value));
  const [first, second] = [head, next].map((row) => row.values[c[0]]);
  const inStep =
    Math.abs(2 * second - first - third.values[c[0]]) < 1e-3 * Math.abs(second - first);
  const counts = values.every((value, i) => value === values[0] + i) && values[0] <= 1;
  if (counts && Number.isInteger(values[0]) && !/\d\.\d/.test(head.text)) {
    return !inStep || Math.abs(next.values[c[1]] - head.values[c[1]]) > 0.5;
  }
  return !inStep && count > 10 && (first === count - 1 || first === count - 2);
}

/** Whether a line beside the table is a broken row of it, and not a title or a remark. */
function isBrokenRow(row: Row, near: Row, further: Row | undefined, columns: number[]): boolean {
  if (further === undefined) return false;
  const [x, ...rest] = columns;
  const step = near.values[x] - further.values[x];
  const comesNext = (value: number): boolean =>
    Math.abs(value - near.values[x] - step) <= Math.abs(step) / 2;
  if (comesNext(row.values[x])) return true;
  if (/total|sum|mean|average/i.test(row.text)) return false;
  const inFirst = parseNumber(/\d[\d.,]{0,30}/.exec(wordAt(row, x))?.[0] ?? "");
  const numbers = [inFirst, ...row.values].filter(Number.isFinite);
  if (numbers.length >= columns.length && comesNext(numbers[0])) return true;
  const continues = (column: number): boolean =>
    Math.abs(row.values[column] - near.values[column]) <= 0.03 * Math.abs(near.values[column]);
  if (cellKind(row, x) === "text") return rest.every(continues);
  // On a first line, ",0" is how pandas heads a series.
  return (
    cellKind(row, x) === "empty" &&
    rest.every((column) => isNumber(row, column)) &&
    !(row.line === 1 && row.text === ",0")
  );
}

export function notANumber(row: Row, column: number, file: string): Error {
  const word = wordAt(row, column);
  const place = { file, line: row.line };
  if (word === "") {
    return refusal(`column ${column + 1} has no value`, "Fill it in, or delete the row.", place);
  }
  const where = `${quoted(word)} in column ${column + 1}`;
  if (isTwoFaced(word) && !Number.isNaN(parseNumber(word))) {
    const problem = `${where} has another decimal mark than the rest of its column`;
    return refusal(problem, "Use one decimal mark, and no mark for thousands.", place);
  }
  const problem = `${where} is not a ${isNumber(row, column) ? "finite " : ""}number`;
  return refusal(problem, "Correct it, delete the row, or put # before the line.", place);
}

/** Refuses a row in which a number may have slipped into another column. */
export function checkWidth(row: Row, columns: readonly number[], sheet: Sheet): void {
  const width = columns[columns.length - 1] + 1;
  const short = !sheet.separator.keepsPlaces && row.values.length < width;
  if (!short && !isNumber(row, width)) return;
  const text = columns.find((column) => cellKind(row, column) === "text");
  if (text !== undefined) throw notANumber(row, text, sheet.file);
  throw refusal(
    `this row has ${counted(row.values.length, "column")} where the others have ${width}`,
    "Correct it, or delete the row.",
    { file: sheet.file, line: row.line },
  );
}

function noTable({ file, rows }: Sheet): Error {
  const [first] = rows;
  if (first === undefined) {
    return refusal("the file holds only comments", "Check the program that wrote it.", { file });
  }
  return refusal(
    `there is no table of numbers with two columns or more: the file begins ${quoted(first.text)}`,
    "Give a row for each position, with the position and then the value.",
    { file, line: first.line },
  );
}

/** 0,95,1,2 cannot be read: nothing tells a decimal comma from one between cells. */
function checkCommas({ separator, file }: Sheet, rows: readonly Row[]): void {
  if (separator !== COMMAS || rows.some((row) => /[."]/.test(row.text))) return;
  const row = rows.find(({ values }) => values.length > 3);
  if (row === undefined) return;
  throw refusal(
    `commas seem to serve both between the columns and as decimal marks in ${quoted(row.text)}`,
    "Save the table with semicolons or tabs between the columns, or with decimal points.",
    { file, line: row.line },
  );
}

export function bodyOf(sheet: Sheet): Body {
  const turned = transposed(sheet);
  const all = turned ?? sheet.rows;
  const columns = numericColumns(all, sheet.file);
  const isData = (row: Row): boolean => {
    const kinds = columns.map((column) => cellKind(row, column));
    if (kinds.includes("text") || kinds.filter((kind) => kind === "number").length < 2)
      return false;
    return sheet.separator.keepsPlaces || !kinds.includes("empty");
  };
  let [first, last] = [all.findIndex(isData), all.findLastIndex(isData)];
  if (first < 0) throw noTable(sheet);
  checkCommas(sheet, all.slice(first, last + 1));
  const notes = turned ? ["lines taken as columns"] : [];
  if (isNumericHeader(all.slice(first, first + 3), last - first + 1, columns)) {
    first = all.findIndex((row, i) => i > first && isData(row));
    if (first < 0) throw noTable(sheet);
    notes.push(`line ${all[first - 1].line} taken as a header`);
  } else {
    while (first > 0 && isBrokenRow(all[first - 1], all[first], all[first + 1], columns)) first--;
  }
  for (; last + 1 < all.length; last++) {
    const next = all[last + 1];
    const onlyNumbers = next.words === undefined && next.values.length > 1;
    if (!onlyNumbers && !isBrokenRow(next, all[last], all[last - 1], columns)) break;
  }
  const above = all.slice(0, first);
  // A header comes again where pages or files were joined.
  const headers = new Set(above.filter((row) => row.words).map((row) => row.text.trim()));
  const rows = all.slice(first, last + 1).filter((row) => !headers.has(row.text.trim()));
  // A last position alone may be the last edge of a histogram.
  const isBare = rows.length > 1 && rows[rows.length - 1].values.length === columns[0] + 1;
  for (const row of isBare ? rows.slice(0, -1) : rows) checkWidth(row, columns, sheet);
  const below = all.length - 1 - last;
  if (below > 0) notes.push(`${counted(below, "line")} of text below the table skipped`);
  return { columns, rows, above, notes };
}
