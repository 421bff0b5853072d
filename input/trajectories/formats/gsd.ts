// GSD versions 1 and 2 with the HOOMD-blue schema: named chunks, found through an index.
import { IoziError } from "../../../shared/errors.js";
import { BONDED_KINDS } from "../../../shared/molecules.js";
import { wantsBonded, wantsMasses } from "../../options/measure-options.js";
import { emptyTerms, type Structure } from "../../topology/structure.js";
import type { TrajectoryFormat } from "../../format.js";
import { moleculesOf } from "../bonds.js";
import { type Cell, combine } from "../cell.js";
import {
  type Box,
  boxOf,
  checkedCount,
  CutShort,
  type Frame,
  type Frames,
  type ReadRequest,
} from "../frame.js";
import { type BinaryFile, fromBinary } from "./binary-file.js";

const MAGIC = 0x65df65df65df65dfn;
const HEADER_BYTES = 256;
const ENTRY_BYTES = 32;
const NAME_BYTES = 64;
const ENTRIES_A_READ = 2048;

type Element = [bytes: number, get: (view: DataView, at: number) => number];
/** By the code of the type, from 1. */
const ELEMENTS: Element[] = [
  [1, (view, at) => view.getUint8(at)],
  [2, (view, at) => view.getUint16(at, true)],
  [4, (view, at) => view.getUint32(at, true)],
  [8, (view, at) => Number(view.getBigUint64(at, true))],
  [1, (view, at) => view.getInt8(at)],
  [2, (view, at) => view.getInt16(at, true)],
  [4, (view, at) => view.getInt32(at, true)],
  [8, (view, at) => Number(view.getBigInt64(at, true))],
  [4, (view, at) => view.getFloat32(at, true)],
  [8, (view, at) => view.getFloat64(at, true)],
  [1, (view, at) => view.getUint8(at)],
];

interface Chunk {
  rows: number;
  columns: number;
  offset: number;
  type: number;
}
type Chunks = Map<string, Chunk>;

const wide = (view: DataView, at: number): number => Number(view.getBigUint64(at, true));
const textOf = (view: DataView): string => Buffer.from(view.buffer).toString("utf8");

async function readNames(file: BinaryFile, header: DataView): Promise<string[]> {
  const version = header.getUint16(46, true);
  const schema = textOf(await file.read(112, NAME_BYTES)).split("\0")[0];
  if (version < 1 || version > 2 || schema !== "hoomd") {
    throw new IoziError("input", `GSD version ${version} with schema ${JSON.stringify(schema)}`, {
      file: file.path,
      remedy: 'iozi reads versions 1 and 2 with the schema "hoomd".',
    });
  }
  // An index entry has 16 bits for the name.
  const slots = Math.min(wide(header, 32), 2 ** 16);
  const list = Buffer.from((await file.read(wide(header, 24), NAME_BYTES * slots)).buffer);
  if (version === 2) return list.toString("utf8").split("\0", 2 ** 16);
  return Array.from(
    { length: slots },
    (_, i) => list.toString("utf8", NAME_BYTES * i, NAME_BYTES * (i + 1)).split("\0")[0],
  );
}

/** The chunks of each frame. The index is sorted by frame and ends at an offset of zero. */
async function* indexedFrames(file: BinaryFile): AsyncGenerator<Chunks> {
  const header = await file.read(0, HEADER_BYTES);
  const names = await readNames(file, header);
  const [start, entries] = [wide(header, 8), wide(header, 16)];
  let chunks: Chunks = new Map();
  let current = 0;
  index: for (let first = 0; first < entries; first += ENTRIES_A_READ) {
    const length = ENTRY_BYTES * Math.min(ENTRIES_A_READ, entries - first);
    const page = await file.read(start + ENTRY_BYTES * first, length);
    for (let at = 0; at < length; at += ENTRY_BYTES) {
      const [frame, rows, offset] = [0, 8, 16].map((field) => wide(page, at + field));
      if (offset === 0) break index;
      if (frame !== current && chunks.size > 0) {
        yield chunks;
        chunks = new Map();
      }
      current = frame;
      const [columns, type] = [page.getUint32(at + 24, true), page.getUint8(at + 30)];
      chunks.set(names[page.getUint16(at + 28, true)], { rows, columns, offset, type });
    }
  }
  if (chunks.size > 0) yield chunks;
}

/** A frame takes from the first frame whatever it does not hold itself. */
class Snapshot {
  constructor(
    private readonly file: BinaryFile,
    private readonly own: Chunks,
    private readonly first: Chunks,
  ) {}

  private bytesOf({ rows, columns, offset, type }: Chunk): Promise<DataView> {
    if (!ELEMENTS[type - 1]) throw this.file.damaged(`a chunk has unknown type ${type}`, offset);
    return this.file.read(offset, rows * columns * ELEMENTS[type - 1][0]);
  }

