// Molecules for HOOMD-blue 4 and later: bonded tables, a start as JSON, and a script that runs them.
import { rounded } from "../../shared/message-text.js";
import { type BondedTable, inRadians } from "./bonded-tables.js";
import { beside, linesOf, type MoleculeWriter, tidy, TRIAL_RUN, withSuffix } from "./format.js";
import { csvText, literal, loadLine } from "./hoomd-table.js";
import {
  excludesWithin,
  exclusionRefusal,
  type MolecularModel,
  termsByWord,
  wrapped,
} from "./molecular-model.js";

/** The fields of a snapshot. Its box is centred on 0. */
function startText(model: MolecularModel, species: string[]): string {
  const { beads, box } = model;
  const places = beads.map(({ position }) => wrapped(position, box));
  const particles = {
    types: species,
    typeid: beads.map((bead) => bead.species),
    mass: beads.map(({ mass }) => mass),
    position: places.map(({ inside }) => inside.map((x) => tidy(x - box / 2))),
    image: places.map(({ image }) => image),
  };
  const groups = termsByWord(model).map(({ word, tables, terms }) => [
    `${word}s`,
    {
      types: tables.map(({ name }) => name),
      typeid: terms.map(({ table }) => table.number - 1),
      group: terms.map((term) => term.beads),
    },
  ]);
  return `${JSON.stringify({ particles, ...Object.fromEntries(groups) })}\n`;
}

function parameters({ word, r }: BondedTable): string {
  return word === "bond" ? `r_min=0, r_max=${r[r.length - 1]}, U=U, F=F` : "U=U, tau=F";
}

export const hoomdMolecules: MoleculeWriter = ({ out, scale, species }, model, pairLines) => {
  if (!excludesWithin(model, Math.min(3, model.excludedBonds)))
    throw exclusionRefusal(model, "HOOMD-blue");
  const [start, script] = [beside(out, "start.json"), beside(out, "run.py")];
  const pathOf = ({ stem }: BondedTable): string => withSuffix(out, `.${stem}`);
  const groups = termsByWord(model);
  const step = Number(rounded(model.step.size, 2));
  const input = [
    ...pairLines,
    `nlist.exclusions = ${JSON.stringify(["bond", "1-3", "1-4"].slice(0, model.excludedBonds))}`,
    ...groups.flatMap(({ word, tables }) => [
      `${word}s = hoomd.md.${word}.Table(width=${tables[0].r.length})`,
      ...tables.flatMap((table) => [
        loadLine(pathOf(table)),
        `${word}s.params[${literal(table.name)}] = dict(${parameters(table)})`,
      ]),
    ]),
    `integrator = hoomd.md.Integrator(dt=${step}, forces=[${["table", ...groups.map(({ word }) => `${word}s`)].join(", ")}])`,
    "import json",
    "snapshot = hoomd.Snapshot()",
    "if snapshot.communicator.rank == 0:",
    `    snapshot.configuration.box = hoomd.Box.cube(${model.box})`,
    `    with open(${literal(start)}, encoding="utf-8") as file:`,
    "        for name, fields in json.load(file).items():",
    "            part = getattr(snapshot, name)",
    '            part.N, part.types = len(fields["typeid"]), fields.pop("types")',
    "            for field, values in fields.items() if part.N else ():",
    "                getattr(part, field)[:] = values",
  ];
  const kT = rounded(scale.kT, 7);
  const gamma = rounded(Math.min(...model.masses) / (TRIAL_RUN.damping * step), 2);
  const run = [
    "everything = hoomd.filter.All()",
    "simulation = hoomd.Simulation(device=hoomd.device.auto_select(), seed=1)",
    "simulation.create_state_from_snapshot(snapshot)",
    `simulation.state.thermalize_particle_momenta(everything, kT=${kT})`,
    `integrator.methods.append(hoomd.md.methods.Langevin(everything, kT=${kT}, default_gamma=${gamma}))`,
    "simulation.operations.integrator = integrator",
    `frames = hoomd.write.GSD(${TRIAL_RUN.stride}, ${literal(beside(out, "run.gsd"))}, mode="wb", dynamic=["property", "particles/image"])`,
    "simulation.operations.writers.append(frames)",
    `simulation.run(${TRIAL_RUN.steps})`,
    "frames.flush()",
  ];
  return {
    files: [
      ...model.tables.map((table) => ({
        name: pathOf(table),
        text: csvText(inRadians(table), scale),
      })),
      { name: start, text: startText(model, species) },
      { name: script, text: linesOf([...input, "", ...run]) },
    ],
    input,
    notes: [`To run the molecules: python ${script}`],
  };
};
