// One bead for each molecule, at its centre of mass.
import { IoziError } from "../../shared/errors.js";
import type { MeasureOptions } from "../options/measure-options.js";
import { dot, reciprocalOf, triple, type Vector } from "./cell.js";
import type { Findings } from "./findings.js";
import type { Box, Frame } from "./frame.js";

/** Standard atomic weights. M and LP are the massless sites of water models. */
// prettier-ignore
const WEIGHTS = new Map(Object.entries({
  H: 1.008, D: 2.014, B: 10.81, C: 12.011, N: 14.007, O: 15.999, F: 18.998, P: 30.974, S: 32.06,
  K: 39.098, I: 126.9, Li: 6.94, Na: 22.99, Mg: 24.305, Al: 26.982, Si: 28.085, Cl: 35.45,
  Ca: 40.078, Fe: 55.845, Zn: 65.38, Se: 78.971, Br: 79.904, M: 0, LP: 0,
}));

/** In capitals, as force fields name atoms, CA and NA are a carbon and a nitrogen; CL is chlorine. */
function elementOf(type: string): string {
  const letters = /[A-Za-z]+/.exec(type)?.[0] ?? "";
  if (/^(CL|BR|SI)/.test(letters)) return letters[0] + letters[1].toLowerCase();
  if (letters.startsWith("LP")) return "LP";
  if (/^[A-Z][a-z]$/.test(letters) && !/^[OH]w$/.test(letters)) return letters;
  return /^([HCNOFPS]|[DBKIM]$|MW$)/.test(letters) ? letters[0] : "";
}

/** The masses of a molecule's atoms: as given, else from the file, else by element. */
export function weigher(
  frame: Frame,
  file: string,
  options: MeasureOptions,
  findings: Findings,
): (atoms: number[]) => number[] {
  const guessed = new Map<string, number>();
  const guess = (type: string, name = type): number => {
    const mass = WEIGHTS.get(elementOf(name));
    if (mass === undefined) {
      throw new IoziError("input", `the mass of type "${type}" is not known`, {
        file,
        remedy: `Give each type's mass, as in --masses ${type}=1.008.`,
      });
    }
    guessed.set(type, mass);
    findings.add("mass-from-name", `Type ${type} is taken to weigh ${mass}.`);
    return mass;
  };
  const { types, masses, atomNames } = frame;
  return (atoms: number[]): number[] => {
    const alike = !types || atoms.every((atom) => types[atom] === types[atoms[0]]);
    if (atoms.length === 1 || (alike && !masses)) return atoms.map(() => 1);
    return atoms.map((atom) => {
      const type = types?.[atom] ?? "";
      return (
        options.masses?.get(type) ??
        masses?.[atom] ??
        guessed.get(type) ??
        guess(type, atomNames?.[atom])
      );
    });
  };
}

export function atomsByMolecule(frame: Frame, file: string, size?: number): number[][] {
  const count = frame.positions.length / 3;
  if (size !== undefined && count % size !== 0) {
    throw new IoziError("input", `${count} atoms are not a whole number of molecules of ${size}`, {
      file,
      remedy: "Correct --molecule-size, or give --molecules with a --topology.",
    });
  }
  if (size === undefined && !frame.molecules) {
    throw new IoziError("input", "the file does not say which atoms form a molecule", {
      file,
      remedy: "Give --molecule-size, or a --topology that does, or dump LAMMPS's `mol` column.",
    });
  }
  const molecules = new Map<number, number[]>();
  for (let atom = 0; atom < count; atom++) {
    const id = size === undefined ? frame.molecules![atom] : Math.floor(atom / size);
    const key = id < 0 ? -1 - atom : id;
    if (!molecules.get(key)?.push(atom)) molecules.set(key, [atom]);
  }
  return [...molecules.values()];
}

/** Such as H2O, or 1_2x2 for one atom of type 1 and two of type 2. */
function formulaOf(types: string[]): string {
  const counts = new Map<string, number>();
  for (const type of types.sort()) counts.set(type, (counts.get(type) ?? 0) + 1);
  const numbered = types.some((type) => /\d/.test(type));
  const terms = [...counts].map(([type, n]) => (n === 1 ? type : type + (numbered ? "x" : "") + n));
  return terms.join(numbered ? "_" : "");
}

/** Moves a separation to its nearest periodic image, in place. */
export function nearestImage(box: Box | undefined): (separation: Vector) => void {
  if (!box) return () => undefined;
  const reciprocal = reciprocalOf(box.cell);
  return (separation) => {
    for (let k = 0; k < 3; k++) {
      const turns = box.periodic[k] ? Math.floor(dot(reciprocal[k], separation) + 0.5) : 0;
      for (let axis = 0; turns !== 0 && axis < 3; axis++) {
        separation[axis] -= turns * box.cell[k][axis];
      }
    }
  };
}

/** Each atom is put at its image nearest to the atom before it, so long chains come out whole. */
export function centreOfMass(
  points: Vector[],
  masses: number[],
  toNearest: (separation: Vector) => void,
): Vector {
  const moment: Vector = [0, 0, 0];
  let previous = points[0];
  points.forEach((point, i) => {
    const step = triple((k) => point[k] - previous[k]);
    toNearest(step);
    previous = triple((k) => previous[k] + step[k]);
    for (let k = 0; k < 3; k++) moment[k] += masses[i] * previous[k];
  });
  const mass = masses.reduce((sum, part) => sum + part, 0);
  return triple((k) => moment[k] / mass);
}

export interface Grouping {
  file: string;
  options: MeasureOptions;
  findings: Findings;
  keeps(type: string): boolean;
}

/** The type of a bead is its molecule's name in the file, or else its formula. */
export function moleculeCentres(frame: Frame, grouping: Grouping): Frame {
  const { file, options, findings } = grouping;
  const { positions, types, moleculeNames, box } = frame;
  const weigh = weigher(frame, file, options, findings);
  const toNearest = nearestImage(box);
  const names: string[] = [];
  const centres: number[] = [];
  for (const atoms of atomsByMolecule(frame, file, options.moleculeSize)) {
    const name =
      moleculeNames?.[atoms[0]] ?? (types ? formulaOf(atoms.map((atom) => types[atom])) : "A");
    if (!grouping.keeps(name)) continue;
    const masses = weigh(atoms);
    if (!masses.every((mass) => mass >= 0) || !masses.some((mass) => mass > 0)) {
      const remedy = "Give the masses with --masses.";
      throw new IoziError("input", `a molecule of ${name} has no positive mass`, { file, remedy });
    }
    const points = atoms.map((atom) => triple((k) => positions[3 * atom + k]));
    names.push(name);
    centres.push(...centreOfMass(points, masses, toNearest));
  }
  return { positions: Float64Array.from(centres), types: names, box };
}
