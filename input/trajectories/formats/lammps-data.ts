// LAMMPS's data file: one frame, with masses, charges, bonds, angles and dihedrals.
import { refusal } from "../../../shared/errors.js";
import { alternatives, quoted } from "../../../shared/message-text.js";
import { BONDED_KINDS } from "../../../shared/molecules.js";
import type { TrajectoryFormat } from "../../format.js";
import { checkTermCount, emptyTerms } from "../../topology/structure.js";
import { moleculesOf } from "../bonds.js";
import { AXES, type Cell, triple } from "../cell.js";
import { type Box, boxOf, checkedCount, type Frames, type ReadRequest } from "../frame.js";
import { fromText, type TextFile, wordsOf } from "./text-file.js";

/** The columns of each atom style between the id and x. */
const STYLES = new Map(
  Object.entries({
    atomic: "type",
    charge: "type q",
    molecular: "mol type",
    bond: "mol type",
    angle: "mol type",
    full: "mol type q",
    dipole: "type q",
    sphere: "type diameter density",
    ellipsoid: "type flag density",
    "bpm/sphere": "mol type diameter density",
    dpd: "type theta",
    mdpd: "type rho",
    hybrid: "type",
  }),
);

const NUMBER = /^[+-]?\.?\d/;
const wordsIn = (line: string): string[] => wordsOf(line.split("#", 1)[0]).filter(Boolean);

/** Where `Atoms` does not name the style, the width of a row does, with or without image flags. */
function styleOf(words: string[]): string | undefined {
  const width = words.length > 7 ? words.length - 3 : words.length;
  const thirdIsType = /^[1-9]\d*$/.test(words[2]) || !NUMBER.test(words[2]);
  return (thirdIsType ? ["atomic", "molecular", "full"] : ["atomic", "charge", "sphere"])[
    width - 5
  ];
}

class DataFile {
  /** The numbers on each line of the header, by the words that follow them. */
  readonly header = new Map<string, number[]>();
  readonly atoms: { id: number; type: string; mol: number; q: number; at: number[] }[] = [];
  readonly masses = new Map<string, number>();
  /** By a key such as `bond 1`. */
  readonly labels = new Map<string, string>();
  /** With the ids of their atoms. */
  readonly terms = emptyTerms();
  readonly termLines: number[][] = [[], [], []];
  style?: string;
  private section?: string;

  constructor(private readonly text: TextFile) {}

  private fault(problem: string, remedy = "Mend the file."): Error {
    return refusal(problem, remedy, this.text.place);
  }

  private number(word: string | undefined, what: string): number {
    const value = Number(word?.replace(/d/i, "e"));
    if (Number.isFinite(value)) return value;
    throw this.fault(`expected ${what}, but found ${word ? quoted(word) : "nothing"}`);
  }

  /** A number within the header's count, or a label. Columns of another style seldom pass for one. */
  private type(word: string, of: string): string {
    const most = this.count(`${of} types`);
    if (!NUMBER.test(word)) return word;
    if (/^\d+$/.test(word) && +word >= 1 && +word <= most) return String(+word);
    const remedy = of === "atom" ? "Name the atom style, as in Atoms # full." : undefined;
    throw this.fault(`${quoted(word)} is not one of the ${most} ${of} types`, remedy);
  }

  count(name: string): number {
    return this.header.get(name)?.[0] ?? 0;
  }

  take(line: string): void {
    const words = wordsIn(line);
    if (words.length === 0) return;
    const kind = BONDED_KINDS.findIndex(({ word }) => `${word}s` === this.section);
    if (!words.some((word) => NUMBER.test(word))) this.begin(words.join(" ").toLowerCase(), line);
    else if (this.section === undefined) this.takeHeader(words);
    else if (this.section === "atoms") this.takeAtom(words);
    else if (this.section === "masses") this.masses.set(words[0], this.number(words[1], "a mass"));
    else if (kind >= 0) this.takeTerm(words, kind);
    else if (this.section.endsWith(" type labels"))
      this.labels.set(`${this.section.split(" ")[0]} ${words[0]}`, words[1]);
  }

  private begin(section: string, line: string): void {
    this.section = section;
    // An accelerated style, such as full/kk, has the columns of the plain one.
    if (section === "atoms") this.style = /#\s*([a-z]+(?:\/sphere)?)/.exec(line)?.[1];
  }

  private takeHeader(words: string[]): void {
    const numbers = words.filter((word) => NUMBER.test(word));
    const name = words.slice(numbers.length).join(" ");
    const values = numbers.map((word) => this.number(word, "a number"));
    this.header.set(name, values);
    if (name === "atoms") checkedCount(values[0], this.text.place);
    const kind = BONDED_KINDS.find(({ word }) => `${word}s` === name);
    if (kind) checkTermCount(values[0], kind.word, this.text.place);
  }

  private checkRoom(name: string, rows: number): void {
    if (rows >= this.count(name))
      throw this.fault(`the header counts ${this.count(name)} ${name}, and here is one more`);
  }

