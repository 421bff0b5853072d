// The start of molecules for GROMACS and VOTCA, and names that both take.
import { refusal } from "../../shared/errors.js";
import { fileLabels } from "../../shared/files/file-names.js";
import { linesOf } from "./format.js";
import type { MolecularModel } from "./molecular-model.js";

/** In nm. A coordinate has eight characters. */
const LARGEST_BOX = 500;

/** Distinct words of ASCII letters, digits and underscores. `prefix` makes each begin with a letter. */
export function plainWords(names: readonly string[], prefix: string): string[] {
  return fileLabels(names.map((name) => name.replace(/\W+/g, "_").replace(/^(?![a-z])/i, prefix)));
}

export function kindWords({ kinds }: MolecularModel): string[] {
  return plainWords(
    kinds.map(({ name }) => name),
    "M",
  );
}

export const beadName = (place: number): string => `B${place + 1}`;

export function groText(model: MolecularModel): string {
  const { beads, box } = model;
  if (box > LARGEST_BOX)
    throw refusal(`a box of ${box} nm does not fit a .gro file`, "Check --length-scale.");
  const residues = kindWords(model).map((word) => word.slice(0, 5).padEnd(5));
  const serial = (index: number): string => String((index + 1) % 100_000).padStart(5);
  return linesOf([
    "Molecules, written by iozi",
    String(beads.length),
    ...beads.map(({ molecule, kind, place, position }, i) => {
      const coordinates = position.map((x) => x.toFixed(3).padStart(8)).join("");
      return (
        serial(molecule) + residues[kind] + beadName(place).padStart(5) + serial(i) + coordinates
      );
    }),
    box.toFixed(5).padStart(10).repeat(3),
  ]);
}
