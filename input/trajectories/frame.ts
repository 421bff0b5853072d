import { IoziError } from "../../shared/errors.js";
import type { MeasureOptions } from "../options/measure-options.js";
import type { Structure } from "../topology/structure.js";
import { type Cell, flatten, type Vector, volumeOf } from "./cell.js";

/** A frame of this many takes about a gigabyte with its labels and its cell list. */
export const MOST_PARTICLES = 10_000_000;
/** Beyond this, products of lengths overflow; no unit of length comes near it. */
export const LONGEST = 1e30;

export interface Box {
  cell: Cell;
  origin: Vector;
  periodic: [boolean, boolean, boolean];
}

/** One snapshot, as its file gives it. */
export interface Frame {
  /** x, y and z of each particle; z is 0 where the file has none. */
  positions: Float64Array;
  box?: Box;
  /** True for a field of view, which has no box. Elsewhere a missing box leaves that open. */
  observed?: boolean;
  types?: string[];
  /** Atoms of a molecule share a number. A negative one marks a lone atom. */
  molecules?: Float64Array;
  /** Whether the file lists bonds, so that its molecules are no mere default. */
  bonded?: boolean;
  /** For each atom, the name of its molecule. */
  moleculeNames?: string[];
  masses?: Float64Array;
  /** Where they differ from the types. */
  atomNames?: string[];
  /** A reader may leave it out unless bonded terms are wanted, and after the first frame that is. */
  structure?: Structure;
}

/** Enough of a file to show its format, and of a table to show its spelling. */
export const HEAD = { bytes: 256, lines: 1000, size: 2 ** 20 };

/** The start of a file. */
export interface Head {
  file: string;
  bytes: Buffer;
  lines: string[];
  fields?: MeasureOptions["fields"];
}

export interface ReadRequest {
  file: string;
  head: Head;
  options: MeasureOptions;
  /** Whether the next frame will be used. A reader may pass over it if not. */
  wanted(): boolean;
  /** Tells how the file is read, such as which columns. */
  describe: (detail: string) => void;
}

/** Yields once for each frame: `undefined` for one that it passed over. */
export type Frames = AsyncGenerator<Frame | undefined>;
export type FrameReader = (request: ReadRequest) => Frames;

/** The file ends inside a frame. The frames before it are sound. */
export class CutShort extends Error {}

export interface Place {
  file: string;
  line?: number;
}

export function checkedCount(count: number, place: Place): number {
  if (Number.isInteger(count) && count >= 0 && count <= MOST_PARTICLES) return count;
  throw new IoziError("input", `the header claims ${count} particles in a frame`, {
    ...place,
    remedy: `A frame holds from 0 to ${MOST_PARTICLES} particles. Check that the file is not damaged.`,
  });
}

/** Writers mark a missing box by zeros, and a flat one by a third edge of zero. */
export function boxOf(cell: Cell, place: Place, rest: Partial<Box> = {}): Box | undefined {
  const { origin = [0, 0, 0], periodic = [true, true, true] } = rest;
  if (cell.flat().every((part) => part === 0)) return undefined;
  const flat = cell[2].every((part) => part === 0);
  const box: Box = flat
    ? { cell: flatten(cell), origin, periodic: [periodic[0], periodic[1], false] }
    : { cell, origin, periodic };
  const finite = [...cell.flat(), ...origin].every((part) => Math.abs(part) < LONGEST);
  if (finite && volumeOf(box.cell) > LONGEST ** -3) return box;
  throw new IoziError("input", `the box (${cell.join("; ")}) has no finite, positive volume`, {
    ...place,
    remedy: "Check that the file is not damaged.",
  });
}