  private takeAtom(words: string[]): void {
    this.checkRoom("atoms", this.atoms.length);
    this.style ??= styleOf(words);
    const columns = STYLES.get(this.style ?? "")?.split(" ");
    if (!columns) {
      const problem = `the atom style${this.style ? ` ${quoted(this.style)}` : ""} is unknown`;
      const remedy = `Head the section as in Atoms # full, with ${alternatives([...STYLES.keys()])}.`;
      throw this.fault(problem, remedy);
    }
    const [mol, q] = ["mol", "q"].map((name) =>
      columns.includes(name) ? this.number(words[1 + columns.indexOf(name)], name) : 0,
    );
    const at = AXES.map((axis, k) =>
      this.number(words[1 + columns.length + k], `${axis} in the atom style ${this.style}`),
    );
    const [id, type] = [this.number(words[0], "an id"), words[1 + columns.indexOf("type")]];
    this.atoms.push({ id, type: this.type(type, "atom"), mol, q, at });
  }

  private takeTerm(words: string[], kind: number): void {
    const { word, beads } = BONDED_KINDS[kind];
    const { atoms, types } = this.terms[kind];
    this.checkRoom(`${word}s`, types.length);
    for (let i = 0; i < beads; i++) atoms.push(this.number(words[2 + i], `an atom of the ${word}`));
    types.push(this.type(words[1], word));
    this.termLines[kind].push(this.text.line);
  }

  box(): Box | undefined {
    const { header, text } = this;
    const row = (name: string): number[] => header.get(name) ?? [0, 0, 0];
    const place = { file: text.file };
    if (header.has("avec")) {
      const cell = triple((edge) => triple((k) => row(`${"abc"[edge]}vec`)[k]));
      return boxOf(cell, place, { origin: triple((k) => row("abc origin")[k]) });
    }
    const bounds = AXES.map((axis) => row(`${axis}lo ${axis}hi`));
    const [x, y, z] = bounds.map(([low, high]) => high - low);
    const [xy, xz, yz] = row("xy xz yz");
    const cell: Cell = [
      [x, 0, 0],
      [xy, y, 0],
      [xz, yz, z],
    ];
    return boxOf(cell, place, { origin: triple((k) => bounds[k][0]) });
  }
}

/** Puts the atoms in the order of their ids, as a dump is read, and numbers those of the terms so. */
function resolveIds(data: DataFile, file: string): void {
  const found = [data.atoms, ...data.termLines].map(({ length }) => length);
  ["atom", ...BONDED_KINDS.map(({ word }) => word)].forEach((word, i) => {
    if (found[i] === data.count(`${word}s`)) return;
    const problem = `the header counts ${data.count(`${word}s`)} ${word}s, and the file lists ${found[i]}`;
    throw refusal(problem, "Check that it is not cut short.", { file });
  });
  data.atoms.sort((a, b) => a.id - b.id);
  const twice = data.atoms.find(({ id }, i) => id === data.atoms[i + 1]?.id);
  if (twice) throw refusal(`two atoms have the id ${twice.id}`, "Mend the file.", { file });
  const places = new Map(data.atoms.map(({ id }, place) => [id, place]));
  BONDED_KINDS.forEach(({ word, beads }, kind) => {
    const list = data.terms[kind];
    list.types = list.types.map((type) => data.labels.get(`${word} ${type}`) ?? type);
    list.atoms = list.atoms.map((id, i) => {
      if (places.has(id)) return places.get(id)!;
      const place = { file, line: data.termLines[kind][Math.floor(i / beads)] };
      throw refusal(`this ${word} names atom ${id}, and there is none`, "Mend the file.", place);
    });
  });
}

async function* frames(text: TextFile, request: ReadRequest): Frames {
  const data = new DataFile(text);
  // The first line is a title.
  await text.feed((line) => (text.line > 1 && data.take(line), true));
  resolveIds(data, text.file);
  request.describe(`atom style ${data.style ?? "unknown"}`);
  const { atoms, terms } = data;
  const labelOf = (type: string): string => data.labels.get(`atom ${type}`) ?? type;
  const massOf = new Map([...data.masses].map(([type, mass]) => [labelOf(type), mass]));
  const types = atoms.map(({ type }) => labelOf(type));
  const ids = atoms.map(({ mol }, atom) => mol || -1 - atom);
  const { molecules, bonded } = moleculesOf(atoms.length, terms[0].atoms);
  yield {
    positions: Float64Array.from(atoms.flatMap(({ at }) => at)),
    box: data.box(),
    types,
    molecules: bonded ? molecules : Float64Array.from(ids),
    bonded,
    masses: types.every((type) => massOf.has(type))
      ? Float64Array.from(types, (type) => massOf.get(type)!)
      : undefined,
    structure: {
      terms,
      charges: atoms.map(({ q }) => q),
      ignored: ["impropers", "crossterms"].filter((name) => data.count(name) > 0),
    },
  };
}

export const lammpsData: TrajectoryFormat = {
  kind: "trajectory",
  name: "LAMMPS data",
  recognises: ({ lines }) =>
    [/^\s*\d+\s+atoms\s*(?:#|$)/, /^\s*\d+\s+atom\s+types\s*(?:#|$)/].every((pattern) =>
      lines.some((line) => pattern.test(line)),
    ),
  read: fromText(frames),
  topology: true,
  bonds: true,
};
