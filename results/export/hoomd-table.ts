// A table for HOOMD-blue, and the Python that reads it.
import type { EnergyScale } from "./energy-unit.js";
import { linesOf, tidy } from "./format.js";
import type { Rows } from "./tabulate.js";

/** A JSON string is a Python string too. */
export const literal = (text: string): string => JSON.stringify(text);

/** MSIBI's columns. It takes no comment, so the head of an empty fourth column states kT. */
export function csvText({ r, energy, force }: Rows, { kT, statement }: EnergyScale): string {
  return linesOf([
    `x,potential,force${kT === 1 ? "" : `,written by iozi. ${statement}`}`,
    ...r.map((x, i) => [x, energy[i], force[i]].map(tidy).join()),
  ]);
}

export function loadLine(path: string): string {
  return `r, U, F = numpy.loadtxt(${literal(path)}, delimiter=",", skiprows=1, unpack=True)`;
}