  async numbers(name: string, length: number): Promise<Float64Array | undefined> {
    const chunk = this.own.get(name) ?? this.first.get(name);
    if (!chunk) return undefined;
    if (chunk.rows * chunk.columns !== length) {
      if (!this.own.has(name)) return undefined;
      throw this.file.damaged(`${name} does not hold ${length} values`, chunk.offset);
    }
    const view = await this.bytesOf(chunk);
    const [bytes, get] = ELEMENTS[chunk.type - 1];
    return new Float64Array(length).map((_, i) => get(view, i * bytes));
  }

  async count(name: string): Promise<number> {
    return checkedCount((await this.numbers(name, 1))?.[0] ?? 0, { file: this.file.path });
  }

  async box(): Promise<Box | undefined> {
    const [lx, ly, lz, xy, xz, yz] = (await this.numbers("configuration/box", 6)) ?? [];
    if (lx === undefined) return undefined;
    const height = (await this.numbers("configuration/dimensions", 1))?.[0] === 2 ? 0 : lz;
    const cell: Cell = [
      [lx, 0, 0],
      [xy * ly, ly, 0],
      [xz * height, yz * height, height],
    ];
    return boxOf(cell, { file: this.file.path }, { origin: combine(cell, [-0.5, -0.5, -0.5]) });
  }

  async types(group: string, count: number): Promise<string[]> {
    const ids = await this.numbers(`${group}/typeid`, count);
    const chunk = this.own.get(`${group}/types`) ?? this.first.get(`${group}/types`);
    const table = chunk && Buffer.from((await this.bytesOf(chunk)).buffer);
    const names = new Map<number, string>();
    return Array.from(ids ?? new Float64Array(count), (id) => {
      if (!names.has(id)) {
        const width = chunk?.columns ?? 0;
        const name = table?.toString("utf8", id * width, (id + 1) * width).split("\0")[0];
        names.set(id, name || (id === 0 ? "A" : String(id)));
      }
      return names.get(id)!;
    });
  }

  /** The particles of each term of a group such as "bonds". */
  private async members(group: string, span: number, count: number): Promise<number[]> {
    const atoms = await this.numbers(`${group}/group`, span * (await this.count(`${group}/N`)));
    if (atoms?.some((atom) => !(Number.isInteger(atom) && atom >= 0 && atom < count))) {
      throw this.file.damaged(`${group}/group names a particle that does not exist`, 0);
    }
    return Array.from(atoms ?? []);
  }

  /** Constraints are bonds, and have no types. */
  async structure(count: number): Promise<Structure> {
    const terms = emptyTerms();
    for (const [kind, { word, beads }] of BONDED_KINDS.entries()) {
      terms[kind].atoms = await this.members(`${word}s`, beads, count);
      terms[kind].types = await this.types(`${word}s`, terms[kind].atoms.length / beads);
    }
    terms[0].atoms = terms[0].atoms.concat(await this.members("constraints", 2, count));
    const bodies = await this.numbers("particles/body", count);
    const held = {
      impropers: await this.count("impropers/N"),
      "special pairs": await this.count("pairs/N"),
      "rigid bodies": bodies?.some((body) => body >= 0 && body < count),
    };
    const ignored = Object.entries(held).flatMap(([name, has]) => (has ? name : []));
    return { terms, ignored, charges: await this.numbers("particles/charge", count) };
  }

  /** Molecules are what bonds or constraints join, or else rigid bodies. */
  async molecules(count: number): Promise<Pick<Frame, "molecules" | "bonded">> {
    const bonds = await this.members("bonds", 2, count);
    const ends = bonds.concat(await this.members("constraints", 2, count));
    if (ends.length > 0) return moleculesOf(count, ends);
    // Bodies below −1 are flexible ones; −1 is none.
    const bodies = await this.numbers("particles/body", count);
    return { molecules: bodies?.map((body) => (body < -1 ? count - body : body)) };
  }
}

async function* frames(file: BinaryFile, request: ReadRequest): Frames {
  let first: Chunks | undefined;
  let structure: Structure | undefined;
  for await (const own of indexedFrames(file)) {
    first ??= own;
    if ([...own.values()].some(({ offset }) => offset > file.size)) throw new CutShort();
    if (!request.wanted()) {
      yield undefined;
      continue;
    }
    const snapshot = new Snapshot(file, own, first);
    const count = await snapshot.count("particles/N");
    const positions = await snapshot.numbers("particles/position", 3 * count);
    if (!positions) throw file.damaged("a frame has no particles/position", 0);
    if (wantsBonded(request.options)) structure ??= await snapshot.structure(count);
    yield {
      positions,
      structure,
      box: await snapshot.box(),
      types: await snapshot.types("particles", count),
      ...(await snapshot.molecules(count)),
      ...(wantsMasses(request.options) && {
        masses:
          (await snapshot.numbers("particles/mass", count)) ?? new Float64Array(count).fill(1),
      }),
    };
  }
}

export const gsd: TrajectoryFormat = {
  kind: "trajectory",
  name: "GSD",
  recognises: ({ bytes }) => bytes.length >= 8 && bytes.readBigUInt64LE(0) === MAGIC,
  read: fromBinary(frames),
  topology: true,
  bonds: true,
};
