import { type Diagnostic, Normalization } from "../../shared/generated/iozi/v1/job.js";
import * as averages from "./block-averages.js";
import { type Choice, chooseColumns, type Grid } from "./choose-columns.js";
import { columnNames } from "./column-names.js";
import { isCumulative } from "./error-column.js";
import { counted, refusal } from "./refusal.js";
import type { Row, Sheet } from "./sheet.js";
import type { Table, TableCurve, TableRequest } from "./table.js";
import { checkWidth, notANumber, numericColumns } from "./table-body.js";

/** Empty cells before the first column, as a spreadsheet may leave them. */
const marginOf = (row: Row): number => Math.max(0, row.words?.findIndex((word) => word !== "") ?? 0);

/** `step rows`, the line that begins a block of `fix ave/time ... mode vector`. */
function isHead(row: Row, margin: number): boolean {
  return row.values.length === margin + 2 && row.values.slice(margin).every(Number.isInteger);
}

/** The first line of the first block, or -1 if the sheet is not made of blocks. */
export function firstBlock({ rows }: Sheet): number {
  return rows.slice(0, 50).findIndex((row, i) => {
    const margin = marginOf(row);
    const numbered = [1, 2].every((n) => rows[i + n]?.values[margin] === n);
    return isHead(row, margin) && numbered && rows[i + 1].values.length > margin + 2;
  });
}

function splitBlocks(sheet: Sheet, diagnostics: Diagnostic[]): Row[][] {
  const { file } = sheet;
  const rows = sheet.rows.slice(firstBlock(sheet));
  const margin = marginOf(rows[0]);
  const size = rows[0].values[margin + 1];
  const blocks: Row[][] = [];
  const remedy = "Give the file as LAMMPS wrote it, from one run with one number of bins.";
  let at = 0;
  for (; size >= 2 && at + size < rows.length; at += size + 1) {
    const [head, block] = [rows[at], rows.slice(at + 1, at + 1 + size)];
    if (!isHead(head, margin) || head.values[margin + 1] !== size) {
      throw refusal(`a block of ${size} rows should begin here`, remedy, { file, line: head.line });
    }
    const odd = block.findIndex((row, i) => row.values[margin] !== i + 1);
    if (odd >= 0) {
      const problem = `row ${odd + 1} of a block of ${size} should stand here`;
      throw refusal(problem, remedy, { file, line: block[odd].line });
    }
    blocks.push(block);
  }
  const last = rows[rows.length - 1];
  if (blocks.length > 1 && at === rows.length && last.values.length < rows[1].values.length) {
    blocks.pop();
    at -= size + 1;
  }
  if (blocks.length === 0) {
    const problem = `the first block has ${rows.length - 1} rows, not the ${size} that it announces`;
    throw refusal(problem, remedy, { file, line: rows[0].line });
  }
  if (rows.slice(at).some((row) => Number.isFinite(row.values[margin]))) {
    const message = `${file}:${rows[at].line}: the last block is cut short, and is left out.`;
    diagnostics.push({ code: "block-cut-short", warning: false, message });
  }
  return blocks;
}

function chooseCurves(grid: Grid, request: TableRequest, isCount: (c: number) => boolean): Choice {
  if (request.columns) return chooseColumns(grid, request);
  const [, x, ...rest] = grid.columns;
  // `compute rdf` gives g and its count for each pair, but a fix may have been given only some.
  const alternate = rest.length % 2 === 0 && rest.every((c, i) => i % 2 === 0 || isCount(c));
  const found = alternate ? rest.filter((_, i) => i % 2 === 0) : rest;
  if (found.length === (request.curves ?? 1)) {
    return { x, curves: found.map((y) => ({ y })), notes: [] };
  }
  const named = request.curves === undefined ? "" : `, and --pairs names ${request.curves}`;
  throw refusal(
    `the file holds g for ${counted(found.length, "pair")}${named}`,
    "Name them in the order of compute rdf, as in --pairs A-A,A-B,B-B, with - for one to skip; " +
      `or choose one, as in --g-columns ${x + 1},${x + 2}.`,
    { file: grid.file, line: grid.rows[0].line },
  );
}

/** Reads the output of LAMMPS's `compute rdf` through `fix ave/time`. */
export function readLammpsRdf(sheet: Sheet, request: TableRequest): Table {
  const { file } = sheet;
  const diagnostics: Diagnostic[] = [];
  const blocks = splitBlocks(sheet, diagnostics);
  const [rows] = blocks;
  const columns = numericColumns(rows, file);
  if (columns.length < 3) throw notANumber(rows[0], marginOf(rows[0]) + 2, file);
  for (const block of blocks) for (const row of block) checkWidth(row, columns, sheet);
  const series = (column: number): number[][] =>
    blocks.map((block) =>
      block.map((row) => {
        if (Number.isFinite(row.values[column])) return row.values[column] + 0;
        throw notANumber(row, column, file);
      }),
    );
  const isCount = (column: number): boolean =>
    columns.includes(column) && isCumulative(series(column)[blocks.length - 1]);
  const names = columnNames(sheet, { columns, rows, above: [], notes: [] });
  const grid = { file, rows, columns, names, mayHoldErrors: false };
  const choice = chooseCurves(grid, request, isCount);
  const [x, ...later] = series(choice.x);
  later.forEach((other, k) => {
    const moved = other.findIndex((value, i) => Math.abs(value - x[i]) > 1e-5 * x[i]);
    if (moved < 0) return;
    const place = { file, line: blocks[k + 1][moved].line };
    throw refusal("the bins differ from those of the first block", "Keep one run.", place);
  });

  const values = choice.curves.map(({ y }) => series(y));
  const votes = values.filter(averages.areRunning).length;
  const running = request.averaging ? request.averaging === "running" : votes > values.length / 2;
  const average = (all: number[][]): number[] => (running ? all[all.length - 1] : averages.meanOf(all));
  const separate = values.map((all) => (running ? averages.separated(all) : all));
  const overlapping = !running && averages.overlap(separate[0]);
  const independent = blocks.length > 1 && !overlapping;
  const curves = choice.curves.map(({ y }, k): TableCurve => {
    const kept = independent ? averages.merged(separate[k]) : [];
    const error = independent ? averages.standardErrorOf(kept) : [];
    return {
      curve: { x, y: average(values[k]), error, blocks: kept.map((values) => ({ values })), source: file },
      lines: rows.map((row) => row.line),
      coordination: isCount(y + 1) ? average(series(y + 1)) : [],
    };
  });

  const stray = separate.map(averages.outlier).find((index) => index !== undefined);
  if (stray !== undefined) {
    const message =
      `${file}:${blocks[stray][0].line}: block ${stray + 1} differs far more from the others than ` +
      "they do among themselves, so the run was perhaps not in equilibrium. Leave that part out.";
    diagnostics.push({ code: "block-differs", warning: true, message });
  }
  const how = running
    ? `the last of ${blocks.length} running averages`
    : blocks.length === 1
      ? "one block"
      : `the mean of ${blocks.length} ${overlapping ? "overlapping" : "separate"} blocks`;
  const notes = [
    `r from column ${choice.x + 1}, g from ${choice.curves.map(({ y }) => y + 1).join(", ")}`,
    `${how}, ${independent ? "errors from their spread" : "no errors"}`,
  ];
  const normalization = Normalization.N_MINUS_ONE;
  return { curves, format: "LAMMPS fix ave/time", normalization, facts: {}, notes, diagnostics };
}
