import { IoziError } from "../../shared/errors.js";
import { fileLabels } from "../../shared/files/file-names.js";
import { type Format, linesOf, type TableSet, tidy, withSuffix } from "./format.js";
import { gromacsMolecules } from "./gromacs-molecules.js";
import { evenGrid, type Rows } from "./tabulate.js";

/** mdrun reads a table to rlist + table-extension, which is 1 nm by default. The rest is spare. */
const REACH_PAST_LIST = 1.5;
/** The pair list reaches this share further than the cutoff. The group scheme adds no buffer itself. */
const BUFFER = 0.15;
/** In √(kT/m): three standard deviations of the speed at which a pair closes in. */
const FAST_APPROACH = 3 * Math.SQRT2;
/** GROMACS's default. */
const MOST_STEPS_A_LIST = 10;
/** No model in nanometres ends sooner, and the zeros past its cutoff would fill a disk. */
const SHORTEST_CUTOFF = 0.1;

const listRadius = (cutoff: number): number => tidy(cutoff * (1 + BUFFER));

/** The list is renewed before a fast pair can cross the buffer. */
function stepsAList({ cutoff, timeStep }: TableSet): number {
  return Math.min(MOST_STEPS_A_LIST, Math.floor((BUFFER * cutoff) / (FAST_APPROACH * timeStep)));
}

/** Of the three functions in a table, only the repulsion (the last two columns) is used. */
function tableText({ pairs, cutoff }: TableSet, title: string, rows?: Rows): string {
  const step = pairs[0].r[1];
  const length = Math.ceil((listRadius(cutoff) + REACH_PAST_LIST) / step) + 1;
  return linesOf([
    `# ${title}`,
    ...Array.from(
      { length },
      (_, i) => `${tidy(i * step)} 0 0 0 0 ${rows?.energy[i] ?? 0} ${tidy(rows?.force[i] ?? 0)}`,
    ),
  ]);
}

export const gromacs: Format = {
  grid: evenGrid,
  units: { energy: "kJ/mol", length: "nm" },
  caveat: "Only GROMACS 2019 and older run tabulated non-bonded potentials.",
  leastBox: 2 * (1 + BUFFER),
  molecules: gromacsMolecules,
  write(tables) {
    const { pairs, cutoff, scale, out } = tables;
    if (cutoff < SHORTEST_CUTOFF) {
      throw new IoziError("input", `a cutoff of ${cutoff} cannot be in nm, as GROMACS needs`, {
        remedy: "Convert the lengths with --length-scale.",
      });
    }
    const groups = fileLabels(tables.species);
    const mixture = pairs.length > 1;
    const files = pairs.map((pair) => ({
      name: mixture ? withSuffix(out, `_${groups[pair.a]}_${groups[pair.b]}`) : out,
      text: tableText(tables, `${pair.label}, written by iozi. ${scale.statement}`, pair),
    }));
    if (mixture) {
      const title = "Zeros. mdrun opens this file, then takes each pair from the file named for it";
      files.push({ name: out, text: tableText(tables, title) });
    }
    return {
      files,
      input: [
        `; ${scale.statement}`,
        "; In the topology, with comb-rule 1, give every atom type C6 = 0 and C12 = 1.",
        `; Run: gmx mdrun -table ${out}`,
        "cutoff-scheme = group",
        "vdwtype = user",
        `rvdw = ${cutoff}`,
        "; Without this buffer around the cutoff, pairs come in unseen and the energy drifts.",
        ...["rlist", "rcoulomb"].map((key) => `${key} = ${listRadius(cutoff)}`),
        `nstlist = ${stepsAList(tables)}`,
        ...(mixture
          ? [
              `energygrps = ${groups.join(" ")}`,
              `energygrp-table = ${pairs.map(({ a, b }) => `${groups[a]} ${groups[b]}`).join("  ")}`,
            ]
          : []),
      ],
    };
  },
};
