// The protein structure file of CHARMM, NAMD and VMD: atoms, masses and terms, but no coordinates.
import { quoted } from "../../../shared/message-text.js";
import { BONDED_KINDS } from "../../../shared/molecules.js";
import type { TrajectoryFormat } from "../../format.js";
import { wantsBonded } from "../../options/measure-options.js";
import { emptyTerms, type Structure } from "../../topology/structure.js";
import { moleculesOf } from "../bonds.js";
import { CutShort, type Frames, type ReadRequest } from "../frame.js";
import { fromText, type TextFile, wordsOf } from "./text-file.js";

const DECIMAL = /^[+-]?\d*\.\d+(e[+-]?\d+)?$/i;

const HEADING = /^\s*\d[\d\s]*!(N[A-Z]+)/;
const TERM_HEADINGS = ["NBOND", "NTHETA", "NPHI"];
const IGNORED = new Map([
  ["NIMPHI", "impropers"],
  ["NCRTERM", "CMAP terms"],
]);

/** Reads on to a heading such as `648 !NATOM`. */
async function nextSection(text: TextFile): Promise<{ name: string; count: number } | undefined> {
  let last = "";
  if (!(await text.feed((line) => !HEADING.test((last = line))))) return undefined;
  return { name: HEADING.exec(last)![1], count: text.count(last.replace("!", " ")) };
}

async function readTerms(
  text: TextFile,
  kind: number,
  count: number,
  atoms: number,
): Promise<number[]> {
  const { word: term, beads } = BONDED_KINDS[kind];
  const which = `${kind === 1 ? "an" : "a"} ${term}`;
  const members: number[] = [];
  while (members.length < beads * count) {
    for (const word of wordsOf(await text.need())) {
      const atom = text.number(word, `an atom of ${which}`);
      if (Number.isInteger(atom) && atom >= 1 && atom <= atoms) members.push(atom - 1);
      else throw text.fault(`${which} names atom ${atom} of ${atoms}`, "Mend the file.");
    }
  }
  return members.slice(0, beads * count);
}

/** The bonds come first, and `whole` asks for the rest. */
async function readStructure(text: TextFile, atoms: number, whole: boolean): Promise<Structure> {
  const structure: Structure = { terms: emptyTerms(), ignored: [] };
  for (let section; (section = await nextSection(text));) {
    const { name, count } = section;
    const kind = TERM_HEADINGS.indexOf(name);
    if (kind >= 0) structure.terms[kind].atoms = await readTerms(text, kind, count, atoms);
    if (kind === 0 && !whole) break;
    if (count > 0 && IGNORED.has(name)) structure.ignored.push(IGNORED.get(name)!);
  }
  return structure;
}

/** A row holds number, segment, residue number and name, atom name, type, charge and mass. */
async function* frames(text: TextFile, { options }: ReadRequest): Frames {
  let section;
  while (section?.name !== "NATOM") if (!(section = await nextSection(text))) throw new CutShort();
  const { count } = section;
  const [atomNames, atomTypes, moleculeNames, residues]: string[][] = [[], [], [], []];
  const [masses, charges] = [new Float64Array(count), new Float64Array(count)];
  await text.rows(count, (line, row) => {
    const words = wordsOf(line);
    // Widths differ between writers, and the segment may be blank, so fields count from the charge.
    const charge = words.findIndex((word, i) => i > 3 && DECIMAL.test(word));
    if (charge < 0) {
      const problem = `expected atom ${row + 1} of ${count}, but found ${quoted(line)}`;
      throw text.fault(problem, "Mend the file.");
    }
    residues.push(words.slice(1, charge - 2).join(" "));
    moleculeNames.push(charge > 4 ? words[charge - 3] : "A");
    atomNames.push(words[charge - 2]);
    atomTypes.push(words[charge - 1]);
    charges[row] = Number(words[charge]);
    masses[row] = text.number(words[charge + 1], "a mass");
  });
  // The beads of a model are told apart by their types in its force field, and other atoms by name.
  const isModel = wantsBonded(options) && !options.mapping;
  const structure = { ...(await readStructure(text, count, isModel)), charges };
  yield {
    positions: new Float64Array(3 * count),
    types: isModel ? atomTypes : atomNames,
    ...{ atomNames, moleculeNames, masses, structure },
    ...moleculesOf(count, structure.terms[0].atoms, residues),
  };
}

export const psf: TrajectoryFormat = {
  kind: "trajectory",
  name: "PSF",
  recognises: ({ lines }) => /^PSF\b/.test(lines[0] ?? "") && lines.some((l) => /!N[TA]/.test(l)),
  read: fromText(frames),
  topology: "only",
  bonds: true,
};
