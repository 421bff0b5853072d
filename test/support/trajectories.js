// Seeded configurations, and writers of the trajectory formats, from their specifications.
// A frame is { cell, points, types }: three edges, a position for each particle, and its type.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Findings } from "../../dist/input/trajectories/findings.js";
import { measure } from "../../dist/input/measure/measure.js";
import { measureSchema } from "../../dist/input/options/measure-options.js";
import { asFlags, parseOptions } from "../../dist/input/options/parse-options.js";
import { Trajectory } from "../../dist/input/trajectories/trajectory.js";
import { threefry } from "../../dist/shared/threefry.js";

const scratch = mkdtempSync(join(tmpdir(), "iozi-measure-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
let names = 0;

export const newPath = () => join(scratch, `${names++}`);

export function saved(content) {
  const path = newPath();
  writeFileSync(path, content);
  return path;
}

/** Even numbers in [0, 1). */
export function randomOf(seed) {
  let counter = 0;
  let words = [];
  return () => {
    if (words.length === 0) words = [...threefry([seed, 0, 0, 0], [counter++, 0, 0, 0])];
    return (words.pop() >>> 0) / 2 ** 32;
  };
}

export const boxOf = (x, y = x, z = y) => [
  [x, 0, 0],
  [0, y, 0],
  [0, 0, z],
];

export const pointAt = (cell, s) =>
  [0, 1, 2].map((k) => s[0] * cell[0][k] + s[1] * cell[1][k] + s[2] * cell[2][k]);

/** An ideal gas. `cell` and `count` may be functions of the frame's number. */
export function gas({ frames, count, cell, types = ["1"], seed = 1, digits = 5 }) {
  const random = randomOf(seed);
  return Array.from({ length: frames }, (_, f) => {
    const [edges, length] = [cell, count].map((value) =>
      value instanceof Function ? value(f) : value,
    );
    const points = Array.from({ length }, () =>
      pointAt(edges, [random(), random(), random()]).map((x) => Number(x.toFixed(digits))),
    );
    return { cell: edges, points, types: points.map((_, i) => types[i % types.length]) };
  });
}

/** Three-site molecules, wrapped atom by atom into a cube. */
export function water({ frames, molecules, side, seed = 1 }) {
  const random = randomOf(seed + 1);
  return gas({ frames, count: molecules, cell: boxOf(side), seed }).map(({ cell, points }) => {
    const whole = points.map((o) => [
      o,
      ...[1, 2].map(() => o.map((x) => x + 0.12 * (random() - 0.5))),
    ]);
    const rounded = whole.map((atoms) => atoms.map((p) => p.map((x) => Number(x.toFixed(3)))));
    return {
      cell,
      whole: rounded,
      points: rounded.flat().map((p) => p.map((x) => x - side * Math.floor(x / side))),
      types: points.flatMap(() => ["OW", "HW1", "HW2"]),
      residues: points.flatMap((_, i) => Array(3).fill([i + 1, "SOL"])),
    };
  });
}

const cosine = (u, v) =>
  u.reduce((sum, x, k) => sum + x * v[k], 0) / Math.hypot(...u) / Math.hypot(...v);
const degrees = (value) => (Math.acos(value) * 180) / Math.PI;

const text = (frames, linesOf) =>
  frames.map((frame, f) => `${linesOf(frame, f).join("\n")}\n`).join("");

export function dump(
  frames,
  { columns = "id type x y z", row = undefined, boundary = "pp pp pp" } = {},
) {
  return text(frames, ({ cell, points, types }, f) => {
    const [[lx], [xy, ly], [xz, yz, lz]] = cell;
    const xs = [0, xy, xz, xy + xz];
    const bounds = [
      [Math.min(...xs), lx + Math.max(...xs), xy],
      [Math.min(0, yz), ly + Math.max(0, yz), xz],
      [0, lz || 1, yz],
    ];
    const tilted = xy !== 0 || xz !== 0 || yz !== 0;
    return [
      `ITEM: TIMESTEP\n${100 * f}\nITEM: NUMBER OF ATOMS\n${points.length}`,
      `ITEM: BOX BOUNDS ${tilted ? "xy xz yz " : ""}${boundary}`,
      ...bounds.map((numbers) => numbers.slice(0, tilted ? 3 : 2).join(" ")),
      `ITEM: ATOMS ${columns}`,
      ...points.map((p, i) => (row?.(p, i, f) ?? [i + 1, types[i], ...p]).join(" ")),
    ];
  });
}

export function xyz(frames, { extended = true } = {}) {
  return text(frames, ({ cell, points, types }) => [
    points.length,
    extended ? `Properties=species:S:1:pos:R:3 Lattice="${cell.flat().join(" ")}"` : "",
    ...points.map((p, i) => [types[i], ...p.map((x) => x.toFixed(5))].join(" ")),
  ]);
}

export function gro(frames, { digits = 3 } = {}) {
  const fixed = (numbers, width, places) =>
    numbers.map((x) => x.toFixed(places).padStart(width)).join("");
  return text(frames, ({ cell: [a, b, c], points, types, residues }, f) => [
    `fluid t= ${f}.0`,
    points.length,
    ...points.map((p, i) => {
      const [number, name] = residues?.[i] ?? [i + 1, "RES"];
      const labels =
        `${number}`.padStart(5) + name.padEnd(5) + types[i].padStart(5) + `${i + 1}`.padStart(5);
      return labels + fixed(p, digits + 5, digits);
    }),
    fixed([a[0], b[1], c[2], a[1], a[2], b[0], b[2], c[0], c[1]], 10, 5),
  ]);
}

/** `bonds` are pairs of atoms, from 0. */
export function pdb(frames, { bonds = [] } = {}) {
  const fixed = (numbers, width, places) =>
    numbers.map((x) => x.toFixed(places).padStart(width)).join("");
  const models = text(frames, ({ cell, points, types, residues }, f) => [
    `CRYST1${fixed(
      cell.map((edge) => Math.hypot(...edge)),
      9,
      3,
    )}${fixed(
      cell.map((_, k) => degrees(cosine(...cell.toSpliced(k, 1)))),
      7,
      2,
    )} P 1`,
    `MODEL     ${fixed([f + 1], 4, 0)}`,
    ...points.map((p, i) => {
      const [number, name] = residues?.[i] ?? [i + 1, "RES"];
      return `ATOM  ${fixed([i + 1], 5, 0)}  ${types[i].padEnd(4)}${name} A${fixed([number], 4, 0)}    ${fixed(p, 8, 3)}  1.00  0.00`;
    }),
    "ENDMDL",
  ]);
  const conect = bonds.map(([a, b]) => `CONECT${fixed([a + 1, b + 1], 5, 0)}\n`);
  return `${models}${conect.join("")}END\n`;
}

/** Of a frame of `water`. */
export function psf({ types, residues }, { bonds = [], segment = "W1" } = {}) {
  const atoms = types.map((name, i) => {
    const [type, mass] = name === "OW" ? ["OT", 15.999] : ["HT", 1.008];
    return [i + 1, segment, ...residues[i], name, type, "-0.834000", mass, 0].join("   ");
  });
  const ends = bonds.flat().map((atom, i) => `${atom + 1}${i % 8 === 7 ? "\n" : " "}`);
  const title = "PSF EXT\n\n       1 !NTITLE\n REMARKS water\n";
  return `${title}\n ${atoms.length} !NATOM\n${atoms.join("\n")}\n\n ${bonds.length} !NBOND: bonds\n${ends.join("")}\n`;
}

/** As trackpy writes it: an unnamed index, then y before x. */
export function csv(frames, { axes = ["y", "x"] } = {}) {
  let index = 0;
  const rows = text(frames, ({ points }, f) =>
    points.map((p) => [index++, ...axes.map((axis) => p["xyz".indexOf(axis)]), 210.5, f].join(",")),
  );
  return `,${axes.join(",")},mass,frame\n${rows}`;
}

const bytesOf = (Type, values) => Buffer.from(Type.from(values).buffer);

/** `angles` is "cosines" or "degrees". With `free`, later frames hold only those atoms. */
export function dcd(
  frames,
  { big = false, angles = "cosines", marker = 4, free = undefined } = {},
) {
  const ordered = (Type, values) => {
    const bytes = bytesOf(Type, values);
    return big ? bytes[`swap${8 * Type.BYTES_PER_ELEMENT}`]() : bytes;
  };
  const record = (...parts) => {
    const { length } = Buffer.concat(parts);
    const mark =
      marker === 4 ? ordered(Int32Array, [length]) : ordered(BigInt64Array, [BigInt(length)]);
    return Buffer.concat([mark, ...parts, mark]);
  };
  const atoms = frames[0].points.length;
  const control = Object.assign(Array(20).fill(0), {
    0: frames.length,
    8: free ? atoms - free.length : 0,
    10: 1,
    19: 24,
  });
  const angle = (u, v) => (angles === "cosines" ? cosine(u, v) : degrees(cosine(u, v)));
  return Buffer.concat([
    record(Buffer.from("CORD"), ordered(Int32Array, control)),
    record(ordered(Int32Array, [1]), Buffer.alloc(80, " ")),
    record(ordered(Int32Array, [atoms])),
    ...(free
      ? [
          record(
            ordered(
              Int32Array,
              free.map((atom) => atom + 1),
            ),
          ),
        ]
      : []),
    ...frames.flatMap(({ cell: [a, b, c], points }, f) => {
      const shape = [
        Math.hypot(...a),
        angle(a, b),
        Math.hypot(...b),
        angle(a, c),
        angle(b, c),
        Math.hypot(...c),
      ];
      const moved = free && f > 0 ? free.map((atom) => points[atom]) : points;
      return [
        record(ordered(Float64Array, shape)),
        ...[0, 1, 2].map((k) =>
          record(
            ordered(
              Float32Array,
              moved.map((p) => p[k]),
            ),
          ),
        ),
      ];
    }),
  ]);
}

/**
 * Types and `extras`, chunks of [name, type code, columns, values], go in the first frame only, and
 * positions in the first `stored`.
 */
export function gsd(frames, { version = 2, extras = [], stored = Infinity } = {}) {
  const arrays = { 1: Uint8Array, 3: Uint32Array, 7: Int32Array, 9: Float32Array };
  const kinds = [...new Set(frames[0].types)];
  const chunks = frames.flatMap(({ cell: [[lx], [xy, ly], [xz, yz, lz]], points, types }, f) =>
    [
      ["configuration/box", 9, 1, [lx, ly, lz, xy / ly, lz && xz / lz, lz && yz / lz]],
      ...(f < stored ? [["particles/position", 9, 3, points.flat()]] : []),
      ...(f > 0
        ? []
        : [
            ["particles/N", 3, 1, [points.length]],
            [
              "particles/types",
              1,
              4,
              Buffer.from(kinds.map((name) => name.padEnd(4, "\0")).join("")),
            ],
            ["particles/typeid", 3, 1, types.map((type) => kinds.indexOf(type))],
            ...extras,
          ]),
    ].map(([name, type, columns, values]) => ({ f, name, type, columns, values })),
  );
  const chunkNames = [...new Set(chunks.map(({ name }) => name))];
  const list = Buffer.alloc(64 * 32);
  list.write(
    chunkNames.map((name) => (version === 1 ? name.padEnd(64, "\0") : `${name}\0`)).join(""),
  );
  const index = Buffer.alloc(32 * (chunks.length + 2));
  let offset = 256 + index.length + list.length;
  const data = chunks.map(({ f, name, type, columns, values }, i) => {
    bytesOf(BigUint64Array, [f, values.length / columns, offset].map(BigInt)).copy(index, 32 * i);
    index.writeUInt32LE(columns, 32 * i + 24);
    index.writeUInt16LE(chunkNames.indexOf(name), 32 * i + 28);
    index[32 * i + 30] = type;
    const bytes = bytesOf(arrays[type], values);
    offset += bytes.length;
    return bytes;
  });
  const header = Buffer.alloc(256);
  const places = [0x65df65df65df65dfn, 256, index.length / 32, 256 + index.length, 32];
  bytesOf(BigUint64Array, places.map(BigInt)).copy(header);
  header.writeUInt16LE(version, 46);
  header.write("hoomd", 112);
  return Buffer.concat([header, index, list, ...data]);
}

const checkOptions = (flags) => parseOptions(measureSchema, asFlags(flags));

/** The frames that iozi reads from a file's content, and what it says about them. */
export async function framesIn(content, flags = {}) {
  const findings = new Findings(() => undefined);
  const trajectory = new Trajectory([saved(content)], checkOptions(flags), findings);
  const frames = [];
  for await (const frame of trajectory.frames()) frames.push(frame);
  const [reading] = trajectory.readings.values();
  return { frames, reading, codes: findings.diagnostics.map(({ code }) => code) };
}

/** The rows of numbers in a table. */
export const rowsOf = (path) =>
  readFileSync(path, "utf8")
    .split("\n")
    .filter((line) => /^-?\d/.test(line))
    .map((line) => line.split(/\s+/).map(Number));

/** Measures some files. `table("g.1-2")` gives rows of position, value and error. */
export async function measureFiles(files, flags = {}) {
  const out = newPath();
  const result = await measure(files, { threads: 1, ...checkOptions(flags), out });
  return {
    ...result,
    out,
    codes: result.diagnostics.map(({ code }) => code),
    warnings: result.diagnostics.filter(({ warning }) => warning).map(({ code }) => code),
    table: (name) => rowsOf(join(out, `${name}.dat`)),
  };
}

export const measured = (content, flags) => measureFiles([saved(content)], flags);

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const largestGap = (a, b) =>
  a.length === b.length
    ? a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i])), 0)
    : Infinity;

/** The rms of (value − expected) / error over rows: about 1 if the errors are right. */
export const rmsDeviation = (rows, expected) =>
  Math.sqrt(mean(rows.map(([x, y, error], i) => ((y - expected(x, i)) / error) ** 2)));
