// Tells the format of a trajectory by its content.
import { stat } from "node:fs/promises";
import { IoziError, refusal } from "../../../shared/errors.js";
import { once } from "../../../shared/once.js";
import type { TrajectoryFormat } from "../../format.js";
import { refuseForeign, tableFormat, trajectoryFormat, trajectoryNames } from "../../formats.js";
import { bodyOf } from "../../tables/table-body.js";
import { parseSheet } from "../../text/sheet.js";
import { HEAD, type Head } from "../frame.js";
import { BinaryFile } from "./binary-file.js";
import { TextFile } from "./text-file.js";

/** A binary format is known by its bytes, and has no lines. */
async function headOf(file: string, fields?: Head["fields"]): Promise<Head> {
  const entry = await stat(file);
  if (entry.isDirectory()) throw refusal("this is a folder", "Name the files in it.", { file });
  if (!entry.isFile()) {
    const problem = "a trajectory is read twice, so it cannot be a pipe";
    throw refusal(problem, "Save it as a file.", { file });
  }
  const head: Head = { file, bytes: await BinaryFile.head(file), lines: [], fields };
  if (trajectoryFormat(head)) return head;
  refuseForeign(head.bytes, file);
  const text = new TextFile(file);
  let characters = 0;
  await text
    .feed((line) => head.lines.push(line) < HEAD.lines && (characters += line.length) < HEAD.size)
    .finally(() => text.close());
  return head;
}

function tableName({ file, lines }: Head): string | undefined {
  try {
    const sheet = parseSheet(lines.join("\n"), file);
    return tableFormat({ sheet, request: { quantity: "g" }, body: once(() => bodyOf(sheet)) })
      ?.name;
  } catch {
    return undefined;
  }
}

export async function formatOf(
  file: string,
  fields?: Head["fields"],
  asTopology = false,
): Promise<TrajectoryFormat & { head: Head }> {
  const head = await headOf(file, fields);
  const format = trajectoryFormat(head);
  if (format) return { ...format, head };
  if (head.lines.join("").trim() === "")
    throw new IoziError("input", "the file is empty", { file });
  if (asTopology) {
    const remedy = `Give ${trajectoryNames((row) => row.topology)}.`;
    throw refusal("this is not a topology in a format that iozi knows", remedy, { file });
  }
  const table = tableName(head);
  if (table) {
    const remedy = "Give it to iozi invert with --g or --s.";
    throw refusal(`this is a table (${table}), not a trajectory`, remedy, { file });
  }
  const advice = head.lines.some((line) => line.includes("\0"))
    ? "Only the text formats may be gzipped."
    : "For a table whose columns are not named x and y, give --fields x=COLUMN,y=COLUMN.";
  const remedy = `Give ${trajectoryNames()}. ${advice}`;
  throw refusal("this is not a trajectory in a format that iozi knows", remedy, { file });
}

/** Whether the file holds coordinates in a format that `measure` reads. */
export const isTrajectory = (path: string): Promise<boolean> =>
  formatOf(path).then(Boolean, () => false);
