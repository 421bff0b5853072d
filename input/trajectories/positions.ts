// Frames that a program holds as arrays. They go the way of any table of positions.
import { refusal } from "../../shared/errors.js";

/** One frame: a coordinate of every particle in each array, and in a mixture the type of each. */
export interface Positions {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Left out in two dimensions. */
  z?: ArrayLike<number>;
  types?: ArrayLike<string | number>;
}

const KEYS = ["x", "y", "z", "types"] as const;

/** The text of a CSV file, a frame at a time. */
export function* positionsText(frames: readonly Positions[]): Generator<string> {
  const keys = KEYS.filter((key) => ["x", "y"].includes(key) || frames[0]?.[key] !== undefined);
  yield `frame,${keys.join().replace("types", "type")}\n`;
  for (const [index, frame] of frames.entries()) {
    const columns = keys.map((key): unknown[] => Array.from<unknown>(frame?.[key] ?? []));
    if (!columns.every(({ length }) => length > 0 && length === columns[0].length)) {
      const remedy = `Give each frame as { ${keys.join(", ")} }, with arrays of one length.`;
      throw refusal(`frame ${index} is empty, or its arrays differ in length`, remedy);
    }
    const odd = columns
      .flat()
      .find((cell) => typeof cell !== "number" && /[,"\s]/.test(String(cell)));
    if (odd !== undefined)
      throw refusal(`a type in frame ${index} holds a comma, a quote or a space`, "Rename it.");
    yield columns[0]
      .map((_, i) => `${index},${columns.map((cells) => cells[i]).join()}\n`)
      .join("");
  }
}
