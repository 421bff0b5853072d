// A GROMACS .top or .itp: the atoms and terms of each molecule type, and how many there are of each.
import { sum } from "d3-array";
import { type Place, refusal } from "../../../shared/errors.js";
import { printable, quoted } from "../../../shared/message-text.js";
import { BONDED_KINDS } from "../../../shared/molecules.js";
import type { TrajectoryFormat } from "../../format.js";
import { wantsBonded } from "../../options/measure-options.js";
import { checkTermCount, emptyTerms, type TermList } from "../../topology/structure.js";
import { checkedCount, type Frame, type Frames, type ReadRequest } from "../frame.js";
import { Preprocessor } from "./gromacs-preprocessor.js";
import { fromText, type TextFile } from "./text-file.js";

interface MoleculeType {
  name: string;
  nrexcl: number;
  atoms: { type: string; name: string; charge: number; mass: number }[];
  terms: TermList[];
  ignored: Set<string>;
}

/** For each section of terms: their kind, and the functions that mean something else. */
const TERMS = new Map<string, { kind: number; others?: string[]; called?: string }>([
  ["bonds", { kind: 0, others: ["6", "9", "10"], called: "springs that are no bonds" }],
  ["constraints", { kind: 0, others: ["2"], called: "constraints that are no bonds" }],
  ["angles", { kind: 1 }],
  ["dihedrals", { kind: 2, others: ["2", "4"], called: "impropers" }],
]);

const IGNORED: [RegExp, string][] = [
  [/^pairs/, "1-4 pairs"],
  [/^exclusions/, "exclusions of its own"],
  [/^(?:virtual_sites|dummies)/, "virtual sites"],
  [/^cmap$/, "CMAP terms"],
];

class TopFile {
  readonly types = new Map<string, MoleculeType>();
  readonly listed: { name: string; count: number; place: Place }[] = [];
  /** Terms between molecules follow their list, and number the atoms of the whole system. */
  intermolecular = false;
  private readonly atomTypes = new Map<string, { mass: number; charge: number }>();
  private section = "";
  private current?: MoleculeType;

  readonly take = (words: string[], place: Place): void => {
    const { section, current } = this;
    if (words[0].startsWith("[")) {
      this.section = words.join("").replace(/[[\]]/g, "").replaceAll("-", "_").toLowerCase();
      this.intermolecular ||= this.section === "intermolecular_interactions";
    } else if (section === "atomtypes") {
      // Optional columns come first, so the mass and the charge are found from the particle type.
      const at = words.findIndex((word, i) => i > 2 && /^[ASVD]$/i.test(word));
      if (at > 0) this.atomTypes.set(words[0], { mass: +words[at - 2], charge: +words[at - 1] });
    } else if (section === "moleculetype") {
      const [name, nrexcl] = [words[0], this.whole(words[1], "nrexcl", place)];
      this.current = { name, nrexcl, atoms: [], terms: emptyTerms(), ignored: new Set() };
      this.types.set(name, this.current);
    } else if (section === "molecules") {
      this.listed.push({ name: words[0], count: this.whole(words[1], "a count", place), place });
    } else if (current && !this.intermolecular) this.takeInMolecule(current, words, place);
  };

  private whole(word: string | undefined, what: string, place: Place): number {
    if (/^\d+$/.test(word ?? "")) return Number(word);
    const problem = `expected ${what}, but found ${word ? quoted(word) : "nothing"}`;
    throw refusal(problem, "Give a whole number.", place);
  }

  private takeInMolecule(molecule: MoleculeType, words: string[], place: Place): void {
    const { atoms, terms, ignored } = molecule;
    const atomAt = (word: string | undefined, offset = 0): number => {
      const atom = this.whole(word, "the number of an atom", place) + offset;
      if (atom >= 1 && atom <= atoms.length) return atom - 1;
      const problem = `this names atom ${atom}, and ${printable(molecule.name)} has ${atoms.length}`;
      throw refusal(problem, "Mend the file.", place);
    };
    const add = (kind: number, own: number[], parameters: string): void => {
      terms[kind].atoms.push(...own);
      terms[kind].parameters.push(parameters);
    };
    const row = TERMS.get(this.section);
    if (this.section === "atoms") this.takeAtom(atoms, words, place);
    else if (this.section === "settles") {
      const [oxygen, first, second] = [0, 1, 2].map((offset) => atomAt(words[0], offset));
      add(0, [oxygen, first], "settles");
      add(0, [oxygen, second], "settles");
      add(1, [first, oxygen, second], "settles");
    } else if (row) {
      const { beads } = BONDED_KINDS[row.kind];
      const own = Array.from({ length: beads }, (_, i) => atomAt(words[i]));
      const [func = "1", ...values] = words.slice(beads);
      const spelt = values.map((word) => (Number.isNaN(+word) ? word : +word));
      if (row.others?.includes(func)) ignored.add(row.called!);
      else add(row.kind, own, [this.section, func, ...spelt].join(" "));
    } else {
      const called = IGNORED.find(([pattern]) => pattern.test(this.section))?.[1];
      if (called) ignored.add(called);
    }
  }

