// Molecules for VOTCA: bonded tables in radians, an XML topology, and a start.
import { cross } from "d3-array";
import { rounded } from "../../shared/message-text.js";
import { excludedBeads } from "../../shared/molecules.js";
import { markup } from "../markup.js";
import { inRadians } from "./bonded-tables.js";
import { beside, linesOf, type MoleculeWriter, tidy, withSuffix } from "./format.js";
import { beadName, groText, kindWords } from "./gro-file.js";
import type { MolecularModel } from "./molecular-model.js";

function topologyText(model: MolecularModel, species: string[]): string {
  const names = kindWords(model);
  const present = [...model.kinds.entries()].filter(([k]) => model.counts[k] > 0);
  const molecules = present.map(([k, kind]) => {
    const beads = kind.species.map(
      (a, i) =>
        markup`      <bead name="${beadName(i)}" type="${species[a]}" mass="${kind.masses[i]}" q="0"/>\n`,
    );
    return markup`    <molecule name="${names[k]}" nmols="${model.counts[k]}" nbeads="${beads.length}">\n${beads}    </molecule>\n`;
  });
  const bonded = cross(present, model.tables).map(([[k, { terms }], { index, word, stem }]) => {
    const rows = terms
      .filter(({ type }) => type === index)
      .map(({ beads }) => `      ${beads.map((i) => `${names[k]}:${beadName(i)}`).join(" ")}\n`);
    return (
      rows.length > 0 &&
      markup`    <${word}><name>${stem}</name><beads>\n${rows}    </beads></${word}>\n`
    );
  });
  return String(
    markup`<topology>\n  <molecules>\n${molecules}  </molecules>\n  <bonded>\n${bonded}  </bonded>\n</topology>\n`,
  );
}

/** VOTCA leaves the pairs that share a term out of g, and has no setting for it. */
function excludesAlike({ kinds, excludedBonds }: MolecularModel): boolean {
  return kinds.every((kind) =>
    excludedBeads(kind, excludedBonds).every((excluded, bead) => {
      const sharing = kind.terms.flatMap(({ beads }) => (beads.includes(bead) ? beads : []));
      const others = new Set(sharing.filter((other) => other !== bead));
      return others.size === excluded.length && excluded.every((other) => others.has(other));
    }),
  );
}

export const votcaMolecules: MoleculeWriter = ({ out, scale, species }, model, pairLines) => {
  const tables = model.tables.map((table) => ({ stem: table.stem, ...inRadians(table) }));
  const differently = `With this topology VOTCA leaves the pairs that share a bond, an angle or a dihedral out of g, but the run excludes those within ${model.excludedBonds} bonds. Give VOTCA the topology of the GROMACS export, as a .tpr file.`;
  return {
    files: [
      ...tables.map(({ stem, r, energy }) => ({
        name: withSuffix(out, `.${stem}`),
        text: linesOf([
          `# ${stem}, written by iozi. ${scale.statement}`,
          ...r.map((x, i) => `${tidy(x)} ${energy[i]} i`),
        ]),
      })),
      { name: beside(out, "start.xml"), text: topologyText(model, species) },
      { name: beside(out, "start.gro"), text: groText(model) },
    ],
    input: [
      ...pairLines,
      ...tables.map(({ stem, r }) =>
        String(markup`<bonded>
  <name>${stem}</name>
  <min>${tidy(r[0])}</min>
  <max>${tidy(r[r.length - 1])}</max>
  <step>${tidy(r[1] - r[0])}</step>
</bonded>`),
      ),
    ],
    notes: [`In the engine, take a time step of ${rounded(model.step.size, 2)} ps.`],
    warnings: excludesAlike(model) ? [] : [differently],
  };
};
