import { fileLabels } from "../../shared/files/file-names.js";
import { asOneWord, type Format, linesOf, type PairTable, tidy, typeNumbers } from "./format.js";
import { lammpsMolecules } from "./lammps-molecules.js";

/** LAMMPS stops at a pair closer than the first row, and in a soft core pairs come very close. */
const innermost = (cutoff: number): number => tidy(cutoff * 1e-8);

const UNIT_STYLES: Readonly<Record<string, string>> = {
  "kcal/mol": "units real, with lengths in Angstrom",
  eV: "units metal, with lengths in Angstrom",
  J: "units si, with lengths in metres",
};

/** Even in r², by the very arithmetic with which LAMMPS recomputes the distances. */
function squareGrid(cutoff: number, intervals: number): number[] {
  const lo = innermost(cutoff);
  return Array.from({ length: intervals + 1 }, (_, i) =>
    Math.sqrt(lo * lo + ((cutoff * cutoff - lo * lo) * i) / intervals),
  );
}

function section({ label, r, energy, force }: PairTable, cutoff: number): string[] {
  // LAMMPS interpolates force / r, which must stay finite as r goes to zero.
  const first = (force[1] * r[0]) / r[1];
  return [
    "",
    label,
    `N ${r.length} RSQ ${innermost(cutoff)} ${cutoff}`,
    "",
    ...r.map((_, i) => `${i + 1} ${tidy(r[i])} ${energy[i]} ${i === 0 ? first : force[i]}`),
  ];
}

/** Species that came from a dump are named by their types; others are numbered in order. */
function atomTypes(species: readonly string[]): number[] {
  const numbered = species.every((name) => /^[1-9]\d{0,5}$/.test(name));
  return species.map((name, i) => (numbered ? Number(name) : i + 1));
}

/** With `linear`, the table's own N and spacing in r², LAMMPS takes the rows as they are. */
export const lammps: Format = {
  grid: squareGrid,
  lengthFor: { "kcal/mol": "Å", eV: "Å", J: "m" },
  molecules: lammpsMolecules,
  write({ species, molecular, pairs, cutoff, scale, out }) {
    const types = molecular ? typeNumbers(species) : atomTypes(species);
    const style = UNIT_STYLES[scale.unit ?? ""];
    const legend = fileLabels(species).map((name, i) => `${types[i]} is ${name}`);
    const pairStyle = `pair_style table linear ${pairs[0].r.length}`;
    const text = linesOf([
      `# Written by iozi for "${pairStyle}". ${scale.statement}`,
      ...pairs.flatMap((pair) => section(pair, cutoff)),
    ]);
    return {
      files: [{ name: out, text }],
      input: [
        `# ${scale.statement}${style ? `: ${style}` : ""}`,
        ...(species.length > 1 ? [`# Atom type ${legend.join(", ")}`] : []),
        pairStyle,
        ...pairs.map(({ a, b, label }) => {
          const [i, j] = [types[a], types[b]].sort((p, q) => p - q);
          return `pair_coeff ${i} ${j} ${asOneWord(out)} ${label} ${cutoff}`;
        }),
      ],
    };
  },
};
