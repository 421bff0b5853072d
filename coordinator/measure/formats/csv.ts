// Tables of positions from a microscope: a row for each particle in each frame, and no box.
import { IoziError } from "../../../shared/errors.js";
import { parseNumber, spellsNoValue } from "../../input/number-spelling.js";
import { AXES } from "../cell.js";
import {
  CutShort,
  type Frame,
  type FrameReader,
  MOST_PARTICLES,
  type ReadRequest,
} from "../frame.js";
import { CSV_FIELDS } from "../options.js";
import { type CsvLayout, isEmptyRow, isRemark } from "./csv-layout.js";
import { fromText, quoted, type TextFile } from "./text-file.js";

/** Lines of words that may stand under the header, as TrackMate's do, or at the end. */
const MOST_WORDY_LINES = 8;
const ROWS_A_BATCH = 4096;

interface Row {
  frame: number | string;
  position: number[];
  type?: string;
  cells: string[];
}

/** What a pass over the whole table finds. */
interface Scan {
  /** Whether the frames come one after another, so that they need not be held in memory. */
  ordered: boolean;
  cutShort: boolean;
  unplaced: number;
}

/** A row, or why the line is none. */
function parseRow(text: TextFile, line: string, layout: CsvLayout): Row | "words" | "unplaced" {
  const { separator, columns, decimal, names } = layout;
  const cells = separator.split(line);
  const spelt = AXES.flatMap((axis) => (columns[axis] === undefined ? [] : [cells[columns[axis]]]));
  const position = spelt.map((cell) => parseNumber(cell ?? "", decimal));
  const absent = (cell?: string): boolean => cell === "" || spellsNoValue(cell ?? "");
  if (position.every(Number.isNaN) && !spelt.every(absent)) return "words";
  const filled = cells.findLastIndex((cell) => cell !== "") + 1;
  const short = cells.length < names.findLastIndex((name) => name !== "") + 1;
  if (filled > names.length || (short && (!separator.keepsPlaces || text.unended))) {
    throw text.fault(
      `this row has ${filled} cells and the header ${names.length}, when parted at ${separator.name}`,
      "Give each row a cell for each column, and quote any cell that holds the separator.",
    );
  }
  if (spelt.some(absent)) return "unplaced";
  const broken = position.findIndex((value) => !Number.isFinite(value));
  if (broken >= 0)
    throw text.fault(
      `${AXES[broken]} is ${quoted(spelt[broken])}, not a number`,
      "Mend or delete the row.",
    );
  const [frame, type] = [columns.frame, columns.type].map((column) => {
    if (column === undefined || (cells[column] ?? "") !== "")
      return column === undefined ? undefined : cells[column];
    throw text.fault(
      `${quoted(names[column])} is empty in this row`,
      "Fill it in, or delete the row.",
    );
  });
  const number = parseNumber(frame ?? "0", decimal);
  return { frame: Number.isNaN(number) ? frame! : number, position, type, cells };
}

async function* batches(text: TextFile, layout: CsvLayout, scan: Scan): AsyncGenerator<Row[]> {
  let header = "";
  let begun = false;
  let wordy: Error[] = [];
  let rows: Row[] = [];
  const take = (line: string): boolean => {
    if (text.line === layout.skip) header = line;
    if (text.line <= layout.skip || line === header || isRemark(line) || isEmptyRow(line))
      return true;
    const row = parseRow(text, line, layout);
    if (row === "unplaced") scan.unplaced++;
    else if (row === "words") {
      if (text.unended && /^[\d\s,;.-]+$/.test(line)) throw new CutShort();
      wordy.push(
        text.fault(
          `expected a row of positions, but found ${quoted(line)}`,
          "Mend or delete the line.",
        ),
      );
      if (wordy.length > MOST_WORDY_LINES) throw wordy[0];
    } else {
      if (begun && wordy.length > 0) throw wordy[0];
      if (!begun) wordy = [];
      begun = rows.push(row) > 0;
    }
    return rows.length < ROWS_A_BATCH;
  };
  for (let more = true; more; rows = []) {
    more = await text.feed(take).catch((error: unknown) => {
      if (!(error instanceof CutShort)) throw error;
      return !(scan.cutShort = true);
    });
    yield rows;
  }
}

/** Watches for a column that rises in long steps, as one of frames with an unknown name would. */
class StepWatch {
  private previous: number[] = [];
  private readonly steps: number[] = [];
  private rows = 0;

