// The kinds of value that describe molecules.
import * as z from "zod/mini";
import { IoziError } from "../../shared/errors.js";
import { writtenMolecules } from "../topology/written.js";
import * as takes from "./option-values.js";

/** Beads by their numbers from 1, as "1-2" or [1, 2]. */
type Terms = string | readonly (string | readonly number[])[];

/** One kind of molecule. Terms are one list, or a list under the name of each type. */
export interface MoleculeSettings {
  /** The species of each bead. */
  beads: string | readonly (string | number)[];
  /** "chain" joins each bead to the next. */
  bonds?: takes.ByName<Terms>;
  /** By default, all that follow from the bonds. */
  angles?: takes.ByName<Terms>;
  dihedrals?: takes.ByName<Terms>;
  masses?: readonly number[];
  count?: number;
  /** Molecules per unit volume. */
  density?: number;
}

export interface MappingSettings extends Omit<MoleculeSettings, "masses" | "count" | "density"> {
  /** For each bead: its atoms, by their names or by their numbers within the molecule, as "1-4". */
  atoms: readonly (string | number | readonly (string | number)[])[];
}

export interface SketchTerm {
  /** Two, three or four, from 0. */
  beads: number[];
  type?: string;
  /** Terms without a type share one if their species and these words are the same. */
  parameters?: string;
}

/** One molecule, with its species and types by name. */
export interface Sketch {
  name: string;
  beads: string[];
  terms: SketchTerm[];
  masses?: number[];
}

export interface Written extends Sketch {
  count?: number;
  density?: number;
  /** In a mapping, for each bead: names of atoms, and numbers from 1. */
  atoms?: (number | string)[][];
}

function fileOrMolecules<Settings>(
  use: "topology" | "mapping",
): takes.ValueKind<string | Readonly<Record<string, Settings>>, string | Written[]> {
  return takes.kind(
    "a path, or in a job file each molecule under its name",
    (value, context) => {
      if (typeof value !== "object") return typeof value === "number" ? String(value) : value;
      try {
        return writtenMolecules(value, use);
      } catch (error) {
        if (!(error instanceof IoziError)) throw error;
        const { problem, remedy } = error;
        context.issues.push({ code: "custom", input: value, params: { problem, remedy } });
        return undefined;
      }
    },
    z.union([takes.words, z.custom<Written[]>(Array.isArray)]),
  );
}

export const topology = fileOrMolecules<MoleculeSettings>("topology");
export const mapping = fileOrMolecules<MappingSettings>("mapping");
