// Molecules for LAMMPS: bonded tables, a data file, and an input that runs them.
import { AVOGADRO, PER_KELVIN } from "../../shared/energy-units.js";
import { rounded } from "../../shared/message-text.js";
import { excludedBeads } from "../../shared/molecules.js";
import type { BondedTable } from "./bonded-tables.js";
import {
  asOneWord,
  beside,
  linesOf,
  type MoleculeWriter,
  type TableSet,
  tidy,
  TRIAL_RUN,
  typeNumbers,
  withSuffix,
} from "./format.js";
import {
  excludesWithin,
  exclusionRefusal,
  type MolecularModel,
  termsByWord,
  wrapped,
} from "./molecular-model.js";

interface UnitStyle {
  name: string;
  /** Boltzmann's constant. */
  perKelvin: number;
  /** One g/mol in its unit of mass. */
  mass: number;
  /** √(g/mol × length² / energy) in its unit of time. */
  time: number;
}

const KILOGRAMS = 1e-3 / AVOGADRO;
/** `lj` has no constants, so it takes any units. With g/mol, nm and kJ/mol its time is in ps. */
const REDUCED: UnitStyle = { name: "lj", perKelvin: 1, mass: 1, time: 1 };
const UNIT_STYLES: Readonly<Record<string, UnitStyle>> = {
  "kcal/mol": { name: "real", perKelvin: PER_KELVIN["kcal/mol"], mass: 1, time: 48.88821 },
  eV: { name: "metal", perKelvin: PER_KELVIN.eV, mass: 1, time: 0.01018051 },
  J: { name: "si", perKelvin: PER_KELVIN.J, mass: KILOGRAMS, time: Math.sqrt(KILOGRAMS) },
};

/** The rows of a dihedral must span less than a turn. */
const rowCount = ({ word, r }: BondedTable): number => r.length - Number(word === "dihedral");

/** Forces are per degree. */
function tableText(table: BondedTable, { scale }: TableSet): string {
  const { word, number, stem, minimum, r, energy, force } = table;
  const rows = r.slice(0, rowCount(table));
  return linesOf([
    `# ${stem}, written by iozi. ${scale.statement}`,
    "",
    `${word}.${number}`,
    `N ${rows.length} ${word === "dihedral" ? "DEGREES" : `EQ ${minimum}`}`,
    "",
    ...rows.map((x, i) => `${i + 1} ${x} ${energy[i]} ${force[i]}`),
  ]);
}

function dataText(model: MolecularModel, { species }: TableSet, style: UnitStyle): string {
  const { beads, box, masses } = model;
  const types = typeNumbers(species);
  const groups = termsByWord(model);
  const section = (title: string, rows: number[][]): string[] =>
    rows.length > 0 ? ["", title, "", ...rows.map((row) => row.join(" "))] : [];
  return linesOf([
    "Molecules, written by iozi",
    "",
    `${beads.length} atoms`,
    `${species.length} atom types`,
    ...groups.flatMap(({ word, tables, terms }) => [
      `${terms.length} ${word}s`,
      `${tables.length} ${word} types`,
    ]),
    ...["x", "y", "z"].map((axis) => `0 ${box} ${axis}lo ${axis}hi`),
    ...section(
      "Masses",
      masses.map((mass, a) => [types[a], tidy(mass * style.mass)]),
    ),
    ...section(
      "Atoms # molecular",
      beads.map(({ molecule, species: a, position }, i) => {
        const { inside, image } = wrapped(position, box);
        return [i + 1, molecule + 1, types[a], ...inside, ...image];
      }),
    ),
    ...groups.flatMap(({ word, terms }) =>
      section(
        `${word[0].toUpperCase()}${word.slice(1)}s`,
        terms.map(({ table, beads }, i) => [i + 1, table.number, ...beads.map((bead) => bead + 1)]),
      ),
    ),
  ]);
}

function exclusionLines(model: MolecularModel): string[] {
  const { kinds, excludedBonds } = model;
  const weights = [1, 2, 3].map((bonds) => Number(bonds > excludedBonds));
  const special = `special_bonds lj/coul ${weights.join(" ")}`;
  if (excludesWithin(model, Math.min(3, excludedBonds))) return [special];
  const whole = kinds.every((kind) =>
    excludedBeads(kind, excludedBonds).every(({ length }) => length === kind.species.length - 1),
  );
  if (!whole) throw exclusionRefusal(model, "LAMMPS");
  return [special, "neigh_modify exclude molecule/intra all"];
}

/** A process must see every bead of its terms, which may reach further than the pairs do. */
function neighbourLines({ tables }: MolecularModel, { cutoff }: TableSet): string[] {
  const skin = Number(rounded(cutoff / 8, 2));
  const bonds = tables.filter(({ word }) => word === "bond");
  const longest = Math.max(0, ...bonds.map(({ r, u }) => r.findLast((x) => u(x) < 25) ?? 0));
  const reach = longest * (tables.some(({ word }) => word === "dihedral") ? 2.25 : 1.5);
  return [
    `neighbor ${skin} bin`,
    "neigh_modify every 1 delay 0",
    ...(reach > cutoff ? [`comm_modify cutoff ${rounded(reach + skin)}`] : []),
  ];
}

export const lammpsMolecules: MoleculeWriter = (pairs, model, pairLines) => {
  const { out, scale } = pairs;
  const style = UNIT_STYLES[scale.unit ?? ""] ?? REDUCED;
  const [data, script] = [beside(out, "start.data"), beside(out, "run.in")];
  const pathOf = ({ stem }: BondedTable): string => withSuffix(out, `.${stem}`);
  const step = Number(rounded(model.step.size * style.time, 2));
  const input = [
    `units ${style.name}`,
    "atom_style molecular",
    `read_data ${asOneWord(data)}`,
    ...pairLines,
    ...termsByWord(model).flatMap(({ word, tables }) => [
      `${word}_style table linear ${rowCount(tables[0])}`,
      ...tables.map(
        (table) =>
          `${word}_coeff ${table.number} ${asOneWord(pathOf(table))} ${word}.${table.number}`,
      ),
    ]),
    ...exclusionLines(model),
    ...neighbourLines(model, pairs),
    `timestep ${step}`,
  ];
  const temperature = rounded(scale.kT / style.perKelvin, 7);
  const run = [
    `velocity all create ${temperature} 1 dist gaussian`,
    "fix move all nve",
    `fix bath all langevin ${temperature} ${temperature} ${tidy(TRIAL_RUN.damping * step)} 1 zero yes`,
    `dump frames all custom ${TRIAL_RUN.stride} ${asOneWord(beside(out, "run.dump"))} id mol type xu yu zu`,
    "dump_modify frames sort id",
    `thermo ${TRIAL_RUN.steps / 10}`,
    `run ${TRIAL_RUN.steps}`,
  ];
  const uneven = model.beads.some(({ species, mass }) => tidy(mass) !== model.masses[species]);
  return {
    files: [
      ...model.tables.map((table) => ({ name: pathOf(table), text: tableText(table, pairs) })),
      { name: data, text: dataText(model, pairs, style) },
      { name: script, text: linesOf([...input, "", ...run]) },
    ],
    input,
    notes: [
      ...(uneven
        ? [
            "LAMMPS has one mass for each type of atom, so beads of one type are given their mean mass.",
          ]
        : []),
      `To run the molecules: lmp -in ${asOneWord(script)}`,
    ],
  };
};