  add(cells: string[]): void {
    const values = cells.map((cell) => parseNumber(cell));
    values.forEach((value, column) => {
      const rise = this.rows === 0 ? 0 : value - this.previous[column];
      this.steps[column] = (this.steps[column] ?? 0) + (rise >= 0 ? Math.sign(rise) : NaN);
    });
    this.previous = values;
    this.rows++;
  }

  refuseHiddenFrames(file: string, { names, columns }: CsvLayout): void {
    const used = Object.values(columns);
    const column = this.steps.findIndex(
      (steps, i) => steps > 0 && steps < this.rows / 8 && !used.includes(i),
    );
    if (column < 0) return;
    throw new IoziError(
      "input",
      `no column is named "frame", but ${quoted(names[column])} may count frames`,
      {
        file,
        remedy: `Give --fields frame=${column + 1} if it does, or --fields frame=none if all rows are one frame.`,
      },
    );
  }
}

/** A last frame with far fewer rows than any other was cut at the end of a line. */
function endsEarly(last: number, least: number, most: number, others: number): boolean {
  return others >= 3 && last < least - (least === most ? 0 : 3 * Math.sqrt(least) + (most - least));
}

async function scanRows({ file, options }: ReadRequest, layout: CsvLayout): Promise<Scan> {
  const scan = { ordered: true, cutShort: false, unplaced: 0 };
  const watch =
    layout.columns.frame === undefined && !options.fields?.has("frame")
      ? new StepWatch()
      : undefined;
  let current: Row["frame"] | undefined;
  let [count, least, most, others] = [0, Infinity, 0, 0];
  for await (const rows of fromText(file, (text) => batches(text, layout, scan))) {
    for (const { frame, cells } of rows) {
      watch?.add(cells);
      if (current !== undefined && frame !== current) {
        scan.ordered &&= compareFrames(current, frame) < 0;
        [count, least, most, others] = [
          0,
          Math.min(least, count),
          Math.max(most, count),
          others + 1,
        ];
      }
      current = frame;
      count++;
    }
  }
  watch?.refuseHiddenFrames(file, layout);
  scan.cutShort ||= scan.ordered && endsEarly(count, least, most, others);
  return scan;
}

const collator = new Intl.Collator("en", { numeric: true });

function compareFrames(a: Row["frame"], b: Row["frame"]): number {
  return typeof a === "number" && typeof b === "number"
    ? a - b
    : collator.compare(String(a), String(b));
}

function describe({ columns, names, separator, decimal }: CsvLayout, scan: Scan): string {
  return [
    ...CSV_FIELDS.flatMap((field) => {
      const column = columns[field];
      return column === undefined ? [] : `${field} from ${quoted(names[column])}`;
    }),
    ...(columns.frame === undefined ? ["all rows as one frame"] : []),
    `parted at ${separator.name}${decimal === "," ? " with decimal commas" : ""}`,
    ...(scan.unplaced > 0 ? [`${scan.unplaced} rows without a position left out`] : []),
    ...(scan.cutShort && !scan.ordered ? ["a last row that is cut short left out"] : []),
  ].join(", ");
}

async function* frames(
  { file }: ReadRequest,
  layout: CsvLayout,
  scan: Scan,
): AsyncGenerator<Frame> {
  const held = new Map<Row["frame"], { positions: number[]; types: string[] }>();
  let heldRows = 0;
  function* release(): Generator<Frame> {
    for (const key of [...held.keys()].sort(compareFrames)) {
      const { positions, types } = held.get(key)!;
      yield {
        positions: Float64Array.from(positions),
        types: types.length > 0 ? types : undefined,
        observed: true,
      };
    }
    held.clear();
    heldRows = 0;
  }
  for await (const rows of fromText(file, (text) => batches(text, layout, { ...scan }))) {
    for (const { frame, position, type } of rows) {
      if (!held.has(frame)) {
        if (scan.ordered) yield* release();
        held.set(frame, { positions: [], types: [] });
      }
      held.get(frame)!.positions.push(position[0], position[1], position[2] ?? 0);
      if (type !== undefined) held.get(frame)!.types.push(type);
      if (++heldRows <= MOST_PARTICLES) continue;
      const problem = `over ${MOST_PARTICLES} rows are in one frame, or out of the order of frames`;
      throw new IoziError("input", problem, { file, remedy: "Sort the rows by frame." });
    }
  }
  if (scan.cutShort && scan.ordered) throw new CutShort();
  yield* release();
}

export function csvReader(layout: CsvLayout): FrameReader {
  let scan: Scan | undefined;
  return async function* (request) {
    scan ??= await scanRows(request, layout);
    request.describe(describe(layout, scan));
    yield* frames(request, layout, scan);
  };
}
