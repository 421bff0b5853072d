// Tables of positions from a microscope: a row for each particle in each frame, and no box.
import { once } from "../../../shared/once.js";
import { IoziError } from "../../../shared/errors.js";
import { counted, quoted } from "../../../shared/message-text.js";
import type { TrajectoryFormat } from "../../format.js";
import { parseNumber } from "../../text/number-spelling.js";
import { CSV_FIELDS } from "../../options/measure-options.js";
import { CutShort, type Frame, type Head, MOST_PARTICLES, type ReadRequest } from "../frame.js";
import { type CsvLayout, csvLayout, findHeader, holdsNumbers, isEmptyRow } from "./csv-layout.js";
import { type Losses, type Row, rowsIn } from "./csv-rows.js";

/** What a pass over the whole table finds. */
interface Scan extends Losses {
  /** Whether the frames come one after another, so that they need not be held in memory. */
  ordered: boolean;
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
  for await (const rows of rowsIn(file, layout, scan)) {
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

/** Made when it is first needed, since Intl is slow to start. */
const collator = once(() => new Intl.Collator("en", { numeric: true }));

function compareFrames(a: Row["frame"], b: Row["frame"]): number {
  return typeof a === "number" && typeof b === "number"
    ? a - b
    : collator().compare(String(a), String(b));
}

function describe({ columns, names, separator, decimal }: CsvLayout, scan: Scan): string {
  return [
    ...CSV_FIELDS.flatMap((field) => {
      const column = columns[field];
      return column === undefined ? [] : `${field} from ${quoted(names[column])}`;
    }),
    ...(columns.frame === undefined ? ["all rows as one frame"] : []),
    `parted at ${separator.name}${decimal === "," ? " with decimal commas" : ""}`,
    ...(scan.unplaced > 0 ? [`${counted(scan.unplaced, "row")} without a position left out`] : []),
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
  for await (const rows of rowsIn(file, layout, { ...scan })) {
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

/** A comment in a job file may name x and y too, but no rows of numbers follow it. */
function isCsv({ lines, fields }: Head): boolean {
  const header = lines.length > 0 && findHeader(lines, fields);
  if (!header) return false;
  const rows = lines.slice(header.skip).filter((line) => !isEmptyRow(line));
  return fields !== undefined || rows.filter(holdsNumbers).length > rows.length / 4;
}

/** A file is read twice, and scanned once. */
const scans = new WeakMap<Head, Scan>();

export const csv: TrajectoryFormat = {
  kind: "trajectory",
  name: "table of positions",
  recognises: isCsv,
  async *read(request) {
    const { file, head } = request;
    const layout = csvLayout(file, head.lines, head.fields);
    const scan = scans.get(head) ?? (await scanRows(request, layout));
    scans.set(head, scan);
    request.describe(describe(layout, scan));
    yield* frames(request, layout, scan);
  },
  ambiguous: true,
};
