// LAMMPS's text dumps, `atom` and `custom`. Columns are found by name in each frame.
import { quoted } from "../../../shared/message-text.js";
import { wantsMasses } from "../../options/measure-options.js";
import type { TrajectoryFormat } from "../../format.js";
import { AXES, type Cell, toPositions, triple } from "../cell.js";
import { type Box, boxOf, type Frame, type Frames, type ReadRequest } from "../frame.js";
import { fromText, type TextFile, wordsOf } from "./text-file.js";

/** Wrapped positions first, since they keep the most digits. */
const POSITION_SUFFIXES = ["", "s", "u", "su"];

async function readBox(text: TextFile, heading: string[]): Promise<Box | undefined> {
  const general = heading.includes("abc");
  const tilted = heading.includes("xy");
  const rows: number[][] = [];
  while (rows.length < 3) {
    const words = wordsOf(await text.need());
    const length = general ? 4 : tilted ? 3 : 2;
    rows.push(Array.from({ length }, (_, i) => text.number(words[i], "a bound of the box")));
  }
  const codes = heading.filter((word) => /^[pfsm]{2}$/.test(word));
  const periodic = triple((axis) => (codes[axis] ?? "pp") === "pp");
  if (general) {
    const cell = triple((edge) => triple((axis) => rows[edge][axis]));
    return boxOf(cell, text.place, { origin: triple((axis) => rows[axis][3]), periodic });
  }
  // The bounds of a tilted box are those of the rectangular box around it.
  const [xy, xz, yz] = rows.map((row) => row[2] ?? 0);
  const overhangs = [[0, xy, xz, xy + xz], [0, yz], [0]];
  const origin = triple((axis) => rows[axis][0] - Math.min(...overhangs[axis]));
  const side = triple((axis) => rows[axis][1] - Math.max(...overhangs[axis]) - origin[axis]);
  const cell: Cell = [
    [side[0], 0, 0],
    [xy, side[1], 0],
    [xz, yz, side[2]],
  ];
  return boxOf(cell, text.place, { origin, periodic });
}

function positionColumns(text: TextFile, names: string[]): string[] {
  const sets = POSITION_SUFFIXES.map((suffix) =>
    AXES.map((axis) => axis + suffix).filter((name) => names.includes(name)),
  );
  const axes = sets.flat().some((name) => name[0] === "z") ? 3 : 2;
  const whole = sets.find((set) => set.length === axes);
  if (whole) return whole;
  // Wrapped and unwrapped columns mix freely; scaled and unscaled ones do not.
  for (const kin of [
    [...sets[0], ...sets[2]],
    [...sets[1], ...sets[3]],
  ]) {
    const mixed = AXES.flatMap((axis) => kin.find((name) => name[0] === axis) ?? []);
    if (mixed.length === axes) return mixed;
  }
  throw text.fault(
    `the columns ${quoted(names.join(" "))} hold no whole set of positions`,
    "Dump x y z, xs ys zs, xu yu zu or xsu ysu zsu.",
  );
}

/** The frame with its atoms in the order of their ids, not as a parallel run happened to write them. */
function sorted(frame: Frame, ids: Float64Array): Frame {
  if (ids.every((id, i) => i === 0 || id > ids[i - 1])) return frame;
  const order = [...ids.keys()].sort((a, b) => ids[a] - ids[b]);
  const { positions, types, molecules, masses } = frame;
  return {
    ...frame,
    positions: positions.map((_, i) => positions[3 * order[Math.floor(i / 3)] + (i % 3)]),
    types: types && order.map((atom) => types[atom]),
    molecules: molecules?.map((_, i) => molecules[order[i]]),
    masses: masses?.map((_, i) => masses[order[i]]),
  };
}

async function readAtoms(
  text: TextFile,
  { count, box, names }: { count: number; box?: Box; names: string[] },
  request: ReadRequest,
): Promise<Frame> {
  const used = positionColumns(text, names);
  const columns = used.map((name) => names.indexOf(name));
  const type = ["typelabel", "type", "element"]
    .map((name) => names.indexOf(name))
    .find((at) => at >= 0);
  const extras = ["id", "mol", ...(wantsMasses(request.options) ? ["mass"] : [])]
    .filter((name) => names.includes(name))
    .map((name) => ({ name, column: names.indexOf(name), values: new Float64Array(count) }));
  request.describe(`positions from ${used.join(" ")}`);
  const positions = new Float64Array(3 * count);
  const types: string[] | undefined = type === undefined ? undefined : [];
  await text.rows(count, (line, row) => {
    const words = wordsOf(line);
    if (words.length !== names.length || words[0] === "ITEM:") {
      throw text.fault(
        `expected atom ${row + 1} of ${count} in ${names.length} columns, but found ${quoted(line)}`,
      );
    }
    for (let k = 0; k < columns.length; k++)
      positions[3 * row + k] = text.number(words[columns[k]], used[k]);
    for (const { name, column, values } of extras) values[row] = text.number(words[column], name);
    types?.push(words[type!]);
  });
  if (used[0].includes("s")) {
    if (!box) throw text.fault("scaled positions come without a box");
    toPositions(positions, box.cell, box.origin);
  }
  const [ids, molecules, masses] = ["id", "mol", "mass"].map(
    (wanted) => extras.find(({ name }) => name === wanted)?.values,
  );
  const frame = { positions, box, types, masses, molecules: molecules?.map((id) => id || -1) };
  return ids ? sorted(frame, ids) : frame;
}

async function* frames(text: TextFile, request: ReadRequest): Frames {
  for (let line; (line = await text.next({ skipBlank: true })) !== undefined;) {
    let count: number | undefined;
    let box: Box | undefined;
    for (; ; line = await text.need()) {
      const [item, ...words] = wordsOf(line.toLowerCase().replace(":", ": "));
      if (item !== "item:")
        throw text.fault(`expected a line "ITEM: ...", but found ${quoted(line)}`);
      if (words[0] === "atoms") {
        if (count === undefined) throw text.fault("the atoms come before their number");
        if (request.wanted())
          yield await readAtoms(text, { count, box, names: words.slice(1) }, request);
        else yield await text.skip(count);
        break;
      }
      if (words[0] === "box") box = await readBox(text, words);
      else if (words[0] !== "number") await text.need();
      else if (words[2] === "atoms") count = text.count(await text.need());
      else
        throw text.fault(
          "this dump lists no atoms",
          "Write one with `dump atom` or `dump custom`.",
        );
    }
  }
}

export const lammpsDump: TrajectoryFormat = {
  kind: "trajectory",
  name: "LAMMPS dump",
  recognises: ({ lines }) => /^\s*ITEM:/i.test(lines.find((line) => line.trim() !== "") ?? ""),
  read: fromText(frames),
  topology: true,
};
