// Molecules for GROMACS: bonded tables, a topology, a start, and the parameters of a run.
import { extname } from "node:path";
import { PER_KELVIN } from "../../shared/energy-units.js";
import { refusal } from "../../shared/errors.js";
import { fileLabels } from "../../shared/files/file-names.js";
import { rounded, shellWord } from "../../shared/message-text.js";
import { BONDED_KINDS } from "../../shared/molecules.js";
import type { BondedTable } from "./bonded-tables.js";
import { beside, linesOf, type MoleculeWriter, tidy, TRIAL_RUN, withSuffix } from "./format.js";
import { beadName, groText, kindWords, plainWords } from "./gro-file.js";
import type { MolecularModel } from "./molecular-model.js";

/** The function of a tabulated bond, angle or dihedral. Such a bond counts for `nrexcl`. */
const TABULATED = 8;

function topologyText(model: MolecularModel, species: string[]): string {
  const { kinds, counts, tables, masses, excludedBonds } = model;
  const [types, names] = [plainWords(species, "T"), kindWords(model)];
  const section = (title: string, rows: (string | number)[][]): string[] =>
    rows.length > 0 ? ["", `[ ${title} ]`, ...rows.map((row) => row.join(" "))] : [];
  return linesOf([
    "; Written by iozi. C6 = 0 and C12 = 1 leave the table of each pair as it is.",
    ...section("defaults", [[1, 1, "no"]]),
    ...section(
      "atomtypes",
      types.map((type, a) => [type, masses[a], 0, "A", 0, 1]),
    ),
    ...kinds.flatMap((kind, k) => [
      ...section("moleculetype", [[names[k], excludedBonds]]),
      ...section(
        "atoms",
        kind.species.map((a, i) => {
          return [i + 1, types[a], 1, names[k].slice(0, 5), beadName(i), i + 1, 0, kind.masses[i]];
        }),
      ),
      ...BONDED_KINDS.flatMap(({ word }) =>
        section(
          `${word}s`,
          kind.terms
            .filter(({ type }) => tables[type].word === word)
            .map(({ type, beads }) => [
              ...beads.map((i) => i + 1),
              TABULATED,
              tables[type].number,
              1,
            ]),
        ),
      ),
    ]),
    ...section("system", [["Molecules"]]),
    ...section(
      "molecules",
      names.map((name, k) => [name, counts[k]]),
    ),
  ]);
}

/** All beads, and the energy group of each species. */
function indexText({ beads }: MolecularModel, species: string[]): string {
  const group = (name: string, a?: number): string[] => [
    `[ ${name} ]`,
    ...beads.flatMap((bead, i) => (a === undefined || bead.species === a ? String(i + 1) : [])),
  ];
  return linesOf([...group("All:beads"), ...fileLabels(species).flatMap(group)]);
}

export const gromacsMolecules: MoleculeWriter = ({ out, scale, species }, model, pairLines) => {
  if (extname(out) !== ".xvg")
    throw refusal("GROMACS reads tables only from .xvg files", "End --out with .xvg.", {
      file: out,
    });
  const pathOf = ({ word, number }: BondedTable): string => withSuffix(out, `_${word[0]}${number}`);
  const [top, gro, ndx, mdp, run] = [
    "start.top",
    "start.gro",
    "start.ndx",
    "run.mdp",
    "run.tpr",
  ].map((ending) => beside(out, ending));
  const step = Number(rounded(model.step.size, 2));
  const temperature = rounded(scale.kT / PER_KELVIN["kJ/mol"], 7);
  const input = [...pairLines.filter((line) => !line.startsWith(";")), `dt = ${step}`];
  const settings = {
    integrator: "sd",
    nsteps: TRIAL_RUN.steps,
    "nstxout-compressed": TRIAL_RUN.stride,
    "tc-grps": "All:beads",
    "tau-t": tidy(TRIAL_RUN.damping * step),
    "ref-t": temperature,
    "gen-vel": "yes",
    "gen-temp": temperature,
  };
  const bonded = model.tables.length > 0 ? ["-tableb", ...model.tables.map(pathOf)] : [];
  const commands = [
    ["gmx", "grompp", "-f", mdp, "-c", gro, "-p", top, "-n", ndx, "-o", run],
    ["gmx", "mdrun", "-deffnm", beside(out, "run"), "-table", out, ...bonded],
  ];
  return {
    files: [
      ...model.tables.map((table) => ({
        name: pathOf(table),
        // Forces are per degree.
        text: linesOf([
          `# ${table.stem}, written by iozi. ${scale.statement}`,
          ...table.r.map((x, i) => `${x} ${table.energy[i]} ${tidy(table.force[i])}`),
        ]),
      })),
      { name: top, text: topologyText(model, species) },
      { name: gro, text: groText(model) },
      { name: ndx, text: indexText(model, species) },
      {
        name: mdp,
        text: linesOf([...input, ...Object.entries(settings).map((entry) => entry.join(" = "))]),
      },
    ],
    input,
    notes: [
      `To run the molecules: ${commands.map((words) => words.map(shellWord).join(" ")).join(" && ")}`,
    ],
  };
};
