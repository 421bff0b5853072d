import { rounded } from "../../shared/message-text.js";
import { type Format, pairPath } from "./format.js";
import { hoomdMolecules } from "./hoomd-molecules.js";
import { csvText, literal, loadLine } from "./hoomd-table.js";
import { evenGrid } from "./tabulate.js";

/** HOOMD-blue has no force below r_min, so rows start at 0. It wants no row at the cutoff. */
export const hoomd: Format = {
  grid: evenGrid,
  leastBox: 2.3,
  molecules: hoomdMolecules,
  write(tables) {
    const { species, pairs, cutoff, scale } = tables;
    return {
      files: pairs.map((pair) => ({
        name: pairPath(tables, pair),
        text: csvText({ ...pair, r: pair.r.slice(0, -1) }, scale),
      })),
      input: [
        `# ${scale.statement}`,
        "import hoomd, numpy",
        `nlist = hoomd.md.nlist.Cell(buffer=${rounded(cutoff / 8, 2)})`,
        `table = hoomd.md.pair.Table(nlist=nlist, default_r_cut=${cutoff})`,
        ...pairs.flatMap((pair) => [
          loadLine(pairPath(tables, pair)),
          `table.params[(${literal(species[pair.a])}, ${literal(species[pair.b])})] = dict(r_min=0, U=U, F=F)`,
        ]),
      ],
    };
  },
};
