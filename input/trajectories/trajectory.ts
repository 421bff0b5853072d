// The chosen frames of some files, in order.
import { IoziError, messageOf } from "../../shared/errors.js";
import { counted } from "../../shared/message-text.js";
import { trajectoryNames } from "../formats.js";
import type { MeasureOptions } from "../options/measure-options.js";
import { AXES, rectangularCell, triple } from "./cell.js";
import type { Findings } from "./findings.js";
import { formatOf } from "./formats/detect.js";
import { boxOf, CutShort, type Frame, type Frames, LONGEST } from "./frame.js";

export interface PlacedFrame extends Frame {
  file: string;
  /** From 0, through all files. */
  index: number;
}

export function stopIfAsked(signal?: AbortSignal): void {
  if (signal?.aborted) throw new IoziError("interrupted", "the measurement was stopped");
}

function refuseBrokenCoordinates({ positions, file, index }: PlacedFrame): void {
  for (let i = 0; i < positions.length; i++) {
    if (Math.abs(positions[i]) < LONGEST) continue;
    const which = `${AXES[i % 3]} of particle ${Math.floor(i / 3) + 1} in frame ${index}`;
    throw new IoziError("input", `${which} is ${positions[i]}`, {
      file,
      remedy: "If the simulation blew up, end before that frame with --last.",
    });
  }
}

/** Two pixel sizes are for x and y; with one, z has it too. */
function scale(frame: Frame, sizes: number[], file: string): void {
  const { positions, box } = frame;
  if (sizes.length === 2 && positions.some((z, i) => i % 3 === 2 && z !== positions[2])) {
    throw new IoziError("input", "--pixel-size has two sizes, but the file has three coordinates", {
      file,
      remedy: "Give the size along z as a third.",
    });
  }
  const size = triple((axis) => sizes[axis] ?? sizes[0]);
  for (let i = 0; i < positions.length; i++) positions[i] *= size[i % 3];
  if (!box) return;
  const cell = triple((edge) => triple((axis) => box.cell[edge][axis] * size[axis]));
  const origin = triple((axis) => box.origin[axis] * size[axis]);
  frame.box = boxOf(cell, { file }, { origin, periodic: box.periodic });
}

export class Trajectory {
  /** For each file, a line on how it was read. */
  readonly readings = new Map<string, string>();
  /** Frames met so far, used or not. */
  framesMet = 0;
  private readonly formats = new Map<string, Awaited<ReturnType<typeof formatOf>>>();
  private topology?: Frame;

  constructor(
    readonly files: readonly string[],
    readonly options: MeasureOptions,
    private readonly findings: Findings,
    private readonly signal?: AbortSignal,
  ) {}

  /** Can be run again, from the start. */
  async *frames(): AsyncGenerator<PlacedFrame> {
    const { first = 0, last = Infinity, stride = 1, topology } = this.options;
    if (typeof topology === "string") this.topology ??= await this.readTopology(topology);
    let index = 0;
    const wanted = (): boolean => index >= first && (index - first) % stride === 0;
    for (const file of this.files) {
      for await (const frame of this.framesOf(file, wanted)) {
        stopIfAsked(this.signal);
        if (frame && wanted()) yield this.complete({ ...frame, file, index });
        this.framesMet = ++index;
        if (index > last) return;
      }
    }
  }

  private async *framesOf(file: string, wanted: () => boolean, asTopology = false): Frames {
    let count = 0;
    try {
      const format =
        this.formats.get(file) ?? (await formatOf(file, this.options.fields, asTopology));
      this.formats.set(file, format);
      const { name, read, head, topology } = format;
      if (topology === "only" && !asTopology) {
        const remedy = "Give it as the --topology of a trajectory.";
        throw new IoziError("input", `a ${name} file holds no coordinates`, { file, remedy });
      }
      const describe = (detail?: string): void =>
        void this.readings.set(file, `${file}: ${name}${detail ? `, ${detail}` : ""}`);
      describe();
      for await (const frame of read({ file, head, options: this.options, wanted, describe })) {
        count++;
        yield frame;
      }
    } catch (error) {
      if (!(error instanceof CutShort)) throw unreadable(error, file);
      const kept = counted(count, "whole frame");
      this.findings.add(
        "frame-cut-short",
        `${file}: the last frame is cut short and is left out; the file has ${kept}.`,
      );
    }
  }

  async readTopology(file: string): Promise<Frame> {
    for await (const frame of this.framesOf(file, () => true, true)) {
      if (frame?.types ?? frame?.molecules) return frame;
      break;
    }
    throw new IoziError("input", "this --topology has no frame with types or molecules", {
      file,
      remedy: `Give a ${trajectoryNames((row) => row.topology)} file of the same atoms.`,
    });
  }

  /** Adds what the options give, and the file does not. */
  private complete(frame: PlacedFrame): PlacedFrame {
    const { pixelSize, box } = this.options;
    const { file, positions } = frame;
    if (this.topology) {
      const { positions: atoms, types, molecules, bonded, moleculeNames, masses } = this.topology;
      const { atomNames, structure } = this.topology;
      if (atoms.length !== positions.length) {
        const counts = `${positions.length / 3} atoms, and the topology ${atoms.length / 3}`;
        const remedy = "Give a --topology of the same atoms in the same order.";
        throw new IoziError("input", `frame ${frame.index} has ${counts}`, { file, remedy });
      }
      Object.assign(frame, {
        types,
        molecules,
        bonded,
        moleculeNames,
        masses,
        atomNames,
        structure,
      });
    }
    if (pixelSize) scale(frame, pixelSize, file);
    if (box) {
      const sides = box.length === 1 ? triple(() => box[0]) : triple((axis) => box[axis] ?? 0);
      frame.box = boxOf(rectangularCell(sides), { file });
    }
    refuseBrokenCoordinates(frame);
    return frame;
  }
}

/** A failure of the file system or of gzip is the user's to mend. */
function unreadable(error: unknown, file: string): unknown {
  if (!(error instanceof Error && "errno" in error)) return error;
  const { code } = error as NodeJS.ErrnoException;
  const problem = code === "ENOENT" ? "there is no such file" : `cannot read: ${messageOf(error)}`;
  return new IoziError("input", problem, { file, cause: error });
}
