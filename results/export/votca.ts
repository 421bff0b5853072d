import { markup } from "../markup.js";
import { type Format, linesOf, pairPath, tidy } from "./format.js";
import { evenGrid } from "./tabulate.js";
import { votcaMolecules } from "./votca-molecules.js";

/** LAMMPS refuses a table from r = 0. This share of the cutoff is a row, and fits VOTCA's six decimals. */
const INNERMOST = 1e-3;

/**
 * Rows of r, U and the flag `i`. VOTCA would replace rows flagged `o` by an exponential through the
 * first other row, which is no wall where U is negative there, and overflows where it is near zero.
 */
export const votca: Format = {
  grid: evenGrid,
  units: { energy: "kJ/mol", length: "nm" },
  molecules: votcaMolecules,
  write(tables) {
    const { species, pairs, cutoff, scale } = tables;
    return {
      files: pairs.map((pair) => ({
        name: pairPath(tables, pair),
        text: linesOf([
          `# ${pair.label}, written by iozi. ${scale.statement}`,
          ...pair.r.map((r, i) => `${tidy(r)} ${pair.energy[i]} i`),
        ]),
      })),
      input: [
        `<!-- ${scale.statement}. csg_inverse starts from a table that is saved as NAME.pot.in -->`,
        ...pairs.map(({ a, b, label, r }) =>
          String(markup`<non-bonded>
  <name>${label}</name>
  <type1>${species[a]}</type1>
  <type2>${species[b]}</type2>
  <min>${tidy(INNERMOST * cutoff)}</min>
  <max>${cutoff}</max>
  <step>${tidy(r[1])}</step>
</non-bonded>`),
        ),
      ],
    };
  },
};