  /** A row holds number, type, residue number and name, atom name, charge group, charge and mass. */
  private takeAtom(atoms: MoleculeType["atoms"], words: string[], place: Place): void {
    const [number, type, , , name] = words;
    const usual = this.atomTypes.get(type) ?? { charge: 0, mass: NaN };
    const given = words.slice(6, 8).map(Number);
    if (Number(number) !== atoms.length + 1 || !name || !given.every(Number.isFinite)) {
      const problem = `expected atom ${atoms.length + 1}, but found ${quoted(words.join(" "))}`;
      throw refusal(problem, "Mend the file.", place);
    }
    const [charge = usual.charge, mass = usual.mass] = given;
    atoms.push({ type, name, charge, mass });
  }
}

type System = { type: MoleculeType; count: number }[];

/** An .itp has no list of molecules, and stands for one of each. */
function systemOf({ types, listed }: TopFile, missing: string[], file: string): System {
  const all = [...types.values()];
  const remedy =
    missing.length > 0
      ? `It may be in ${printable(missing.join(", "), 200)}, which was not found: set GMXLIB, or give the file that gmx grompp -pp writes.`
      : "Include the file that defines it.";
  if (all.length + listed.length === 0)
    throw refusal("there is no [ moleculetype ]", remedy, { file });
  if (listed.length === 0) return all.map((type) => ({ type, count: 1 }));
  return listed
    .filter(({ count }) => count > 0)
    .map(({ name, count, place }) => {
      const type = types.get(name) ?? all.find((t) => t.name.toLowerCase() === name.toLowerCase());
      if (type?.atoms.length) return { type, count };
      throw refusal(`no [ moleculetype ] gives the atoms of ${quoted(name)}`, remedy, place);
    });
}

/** The terms of large atomistic systems are many, and only `withTerms` are they written out. */
function expanded(system: System, withTerms: boolean, file: string): Frame {
  const total = (of: (type: MoleculeType) => number): number =>
    sum(system, ({ type, count }) => count * of(type));
  const count = checkedCount(
    total(({ atoms }) => atoms.length),
    { file },
  );
  for (const [kind, { word }] of withTerms ? BONDED_KINDS.entries() : []) {
    const terms = total((type) => type.terms[kind].parameters.length);
    checkTermCount(terms, word, { file });
  }
  const [masses, charges, molecules] = [0, 1, 2].map(() => new Float64Array(count));
  const [types, atomNames, moleculeNames]: string[][] = [[], [], []];
  const terms = emptyTerms();
  for (const { type, count: copies } of system) {
    for (let copy = 0; copy < copies; copy++) {
      const first = types.length;
      for (const { type: atomType, name, mass, charge } of type.atoms) {
        const atom = types.push(atomType) - 1;
        [atomNames[atom], moleculeNames[atom]] = [name, type.name];
        [masses[atom], charges[atom], molecules[atom]] = [mass, charge, first];
      }
      for (const [kind, own] of withTerms ? type.terms.entries() : []) {
        for (const atom of own.atoms) terms[kind].atoms.push(first + atom);
        for (const words of own.parameters) terms[kind].parameters.push(words);
      }
    }
  }
  const ignored = [...new Set(system.flatMap(({ type }) => [...type.ignored]))];
  const excludedBonds = new Map(system.map(({ type }) => [type.name, type.nrexcl]));
  return {
    ...{ positions: new Float64Array(3 * count), types, atomNames, molecules, moleculeNames },
    bonded: system.some(({ type }) => type.terms[0].atoms.length > 0),
    masses: masses.every(Number.isFinite) ? masses : undefined,
    structure: { terms, charges, ignored, excludedBonds },
  };
}

async function* frames(text: TextFile, { file, options, describe }: ReadRequest): Frames {
  const top = new TopFile();
  const preprocessor = new Preprocessor(top.take);
  await preprocessor.read(text);
  const missing = [...preprocessor.missing];
  if (missing.length > 0) describe(`without ${printable(missing.join(", "), 200)} (not found)`);
  const withTerms = wantsBonded(options) && !options.mapping;
  const frame = expanded(systemOf(top, missing, file), withTerms, file);
  if (top.intermolecular) frame.structure?.ignored.push("terms between molecules");
  yield frame;
}

export const gromacsTop: TrajectoryFormat = {
  kind: "trajectory",
  name: "GROMACS topology",
  recognises: ({ lines }) =>
    lines.some((line) =>
      /^\s*(?:\[\s*(?:moleculetype|molecules|defaults|atomtypes)\s*\]|#include\s*["<])/i.test(line),
    ),
  read: fromText(frames),
  topology: "only",
  bonds: true,
};
